//! Several plates, of which the first have fixed lines. Those are filled one after the other, and
//! what is left makes a job of its own.

use super::batch::{Batch, without};
use super::exact;
use super::fill::fill;
use crate::common::{
    Answer, Budget, Fixed, Haul, Item, Seating, Terms, UNREPORTED, by_merit, first_to_cover,
};
use crate::plate;
use crate::tuning::{plates::SHARE_FOR_EXACT, windows as tuning};
use fastrand::Rng;

/// The items are those that are not fixed, in the order of the job. The answer's first plates are
/// the fixed ones.
pub fn solve(
    items: &[Item],
    fixed: &[Fixed],
    terms: &Terms,
    most_plates: u64,
    budget: &Budget,
) -> Answer {
    let terms = terms.beside(fixed);
    let further = most_plates - fixed.len() as u64;
    let batch = Batch::new(items, &terms, further);
    if let Some(answer) = exact::solve(&batch, fixed, &budget.share(SHARE_FOR_EXACT)) {
        return answer;
    }

    let mut fewest_plates = fixed.len() as u64;
    if let ([only], false) = (fixed, terms.chooses_dies()) {
        let terms = terms.with_fixed(Some(only));
        let answer = plate::solve(
            items,
            &terms,
            &budget.share(tuning::SHARE_FOR_ONE_PLATE),
            UNREPORTED,
        );
        if !answer.seatings.is_empty() {
            return answer;
        }
        fewest_plates += u64::from(answer.is_proven());
    }
    let mut answer = Answer {
        fewest_plates,
        ..Answer::none(f64::NEG_INFINITY)
    };
    if let Some(seatings) = fill_in_turn(&batch, fixed, budget) {
        let cost =
            |(index, seating): (usize, &Seating)| seating.cost(&terms.with_fixed(fixed.get(index)));
        answer.cost = seatings.iter().enumerate().map(cost).sum();
        answer.seatings = seatings;
    }
    answer
}

fn fill_in_turn(batch: &Batch, fixed: &[Fixed], budget: &Budget) -> Option<Vec<Seating>> {
    let terms = batch.terms;
    let mut left = batch.items.to_vec();
    if let Some(quota) = terms.quota.filter(|_| !terms.chooses_dies()) {
        left = first_to_cover(&by_merit(&left, terms.weight_matters(&left)), quota);
        left.sort_by_key(|item| item.die);
    }
    let mut need = batch.need();
    let mut seatings = Vec::new();
    let for_fixed = budget.share(tuning::SHARE_FOR_FIXED_PLATES);
    for (index, plate) in fixed.iter().enumerate() {
        let fair_share = for_fixed.share(1.0 / (fixed.len() - index) as f64);
        let seating = fullest(&left, batch, plate, &fair_share)?;
        left = without(&left, [&seating]);
        need = need.minus(seating.haul());
        seatings.push(seating);
    }

    let is_enough = left.is_empty() || (terms.quota.is_some() && need == Haul::default());
    if batch.most_plates > 0 && !left.is_empty() && (!is_enough || terms.chooses_dies()) {
        let quota = terms.quota.map(|_| Haul {
            dies: need.dies.max(1),
            ..need
        });
        let further = super::solve(
            &left,
            &terms.with_quota(quota),
            batch.most_plates,
            budget,
            UNREPORTED,
        );
        if !further.seatings.is_empty() {
            return Some([seatings, further.seatings].concat());
        }
    }
    is_enough.then_some(seatings)
}

/// The dies that are worth most on a fixed plate: to the objective if it chooses, else by area.
fn fullest(items: &[Item], batch: &Batch, fixed: &Fixed, budget: &Budget) -> Option<Seating> {
    let terms = batch.terms.with_fixed(Some(fixed));
    let solve = |items: &[Item], quota| plate::best(items, &terms.with_quota(quota), budget);
    if terms.chooses_dies() {
        return solve(items, Some(Haul::of_dies(u64::from(fixed.haul.dies == 0))));
    }
    let prices: Vec<f64> = items.iter().map(|item| batch.share_of(item)).collect();
    let mut rng = Rng::with_seed(terms.seed);
    fill(items, &prices, &terms, &mut rng, budget).or_else(|| solve(&[], None))
}

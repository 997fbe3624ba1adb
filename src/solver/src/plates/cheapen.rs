//! Lowers the summed cost on plates whose number is settled: each plate by itself, then two at a
//! time.

use super::batch::{Batch, amount_of, merged, without};
use super::fill::fill;
use super::incumbent::Incumbent;

use crate::common::{Amount, Assignment, Budget, Item, run_seeded};
use crate::plate;
use crate::tuning::{plates as tuning, work};
use dicegrid_model::{Nm, Size};
use fastrand::Rng;

pub fn run(incumbent: &mut Incumbent, budget: &Budget) {
    let batch = incumbent.batch;
    if incumbent.plates() == 1 && !batch.criteria.chooses_dies() {
        return incumbent.offer(plate::best(batch.items, batch.criteria, budget).as_slice());
    }
    let mut assignments = incumbent.solution.assignments.clone();
    polish(
        &batch,
        &mut assignments,
        &budget.share(tuning::SHARE_FOR_POLISHING),
    );
    incumbent.offer(&assignments);
    regroup_pairs(
        incumbent,
        &mut assignments,
        &budget.share(tuning::SHARE_FOR_PAIRS),
    );
    if !incumbent.is_done() {
        polish(&batch, &mut assignments, budget);
        incumbent.offer(&assignments);
    }
}

/// Solves each plate as a job of its own. Under a quota, it may trade its dies for those that are
/// left, or go.
fn polish(batch: &Batch, assignments: &mut Vec<Assignment>, budget: &Budget) {
    let mut left = batch.left(assignments);
    let mut placed = amount_of(assignments);
    for index in (0..assignments.len())
        .rev()
        .take_while(|_| !budget.is_over())
    {
        let assignment = &mut assignments[index];
        let on_others = placed.minus(assignment.amount());
        let need = batch.need().minus(on_others);
        let quota = Amount {
            dies: need.dies.max(1),
            ..need
        };
        let criteria = batch
            .criteria
            .with_quota(batch.criteria.quota.and(Some(quota)));
        let pool = merged(&left, [&*assignment]);
        budget.spend(work::HANDLING_AN_ITEM * pool.len() as u64);

        let fair_share = budget.share(1.0 / (index + 1) as f64);
        if let Some(new) = plate::best(&pool, &criteria, &fair_share)
            && new.score(&criteria) < assignment.score(&criteria)
        {
            *assignment = new;
        }
        if need == Amount::default() && assignment.cost(&criteria) >= 0.0 {
            assignments.remove(index);
            left = pool;
            placed = on_others;
        } else {
            left = without(&pool, [&*assignment]);
            placed = on_others + assignment.amount();
        }
    }
    debug_assert_eq!(left, batch.left(assignments));
    debug_assert_eq!(placed, amount_of(assignments));
}

/// Tries a few pairs side by side and takes the best, again and again.
fn regroup_pairs(incumbent: &mut Incumbent, assignments: &mut [Assignment], budget: &Budget) {
    let batch = incumbent.batch;
    let mut rng = Rng::with_seed(batch.criteria.seed);
    while assignments.len() > 1 && !budget.is_over() && !incumbent.is_done() {
        let work = budget.left() / tuning::ATTEMPTS as u64;
        let attempt = |_, mut rng| regroup(&batch, assignments, &mut rng, &budget.task(work));
        let attempts = run_seeded(0..tuning::ATTEMPTS, &mut rng, attempt);
        let successes = attempts.into_iter().flatten();
        let Some(best) = successes.max_by(|a, b| a.saving.total_cmp(&b.saving)) else {
            continue;
        };
        for (index, new) in best.pair.into_iter().zip(best.new) {
            assignments[index] = new;
        }
        budget.spend(work::OFFERING_A_DIE * Amount::of(batch.items).dies);
        incumbent.offer(assignments);
    }
}

struct Regrouping {
    /// The indices of two plates, and what takes their places.
    pair: [usize; 2],
    new: [Assignment; 2],
    saving: f64,
}

/// Deals two plates' dies anew: a tight fill of a random part of the plate, and the rest.
fn regroup(
    batch: &Batch,
    assignments: &[Assignment],
    rng: &mut Rng,
    budget: &Budget,
) -> Option<Regrouping> {
    let count = assignments.len() as u32;
    let first = rng.u32(..count);
    let second = (first + rng.u32(1..count)) % count;
    let pair = [first as usize, second as usize];
    let old = pair.map(|index| &assignments[index]);
    let pool = Assignment::items_on(old);
    let work =
        tuning::regrouping_work(Amount::of(&pool).dies) << rng.u32(..tuning::REGROUPING_EFFORTS);
    let task = || budget.task(work.min(budget.left()));

    // The cube of a uniform draw leaves most parts nearly whole.
    let mut shortened =
        |side: Nm| side - (side as f64 * tuning::MOST_CUT_OFF * rng.f64().powi(3)) as Nm;
    let part = Size::new(shortened(batch.plate.width), shortened(batch.plate.height));
    let price = |item: &Item| batch.share_of(item) * (1.0 + tuning::REGROUPING_NOISE * rng.f64());
    let prices: Vec<f64> = pool.iter().map(price).collect();
    let criteria = batch.criteria.with_quota(None);
    let tight = fill(&pool, &prices, &criteria.with_plate(part), rng, &task())?;

    let rest = without(&pool, [&tight]);
    if rest.is_empty() {
        return None;
    }
    let other = plate::best(&rest, &criteria, &task())?;
    let new = [other, tight];
    let saving = batch.cost(old) - batch.cost(&new);
    (saving > 0.0).then_some(Regrouping { pair, new, saving })
}

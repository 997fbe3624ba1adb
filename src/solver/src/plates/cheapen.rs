//! Lowers the summed cost on plates whose number is settled: each plate by itself, then two at a
//! time.

use super::batch::{Batch, haul_of, merged, without};
use super::fill::fill;
use super::incumbent::Incumbent;

use crate::common::{Budget, Haul, Item, Seating, run_seeded};
use crate::plate;
use crate::tuning::{plates as tuning, work};
use dicegrid_model::{Nm, Size};
use fastrand::Rng;

pub fn run(incumbent: &mut Incumbent, budget: &Budget) {
    let batch = incumbent.batch;
    if incumbent.plates() == 1 && !batch.terms.chooses_dies() {
        return incumbent.offer(plate::best(batch.items, batch.terms, budget).as_slice());
    }
    let mut seatings = incumbent.answer.seatings.clone();
    polish(
        &batch,
        &mut seatings,
        &budget.share(tuning::SHARE_FOR_POLISHING),
    );
    incumbent.offer(&seatings);
    regroup_pairs(
        incumbent,
        &mut seatings,
        &budget.share(tuning::SHARE_FOR_PAIRS),
    );
    if !incumbent.is_done() {
        polish(&batch, &mut seatings, budget);
        incumbent.offer(&seatings);
    }
}

/// Solves each plate as a job of its own. Under a quota, it may trade its dies for those that are
/// left, or go.
fn polish(batch: &Batch, seatings: &mut Vec<Seating>, budget: &Budget) {
    let mut left = batch.left(seatings);
    let mut placed = haul_of(seatings);
    for index in (0..seatings.len()).rev().take_while(|_| !budget.is_over()) {
        let seating = &mut seatings[index];
        let on_others = placed.minus(seating.haul());
        let need = batch.need().minus(on_others);
        let quota = Haul {
            dies: need.dies.max(1),
            ..need
        };
        let terms = batch.terms.with_quota(batch.terms.quota.and(Some(quota)));
        let pool = merged(&left, [&*seating]);
        budget.spend(work::HANDLING_AN_ITEM * pool.len() as u64);

        let fair_share = budget.share(1.0 / (index + 1) as f64);
        if let Some(new) = plate::best(&pool, &terms, &fair_share)
            && new.score(&terms) < seating.score(&terms)
        {
            *seating = new;
        }
        if need == Haul::default() && seating.cost(&terms) >= 0.0 {
            seatings.remove(index);
            left = pool;
            placed = on_others;
        } else {
            left = without(&pool, [&*seating]);
            placed = on_others + seating.haul();
        }
    }
    debug_assert_eq!(left, batch.left(seatings));
    debug_assert_eq!(placed, haul_of(seatings));
}

/// Tries a few pairs side by side and takes the best, again and again.
fn regroup_pairs(incumbent: &mut Incumbent, seatings: &mut [Seating], budget: &Budget) {
    let batch = incumbent.batch;
    let mut rng = Rng::with_seed(batch.terms.seed);
    while seatings.len() > 1 && !budget.is_over() && !incumbent.is_done() {
        let work = budget.left() / tuning::ATTEMPTS as u64;
        let attempt = |_, mut rng| regroup(&batch, seatings, &mut rng, &budget.task(work));
        let attempts = run_seeded(0..tuning::ATTEMPTS, &mut rng, attempt);
        let successes = attempts.into_iter().flatten();
        let Some(best) = successes.max_by(|a, b| a.saving.total_cmp(&b.saving)) else {
            continue;
        };
        for (index, new) in best.pair.into_iter().zip(best.new) {
            seatings[index] = new;
        }
        budget.spend(work::OFFERING_A_DIE * Haul::of(batch.items).dies);
        incumbent.offer(seatings);
    }
}

struct Regrouping {
    /// The indices of two plates, and what takes their places.
    pair: [usize; 2],
    new: [Seating; 2],
    saving: f64,
}

/// Deals two plates' dies anew: a tight fill of a random part of the plate, and the rest.
fn regroup(
    batch: &Batch,
    seatings: &[Seating],
    rng: &mut Rng,
    budget: &Budget,
) -> Option<Regrouping> {
    let count = seatings.len() as u32;
    let first = rng.u32(..count);
    let second = (first + rng.u32(1..count)) % count;
    let pair = [first as usize, second as usize];
    let old = pair.map(|index| &seatings[index]);
    let pool = Seating::items_on(old);
    let work =
        tuning::regrouping_work(Haul::of(&pool).dies) << rng.u32(..tuning::REGROUPING_EFFORTS);
    let task = || budget.task(work.min(budget.left()));

    // The cube of a uniform draw leaves most parts nearly whole.
    let mut shortened =
        |side: Nm| side - (side as f64 * tuning::MOST_CUT_OFF * rng.f64().powi(3)) as Nm;
    let part = Size::new(shortened(batch.plate.width), shortened(batch.plate.height));
    let price = |item: &Item| batch.share_of(item) * (1.0 + tuning::REGROUPING_NOISE * rng.f64());
    let prices: Vec<f64> = pool.iter().map(price).collect();
    let terms = batch.terms.with_quota(None);
    let tight = fill(&pool, &prices, &terms.with_plate(part), rng, &task())?;

    let rest = without(&pool, [&tight]);
    if rest.is_empty() {
        return None;
    }
    let other = plate::best(&rest, &terms, &task())?;
    let new = [other, tight];
    let saving = batch.cost(old) - batch.cost(&new);
    (saving > 0.0).then_some(Regrouping { pair, new, saving })
}

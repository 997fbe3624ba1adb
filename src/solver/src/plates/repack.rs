//! Ruin and recreate on a fixed number of plates: a few are emptied, then filled anew from their
//! dies and those left.

use super::batch::{Batch, amount_of, merged, without};
use super::fill::fill;
use crate::common::{Amount, Assignment, Budget, Item, bounds, draw, run_seeded};
use crate::tuning::plates as tuning;
use dicegrid_model::Weight;
use fastrand::Rng;
use std::cmp::Reverse;

/// A gain within this of zero is only rounding.
const ROUNDING: f64 = 1e-9;

pub struct Repacker<'a> {
    batch: Batch<'a>,
    need: Amount,
    worth: Worth,
    /// The number of plates that is aimed at.
    aim: usize,
    assignments: Vec<Assignment>,
    /// The copies that are on no plate.
    left: Vec<Item>,
    rng: Rng,
    rounds: u64,
    /// The rounds since the plates last gained.
    stalled: u64,
}

struct Attempt {
    /// Indices of plates, in rising order.
    emptied: Vec<usize>,
    filled: Vec<Assignment>,
    gain: f64,
}

impl<'a> Repacker<'a> {
    pub fn new(batch: Batch<'a>, assignments: Vec<Assignment>) -> Self {
        Self {
            batch,
            need: batch.need(),
            worth: Worth::for_batch(&batch),
            aim: assignments.len(),
            left: batch.left(&assignments),
            assignments,
            rng: Rng::with_seed(batch.criteria.seed),
            rounds: 0,
            stalled: 0,
        }
    }

    pub fn assignments(&self) -> &[Assignment] {
        &self.assignments
    }

    pub fn holds_all(&self) -> bool {
        self.left.is_empty()
    }

    pub fn holds_enough(&self) -> bool {
        let has_quota = self.batch.criteria.quota.is_some();
        self.holds_all() || (has_quota && amount_of(&self.assignments).covers(self.need))
    }

    /// Dissolves the plates of least worth beyond this number.
    pub fn aim_at(&mut self, plates: u64) {
        self.aim = plates as usize;
        if self.assignments.len() <= self.aim {
            return;
        }
        let mut assignments = std::mem::take(&mut self.assignments);
        // The bits of floats that are not negative sort as the floats do.
        assignments.sort_by_cached_key(|assignment| Reverse(self.merit(assignment).to_bits()));
        self.left = merged(&self.left, &assignments.split_off(self.aim));
        self.assignments = assignments;
        debug_assert_eq!(self.left, self.batch.left(&self.assignments));
    }

    /// Makes a few attempts side by side, and adopts the best unless it loses too much.
    pub fn round(&mut self, budget: &Budget) {
        self.rounds += 1;
        let mut rng = self.rng.fork();
        let share = budget.left() / tuning::ATTEMPTS as u64;
        let attempts = run_seeded(0..tuning::ATTEMPTS, &mut rng, |_, mut rng| {
            let work = |dies| tuning::refilling_work(dies, self.rounds);
            self.attempt(self.victims(&mut rng), &mut rng, work, &budget.task(share))
        });
        let by_gain = |a: &Attempt, b: &Attempt| a.gain.total_cmp(&b.gain);
        let Some(best) = attempts.into_iter().max_by(by_gain) else {
            return;
        };
        self.stalled = if best.gain > ROUNDING {
            0
        } else {
            self.stalled + 1
        };
        if best.gain < -ROUNDING - tuning::LOSS_PER_STALLED_ROUND * self.stalled as f64 {
            return;
        }
        // A loss is a new start, so it must be earned again.
        if best.gain < -ROUNDING {
            self.stalled = 0;
        }
        self.adopt(best);
    }

    /// Fills all plates anew, one after the other. Rounds alone would be slow to reach each of many
    /// plates.
    pub fn rebuild(&mut self, budget: &Budget) {
        let plates = self.assignments.len();
        let each = budget.left() / tuning::PARTS_FOR_REBUILDING / plates.max(1) as u64;
        if plates <= tuning::FEW_PLATES || each <= tuning::LEAST_REBUILDING_WORK {
            return;
        }
        let work = |dies| each.min(tuning::most_rebuilding_work(dies));
        let attempt = self.attempt((0..plates).collect(), &mut self.rng.clone(), work, budget);
        if attempt.gain > 0.0 {
            self.adopt(attempt);
        }
    }

    fn adopt(&mut self, attempt: Attempt) {
        let last_first = attempt.emptied.iter().rev();
        let emptied: Vec<_> = last_first
            .map(|&index| self.assignments.swap_remove(index))
            .collect();
        self.left = without(&merged(&self.left, &emptied), &attempt.filled);
        self.assignments.extend(attempt.filled);
        debug_assert_eq!(self.left, self.batch.left(&self.assignments));
    }

    /// Where all dies must be placed, one full plate is worth more than two half full: it can be
    /// left alone.
    fn merit(&self, assignment: &Assignment) -> f64 {
        let worth: f64 = assignment
            .occupants()
            .iter()
            .map(|occupant| self.worth.of(&occupant.item))
            .sum();
        if self.batch.criteria.quota.is_none() {
            worth * worth
        } else {
            worth
        }
    }

    /// `work` is for filling one plate from so many dies.
    fn attempt(
        &self,
        emptied: Vec<usize>,
        rng: &mut Rng,
        work: impl Fn(u64) -> u64,
        budget: &Budget,
    ) -> Attempt {
        let old = || emptied.iter().map(|&index| &self.assignments[index]);
        let favour = draw(&tuning::FAVOURS, rng);
        let noise = draw(&tuning::NOISES, rng);
        // If the aim allows more plates than there are, one is added.
        let plates = emptied.len() + (self.aim - self.assignments.len()).min(1);
        let mut pool = merged(&self.left, old());
        let mut filled = Vec::new();
        while filled.len() < plates && !pool.is_empty() && !budget.is_over() {
            let price = |item: &Item| {
                let for_size = favour * self.batch.share_of(item).sqrt();
                self.worth.of(item) * (1.0 + for_size + noise * rng.f64())
            };
            let prices: Vec<f64> = pool.iter().map(price).collect();
            let task = budget.task(work(Amount::of(&pool).dies).min(budget.left()));
            let Some(assignment) = fill(&pool, &prices, self.batch.criteria, rng, &task) else {
                break;
            };
            pool = without(&pool, [&assignment]);
            filled.push(assignment);
        }

        let after: f64 = filled.iter().map(|assignment| self.merit(assignment)).sum();
        let before: f64 = old().map(|assignment| self.merit(assignment)).sum();
        let mut gain = after - before;
        if pool.is_empty() {
            gain = gain.max(0.0) + tuning::PRIZE_FOR_LEAVING_NOTHING;
        }
        Attempt {
            emptied,
            filled,
            gain,
        }
    }

    /// A few plates, in rising order. Each is the emptier of a random pair.
    fn victims(&self, rng: &mut Rng) -> Vec<usize> {
        if self.assignments.is_empty() {
            return Vec::new();
        }
        let merit = |index: usize| self.merit(&self.assignments[index]);
        let mut victims = Vec::new();
        for _ in 0..draw(&tuning::VICTIMS, rng) {
            let [first, second] =
                [(); 2].map(|()| rng.u32(..self.assignments.len() as u32) as usize);
            victims.push(if merit(second) < merit(first) {
                second
            } else {
                first
            });
        }
        victims.sort_unstable();
        victims.dedup();
        victims
    }
}

/// What brings the plates closer to their aim. A full plate is worth about 1.
struct Worth {
    per_area: f64,
    per_die: f64,
    per_weight: f64,
}

impl Worth {
    fn for_batch(batch: &Batch) -> Self {
        let per_area = 1.0 / batch.area as f64;
        let Some(quota) = batch.criteria.quota else {
            return Self {
                per_area,
                per_die: 0.0,
                per_weight: 0.0,
            };
        };
        let most = bounds::most_within(batch.items, batch.area);
        let counts_weight = batch.criteria.weight_matters(batch.items);
        let counts_dies = !counts_weight || quota.dies > 1;
        Self {
            per_area: per_area / tuning::AREA_DISCOUNT_UNDER_A_QUOTA,
            per_die: f64::from(counts_dies) / most.dies.max(1) as f64,
            per_weight: f64::from(counts_weight) / most.weight.max(Weight(1)).to_f64(),
        }
    }

    fn of(&self, item: &Item) -> f64 {
        self.per_area * item.cell.area() as f64
            + self.per_die
            + self.per_weight * item.weight.to_f64()
    }
}

//! Puts as much as possible on a given number of plates, by ruin and recreate (large neighbourhood
//! search).
//!
//! Each die has a *profit* ([`Profits`]), and a plate has a *value* that grows with its dies'
//! profits. The search maximises the plates' summed value. One *round* does this:
//!
//! 1. Ruin: empty a few random plates, preferring those of low value.
//! 2. Recreate: fill as many plates again, one after the other, from their dies and the unplaced
//!    ones (`fill`). The profits are perturbed at random, so that other plates come out.
//! 3. Make a few such *attempts* in parallel, and take the one that gains the most value.
//! 4. Accept it unless it loses more than a threshold, which grows while no round gains.

use super::fill::fill;
use super::problem::{PlatesProblem, amount_of, merged, without};
use crate::common::{Amount, Assignment, Budget, Item, Occupant, bounds, draw, run_seeded};
use crate::tuning::plates as tuning;
use dicegrid_model::Weight;
use fastrand::Rng;
use std::cmp::Reverse;

/// The margin within which a gain counts as zero, since it may be only a rounding error.
const ROUNDING: f64 = 1e-9;

/// The current plates of the search, and the dies that are on none of them.
pub struct Repacker<'a> {
    problem: PlatesProblem<'a>,
    /// The amount that the plates must hold together.
    need: Amount,
    profits: Profits,
    /// The number of plates to fill. The current plates are never more.
    target: usize,
    assignments: Vec<Assignment>,
    /// The copies that are on no plate.
    unplaced: Vec<Item>,
    rng: Rng,
    /// The number of rounds so far.
    rounds: u64,
    /// The number of rounds since one last gained value or accepted a loss.
    stalled: u64,
}

/// The outcome of emptying some plates and filling them again.
struct Attempt {
    /// The indices of the emptied plates, in rising order.
    emptied: Vec<usize>,
    /// The plates that would take their places.
    filled: Vec<Assignment>,
    /// The new plates' value less the old ones', with a bonus if no die is left unplaced.
    gain: f64,
}

impl<'a> Repacker<'a> {
    /// Starts from these plates, and aims at their number.
    pub fn new(problem: PlatesProblem<'a>, assignments: Vec<Assignment>) -> Self {
        Self {
            problem,
            need: problem.need(),
            profits: Profits::for_problem(&problem),
            target: assignments.len(),
            unplaced: problem.unplaced(&assignments),
            assignments,
            rng: Rng::with_seed(problem.criteria.seed),
            rounds: 0,
            stalled: 0,
        }
    }

    /// Returns the current plates, which may hold too little.
    pub fn assignments(&self) -> &[Assignment] {
        &self.assignments
    }

    /// Returns whether every die is on a plate.
    pub fn holds_all(&self) -> bool {
        self.unplaced.is_empty()
    }

    /// Returns whether the plates hold every die, or meet the quota if there is one.
    pub fn holds_enough(&self) -> bool {
        let has_quota = self.problem.criteria.quota.is_some();
        self.holds_all() || (has_quota && amount_of(&self.assignments).covers(self.need))
    }

    /// Sets the number of plates to fill. If there are more, those of least value are removed, and
    /// their dies become unplaced.
    pub fn aim_at(&mut self, plates: u64) {
        self.target = plates as usize;
        if self.assignments.len() <= self.target {
            return;
        }
        let mut assignments = std::mem::take(&mut self.assignments);
        // The bits of floats that are not negative sort as the floats do.
        assignments.sort_by_cached_key(|assignment| Reverse(self.value(assignment).to_bits()));
        self.unplaced = merged(&self.unplaced, &assignments.split_off(self.target));
        self.assignments = assignments;
        debug_assert_eq!(self.unplaced, self.problem.unplaced(&self.assignments));
    }

    /// Makes a few attempts in parallel, and accepts the best unless it loses too much.
    pub fn run_round(&mut self, budget: &Budget) {
        self.rounds += 1;
        let mut rng = self.rng.fork();
        let share = budget.left() / tuning::ATTEMPTS as u64;
        let attempts = run_seeded(0..tuning::ATTEMPTS, &mut rng, |_, mut rng| {
            let work = |dies| tuning::refilling_work(dies, self.rounds);
            let emptied = self.plates_to_empty(&mut rng);
            self.attempt(emptied, &mut rng, work, &budget.task(share))
        });
        let by_gain = |a: &Attempt, b: &Attempt| a.gain.total_cmp(&b.gain);
        let Some(best) = attempts.into_iter().max_by(by_gain) else {
            return;
        };
        let has_gained = best.gain > ROUNDING;
        self.stalled = if has_gained { 0 } else { self.stalled + 1 };
        if best.gain < -ROUNDING - tuning::LOSS_PER_STALLED_ROUND * self.stalled as f64 {
            return;
        }
        // After a loss is accepted, the threshold starts from zero again.
        if best.gain < -ROUNDING {
            self.stalled = 0;
        }
        self.accept(best);
    }

    /// Empties all plates and fills them again one after the other, and keeps the result if it
    /// gains. Rounds alone would be slow to reach each of many plates. It does nothing if the
    /// plates are few or the budget is small.
    pub fn rebuild(&mut self, budget: &Budget) {
        let plates = self.assignments.len();
        let each = budget.left() / tuning::PARTS_FOR_REBUILDING / plates.max(1) as u64;
        if plates <= tuning::FEW_PLATES || each <= tuning::LEAST_REBUILDING_WORK {
            return;
        }
        let work = |dies| each.min(tuning::most_rebuilding_work(dies));
        let attempt = self.attempt((0..plates).collect(), &mut self.rng.clone(), work, budget);
        if attempt.gain > 0.0 {
            self.accept(attempt);
        }
    }

    /// Replaces the plates that an attempt has emptied by those that it has filled.
    fn accept(&mut self, attempt: Attempt) {
        // Removing the last index first keeps the other indices valid.
        let remove = |&index: &usize| self.assignments.swap_remove(index);
        let emptied: Vec<_> = attempt.emptied.iter().rev().map(remove).collect();
        self.unplaced = without(&merged(&self.unplaced, &emptied), &attempt.filled);
        self.assignments.extend(attempt.filled);
        debug_assert_eq!(self.unplaced, self.problem.unplaced(&self.assignments));
    }

    /// Returns a plate's value, which is the sum of its dies' profits.
    ///
    /// Where all dies must be placed, the sum is squared. One full plate then counts for more than
    /// two that are half full, which drives the dies onto fewer plates.
    fn value(&self, assignment: &Assignment) -> f64 {
        let profit_of = |occupant: &Occupant| self.profits.of(&occupant.item);
        let profit: f64 = assignment.occupants().iter().map(profit_of).sum();
        let places_all = self.problem.criteria.quota.is_none();
        if places_all { profit * profit } else { profit }
    }

    /// Works out new plates in the place of the `emptied` ones, without changing the current
    /// plates. `work` returns the work for filling one plate, given the number of dies to choose
    /// from.
    fn attempt(
        &self,
        emptied: Vec<usize>,
        rng: &mut Rng,
        work: impl Fn(u64) -> u64,
        budget: &Budget,
    ) -> Attempt {
        let old = || emptied.iter().map(|&index| &self.assignments[index]);
        let size_bias = draw(&tuning::SIZE_BIASES, rng);
        let noise = draw(&tuning::NOISES, rng);
        // If the target allows more plates than there are, one is added.
        let plates = emptied.len() + (self.target - self.assignments.len()).min(1);
        let mut items = merged(&self.unplaced, old());
        let mut filled = Vec::new();
        while filled.len() < plates && !items.is_empty() && !budget.is_over() {
            let profit = |item: &Item| {
                let for_size = size_bias * self.problem.share_of(item).sqrt();
                self.profits.of(item) * (1.0 + for_size + noise * rng.f64())
            };
            let profits: Vec<f64> = items.iter().map(profit).collect();
            let task = budget.task(work(Amount::of(&items).dies).min(budget.left()));
            let Some(assignment) = fill(&items, &profits, self.problem.criteria, rng, &task) else {
                break;
            };
            items = without(&items, [&assignment]);
            filled.push(assignment);
        }

        let after: f64 = filled.iter().map(|assignment| self.value(assignment)).sum();
        let before: f64 = old().map(|assignment| self.value(assignment)).sum();
        let mut gain = after - before;
        if items.is_empty() {
            gain = gain.max(0.0) + tuning::BONUS_FOR_PLACING_ALL;
        }
        Attempt {
            emptied,
            filled,
            gain,
        }
    }

    /// Picks a few plates to empty, and returns their indices in rising order. Each is the one of
    /// less value in a random pair.
    fn plates_to_empty(&self, rng: &mut Rng) -> Vec<usize> {
        if self.assignments.is_empty() {
            return Vec::new();
        }
        let value = |index: usize| self.value(&self.assignments[index]);
        let plates = self.assignments.len() as u32;
        let mut picked = Vec::new();
        for _ in 0..draw(&tuning::PLATES_EMPTIED, rng) {
            let [first, second] = [(); 2].map(|()| rng.u32(..plates) as usize);
            let is_emptier = value(second) < value(first);
            picked.push(if is_emptier { second } else { first });
        }
        picked.sort_unstable();
        picked.dedup();
        picked
    }
}

/// The rates that make up a die's profit: per nm² of its cell, per die, and per unit of its weight.
/// They are scaled so that a full plate has a profit of about 1.
struct Profits {
    per_area: f64,
    per_die: f64,
    per_weight: f64,
}

impl Profits {
    /// Chooses the rates. If all dies must be placed, only area counts. Under a quota the number of
    /// dies, their weight or both count, and area only breaks ties.
    fn for_problem(problem: &PlatesProblem) -> Self {
        let per_area = 1.0 / problem.area as f64;
        let Some(quota) = problem.criteria.quota else {
            return Self {
                per_area,
                per_die: 0.0,
                per_weight: 0.0,
            };
        };
        let most = bounds::most_within(problem.items, problem.area);
        let counts_weight = problem.criteria.weight_matters(problem.items);
        let counts_dies = !counts_weight || quota.dies > 1;
        Self {
            per_area: per_area / tuning::AREA_DISCOUNT_UNDER_A_QUOTA,
            per_die: f64::from(counts_dies) / most.dies.max(1) as f64,
            per_weight: f64::from(counts_weight) / most.weight.max(Weight(1)).to_f64(),
        }
    }

    /// Returns the profit of one copy of an item.
    fn of(&self, item: &Item) -> f64 {
        self.per_area * item.cell.area() as f64
            + self.per_die
            + self.per_weight * item.weight.to_f64()
    }
}

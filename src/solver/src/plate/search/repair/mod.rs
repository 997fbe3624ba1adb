//! Simulated annealing with repairs, for one grid of a monotone problem (larger lines never hold
//! fewer dies, and no line is fixed).
//!
//! The state is a grid with a matching of dies to its cells, and between moves it always holds the
//! dies that are needed. The matching is repaired rather than rebuilt, which makes a move cheap.
//!
//! 1. Make the first grid hold enough, by raising lines where dies are missing.
//! 2. Change a line at random, and repair the grid until it holds enough again. `lowering` and
//!    `perturbation` have the moves for lists that are placed whole, and `selection` the move for
//!    lists of which a part is placed.
//! 3. Keep the result or undo it, by the Metropolis rule of `common/annealing.rs` and the energy of
//!    `search/energy.rs`. Remember the best grid.
//!
//! `state` has the annealer's fields and the small steps that all moves use.

mod lowering;
mod perturbation;
mod selection;
mod state;

pub use state::RepairAnnealer;

use super::energy::{Energy, EnergyScale};
use crate::common::{Annealer, Budget, Problem, RankGrid, anneal, log_uniform};
use crate::plate::candidate::{Candidate, SortKey};
use crate::tuning::{repair as tuning, work};
use fastrand::Rng;

impl<'a> RepairAnnealer<'a> {
    /// Starts at a grid, and raises its lines until it holds what it must. If the objective chooses
    /// the dies, the grid is first shrunk to the plate.
    ///
    /// Returns `None` if the grid cannot be made to hold enough, or the budget interrupts that.
    pub fn new(
        problem: &'a Problem<'a>,
        grid: &RankGrid,
        rng: Rng,
        budget: Option<&'a Budget<'a>>,
    ) -> Option<Self> {
        let mut annealer = Self::at(problem, grid, rng, budget);
        annealer.update_slopes();
        annealer.shrink_to_plate(None);
        annealer.matching.fill();
        if !annealer.meet_quota() {
            return None;
        }
        annealer.trim_all();
        annealer.matching.commit();
        let matching = &annealer.matching;
        annealer.scale = EnergyScale::near(problem, matching.extent(), matching.amount());
        Some(annealer)
    }

    /// Anneals for `work` units, and returns the best grid that it meets.
    pub fn anneal(mut self, work: u64, budget: &'a Budget<'a>) -> Candidate {
        self.budget = Some(budget);
        budget.spend(std::mem::take(&mut self.matching.work));
        // No temperature suits all lists that are placed whole, so each run draws its own.
        let first = match self.problem.places_all() {
            true => log_uniform(tuning::FIRST_TEMPERATURE, tuning::OCTAVES, &mut self.rng),
            false => tuning::FIRST_TEMPERATURE_UNDER_A_QUOTA,
        };
        let rng = self.rng.fork();
        let mut run = RepairRun {
            large_moves: log_uniform(tuning::MOST_LARGE_MOVES, tuning::OCTAVES, &mut self.rng),
            energy: self.energy(),
            best: self.candidate(),
            annealer: self,
        };
        let temperatures = [first, tuning::LAST_TEMPERATURE];
        anneal(&mut run, temperatures, work, rng, budget);
        run.best
    }

    /// Returns the current grid with its score.
    fn candidate(&self) -> Candidate {
        Candidate::new(self.problem, self.matching.grid(), self.matching.amount())
    }
}

/// One run of the annealer: its current energy, and the best grid that it has met.
struct RepairRun<'a> {
    annealer: RepairAnnealer<'a>,
    energy: Energy,
    best: Candidate,
    /// How many moves are large ones, out of as many as the grid has lines.
    large_moves: f64,
}

impl RepairRun<'_> {
    /// Commits the move that was just made, if the energy has risen by at most `allowed_rise`.
    /// Returns whether it did.
    fn keep_move(&mut self, allowed_rise: f64) -> bool {
        let problem = self.annealer.problem;
        let matching = &mut self.annealer.matching;
        let extent = matching.extent();
        let score = problem.score(extent, matching.amount());
        let energy = self.annealer.scale.with_cost(extent, score.cost);
        if energy > self.energy.plus(allowed_rise) {
            return false;
        }
        matching.commit();
        self.energy = energy;
        if SortKey::of(problem, score, extent) < self.best.key {
            self.best = self.annealer.candidate();
        }
        true
    }
}

impl Annealer for RepairRun<'_> {
    fn begin_stage(&mut self, _progress: f64) {
        debug_assert_eq!(self.energy, self.annealer.energy());
        self.annealer.update_slopes();
    }

    fn try_move(&mut self, allowed_rise: f64) -> u64 {
        let lines: u64 = self.annealer.matching.extent().lines.iter().sum();
        let is_large = self.annealer.rng.f64() * (lines as f64) < self.large_moves;
        let holds_enough = match self.annealer.problem.places_all() {
            true if is_large => self.annealer.perturb_and_descend(),
            true => self.annealer.lower_and_repair(allowed_rise),
            false => self.annealer.resize_and_refill(),
        };
        if !(holds_enough && self.keep_move(allowed_rise)) {
            self.annealer.matching.undo();
        }
        work::A_REPAIR_MOVE + std::mem::take(&mut self.annealer.matching.work)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::common::{Criteria, Rounding, cells};
    use dicegrid_host::Registry;
    use dicegrid_model::{Die, Job, Rules, Size, Unwatched};

    /// A repair stops soon after the budget is over, however much it has left to do. All lines
    /// start at the least size here, so thousands of dies have to be inserted.
    #[test]
    fn a_long_move_ends_with_the_budget() {
        let mut rng = Rng::with_seed(0);
        let mut side = || 1_000 * rng.i64(800..6_000);
        let die = |index| Die::new(format!("d{index}"), Size::new(side(), side()));
        let job = Job {
            dies: (0..2_500).map(die).collect(),
            rules: Rules::default(),
        };
        let objective = Registry::linked().configure_and_check(&job).unwrap();
        let items = cells::items(&job, Size::default(), Rounding::Loose);
        let problem = Problem::new(&items, Criteria::of(&job, &objective));
        let grid = [vec![1; 55], vec![1; 55]];
        let whole = Budget::new(None, &Unwatched);
        let over = whole.task(0);
        let [free, interrupted] = [None, Some(&over)].map(|budget| {
            let mut annealer = RepairAnnealer::at(&problem, &grid, Rng::with_seed(1), budget);
            annealer.matching.work = 0;
            annealer.meet_quota();
            annealer.matching.work / tuning::LONGEST_SLICE
        });
        assert!(free > 4, "{free} slices");
        assert!(interrupted < 2, "{interrupted} slices");
    }
}

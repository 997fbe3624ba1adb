//! Simulated annealing on one grid.
//!
//! A move changes a few lines and repairs the matching. The moves for lists that are placed whole
//! are in `repair`, and those that choose among the dies in `reshuffle`.

mod lowering;
mod selection;
mod state;

pub use state::RepairAnnealer;

use super::energy::{Energy, EnergyScale};
use crate::common::{Annealer, Budget, Problem, RankGrid, anneal, log_uniform};
use fastrand::Rng;

use crate::plate::candidate::{Candidate, Merit};
use crate::tuning::{repair as tuning, work};

impl<'a> RepairAnnealer<'a> {
    /// Fits the grid to the plate, and raises its lines until it holds what it must. Without
    /// a budget, nothing interrupts that.
    pub fn new(
        problem: &'a Problem<'a>,
        grid: &RankGrid,
        rng: Rng,
        budget: Option<&'a Budget<'a>>,
    ) -> Option<Self> {
        let mut annealer = Self::at(problem, grid, rng, budget);
        annealer.update_prices();
        annealer.squeeze(None);
        annealer.matching.fill();
        if !annealer.meet_quota() {
            return None;
        }
        annealer.trim_all();
        annealer.matching.commit();
        annealer.scale = EnergyScale::near(
            problem,
            annealer.matching.extent(),
            annealer.matching.amount(),
        );
        Some(annealer)
    }

    /// Cools over `work` units, and gives the best grid that it meets.
    pub fn anneal(mut self, work: u64, budget: &'a Budget<'a>) -> Candidate {
        self.budget = Some(budget);
        budget.spend(std::mem::take(&mut self.matching.work));
        // No temperature suits all lists that are placed whole, so each run draws its own.
        let hot = match self.problem.places_all() {
            true => log_uniform(tuning::HOTTEST, tuning::OCTAVES, &mut self.rng),
            false => tuning::MILD,
        };
        let rng = self.rng.fork();
        let mut run = Run {
            energy: self.energy(),
            best: self.candidate(),
            annealer: self,
        };
        anneal(&mut run, [hot, tuning::COLD], work, rng, budget);
        run.best
    }

    fn candidate(&self) -> Candidate {
        Candidate::new(self.problem, self.matching.grid(), self.matching.amount())
    }
}

/// One run of the annealer: its current energy, and the best grid that it has met.
struct Run<'a> {
    annealer: RepairAnnealer<'a>,
    energy: Energy,
    best: Candidate,
}

impl Run<'_> {
    /// Keeps the move that was just made, if the energy has risen by at most so much.
    fn keep_move(&mut self, allowed_rise: f64) -> bool {
        let RepairAnnealer {
            problem,
            matching,
            scale,
            ..
        } = &mut self.annealer;
        let extent = matching.extent();
        let score = problem.score(extent, matching.amount());
        let energy = scale.with_cost(extent, score.cost);
        if energy > self.energy.plus(allowed_rise) {
            return false;
        }
        matching.commit();
        self.energy = energy;
        if Merit::of(problem, score, extent) < self.best.merit {
            self.best = self.annealer.candidate();
        }
        true
    }
}

impl Annealer for Run<'_> {
    fn begin_stage(&mut self, _progress: f64) {
        debug_assert_eq!(self.energy, self.annealer.energy());
        self.annealer.update_prices();
    }

    fn try_move(&mut self, allowed_rise: f64) -> u64 {
        let holds_enough = match self.annealer.problem.places_all() {
            true => self.annealer.trade(allowed_rise),
            false => self.annealer.reshuffle(),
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

    /// All lines start at the least size, so thousands of dies have to be taken in.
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
        assert!(
            free > 4 && interrupted < 2,
            "{free} and {interrupted} slices"
        );
    }
}

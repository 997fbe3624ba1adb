//! Simulated annealing on one grid.
//!
//! A move changes a few lines and repairs the matching. The moves for lists that are placed whole
//! are in `repair`, and those that choose among the dies in `reshuffle`.

mod repair;
mod reshuffle;
mod state;

pub use state::Walker;

use super::energy::{Energy, Gauge, allowed_rise, log_uniform};
use crate::common::budget::Budget;
use crate::common::problem::{Grid, Problem};
use crate::common::terms::Score;
use crate::plate::candidate::{Candidate, Merit};
use crate::tuning::{walker as tuning, work};

/// How hot a walk begins.
#[derive(Clone, Copy)]
pub enum Heat {
    Mild,
    /// No heat suits all lists, so the walk draws its own.
    Drawn,
}

impl<'a> Walker<'a> {
    /// Fits the grid to the plate, and raises its lines until it holds what it must. Without
    /// a budget, nothing interrupts that.
    pub fn new(
        problem: &'a Problem<'a>,
        grid: &Grid,
        seed: u64,
        budget: Option<&'a Budget<'a>>,
    ) -> Option<Self> {
        let mut walker = Self::at(problem, grid, seed, budget);
        walker.update_prices();
        walker.squeeze(None);
        walker.matching.fill();
        if !walker.meet_quota() {
            return None;
        }
        walker.trim_all();
        walker.matching.commit();
        walker.gauge = Gauge::near(problem, walker.matching.footprint(), walker.matching.haul());
        Some(walker)
    }

    /// Cools over `work` units, and gives the best grid that it meets.
    pub fn anneal(&mut self, work: u64, heat: Heat, budget: &'a Budget<'a>) -> Candidate {
        self.budget = Some(budget);
        let drawn_heat = log_uniform(tuning::HOTTEST, tuning::OCTAVES, &mut self.rng);
        let shakes = log_uniform(tuning::MOST_SHAKES, tuning::OCTAVES, &mut self.rng);
        let mut temperature = match heat {
            Heat::Mild => tuning::MILD,
            Heat::Drawn => drawn_heat,
        };
        let cooling = libm::pow(tuning::COLD / temperature, 1.0 / tuning::STAGES as f64);
        let stage_work = work / tuning::STAGES;
        let slices = stage_work.div_ceil(tuning::LONGEST_SLICE).max(1);

        let mut best = self.candidate();
        let mut energy = self.energy();
        for _ in 0..tuning::STAGES {
            for _ in 0..slices {
                self.update_prices();
                while self.matching.work < stage_work / slices {
                    if let Some(score) = self.try_move(&mut energy, temperature, shakes)
                        && Merit::of(self.problem, score, self.matching.footprint()) < best.merit
                    {
                        best = self.candidate();
                    }
                }
                debug_assert_eq!(energy, self.energy());
                budget.spend(std::mem::take(&mut self.matching.work));
                if budget.is_over() {
                    return best;
                }
            }
            temperature *= cooling;
        }
        best
    }

    /// Makes a move, and gives the new score if it is kept.
    fn try_move(&mut self, energy: &mut Energy, temperature: f64, shakes: f64) -> Option<Score> {
        let allowed = Energy {
            value: energy.value + allowed_rise(temperature, &mut self.rng),
            ..*energy
        };
        self.matching.work += work::A_MOVE;
        if self.make_move(allowed.value - energy.value, shakes) {
            let footprint = self.matching.footprint();
            let score = self.problem.score(footprint, self.matching.haul());
            let new = self.gauge.with_cost(footprint, score.cost);
            if new <= allowed {
                self.matching.commit();
                *energy = new;
                return Some(score);
            }
        }
        self.matching.undo();
        None
    }

    /// Tells whether the grid holds what it must afterwards.
    fn make_move(&mut self, allowance: f64, shakes: f64) -> bool {
        if !self.problem.places_all() {
            return self.reshuffle();
        }
        // A shake touches every line, so it is that much rarer.
        let [columns, rows] = self.matching.footprint().lines;
        if self.rng.f64() * ((columns + rows) as f64) < shakes {
            self.shake()
        } else {
            self.trade(allowance)
        }
    }

    fn candidate(&self) -> Candidate {
        Candidate::new(self.problem, self.matching.grid(), self.matching.haul())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::common::cells::{self, Rounding};
    use crate::common::terms::Terms;
    use dicegrid_host::Registry;
    use dicegrid_model::{Die, Job, Rules, Size, Unwatched};

    /// All lines start at the greatest size, so a shake has far to lower them.
    #[test]
    fn a_long_move_ends_with_the_budget() {
        let mut rng = fastrand::Rng::with_seed(0);
        let mut side = || 1_000 * rng.i64(800..6_000);
        let die = |index| Die::new(format!("d{index}"), Size::new(side(), side()));
        let job = Job {
            dies: (0..2_500).map(die).collect(),
            rules: Rules::default(),
        };
        let objective = Registry::linked().vetted(&job).unwrap();
        let items = cells::items(&job, Size::default(), Rounding::Loose);
        let problem = Problem::new(&items, Terms::of(&job, &objective));
        let grid = [0, 1].map(|axis| vec![problem.top_rank(axis); 50]);
        let whole = Budget::new(None, &Unwatched);
        let over = whole.task(0);
        let [free, interrupted] = [None, Some(&over)].map(|budget| {
            let mut walker = Walker::at(&problem, &grid, 1, budget);
            walker.matching.work = 0;
            walker.shake();
            walker.matching.work / tuning::LONGEST_SLICE
        });
        assert!(
            free > 4 && interrupted < 2,
            "{free} and {interrupted} slices"
        );
    }
}

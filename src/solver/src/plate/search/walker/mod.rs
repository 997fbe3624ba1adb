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
    /// Fits the grid to the plate, and raises its lines until it holds what it must.
    pub fn new(
        problem: &'a Problem<'a>,
        grid: &Grid,
        seed: u64,
        budget: &'a Budget<'a>,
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
    pub fn anneal(&mut self, work: u64, heat: Heat) -> Candidate {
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
                self.budget.spend(std::mem::take(&mut self.matching.work));
                if self.budget.is_over() {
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

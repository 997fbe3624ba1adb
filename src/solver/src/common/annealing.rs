//! The cooling driver that every simulated annealing in the solver uses.
//!
//! Simulated annealing minimises an *energy* by random moves. A move that lowers the energy is
//! kept, and one that raises it by Δ is kept with the probability exp(−Δ / T). That is the
//! Metropolis rule. The temperature T falls as the work is spent, so the search first roams widely
//! and ends in a local optimum.
//!
//! The driver owns the temperature and the budget, and an [`Annealer`] owns the state and the moves:
//!
//! 1. Divide the work into stages, and lower T by a constant factor from one to the next.
//! 2. Before each move, draw the largest rise that it may cause: −T ln u, for a uniform u. This is
//!    the Metropolis rule with the random number drawn first, so a bad move can be dropped before
//!    its costly fit test.
//! 3. After each stage, stop if the budget is over.

use super::budget::Budget;
use crate::tuning::annealing::{LONGEST_STAGE, STAGES};
use fastrand::Rng;

/// A state with its moves. It also remembers the best state that it has met.
pub trait Annealer {
    /// Prepares for a stage. `progress` is the part of the work that is done, from 0 to 1.
    fn begin_stage(&mut self, _progress: f64) {}

    /// Tries a random move, and keeps it if the energy rises by at most `allowed_rise`. Returns the
    /// work that the move took, which must be above zero.
    fn try_move(&mut self, allowed_rise: f64) -> u64;

    /// Whether a state has been met that no further move needs to improve.
    fn is_done(&self) -> bool {
        false
    }
}

/// Anneals for `work` units, from the first of the temperatures down to the second.
pub fn anneal(
    annealer: &mut impl Annealer,
    temperatures: [f64; 2],
    work: u64,
    mut rng: Rng,
    budget: &Budget,
) {
    let stage_work = work.div_ceil(STAGES).min(LONGEST_STAGE);
    let mut spent = 0;
    while spent < work && !annealer.is_done() && !budget.is_over() {
        let progress = spent as f64 / work as f64;
        let temperature = geometric(temperatures, progress);
        annealer.begin_stage(progress);
        let mut in_stage = 0;
        while in_stage < stage_work && !annealer.is_done() {
            let allowed_rise = -temperature * libm::log(1.0 - rng.f64());
            in_stage += annealer.try_move(allowed_rise);
        }
        budget.spend(in_stage);
        spent += in_stage;
    }
}

/// Interpolates geometrically: it gives `first` at a `progress` of 0, and `last` at 1.
pub fn geometric([first, last]: [f64; 2], progress: f64) -> f64 {
    first * libm::pow(last / first, progress)
}

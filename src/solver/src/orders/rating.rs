//! Rates the states of the searches for the fewest wafers.
//!
//! A kind's load is its order over its good chips on one wafer, and a grid's load is the largest of
//! those. Most moves leave that maximum as it is, so it cannot guide a search. The annealing
//! follows the *soft load* instead, a weighted power mean, which also responds to the kinds whose
//! load is nearly the largest:
//!
//! ```text
//! soft load = (Σ w(k) · load(k)^p)^(1/p)        energy = ln(soft load)
//! ```
//!
//! The sum is over the kinds k, the weights w(k) add up to 1, and p is a large exponent. The soft
//! load is never above the load, and approaches it as p grows.

use super::kinds::OrderKind;
use crate::tuning::orders as tuning;
use std::cmp::Ordering;

/// The energy that separates infeasible states, which lack a required die, from all others. The
/// former lie above it.
pub const INFEASIBLE: f64 = 100.0;

/// How good a state is. Ratings compare by load and then by energy, and less is better.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Rating {
    /// The figure by which the best state is chosen. It is infinite for an infeasible state.
    pub load: f64,
    /// The figure that the annealing minimises: as a rule, the logarithm of the soft load.
    pub energy: f64,
}

impl Rating {
    /// The rating of a state that is ruled out.
    pub const WORST: Self = Self::infeasible(f64::INFINITY);

    /// Rates a state that lacks so many required dies. The fewer it lacks, the lower its energy, so
    /// that the annealing is led to feasible states.
    pub const fn infeasible(missing_dies: f64) -> Self {
        Self {
            load: f64::INFINITY,
            energy: INFEASIBLE + missing_dies * tuning::ENERGY_OF_A_MISSING_DIE,
        }
    }

    /// Rates a state by each kind's load. `exponent` is the p of the power mean, and must be a
    /// power of two.
    pub fn of(kinds: &[OrderKind], loads: &[f64], exponent: u32) -> Self {
        let load = loads.iter().copied().fold(0.0, f64::max);
        // The loads are divided by the largest, so that their powers cannot overflow.
        let scale = load.recip();
        let term = |(kind, own): (&OrderKind, &f64)| {
            let squarings = 0..exponent.ilog2();
            kind.mean_weight * squarings.fold(own * scale, |power, _| power * power)
        };
        let mean: f64 = kinds.iter().zip(loads).map(term).sum();
        let energy = libm::log(load) + libm::log(mean) / f64::from(exponent);
        Self { load, energy }
    }

    /// Returns the rating if its energy is at most `most_energy`, and else `None`.
    pub fn within(self, most_energy: f64) -> Option<Self> {
        (self.energy <= most_energy).then_some(self)
    }
}

/// A state of a search, with its rating.
#[derive(Clone)]
pub struct Rated<State> {
    pub state: State,
    pub rating: Rating,
}

impl<State> Rated<State> {
    /// Moves to the trial state, which has this rating. `trial` gets the old state, so that its
    /// memory can be reused.
    pub fn accept(&mut self, trial: &mut State, rating: Rating) {
        std::mem::swap(&mut self.state, trial);
        self.rating = rating;
    }
}

/// Sorts states so that the best comes first. Equal ones keep their order.
pub fn sort_by_rating<State>(states: &mut [Rated<State>]) {
    states.sort_by(|a, b| a.rating.partial_cmp(&b.rating).unwrap_or(Ordering::Equal));
}

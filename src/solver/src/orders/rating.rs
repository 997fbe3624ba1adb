//! How good a grid is. The load is the largest of the kinds' loads, so most moves leave it as it
//! is. The search follows a soft maximum instead, which feels every kind that is nearly as scarce.

use super::problem::OrderKind;
use crate::tuning::orders as tuning;
use std::cmp::Ordering;

/// The energy of a grid that lacks a copy which it must hold is above this, and that of every other
/// grid below it.
pub const LACKING: f64 = 100.0;

/// Less is better.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Rating {
    pub load: f64,
    /// The logarithm of the soft load.
    pub energy: f64,
}

impl Default for Rating {
    /// The worst.
    fn default() -> Self {
        Self::lacking(f64::INFINITY)
    }
}

impl Rating {
    /// `dies` is what is missing, counted in dies of average size.
    pub const fn lacking(dies: f64) -> Self {
        Self {
            load: f64::INFINITY,
            energy: LACKING + dies * tuning::ENERGY_OF_A_LACKING_DIE,
        }
    }

    /// From each kind's load. A greater `sharpness` comes closer to the largest; it must be a power
    /// of two.
    pub fn of(kinds: &[OrderKind], loads: &[f64], sharpness: u32) -> Self {
        let load = loads.iter().copied().fold(0.0, f64::max);
        let scale = load.recip();
        let term = |(kind, own): (&OrderKind, &f64)| {
            let squarings = 0..sharpness.ilog2();
            kind.emphasis * squarings.fold(own * scale, |power, _| power * power)
        };
        let mean: f64 = kinds.iter().zip(loads).map(term).sum();
        Self {
            load,
            energy: libm::log(load) + libm::log(mean) / f64::from(sharpness),
        }
    }
}

/// A state of a search, with its rating.
#[derive(Clone)]
pub struct Rated<State> {
    pub state: State,
    pub rating: Rating,
}

/// Puts the best state first. Equals keep their order.
pub fn sort_by_rating<State>(states: &mut [Rated<State>]) {
    states.sort_by(|a, b| a.rating.partial_cmp(&b.rating).unwrap_or(Ordering::Equal));
}

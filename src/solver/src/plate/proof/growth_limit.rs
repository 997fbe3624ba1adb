//! Turns the cutoff on the cost into a linear limit on how much a grid may grow, which is the form
//! that `dual_ascent.rs` needs.
//!
//! A growth (g₀, g₁) of the width and the height is *pruned* if the grown grid is not below the
//! cutoff. The objective is a black box, but it is monotone, so any growth beyond a pruned one is
//! pruned too. This file finds R₀, R₁ and S such that every growth that is not pruned has
//!
//! ```text
//! g₀ / R₀ + g₁ / R₁  <  S
//! ```
//!
//! 1. Find Rₐ, about the least growth of axis a alone that is pruned, by binary search.
//! 2. Raise S until the n points (S·R₀·i / n, S·R₁·(n − 1 − i) / n), for i from 0 to n − 1, are all
//!    pruned. Here n is `STEPS`.
//!
//! Those points are the corners of a staircase just under the line g₀ / R₀ + g₁ / R₁ = S. Any
//! growth on or above that line is at least one of them on both axes, and so is pruned.

use crate::common::least_passing;
use crate::tuning::proof::{GROWTH_LIMIT_FACTOR, GROWTH_LIMIT_STEPS as STEPS};
use dicegrid_model::Nm;

/// The number of growths that `least_pruned` can tell apart between one and its double.
const STEPS_PER_OCTAVE: u32 = 256;
/// The number of doublings from the least growth that `least_pruned` tries to the greatest.
const OCTAVES: u32 = 20;
/// The greatest growth that `least_pruned` tries, as a multiple of the grid's length.
const MOST_GROWTH: u32 = 4;
/// The relative margin on S that covers the rounding of floats.
const ROUNDING: f64 = 1e-9;

/// A linear inequality that the growth of every grid below the cutoff obeys.
pub struct GrowthLimit {
    /// What a nanometre of growth counts on each axis: 1 / R₀ and 1 / R₁.
    pub rates: [f64; 2],
    /// The limit S on the sum of both growths, each times its rate.
    pub max_sum: f64,
}

impl GrowthLimit {
    /// Finds the limit for a grid of these lengths. Returns `None` if one length could grow by
    /// `MOST_GROWTH` times itself without being pruned.
    pub fn find(length: [Nm; 2], mut is_pruned: impl FnMut([Nm; 2]) -> bool) -> Option<Self> {
        let across = least_pruned(length[0], |growth| is_pruned([growth, 0]));
        let up = least_pruned(length[1], |growth| is_pruned([0, growth]));
        let reach = [across? as f64, up? as f64];
        let mut max_sum = f64::from(STEPS) / f64::from(STEPS - 1);
        for step in 0..STEPS {
            // Raising the sum moves the earlier points outwards, so they stay pruned.
            let shares = [step, STEPS - 1 - step].map(|steps| f64::from(steps) / f64::from(STEPS));
            while !is_pruned([0, 1].map(|axis| (max_sum * shares[axis] * reach[axis]) as Nm)) {
                max_sum *= GROWTH_LIMIT_FACTOR;
            }
        }
        Some(Self {
            rates: reach.map(|reach| 1.0 / reach),
            max_sum: max_sum * (1.0 + ROUNDING),
        })
    }
}

/// Returns about the least growth of one length that is pruned, or `None` if the greatest one tried
/// is not.
///
/// The growths are spaced like floating-point numbers, so that few tests give the same relative
/// precision for small and large ones.
fn least_pruned(length: Nm, mut is_pruned: impl FnMut(Nm) -> bool) -> Option<Nm> {
    const LAST: u32 = OCTAVES * STEPS_PER_OCTAVE;
    let growth = |step: u32| {
        let mantissa = STEPS_PER_OCTAVE + step % STEPS_PER_OCTAVE;
        let divisor = (STEPS_PER_OCTAVE / MOST_GROWTH) << (OCTAVES - step / STEPS_PER_OCTAVE);
        (length as f64 * f64::from(mantissa) / f64::from(divisor)) as Nm + 1
    };
    let mut is_too_much = |step: u32| is_pruned(growth(step));
    is_too_much(LAST).then(|| growth(least_passing(0, LAST, is_too_much)))
}

//! A lower bound on the number of plates, from area and from dual feasible functions.
//!
//! A *dual feasible function* f maps lengths to numbers from 0 to 1, such that lengths which fit a
//! side of the plate together have values that sum to at most 1. Take one such function f for the
//! widths and one g for the heights. Then
//!
//! ```text
//! plates ≥ ⌈ Σᵢ f(wᵢ) · g(hᵢ) ⌉
//! ```
//!
//! where the sum is over all copies, and wᵢ × hᵢ is the least cell of copy i.
//!
//! To see why, give each column of a plate the greatest f of its dies, and each row the greatest g.
//! Those dies fit side by side, so the columns' values sum to at most 1, and so do the rows'. Each
//! die has a cell of its own, and its f · g is at most the product of its column's and its row's
//! values. So the dies of one plate add at most 1 to the sum.
//!
//! The bound is the greatest of these:
//!
//! 1. The dies' area divided by a plate's.
//! 2. The bound from the waste within lines, in `common/bounds/waste.rs`.
//! 3. The sum above, for every pair of functions from the two families in [`Rescaling`].

use super::problem::PlatesProblem;
use crate::common::{Item, bounds};
use crate::tuning::bounds as tuning;
use dicegrid_model::{Axis, Nm, Size};

/// The relative margin that is taken off a sum before it is rounded up. It is far above the
/// rounding errors of a sum over the list.
const ROUNDING: f64 = 1e-10;

/// A dual feasible function. Both families are classic ones of one-dimensional bin packing.
#[derive(Clone, Copy)]
enum Rescaling {
    /// Counts a length below the threshold as 0, one that leaves less room than the threshold as 1,
    /// and any other as its part of the side. Only lengths that count 0 fit beside one that counts
    /// 1. The threshold must be at most half the side.
    Threshold(Nm),
    /// For a number k, counts a part x of the side as ⌊(k + 1) · x⌋ / k, or as x if (k + 1) · x is
    /// whole. For example, at most k lengths above 1 / (k + 1) fit a side, so each may count as 1 /
    /// k.
    Shares(Nm),
}

impl Rescaling {
    /// Returns the function's value for a length, on a side of the plate that measures `side`.
    fn apply(self, length: Nm, side: Nm) -> f64 {
        match self {
            Self::Threshold(least) if length < least => 0.0,
            Self::Threshold(least) if length > side - least => 1.0,
            Self::Shares(k) if length * (k + 1) % side != 0 => {
                (length * (k + 1) / side) as f64 / k as f64
            }
            _ => length as f64 / side as f64,
        }
    }
}

/// Returns a number of plates that every packing needs. Under a quota, and on a very long list, it
/// comes from area alone.
pub fn fewest_plates(problem: &PlatesProblem) -> u64 {
    let waste = is_rescaled(problem).then(|| bounds::Waste::of(problem.items, problem.area));
    let by_waste = waste
        .flatten()
        .map_or(1, |waste| waste.fewest_plates(problem.plate, problem.area));
    without_a_grid(problem).max(by_waste)
}

/// Whether the bounds beyond area are tried.
fn is_rescaled(problem: &PlatesProblem) -> bool {
    problem.criteria.quota.is_none() && problem.items.len() <= tuning::MOST_ITEMS_RESCALED
}

/// Returns the greater of the first and the third bound. Fekete and Schepers have shown that the third holds
/// for any packing of rectangles.
pub fn without_a_grid(problem: &PlatesProblem) -> u64 {
    let area = bounds::least_area(problem.items, problem.criteria) as u128;
    let mut fewest = area.div_ceil(problem.area as u128).max(1) as u64;
    if !is_rescaled(problem) {
        return fewest;
    }
    let [across, up] = Axis::BOTH.map(|axis| rescalings(problem, problem.plate.on(axis)));
    for &x in &across {
        for &y in &up {
            fewest = fewest.max(by_rescaled_area(problem, x, y));
        }
    }
    fewest
}

/// Returns the bound of the formula above, with `x` for the widths and `y` for the heights. A die
/// that may turn counts in the orientation that gives less, of those that fit the plate.
fn by_rescaled_area(problem: &PlatesProblem, x: Rescaling, y: Rescaling) -> u64 {
    let plate = problem.plate;
    let rescaled =
        |cell: Size| x.apply(cell.width, plate.width) * y.apply(cell.height, plate.height);
    let area = |item: &Item| {
        let orientations = [item.cell, item.cell.turned(item.may_turn)].into_iter();
        let fitting = orientations.filter(|cell| cell.fits_in(plate));
        fitting.map(rescaled).fold(1.0, f64::min) * item.count as f64
    };
    let plates: f64 = problem.items.iter().map(area).sum();
    (plates * (1.0 - ROUNDING)).ceil() as u64
}

/// Lists the functions to try on a side of the plate. The thresholds that matter are those at which
/// a die only just counts, or only just takes the whole side. If they are many, an even sample is
/// taken.
fn rescalings(problem: &PlatesProblem, side: Nm) -> Vec<Rescaling> {
    let sides = |item: &Item| [item.cell.width, item.cell.height];
    let lengths = problem.items.iter().flat_map(sides);
    let mut thresholds: Vec<Nm> = lengths
        .map(|length| length.min(side - length + 1))
        .filter(|&threshold| threshold > 0 && 2 * threshold <= side)
        .collect();
    thresholds.sort_unstable();
    thresholds.dedup();
    let stride = thresholds.len() / tuning::thresholds(problem.items.len()) + 1;
    let thresholds = thresholds.into_iter().step_by(stride).chain([0]);
    let shares = (1..=tuning::MOST_SHARES).map(Rescaling::Shares);
    thresholds.map(Rescaling::Threshold).chain(shares).collect()
}

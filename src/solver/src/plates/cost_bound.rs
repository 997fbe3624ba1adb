//! A lower bound on the summed cost of several plates, from a convex envelope and Jensen's
//! inequality.
//!
//! Give each plate a *load* x, such as the area of its dies, so that the loads of any packing add
//! up to at least some X. Let g be a convex function that never falls, such that no plate of load x
//! costs less than g(x). Then for k plates with the loads x₁ … xₖ,
//!
//! ```text
//! cost ≥ g(x₁) + … + g(xₖ) ≥ k · g((x₁ + … + xₖ) / k) ≥ k · g(X / k)
//! ```
//!
//! The second step holds because g is convex, and the third because it never falls.
//!
//! 1. Divide the possible loads into ranges, and bound one plate's cost in each range.
//! 2. Take the lower convex envelope of those samples as g.
//! 3. Return the least k · g(X / k) over the possible numbers of plates k.

use super::problem::PlatesProblem;
use crate::common::{Measure, PlateSizes, bounds};
use crate::tuning::bounds as tuning;
use std::ops::RangeInclusive;

/// The relative rounding error that is allowed for in a sum over the plates.
const ROUNDING: f64 = 16.0 * f64::EPSILON;

/// A lower bound on the summed cost as it was computed, before its rounding error is allowed for.
#[derive(Clone, Copy)]
pub struct CostBound(f64);

impl CostBound {
    /// Returns the bound less its possible rounding error, which makes it safe.
    pub fn value(self) -> f64 {
        if self.0.is_finite() {
            self.0 - self.0.abs() * ROUNDING
        } else {
            self.0
        }
    }

    /// Returns the bound to report for a packing of this cost. That is the cost itself where the
    /// two differ only by rounding, so that such a packing counts as proven.
    pub fn against(self, cost: f64) -> f64 {
        if (self.0 - cost).abs() <= self.0.abs() * ROUNDING {
            cost
        } else {
            self.value()
        }
    }
}

/// A point that stands for a range of loads. It has the range's greatest load and its least cost,
/// so a function that never falls and lies below the point lies below the whole range.
#[derive(Clone, Copy)]
struct Sample {
    load: f64,
    cost: f64,
}

/// The lower bounds on one plate's cost by its load, with the load that all plates must reach.
struct Curve {
    /// The samples, by rising load.
    samples: Vec<Sample>,
    /// The least sum of the plates' loads: X in the formula above.
    total_load: f64,
}

/// Bounds the cost of any packing whose number of plates is in the range. `per_plate` is a known
/// lower bound on each plate's cost.
pub fn least(problem: &PlatesProblem, plates: RangeInclusive<u64>, per_plate: f64) -> CostBound {
    let most = i128::from(*plates.end());
    let curve = match problem.criteria.chooses_dies() {
        true => by_amount(problem, most),
        false => by_area(problem, most),
    };
    let (mut samples, total_load) = (curve.samples, curve.total_load);
    samples.retain(|sample| sample.cost.is_finite());
    for sample in &mut samples {
        sample.cost = sample.cost.max(per_plate);
    }
    let envelope = envelope(samples);
    let cost = |plates: u64| cost_at(&envelope, total_load / plates as f64) * plates as f64;
    CostBound(plates.map(cost).fold(f64::INFINITY, f64::min))
}

/// Samples the cost of one of at most `plates` plates, with the area of its dies as the load. A
/// plate is at least that large, and holds no more than the most that any plate can.
fn by_area(problem: &PlatesProblem, plates: i128) -> Curve {
    let total = bounds::least_area(problem.items, problem.criteria);
    let full = problem.area;
    let sizes = PlateSizes::of(problem.items, false);
    let amount = bounds::most_within(problem.items, full);
    // One plate carries at least what the others cannot.
    let lightest = (total - (plates - 1) * full).clamp(1, full);
    let (areas, sides) = if lightest == full {
        (1, tuning::SIDES_OF_A_FULL_PLATE)
    } else {
        (tuning::AREAS, tuning::SIDES_PER_AREA)
    };
    let area = |index: i128| lightest + (full - lightest) * index / areas;
    let sample = |index: i128| Sample {
        load: area(index + 1) as f64,
        cost: sizes.least_cost(problem.criteria, area(index), amount, sides),
    };
    Curve {
        samples: (0..areas).map(sample).collect(),
        total_load: total as f64,
    }
}

/// Samples the cost of one of at most `plates` plates, where the objective chooses dies.
///
/// Placing more then lowers the cost, so the load is minus the weight, or minus the number of dies.
/// The plates together hold at most what their area allows, and each is costed at the smallest size
/// that a plate can have.
fn by_amount(problem: &PlatesProblem, plates: i128) -> Curve {
    let on_one = bounds::most_within(problem.items, problem.area);
    let on_all = bounds::most_within(problem.items, problem.area * plates);
    let by_weight = problem.criteria.weight_matters(problem.items);
    let measure = Measure::new(problem.items, by_weight);
    let smallest_plate = PlateSizes::of(problem.items, false).least();
    let most = measure.units(on_one);
    let stride = most / tuning::AMOUNTS + 1;
    let sample = |index: u128| {
        let first = index * stride;
        let last = (first + stride - 1).min(most);
        let amount = measure.with_units(on_one, last);
        Sample {
            load: -(first as f64),
            cost: problem.criteria.cost(smallest_plate, amount),
        }
    };
    Curve {
        samples: (0..=most / stride).rev().map(sample).collect(),
        total_load: -(measure.units(on_all) as f64),
    }
}

/// Returns the corners of the greatest convex function that never falls and lies on or below the
/// samples. It is the monotone chain algorithm for a lower convex hull, which here also drops any
/// corner that costs no less than a later one.
fn envelope(samples: Vec<Sample>) -> Vec<Sample> {
    let slope = |a: Sample, b: Sample| (b.cost - a.cost) / (b.load - a.load);
    let mut corners: Vec<Sample> = Vec::new();
    for next in samples {
        while let Some(&last) = corners.last() {
            let bends_down =
                matches!(corners[..], [.., before, _] if slope(before, last) >= slope(last, next));
            if !bends_down && last.cost < next.cost {
                break;
            }
            corners.pop();
        }
        corners.push(next);
    }
    corners
}

/// Evaluates the envelope at a load, by linear interpolation. It is constant before the first
/// corner, and infinite beyond the last, since no plate carries that much.
fn cost_at(envelope: &[Sample], load: f64) -> f64 {
    let next = envelope.partition_point(|corner| corner.load < load - load.abs() * ROUNDING);
    match (envelope[..next].last(), envelope.get(next)) {
        (Some(a), Some(b)) => b.cost - (b.cost - a.cost) * (b.load - load) / (b.load - a.load),
        (None, Some(first)) => first.cost,
        (_, None) => f64::INFINITY,
    }
}

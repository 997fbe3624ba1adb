//! A bound on the cost of several plates together.
//!
//! Each plate has a load, such as its dies' area, and a least cost for that load. The loads must
//! reach a total. Under the convex envelope of those costs, equal loads are cheapest, so they give
//! the bound.

use super::batch::Batch;
use crate::common::{Measure, PlateSizes, bounds};
use crate::tuning::bounds as tuning;

use std::ops::RangeInclusive;

/// The relative error of a sum over the plates.
const ROUNDING: f64 = 16.0 * f64::EPSILON;

#[derive(Clone, Copy)]
pub struct Bound(f64);

impl Bound {
    pub fn value(self) -> f64 {
        if self.0.is_finite() {
            self.0 - self.0.abs() * ROUNDING
        } else {
            self.0
        }
    }

    /// Gives the cost itself where the two differ only in how their sums were rounded.
    pub fn against(self, cost: f64) -> f64 {
        if (self.0 - cost).abs() <= self.0.abs() * ROUNDING {
            cost
        } else {
            self.value()
        }
    }
}

/// A sample stands for a range of loads. It has the range's greatest load and its least cost.
#[derive(Clone, Copy)]
struct Sample {
    load: f64,
    cost: f64,
}

struct Curve {
    /// By rising load.
    samples: Vec<Sample>,
    total_load: f64,
}

/// For packings on any of these numbers of plates, where no plate costs less than `per_plate`.
pub fn least(batch: &Batch, plates: RangeInclusive<u64>, per_plate: f64) -> Bound {
    let most = i128::from(*plates.end());
    let Curve {
        mut samples,
        total_load,
    } = if batch.criteria.chooses_dies() {
        by_amount(batch, most)
    } else {
        by_area(batch, most)
    };
    samples.retain(|sample| sample.cost.is_finite());
    for sample in &mut samples {
        sample.cost = sample.cost.max(per_plate);
    }
    let envelope = envelope(samples);
    let cost = |plates: u64| cost_at(&envelope, total_load / plates as f64) * plates as f64;
    Bound(plates.map(cost).fold(f64::INFINITY, f64::min))
}

/// The load is the dies' area.
fn by_area(batch: &Batch, plates: i128) -> Curve {
    let total = bounds::least_area(batch.items, batch.criteria);
    let full = batch.area;
    let sizes = PlateSizes::of(batch.items, false);
    let amount = bounds::most_within(batch.items, full);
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
        cost: sizes.least_cost(batch.criteria, area(index), amount, sides),
    };
    Curve {
        samples: (0..areas).map(sample).collect(),
        total_load: total as f64,
    }
}

/// The load is minus the weight, or minus the number of dies, since placing more lowers the cost.
fn by_amount(batch: &Batch, plates: i128) -> Curve {
    let on_one = bounds::most_within(batch.items, batch.area);
    let on_all = bounds::most_within(batch.items, batch.area * plates);
    let measure = Measure::new(batch.items, batch.criteria.weight_matters(batch.items));
    let smallest_plate = PlateSizes::of(batch.items, false).least();
    let most = measure.units(on_one);
    let stride = most / tuning::AMOUNTS + 1;
    let sample = |index: u128| {
        let first = index * stride;
        let last = (first + stride - 1).min(most);
        Sample {
            load: -(first as f64),
            cost: batch
                .criteria
                .cost(smallest_plate, measure.with_units(on_one, last)),
        }
    };
    Curve {
        samples: (0..=most / stride).rev().map(sample).collect(),
        total_load: -(measure.units(on_all) as f64),
    }
}

/// The corners of the greatest convex function that never falls and lies below the samples.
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

fn cost_at(envelope: &[Sample], load: f64) -> f64 {
    let next = envelope.partition_point(|corner| corner.load < load - load.abs() * ROUNDING);
    match (envelope[..next].last(), envelope.get(next)) {
        (Some(a), Some(b)) => b.cost - (b.cost - a.cost) * (b.load - load) / (b.load - a.load),
        (None, Some(first)) => first.cost,
        (_, None) => f64::INFINITY,
    }
}

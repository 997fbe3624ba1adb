//! A bound on the cost of several plates together.
//!
//! Each plate has a load, such as its dies' area, and a least cost for that load. The loads must reach a total. Under
//! the convex envelope of those costs, equal loads are cheapest, so they give the bound.

use super::Order;
use crate::bounds::{self, Sizes};
use crate::problem::Haul;
use crate::search::start::weight_matters;
use dicegrid_model::Weight;
use std::ops::RangeInclusive;

const AREA_SAMPLES: i128 = 512;
const HAUL_SAMPLES: u128 = 1 << 16;

#[derive(Clone, Copy)]
pub struct Bound(f64);

impl Bound {
    const ROUNDING: f64 = 16.0 * f64::EPSILON;

    pub fn value(self) -> f64 {
        if self.0.is_finite() {
            self.0 - self.0.abs() * Self::ROUNDING
        } else {
            self.0
        }
    }

    /// The cost itself where the two differ only in how their sums were rounded.
    pub fn against(self, cost: f64) -> f64 {
        if (self.0 - cost).abs() <= self.0.abs() * Self::ROUNDING {
            cost
        } else {
            self.value()
        }
    }
}

/// For packings on any of these numbers of plates, where no plate costs less than `per_plate`.
pub fn least(order: &Order, plates: RangeInclusive<u64>, per_plate: f64) -> Bound {
    let most = i128::from(*plates.end());
    let (mut points, total) = if order.terms.chooses_dies() {
        by_haul(order, most)
    } else {
        by_area(order, most)
    };
    points.retain(|point| point.1.is_finite());
    points
        .iter_mut()
        .for_each(|point| point.1 = point.1.max(per_plate));
    let envelope = envelope(points);
    let cost = |plates: u64| {
        let load = total / plates as f64;
        let next = envelope.partition_point(|point| point.0 < load - load.abs() * Bound::ROUNDING);
        let each = match (
            next.checked_sub(1).map(|before| envelope[before]),
            envelope.get(next),
        ) {
            (Some(a), Some(b)) => b.1 - (b.1 - a.1) * (b.0 - load) / (b.0 - a.0),
            (_, only) => only.map_or(f64::INFINITY, |point| point.1),
        };
        each * plates as f64
    };
    Bound(plates.map(cost).fold(f64::INFINITY, f64::min))
}

/// The load is the dies' area. Each point stands for a range: it has the range's greatest load and least cost.
fn by_area(order: &Order, plates: i128) -> (Vec<(f64, f64)>, f64) {
    let total = bounds::least_area(order.items, order.terms);
    let full = order.plate.area();
    let sizes = Sizes::of(order.items, false);
    let haul = bounds::most_within(order.items, full);
    let lightest = (total - (plates - 1) * full).clamp(1, full);
    let area = |sample: i128| lightest + (full - lightest) * sample / AREA_SAMPLES;
    let samples = if lightest == full { 1 << 16 } else { 256 };
    let point = |sample: i128| {
        (
            area(sample + 1) as f64,
            sizes.least_cost(order.terms, area(sample), haul, samples),
        )
    };
    (
        (0..if lightest == full { 1 } else { AREA_SAMPLES })
            .map(point)
            .collect(),
        total as f64,
    )
}

/// The load is minus the weight, or minus the number of dies.
fn by_haul(order: &Order, plates: i128) -> (Vec<(f64, f64)>, f64) {
    let [one, all] =
        [1, plates].map(|plates| bounds::most_within(order.items, order.plate.area() * plates));
    let by_weight = weight_matters(order.terms, order.items);
    let step = bounds::weight_step(order.items);
    let least = Sizes::of(order.items, false).least();
    let [most, total] = [one, all].map(|haul| {
        if by_weight {
            haul.weight.0 / step
        } else {
            haul.dies.into()
        }
    });
    let stride = most / HAUL_SAMPLES + 1;
    let point = |sample: u128| {
        let units = (sample * stride + stride - 1).min(most);
        let haul = if by_weight {
            Haul {
                weight: Weight(units * step),
                ..one
            }
        } else {
            Haul {
                dies: units as u64,
                ..one
            }
        };
        (
            -((sample * stride) as f64),
            order.terms.key(least.facts(haul)).cost,
        )
    };
    (
        (0..=most / stride).rev().map(point).collect(),
        -(total as f64),
    )
}

/// The greatest convex function that never falls and lies below the points, which come by rising load.
fn envelope(points: Vec<(f64, f64)>) -> Vec<(f64, f64)> {
    let mut hull: Vec<(f64, f64)> = Vec::new();
    for point in points {
        while let Some(&last) = hull.last() {
            let slope = |a: (f64, f64), b: (f64, f64)| (b.1 - a.1) / (b.0 - a.0);
            let bends_down =
                hull.len() > 1 && slope(hull[hull.len() - 2], last) >= slope(last, point);
            if !bends_down && last.1 < point.1 {
                break;
            }
            hull.pop();
        }
        hull.push(point);
    }
    hull
}

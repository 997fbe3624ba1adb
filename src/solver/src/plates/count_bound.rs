//! A bound on the number of plates, from area and from dual feasible functions.
//!
//! Such a function rescales lengths so that any that fit a side together still do. The dies' rescaled area is then a
//! bound too. The family here includes the classic bounds of one-dimensional bin packing.

use super::Order;
use crate::bounds;
use crate::problem::Item;
use dicegrid_model::{Axis, Nm};

/// Longer lists are bounded by area alone.
const MOST_ITEMS: usize = 5_000;

#[derive(Clone, Copy)]
enum Rescaling {
    /// Lengths below this vanish, and those that leave less room than this take the whole side.
    Threshold(Nm),
    /// Lengths count in whole shares of a side that holds this many.
    Shares(Nm),
}

impl Rescaling {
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

pub fn fewest_plates(order: &Order) -> u64 {
    let by_area = (bounds::least_area(order.items, order.terms) as u128)
        .div_ceil(order.plate.area() as u128)
        .max(1) as u64;
    if order.terms.quota.is_some() || order.items.len() > MOST_ITEMS {
        return by_area;
    }
    let [across, up] = Axis::BOTH.map(|axis| rescalings(order, order.plate.on(axis)));
    let bound = |x: Rescaling, y: Rescaling| {
        let area = |item: &Item| {
            let poses = [item.cell, item.cell.turned(item.may_turn)]
                .into_iter()
                .filter(|cell| cell.fits_in(order.plate));
            let areas = poses.map(|cell| {
                x.apply(cell.width, order.plate.width) * y.apply(cell.height, order.plate.height)
            });
            areas.fold(1.0, f64::min) * item.count as f64
        };
        // The margin is far above the rounding errors of the sum.
        (order.items.iter().map(area).sum::<f64>() * (1.0 - 1e-10)).ceil() as u64
    };
    across
        .iter()
        .flat_map(|&x| up.iter().map(move |&y| (x, y)))
        .map(|(x, y)| bound(x, y))
        .fold(by_area, u64::max)
}

fn rescalings(order: &Order, side: Nm) -> Vec<Rescaling> {
    let lengths = order
        .items
        .iter()
        .flat_map(|item| [item.cell.width, item.cell.height]);
    let mut thresholds: Vec<Nm> = lengths
        .map(|length| length.min(side - length + 1))
        .filter(|&t| t > 0 && 2 * t <= side)
        .collect();
    thresholds.sort_unstable();
    thresholds.dedup();
    let stride = thresholds.len() / if order.items.len() > 300 { 8 } else { 60 } + 1;
    let thresholds = thresholds
        .into_iter()
        .step_by(stride)
        .chain([0])
        .map(Rescaling::Threshold);
    thresholds.chain((1..=12).map(Rescaling::Shares)).collect()
}

//! A bound on the number of plates, from area and from dual feasible functions.
//!
//! Such a function rescales lengths so that any that fit a side together still do. The dies'
//! rescaled area is then a bound too. The family here includes the classic bounds of
//! one-dimensional bin packing.

use super::batch::Batch;
use crate::common::{Item, bounds};
use crate::tuning::bounds as tuning;
use dicegrid_model::{Axis, Nm};

/// This is far above the rounding errors of a sum over the list.
const ROUNDING: f64 = 1e-10;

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

pub fn fewest_plates(batch: &Batch) -> u64 {
    let area = bounds::least_area(batch.items, batch.criteria) as u128;
    let mut fewest = area.div_ceil(batch.area as u128).max(1) as u64;
    if batch.criteria.quota.is_some() || batch.items.len() > tuning::MOST_ITEMS_RESCALED {
        return fewest;
    }
    if let Some(waste) = bounds::Waste::of(batch.items, batch.area) {
        fewest = fewest.max(waste.fewest_plates(batch.plate, batch.area));
    }
    let [across, up] = Axis::BOTH.map(|axis| rescalings(batch, batch.plate.on(axis)));
    for &x in &across {
        for &y in &up {
            fewest = fewest.max(by_rescaled_area(batch, x, y));
        }
    }
    fewest
}

/// A die that may turn counts as it is smallest.
fn by_rescaled_area(batch: &Batch, x: Rescaling, y: Rescaling) -> u64 {
    let plate = batch.plate;
    let area = |item: &Item| {
        let orientations = [item.cell, item.cell.turned(item.may_turn)].into_iter();
        let orientations = orientations.filter(|cell| cell.fits_in(plate));
        let areas = orientations
            .map(|cell| x.apply(cell.width, plate.width) * y.apply(cell.height, plate.height));
        areas.fold(1.0, f64::min) * item.count as f64
    };
    let plates: f64 = batch.items.iter().map(area).sum();
    (plates * (1.0 - ROUNDING)).ceil() as u64
}

/// The thresholds that matter are those at which a die just counts, or just takes the whole side.
fn rescalings(batch: &Batch, side: Nm) -> Vec<Rescaling> {
    let lengths = batch
        .items
        .iter()
        .flat_map(|item| [item.cell.width, item.cell.height]);
    let mut thresholds: Vec<Nm> = lengths
        .map(|length| length.min(side - length + 1))
        .filter(|&threshold| threshold > 0 && 2 * threshold <= side)
        .collect();
    thresholds.sort_unstable();
    thresholds.dedup();
    let stride = thresholds.len() / tuning::thresholds(batch.items.len()) + 1;
    let thresholds = thresholds.into_iter().step_by(stride).chain([0]);
    let shares = (1..=tuning::MOST_SHARES).map(Rescaling::Shares);
    thresholds.map(Rescaling::Threshold).chain(shares).collect()
}

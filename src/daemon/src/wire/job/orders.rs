//! Converts yields, prices and the earlier run to and from their wire types.

use super::reticle::{point_from_wire, point_to_wire};
use super::{size_from_wire, size_to_wire, unless_empty};
use dicegrid_model::{Cents, EarlierDie, EarlierRun, EarlierShots, Error, Prices, Result, Yield};
use dicegrid_proto::v1;
use std::fmt::Display;

/// Converts a yield. `field` is its path, for errors.
pub fn yield_from_wire(field: impl Display, fraction: Option<f64>) -> Result<Option<Yield>> {
    let converted = fraction.map(Yield::from_f64).transpose();
    converted.map_err(|cause| Error::input(field, cause))
}

pub fn prices_to_wire(Prices { mask, wafer }: Prices) -> v1::Prices {
    v1::Prices {
        mask: mask.to_f64(),
        wafer: wafer.to_f64(),
    }
}

pub fn prices_from_wire(prices: v1::Prices) -> Result<Prices> {
    let cents = |field, amount| Cents::from_f64(amount).map_err(|cause| Error::input(field, cause));
    Ok(Prices {
        mask: cents("prices.mask", prices.mask)?,
        wafer: cents("prices.wafer", prices.wafer)?,
    })
}

pub fn earlier_to_wire(run: EarlierRun) -> v1::EarlierRun {
    let die = |die: EarlierDie| v1::EarlierDie {
        name: die.name,
        number: die.number,
        size: Some(size_to_wire(die.size)),
        has_layout: die.has_layout,
        layout_sha256: die.layout_hash.unwrap_or_default(),
    };
    let shots = |shots: EarlierShots| v1::EarlierShots {
        corner: Some(point_to_wire(shots.corner)),
        pitch: Some(size_to_wire(shots.pitch)),
        wafers: shots.wafers,
    };
    v1::EarlierRun {
        dies: run.dies.into_iter().map(die).collect(),
        highest_number: run.highest_number,
        shots: run.shots.into_iter().map(shots).collect(),
    }
}

pub fn earlier_from_wire(run: v1::EarlierRun) -> EarlierRun {
    let die = |(die, position): (v1::EarlierDie, u64)| EarlierDie {
        name: die.name,
        number: if die.number == 0 {
            position
        } else {
            die.number
        },
        size: size_from_wire(die.size.unwrap_or_default()),
        has_layout: die.has_layout,
        layout_hash: unless_empty(die.layout_sha256),
    };
    let shots = |shots: v1::EarlierShots| EarlierShots {
        corner: point_from_wire(shots.corner.unwrap_or_default()),
        pitch: size_from_wire(shots.pitch.unwrap_or_default()),
        wafers: shots.wafers,
    };
    let dies = Vec::from_iter(run.dies.into_iter().zip(1..).map(die));
    let shots = run.shots.into_iter().map(shots).collect();
    EarlierRun::new(dies, shots, run.highest_number)
}

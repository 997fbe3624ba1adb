//! Dummy fill: squares that cover the plate between the dies, so that polishing and etching meet an
//! even density.

use crate::{Layer, MICROMETRE, Nm, floor_to};
use std::ops;

/// The rules for the fill of one layer. The square of column 0 and row 0 has its lower left corner at
/// the plate's origin.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DummyFill {
    pub layer: Layer,
    /// The side of a square.
    pub size: Nm,
    /// The distance from one square to the next, along both axes.
    pub pitch: Nm,
    pub stagger: Stagger,
    /// The least distance from a square to anything else on the plate.
    pub clearance: Nm,
    /// Whether the squares keep that distance from the kerf of each cut too.
    pub clears_lanes: bool,
}

impl Default for DummyFill {
    fn default() -> Self {
        Self {
            layer: Layer::default(),
            size: 0,
            pitch: 0,
            stagger: Stagger::By(0),
            clearance: 10 * MICROMETRE,
            clears_lanes: false,
        }
    }
}

/// How far every other row of squares is moved to the right.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stagger {
    By(Nm),
    HalfThePitch,
}

impl DummyFill {
    /// Returns how far the odd rows are moved, on this manufacturing grid.
    pub fn shift(&self, snap: Nm) -> Nm {
        match self.stagger {
            Stagger::By(shift) => shift,
            Stagger::HalfThePitch => floor_to(self.pitch / 2, snap),
        }
    }

    /// Returns the least distance from a square to the plate's outline. The next shot lies beyond it,
    /// with its dies and its own squares.
    pub fn distance_from_outline(&self) -> Nm {
        self.clearance.max((self.pitch - self.size + 1) / 2)
    }
}

/// What the fill of one layer has come to on one plate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FilledLayer {
    pub squares: u64,
    /// The filled area in µm²: all of the plate in which a square may lie.
    pub area_um2: f64,
}

impl FilledLayer {
    /// Returns the part of the filled area that the squares cover.
    pub fn density(self, rules: &DummyFill) -> f64 {
        let side = rules.size as f64 / MICROMETRE as f64;
        match self.squares {
            0 => 0.0,
            squares => squares as f64 * side * side / self.area_um2,
        }
    }
}

impl ops::Add for FilledLayer {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self {
            squares: self.squares.saturating_add(other.squares),
            area_um2: self.area_um2 + other.area_um2,
        }
    }
}

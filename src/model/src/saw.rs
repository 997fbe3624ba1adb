//! The dicing saw's settings, and the values that are assumed where a job gives none.

use crate::{MICROMETRE, Nm};

/// The saw that cuts the plates or wafers.
#[derive(Clone, Debug, PartialEq)]
pub struct Saw {
    /// The blade's thickness.
    pub blade: Option<Nm>,
    /// The width that a cut takes away.
    pub kerf: Option<Nm>,
    pub feed_mm_s: f64,
    pub spindle_rpm: u32,
    /// The number of entries that the index table of one channel holds. A channel is one direction
    /// of cutting, and an entry is a step between cuts with its number of repeats.
    pub slots: u32,
    /// Whether the job states `slots`. Only then must a single grid across the wafer keep within
    /// that number.
    pub slots_are_given: bool,
    /// The least distance between two cuts.
    pub min_index: Nm,
    /// The shortest side of a piece that can be mounted again.
    pub min_block: Nm,
    /// The finest step that the saw can take. It constrains the grid only if the job gives it.
    pub resolution: Option<Nm>,
    /// The dicing tape, in the user's own words.
    pub tape: Option<String>,
    /// The height of the blade's lowest point above the chuck.
    pub blade_height: Option<Nm>,
}

impl Default for Saw {
    fn default() -> Self {
        Self {
            blade: None,
            kerf: None,
            feed_mm_s: 5.0,
            spindle_rpm: 35_000,
            slots: 30,
            slots_are_given: false,
            min_index: 0,
            min_block: 0,
            resolution: None,
            tape: None,
            blade_height: None,
        }
    }
}

impl Saw {
    const USUAL_BLADE: Nm = 30 * MICROMETRE;
    /// The amount by which a kerf is usually wider than the blade.
    pub const BEYOND_BLADE: Nm = 10 * MICROMETRE;
    /// The resolution of a saw that takes millimetres with four decimals.
    const USUAL_RESOLUTION: Nm = 100;

    /// Returns the resolution that was given, or else the usual one.
    pub fn step(&self) -> Nm {
        self.resolution.unwrap_or(Self::USUAL_RESOLUTION)
    }

    /// Returns the blade's thickness that was given, or else the usual one.
    pub fn likely_blade(&self) -> Nm {
        self.blade.unwrap_or(Self::USUAL_BLADE)
    }

    /// Estimates the kerf from the blade, without regard to the street.
    pub fn likely_kerf(&self) -> Nm {
        self.likely_blade() + Self::BEYOND_BLADE
    }

    /// Returns the kerf that was given, or else the estimate, limited to the street's width.
    pub fn kerf_in(&self, street: Nm) -> Nm {
        self.kerf.unwrap_or_else(|| self.likely_kerf().min(street))
    }
}

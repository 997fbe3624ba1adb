//! The dicing saw.

use crate::{MICROMETRE, Nm};

#[derive(Clone, Debug, PartialEq)]
pub struct Saw {
    /// The blade's thickness.
    pub blade: Option<Nm>,
    /// The width that a cut takes away.
    pub kerf: Option<Nm>,
    pub feed_mm_s: f64,
    pub spindle_rpm: u32,
    /// Entries in the index table of one channel.
    pub slots: u32,
    /// Whether the job gave them. Only then must a grid across the wafer keep within them.
    pub slots_are_given: bool,
    /// The least distance between two cuts.
    pub min_index: Nm,
    /// The finest step that it takes. Only one that the job gives binds the grid.
    pub resolution: Option<Nm>,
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
            resolution: None,
        }
    }
}

impl Saw {
    const USUAL_BLADE: Nm = 30 * MICROMETRE;
    /// How much wider than the blade a kerf usually is.
    pub const BEYOND_BLADE: Nm = 10 * MICROMETRE;
    /// Four decimals of a millimetre.
    const USUAL_RESOLUTION: Nm = 100;

    /// The resolution that was given, or else the usual one.
    pub fn step(&self) -> Nm {
        self.resolution.unwrap_or(Self::USUAL_RESOLUTION)
    }

    /// The blade that was given, or else the usual one.
    pub fn likely_blade(&self) -> Nm {
        self.blade.unwrap_or(Self::USUAL_BLADE)
    }

    /// What that blade usually cuts, whatever the street.
    pub fn likely_kerf(&self) -> Nm {
        self.likely_blade() + Self::BEYOND_BLADE
    }

    /// The kerf that was given, or else a likely one that fits the street.
    pub fn kerf_in(&self, street: Nm) -> Nm {
        self.kerf.unwrap_or_else(|| self.likely_kerf().min(street))
    }
}

//! The objective `aspect`, which asks for the plate of least area with a bounded aspect ratio.
//!
//! A grid that is too slender is not ruled out. Its short side is padded until the ratio is met,
//! and the padding counts as area.

use dicegrid_sdk::{Goal, Grid, Objective, Parameter, Values};

/// The objective whose cost is the padded plate's area in square micrometres.
pub struct Aspect {
    /// The largest allowed ratio of the long side to the short side.
    max_ratio: f64,
}

impl Objective for Aspect {
    const NAME: &str = "aspect";
    const VERSION: &str = env!("CARGO_PKG_VERSION");
    const DESCRIPTION: &str = "The plate of least area, padded so that it is not too slender";
    const PARAMETERS: &[Parameter] = &[Parameter::number(
        "max_ratio",
        "the most that the long side may be, in short sides",
    )
    .or("1.5")];

    fn new(values: &Values) -> Result<Self, String> {
        match values.number("max_ratio") {
            max_ratio @ 1.0.. => Ok(Self { max_ratio }),
            other => Err(format!(
                "`max_ratio` is the long side over the short one, so at least 1, not {other}"
            )),
        }
    }

    fn goal(&self) -> Goal {
        Goal::least("area", "um2")
    }

    fn cost(&self, grid: &Grid) -> f64 {
        grid.area_um2()
    }

    fn pad(&self, width_nm: i64, height_nm: i64) -> (i64, i64) {
        // A ratio such as 1.3 is inexact in binary: a plate that meets it exactly must not be
        // padded for that.
        let min_other_side =
            |side: i64| (side as f64 / self.max_ratio * (1.0 - 2.0 * f64::EPSILON)).ceil() as i64;
        (
            width_nm.max(min_other_side(height_nm)),
            height_nm.max(min_other_side(width_nm)),
        )
    }
}

//! The objective `area`, which asks for the plate of least area.

use dicegrid_sdk::{Goal, Grid, Objective, Values};

/// The objective whose cost is the plate's area in square micrometres.
pub struct Area;

impl Objective for Area {
    const NAME: &str = "area";
    const VERSION: &str = env!("CARGO_PKG_VERSION");
    const DESCRIPTION: &str = "The plate of least area";

    fn new(_: &Values) -> Result<Self, String> {
        Ok(Self)
    }

    fn goal(&self) -> Goal {
        Goal::least("area", "um2")
    }

    fn cost(&self, grid: &Grid) -> f64 {
        grid.area_um2()
    }
}

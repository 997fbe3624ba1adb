//! The objective `diameter`, which asks for the plate with the shortest diagonal.

use dicegrid_sdk::{Goal, Grid, Objective, Values};

/// The objective whose cost is the plate's diagonal in micrometres.
pub struct Diameter;

impl Objective for Diameter {
    const NAME: &str = "diameter";
    const VERSION: &str = env!("CARGO_PKG_VERSION");
    const DESCRIPTION: &str = "The plate with the shortest diagonal";

    fn new(_: &Values) -> Result<Self, String> {
        Ok(Self)
    }

    fn goal(&self) -> Goal {
        Goal::least("diameter", "um")
    }

    fn cost(&self, grid: &Grid) -> f64 {
        grid.diameter_um()
    }
}

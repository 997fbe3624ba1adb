//! The objective `weighted`, which asks for the most valuable choice of dies that the plates can
//! hold.

use dicegrid_sdk::{Goal, Grid, Objective, Parameter, Values};

/// The objective whose cost is minus the value of the placed dies.
pub enum Weighted {
    /// The value is the total weight of the dies.
    ByWeight,
    /// The value is the number of dies.
    ByCount,
}

impl Objective for Weighted {
    const NAME: &str = "weighted";
    const VERSION: &str = env!("CARGO_PKG_VERSION");
    const DESCRIPTION: &str = "The most weight, or the most dies, that the plates can hold";
    const PARAMETERS: &[Parameter] =
        &[Parameter::text("by", "what to have most of: `weight` or `count`").or("weight")];

    fn new(values: &Values) -> Result<Self, String> {
        match values.text("by") {
            "weight" => Ok(Self::ByWeight),
            "count" => Ok(Self::ByCount),
            other => Err(format!("`by` is `weight` or `count`, not `{other}`")),
        }
    }

    fn goal(&self) -> Goal {
        match self {
            Self::ByWeight => Goal::most("weight", "").choosing_dies(),
            Self::ByCount => Goal::most("dies", "").choosing_dies(),
        }
    }

    fn cost(&self, grid: &Grid) -> f64 {
        match self {
            Self::ByWeight => -grid.weight,
            Self::ByCount => -(grid.dies as f64),
        }
    }
}

//! An objective in Rust: a weighted blend of area, diameter and the number of cuts.

use dicegrid_sdk::{Goal, Grid, Objective, Parameter, Values};

struct Blend {
    area: f64,
    diameter: f64,
    cuts: f64,
}

impl Objective for Blend {
    const NAME: &str = "blend";
    const VERSION: &str = env!("CARGO_PKG_VERSION");
    const DESCRIPTION: &str = "A weighted blend of area, diameter and the number of cuts";
    const PARAMETERS: &[Parameter] = &[
        Parameter::number("area", "the cost of a mm²").or("1"),
        Parameter::number("diameter", "the cost of a mm of diameter").or("1"),
        Parameter::number("cuts", "the cost of a cut").or("1"),
    ];

    fn new(values: &Values) -> Result<Self, String> {
        let [area, diameter, cuts] = ["area", "diameter", "cuts"].map(|name| values.number(name));
        // A cost that fell as the grid grew would not be monotone.
        if area.min(diameter).min(cuts) < 0.0 {
            return Err("no weight may be negative".into());
        }
        Ok(Self {
            area,
            diameter,
            cuts,
        })
    }

    fn goal(&self) -> Goal {
        Goal::least(Self::NAME, "")
    }

    fn cost(&self, grid: &Grid) -> f64 {
        let cuts = (grid.columns + grid.rows + 2) as f64;
        self.area * grid.area_um2() / 1e6
            + self.diameter * grid.diameter_um() / 1e3
            + self.cuts * cuts
    }
}

dicegrid_sdk::export!(Blend);

//! The energy that the annealers of one plate minimise.
//!
//! The objective's cost alone would guide them badly: it may be flat over many grids, and it is
//! infinite for a grid that is too large. So the energy has a slope everywhere:
//!
//! ```text
//! allowed grid:    cost / c + s · area / a
//! ruled-out grid:  violation / a
//! ```
//!
//! Here c is about what one die costs or gains, a is the grid's area per die, s is a small
//! constant, and the violation (see `plate/candidate.rs`) measures how far the grid is beyond the
//! plate. Dividing by c and a makes one die count about 1, so the same temperatures suit any
//! objective.

use crate::common::{Amount, Extent, Problem};
use crate::plate::candidate::violation;
use crate::tuning::search::{AREA_SLOPE, AREA_SLOPE_WHEN_CHOOSING};

/// The energy of a grid. Less is better, and any allowed grid is better than any that is ruled out.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Energy {
    /// Whether the grid's cost is infinite. This field is compared first.
    pub ruled_out: bool,
    pub value: f64,
}

impl Energy {
    /// Returns this energy with `rise` added to its value.
    pub fn plus(mut self, rise: f64) -> Self {
        self.value += rise;
        self
    }
}

/// The units of energy, as measured at one grid. They suit the grids of about that size.
#[derive(Clone, Copy)]
pub struct EnergyScale<'a> {
    problem: &'a Problem<'a>,
    /// About what one die adds to the cost, or takes off it: c in the formula above.
    cost_of_a_die: f64,
    /// The grid's area per die, in nm²: a in the formula above.
    area_of_a_die: f64,
}

impl<'a> EnergyScale<'a> {
    /// Measures the units at a grid, by asking the objective about a smaller grid and about one
    /// more die. If the cost changes with neither, its unit is 1.
    pub fn near(problem: &'a Problem<'a>, extent: Extent, amount: Amount) -> Self {
        let dies = (amount.dies + problem.criteria.fixed_amount().dies).max(1) as f64;
        // This ignores the plate's limit, so that a grid beyond it has a slope too.
        let unlimited = problem.criteria.unlimited();
        let cost = |extent: Extent, amount: Amount| unlimited.cost(extent, amount);
        let here = cost(extent, amount);
        // A tenth less of each side is about a fifth less area.
        let smaller = Extent {
            length: extent.length.map(|length| length - length / 10),
            ..extent
        };
        let mut cost_of_a_die = (here - cost(smaller, amount)) * 5.0 / dies;
        let gain_of_a_die = here - cost(extent, amount.plus(1, amount.mean_weight()));
        if !problem.places_all() {
            cost_of_a_die = cost_of_a_die.max(gain_of_a_die);
        }
        if !cost_of_a_die.is_normal() {
            cost_of_a_die = 1.0;
        }
        Self {
            problem,
            cost_of_a_die,
            area_of_a_die: extent.area().max(1.0) / dies,
        }
    }

    /// Returns the energy of a grid that has this extent and holds this amount.
    pub fn energy(&self, extent: Extent, amount: Amount) -> Energy {
        self.with_cost(extent, self.problem.score(extent, amount).cost)
    }

    /// Returns the energy of a grid whose cost is already known, which saves asking the objective.
    pub fn with_cost(&self, extent: Extent, cost: f64) -> Energy {
        if !cost.is_finite() {
            return Energy {
                ruled_out: true,
                value: violation(self.problem, extent) / self.area_of_a_die,
            };
        }
        let slope = match self.problem.criteria.chooses_dies() {
            true => AREA_SLOPE_WHEN_CHOOSING,
            false => AREA_SLOPE,
        };
        Energy {
            ruled_out: false,
            value: cost / self.cost_of_a_die + slope * extent.area() / self.area_of_a_die,
        }
    }
}

//! What the search minimises: the cost, given a slope wherever it is flat or infinite.

use crate::common::{Amount, Extent, Problem};
use crate::plate::candidate::overflow;
use crate::tuning::search::{AREA_SLOPE, AREA_SLOPE_WHEN_CHOOSING};

/// Any grid that is allowed beats any that is ruled out.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Energy {
    pub ruled_out: bool,
    pub value: f64,
}

impl Energy {
    /// The same energy, raised by `rise`.
    pub fn plus(mut self, rise: f64) -> Self {
        self.value += rise;
        self
    }
}

/// Measures energy near one grid, in units of what a die costs or brings there. So one temperature
/// suits any objective.
#[derive(Clone, Copy)]
pub struct EnergyScale<'a> {
    problem: &'a Problem<'a>,
    cost_of_a_die: f64,
    area_of_a_die: f64,
}

impl<'a> EnergyScale<'a> {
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
        Self {
            problem,
            cost_of_a_die: if cost_of_a_die.is_normal() {
                cost_of_a_die
            } else {
                1.0
            },
            area_of_a_die: extent.area().max(1.0) / dies,
        }
    }

    pub fn energy(&self, extent: Extent, amount: Amount) -> Energy {
        self.with_cost(extent, self.problem.score(extent, amount).cost)
    }

    pub fn with_cost(&self, extent: Extent, cost: f64) -> Energy {
        if !cost.is_finite() {
            return Energy {
                ruled_out: true,
                value: overflow(self.problem, extent) / self.area_of_a_die,
            };
        }
        let slope = if self.problem.criteria.chooses_dies() {
            AREA_SLOPE_WHEN_CHOOSING
        } else {
            AREA_SLOPE
        };
        Energy {
            ruled_out: false,
            value: cost / self.cost_of_a_die + slope * extent.area() / self.area_of_a_die,
        }
    }
}

//! What the search minimises: the cost, given a slope wherever it is flat or infinite.

use crate::problem::{Extent, Haul, Problem, Turning};
use dicegrid_model::Size;

/// Any grid that is allowed beats any that is ruled out.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Energy {
    pub ruled_out: bool,
    pub value: f64,
}

/// Measures energy near one grid, in units of what a die costs or brings there.
#[derive(Clone, Copy)]
pub struct Gauge<'a> {
    problem: &'a Problem<'a>,
    cost_of_a_die: f64,
    area_of_a_die: f64,
}

impl<'a> Gauge<'a> {
    pub fn near(problem: &'a Problem<'a>, extent: Extent, haul: Haul) -> Self {
        let dies = haul.dies.max(1);
        let cost = |extent: Extent, haul: Haul| {
            let facts = extent.facts(haul);
            let size = problem.terms.outline(facts.size);
            problem
                .terms
                .objective
                .cost(&dicegrid_model::GridFacts { size, ..facts })
        };
        // A tenth less of each side is about a fifth less area.
        let smaller = Extent {
            length: extent.length.map(|length| length - length / 10),
            ..extent
        };
        let by_size = (cost(extent, haul) - cost(smaller, haul)) * 5.0 / dies as f64;
        let by_haul = cost(extent, haul)
            - cost(
                extent,
                haul.plus(1, dicegrid_model::Weight(haul.weight.0 / u128::from(dies))),
            );
        let cost_of_a_die = Some(if problem.places_all() {
            by_size
        } else {
            by_size.max(by_haul)
        })
        .filter(|cost| cost.is_normal());
        Self {
            problem,
            cost_of_a_die: cost_of_a_die.unwrap_or(1.0),
            area_of_a_die: extent.area().max(1.0) / dies as f64,
        }
    }

    pub fn energy(&self, extent: Extent, haul: Haul) -> Energy {
        self.with_cost(extent, self.problem.key(extent, haul).cost)
    }

    pub fn with_cost(&self, extent: Extent, cost: f64) -> Energy {
        // Of two grids that cost the same, the smaller has more room to improve.
        let slope = if self.problem.terms.chooses_dies() {
            0.1
        } else {
            0.02
        };
        match cost.is_finite() {
            true => Energy {
                ruled_out: false,
                value: cost / self.cost_of_a_die + slope * extent.area() / self.area_of_a_die,
            },
            false => Energy {
                ruled_out: true,
                value: overflow(self.problem, extent) / self.area_of_a_die,
            },
        }
    }
}

/// An area that falls as a grid comes closer to fitting the plate.
pub fn overflow(problem: &Problem, extent: Extent) -> f64 {
    let beyond = |extent: Extent| {
        let size = problem
            .terms
            .outline(Size::new(extent.length[0], extent.length[1]));
        let plate = problem.terms.plate.unwrap_or(size);
        size.width.max(plate.width) as f64 * size.height.max(plate.height) as f64
    };
    let beyond = if problem.turning == Turning::All {
        beyond(extent).min(beyond(extent.transposed()))
    } else {
        beyond(extent)
    };
    0.7 * beyond + 0.3 * extent.area()
}

//! What the solver and the checker know about objectives.

use crate::{Error, Size, Weight};

/// All that an objective may depend on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct GridFacts {
    pub size: Size,
    pub columns: u64,
    pub rows: u64,
    pub dies: u64,
    pub weight: Weight,
}

/// How an objective's cost appears in a result.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct GoalKind {
    pub name: String,
    pub unit: String,
    /// Whether the value shown is minus the cost.
    pub is_gain: bool,
    /// Whether dies may be left out to lower the cost.
    pub chooses_dies: bool,
}

impl GoalKind {
    pub fn shown(&self, cost: f64) -> f64 {
        if self.is_gain { 0.0 - cost } else { cost }
    }
}

/// A configured objective.
pub trait Objective: Sync {
    fn goal(&self) -> &GoalKind;

    /// Never falls as the size and the lines grow, and never rises as dies and weight do. Infinity
    /// rules a grid out. The size is already padded.
    fn cost(&self, grid: &GridFacts) -> f64;

    /// The outline that a grid of this size gets. It is no smaller, and grows with the grid.
    fn pad(&self, size: Size) -> Size {
        size
    }

    /// Set once the objective has misbehaved. No cost can be trusted after that.
    fn failure(&self) -> Option<Error> {
        None
    }
}

//! The interface of objectives, as the solver and the checker use it. Plugins implement it.

use crate::{Error, Size, Weight};

/// The facts about a plate that an objective's cost may depend on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct GridFacts {
    /// The size of the plate's outline.
    pub size: Size,
    pub columns: u64,
    pub rows: u64,
    /// The number of copies on the plate, without spares.
    pub dies: u64,
    /// The total weight of those copies. A weight is what the job says placing a die is worth.
    pub weight: Weight,
}

/// A description of how an objective's cost appears as a goal in a result. A *goal* is a figure
/// that a result reports with its bound, such as the area or the number of plates.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct GoalKind {
    pub name: String,
    pub unit: String,
    /// Whether the goal is maximised, so that the value shown is minus the cost.
    pub is_gain: bool,
    /// Whether dies may be left out to lower the cost.
    pub chooses_dies: bool,
}

impl GoalKind {
    /// Converts a cost to the value that a result shows. The conversion is its own inverse.
    pub fn shown(&self, cost: f64) -> f64 {
        // Negation would show a cost of zero as -0.
        if self.is_gain { 0.0 - cost } else { cost }
    }
}

/// A cost function to minimise, with its parameters set.
pub trait Objective: Sync {
    fn goal(&self) -> &GoalKind;

    /// Returns the cost of a plate whose size is already padded. Infinity rules the plate out.
    ///
    /// The cost must be monotone. It never falls as the size and the numbers of columns and rows
    /// grow, and never rises as the dies and their weight grow. The solver's bounds rest on that:
    /// they take the cost of a plate that is smaller and fuller than any real one.
    fn cost(&self, grid: &GridFacts) -> f64;

    /// Returns the size to which a plate is enlarged. It is never smaller than `size`, and never
    /// shrinks as `size` grows.
    fn pad(&self, size: Size) -> Size {
        size
    }

    /// Returns an error once the objective has broken its contract. No cost can be trusted after
    /// that.
    fn failure(&self) -> Option<Error> {
        None
    }
}

//! The interface of objectives, as the solver and the checker use it. Plugins implement it.

use crate::{Error, GoalKind, GridFacts, Job, Packing, Plate, Size};

/// How the search treats an objective's cost of a whole packing, which is called its *packing cost*.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct PackingGoal {
    pub kind: GoalKind,
    pub priority: Priority,
    /// Whether the packing cost is never below the sum of the plates' costs.
    pub is_bounded_by_plates: bool,
    /// Whether the packing cost depends on the plates alone, and not on their shots, cuts or wafers.
    pub ignores_wafers: bool,
}

/// Where the packing cost stands among a job's goals. The *main goal* is the number of wafers if the job
/// seeks that, and otherwise the cost of the plates.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Priority {
    BeforeMainGoal,
    #[default]
    AfterMainGoal,
    /// It is no goal: the objective only rules packings out.
    None,
}

/// What an objective says of a whole packing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    Cost(f64),
    /// The packing is not allowed. The violation says how far it is from one that is, in any unit.
    RuledOut {
        violation: f64,
    },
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

    /// Adds up the costs of a packing's plates.
    fn cost_of_plates(&self, job: &Job, packing: &Packing) -> f64 {
        let cost = |plate: &Plate| self.cost(&plate.facts(job));
        packing.plates.iter().map(cost).sum()
    }

    /// Describes the packing cost, if the objective has one.
    fn packing_goal(&self) -> Option<&PackingGoal> {
        None
    }

    /// Returns the packing cost, which need not be monotone. The packing's plates must be valid. Its goals
    /// are not read.
    fn packing_cost(&self, _job: &Job, _packing: &Packing) -> Verdict {
        Verdict::Cost(0.0)
    }

    /// Returns an error once the objective has broken its contract. No cost can be trusted after
    /// that.
    fn failure(&self) -> Option<Error> {
        None
    }
}

//! Objectives that the solver sets for its own subproblems, in the place of the job's.

use dicegrid_model::{Error, GoalKind, GridFacts, Objective, Size, Weight};

/// An objective for a subproblem. The job's own objective still pads plates and rules them out, so
/// that the subproblem's plates are valid for the job.
#[derive(Default)]
pub struct Surrogate<'a> {
    /// The kind of goal. It maximises weight if `chooses_dies` is set, and else minimises area.
    goal: GoalKind,
    /// The job's objective, if it is to pad plates and rule them out.
    of_the_job: Option<&'a dyn Objective>,
    /// The weight that the job's objective is shown, where the subproblem has weights of its own.
    shown_weight: Option<Weight>,
}

impl<'a> Surrogate<'a> {
    /// Asks for the least area, in nm². Without the job's objective, no plate is padded or ruled out.
    pub fn least_area(of_the_job: Option<&'a dyn Objective>) -> Self {
        Self {
            of_the_job,
            ..Self::default()
        }
    }

    /// Asks for the most weight. The subproblem's weights mean nothing to the job's objective, so
    /// that is shown `true_weight`, the weight of all the dies.
    pub fn most_weight(of_the_job: &'a dyn Objective, true_weight: Weight) -> Self {
        let mut surrogate = Self::least_area(Some(of_the_job));
        surrogate.goal.chooses_dies = true;
        surrogate.shown_weight = Some(true_weight);
        surrogate
    }
}

impl Objective for Surrogate<'_> {
    fn goal(&self) -> &GoalKind {
        &self.goal
    }

    fn cost(&self, grid: &GridFacts) -> f64 {
        let weight = self.shown_weight.unwrap_or(grid.weight);
        let shown = GridFacts { weight, ..*grid };
        match self.of_the_job.map(|objective| objective.cost(&shown)) {
            Some(f64::INFINITY) => f64::INFINITY,
            _ if self.goal.chooses_dies => -grid.weight.to_f64(),
            _ => grid.size.width as f64 * grid.size.height as f64,
        }
    }

    fn pad(&self, size: Size) -> Size {
        self.of_the_job.map_or(size, |own| own.pad(size))
    }
}

/// An objective without its packing cost.
pub struct PlateCostOnly<'a>(pub &'a dyn Objective);

impl Objective for PlateCostOnly<'_> {
    fn goal(&self) -> &GoalKind {
        self.0.goal()
    }

    fn cost(&self, grid: &GridFacts) -> f64 {
        self.0.cost(grid)
    }

    fn pad(&self, size: Size) -> Size {
        self.0.pad(size)
    }

    fn failure(&self) -> Option<Error> {
        self.0.failure()
    }
}

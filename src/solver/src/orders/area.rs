//! The objective that the solver for one plate gets. Whatever the job's own is, it is a plate's
//! area that costs shots.

use dicegrid_model::{GoalKind, GridFacts, Objective, Size};

/// In nm².
#[derive(Default)]
pub struct Area<'a> {
    goal: GoalKind,
    /// It still pads plates and rules them out.
    of_the_job: Option<&'a dyn Objective>,
}

impl<'a> Area<'a> {
    pub fn within(of_the_job: &'a dyn Objective) -> Self {
        Self {
            goal: GoalKind::default(),
            of_the_job: Some(of_the_job),
        }
    }
}

impl Objective for Area<'_> {
    fn goal(&self) -> &GoalKind {
        &self.goal
    }

    fn cost(&self, grid: &GridFacts) -> f64 {
        match self.of_the_job.map(|objective| objective.cost(grid)) {
            Some(f64::INFINITY) => f64::INFINITY,
            _ => grid.size.width as f64 * grid.size.height as f64,
        }
    }

    fn pad(&self, size: Size) -> Size {
        self.of_the_job
            .map_or(size, |objective| objective.pad(size))
    }
}

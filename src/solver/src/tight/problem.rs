//! What all steps of one job share.

use super::bounds::Bounds;
use crate::common::Criteria;
use dicegrid_model::{Goal, Job, Monitor, Objective, Plate, Progress, Result, Size};
use std::sync::Mutex;

pub struct Problem<'a> {
    pub job: &'a Job,
    /// The objective and the limits. They have no widening, since tiles have their whole streets.
    pub criteria: Criteria<'a>,
    /// The plates that the job fixes in advance.
    pub kept: Vec<Plate>,
    pub bounds: Bounds<'a>,
    pub monitor: &'a dyn Monitor,
    /// The costs of the best packing that has been reported.
    reported: Mutex<Option<Vec<f64>>>,
}

impl<'a> Problem<'a> {
    /// Prepares a job. Fails if it is plainly impossible.
    pub fn new(
        job: &'a Job,
        objective: &'a dyn Objective,
        monitor: &'a dyn Monitor,
    ) -> Result<Self> {
        let kept = job.fixed_plates()?;
        Ok(Self {
            job,
            criteria: Criteria {
                widening: Size::default(),
                ..Criteria::of(job, objective)
            },
            bounds: Bounds::of(job, objective, &kept)?,
            kept,
            monitor,
            reported: Mutex::default(),
        })
    }

    /// Returns the values of a packing's goals, so that less is better.
    pub fn costs(&self, goals: &[Goal]) -> Vec<f64> {
        let mut costs = Vec::from_iter(goals.iter().map(|goal| goal.value));
        if let Some(cost) = costs
            .last_mut()
            .filter(|_| !self.job.rules.seeks_fewest_wafers())
        {
            *cost = self.criteria.objective.goal().shown(*cost);
        }
        costs
    }

    /// Reports a packing's goals as progress, if they are the best so far.
    pub fn report(&self, goals: Vec<Goal>) {
        let costs = self.costs(&goals);
        if let Ok(mut reported) = self.reported.lock()
            && reported.as_ref().is_none_or(|best| costs < *best)
        {
            *reported = Some(costs);
            self.monitor.progress(Progress::Solving { goals });
        }
    }
}

//! Chooses the solver for a job's goal. Neither solver knows `same_chip`, so the copies of a die may
//! get cells of different sizes.

use crate::common::{Aim, Budget};
use crate::{least_cost, orders};
use dicegrid_model::{Job, Monitor, Objective, Packing, Result};

/// Packs a job for the fewest wafers if it asks for that, and else at the least cost.
pub fn solve(
    job: &Job,
    objective: &dyn Objective,
    aim: Aim,
    budget: &Budget,
    monitor: &dyn Monitor,
) -> Result<Packing> {
    let seeks_wafers = job.rules.seeks_fewest_wafers();
    match &job.rules.wafer {
        Some(wafer) if seeks_wafers => orders::solve(job, wafer, objective, aim, budget, monitor),
        _ => least_cost::solve(job, objective, budget, monitor),
    }
}

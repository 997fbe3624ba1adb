//! The fewest wafers that fill the orders. `docs/orders.md` explains the search, and why the bounds
//! are true.
//!
//! The goal is the *load*: the largest order over its die's good chips on one wafer.

mod anneal;

mod bounds;
mod incumbent;
mod lines;
mod obstacles;
mod one_grid;
mod problem;
mod rating;
mod sharing;
mod stepped;

use crate::common::{Budget, Criteria, Fixed, Rounding};
use crate::infeasibility;
use crate::tuning::orders as tuning;
use dicegrid_model::{Job, Monitor, Objective, Packing, Result, Wafer};
use incumbent::Incumbent;
use problem::OrderProblem;

/// The job's defaults must be filled in.
pub fn solve(
    job: &Job,
    wafer: &Wafer,
    objective: &dyn Objective,
    monitor: &dyn Monitor,
) -> Result<Packing> {
    let budget = Budget::new(job.rules.search.time_limit, monitor);
    // Every die is placed, even for an objective that would choose among them.
    let criteria = Criteria::of(job, objective).with_quota(None);
    let fixed = Fixed::all(job, criteria.widening)?;
    let items = infeasibility::placeable_items(job, &criteria, Rounding::Loose)?;
    obstacles::expect_each_on_the_wafer(job, &criteria, wafer, &items)?;
    let problem = OrderProblem::new(job, criteria, wafer, &items);
    obstacles::expect_chips_within_limit(&problem)?;

    let first_bound = bounds::by_area(&problem);
    if first_bound == f64::INFINITY {
        return Err(obstacles::explain(&problem, first_bound));
    }
    let mut incumbent = Incumbent::new(&problem, monitor, first_bound);
    let for_search = budget.share(tuning::share_for_search(
        job.rules.stepping,
        problem.orientations.len(),
        problem.likely_lines(),
        budget.left(),
    ));
    let outcome = if job.rules.stepping {
        stepped::search(
            &problem,
            fixed.first(),
            &for_search,
            monitor,
            &mut incumbent,
        )
    } else {
        one_grid::search(&problem, &for_search, &mut incumbent);
        Ok(())
    };
    if outcome.is_ok() {
        bounds::tighten(&problem, &budget, &mut incumbent);
    }
    criteria.check_running(monitor)?;
    outcome?;
    let bound = incumbent.bound();
    let packing = incumbent.into_packing();
    packing.ok_or_else(|| obstacles::explain(&problem, bound))
}

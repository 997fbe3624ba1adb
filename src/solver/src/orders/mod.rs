//! The fewest wafers that fill the orders. `docs/orders.md` explains the search, and why the bounds
//! are true.
//!
//! The goal is the *load*: the largest order over its die's good chips on one wafer.

mod anneal;

mod bounds;
mod catalogue;
mod incumbent;
mod lines;
mod obstacles;
mod one_grid;
mod rating;
mod sharing;
mod stepped;

use crate::common::{Budget, Fixed, Rounding, Terms};
use crate::infeasibility;
use crate::tuning::orders as tuning;
use catalogue::Catalogue;
use dicegrid_model::{Job, Monitor, Objective, Packing, Result, Wafer};
use incumbent::Incumbent;

/// The job's defaults must be filled in.
pub fn solve(
    job: &Job,
    wafer: &Wafer,
    objective: &dyn Objective,
    monitor: &dyn Monitor,
) -> Result<Packing> {
    let budget = Budget::new(job.rules.search.time_limit, monitor);
    // Every die is placed, even for an objective that would choose among them.
    let terms = Terms::of(job, objective).with_quota(None);
    let fixed = Fixed::all(job, terms.widening)?;
    let items = infeasibility::placeable_items(job, &terms, Rounding::Loose)?;
    obstacles::expect_each_on_the_wafer(job, &terms, wafer, &items)?;
    let catalogue = Catalogue::new(job, terms, wafer, &items);
    obstacles::expect_chips_within_limit(&catalogue)?;

    let first_bound = bounds::by_area(&catalogue);
    if first_bound == f64::INFINITY {
        return Err(obstacles::explain(&catalogue, first_bound));
    }
    let mut incumbent = Incumbent::new(&catalogue, monitor, first_bound);
    let for_search = budget.share(tuning::share_for_search(
        job.rules.stepping,
        catalogue.poses.len(),
        catalogue.likely_lines(),
        budget.left(),
    ));
    let outcome = if job.rules.stepping {
        stepped::search(
            &catalogue,
            fixed.first(),
            &for_search,
            monitor,
            &mut incumbent,
        )
    } else {
        one_grid::search(&catalogue, &for_search, &mut incumbent);
        Ok(())
    };
    if outcome.is_ok() {
        bounds::tighten(&catalogue, &budget, &mut incumbent);
    }
    terms.go_on(monitor)?;
    outcome?;
    let bound = incumbent.bound();
    let packing = incumbent.into_packing();
    packing.ok_or_else(|| obstacles::explain(&catalogue, bound))
}

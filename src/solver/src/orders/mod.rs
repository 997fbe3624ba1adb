//! Finds the plate that fills the customers' orders with the fewest wafers.
//!
//! Here a die's *order* is the number of good chips that are needed of it, so the job's yield is
//! already allowed for. The solver chooses how many copies of each die the plate holds, the plate's
//! lines (its columns and rows), the die in each cell, and where the plate lies on the wafer. It
//! minimises the *load*:
//!
//! ```text
//! load = max over the dies k of  order(k) / good chips of k on one wafer
//! ```
//!
//! The load, rounded up, is the number of wafers. The steps are:
//!
//! 1. Describe the job as an [`OrderProblem`], and reject it if it is plainly impossible
//!    (`errors`).
//! 2. Compute a first lower bound on the load, from area (`bounds`).
//! 3. Search by simulated annealing, either for a plate that is exposed many times side by side
//!    (`stepped`) or for one grid across the whole wafer (`one_grid`).
//! 4. Spend the rest of the budget on raising the lower bound (`bounds`).
//!
//! A job that keeps an earlier plate may need these steps twice (`late_dies`).
//!
//! `docs/developers/methods.md` gives an overview of the search and the bounds.

mod allocation;
mod bounds;
mod errors;
mod halving;
mod incumbent;
mod kinds;
pub mod late_dies;
mod lines;
mod one_grid;
mod problem;
mod rating;
mod stepped;

use crate::common::{Aim, Budget, Criteria, Fixed, Item, Rounding};
use crate::infeasibility;
use crate::tuning::orders as tuning;
use dicegrid_model::{Job, Monitor, Objective, Packing, Result, Wafer};
use incumbent::Incumbent;
use problem::OrderProblem;

/// Returns the packing with the least load that was found, together with a lower bound on the load.
/// The job's defaults must be filled in.
pub fn solve(
    job: &Job,
    wafer: &Wafer,
    objective: &dyn Objective,
    aim: Aim,
    budget: &Budget,
    monitor: &dyn Monitor,
) -> Result<Packing> {
    let solve = |job: &Job, budget: &Budget| run(job, wafer, objective, aim, budget, monitor);
    late_dies::solve(job, budget, monitor, solve)
}

/// Returns a lower bound on the load that holds wherever the dies lie on their plate. Fails if the job is
/// plainly impossible.
pub fn bound_by_area(job: &Job, wafer: &Wafer, criteria: Criteria, items: &[Item]) -> Result<f64> {
    with_first_bound(job, wafer, criteria, items).map(|(_, bound)| bound)
}

/// Runs the first two of the steps above.
fn with_first_bound<'a>(
    job: &'a Job,
    wafer: &'a Wafer,
    criteria: Criteria<'a>,
    items: &[Item],
) -> Result<(OrderProblem<'a>, f64)> {
    errors::expect_each_on_the_wafer(job, &criteria, wafer, items)?;
    let problem = OrderProblem::new(job, criteria, wafer, items);
    errors::expect_chips_within_limit(&problem)?;
    match bounds::by_area(&problem) {
        f64::INFINITY => Err(errors::explain(&problem, f64::INFINITY)),
        bound => Ok((problem, bound)),
    }
}

/// Runs the steps above, and moves no fixed die.
fn run(
    job: &Job,
    wafer: &Wafer,
    objective: &dyn Objective,
    aim: Aim,
    budget: &Budget,
    monitor: &dyn Monitor,
) -> Result<Packing> {
    // Describe the problem. Every die is placed, even for an objective that would choose among
    // them. Cells are rounded so that no packing is lost, which keeps the bounds true
    // (`common/cells.rs`).
    let criteria = Criteria::of(job, objective).with_quota(None);
    let fixed = Fixed::all(job, criteria.widening)?;
    let items = infeasibility::placeable_items(job, &criteria, Rounding::Loose)?;
    let (problem, first_bound) = with_first_bound(job, wafer, criteria, &items)?;

    // Search. Only a stepped plate can have fixed dies; validation refuses them for one grid.
    let mut incumbent = Incumbent::new(&problem, monitor, first_bound);
    let (orientations, lines) = (problem.orientations.len(), problem.likely_lines());
    let most = match aim {
        Aim::PackingAndBound => tuning::most_share_for_search(problem.is_stepped()),
        Aim::PackingOnly => 1.0,
    };
    let share = tuning::usable_share(orientations, lines, budget.left()).min(most);
    let search_budget = budget.share(share);
    let outcome = if problem.is_stepped() {
        stepped::search(&problem, fixed.first(), &search_budget, &mut incumbent)
    } else {
        one_grid::search(&problem, &search_budget, &mut incumbent);
        Ok(())
    };

    // Raise the bound. A cancelled run is reported before any failure of the search.
    if outcome.is_ok() && aim == Aim::PackingAndBound {
        bounds::tighten(&problem, budget, &mut incumbent);
    }
    criteria.check_running(monitor)?;
    outcome?;
    let bound = incumbent.bound();
    let packing = incumbent.into_packing();
    packing.ok_or_else(|| errors::explain(&problem, bound))
}

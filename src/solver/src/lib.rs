//! Packs rectangular dies into grids that a saw can cut edge to edge, and bounds how far a packing
//! can be from the best. The crate does no I/O, and knows no objective by name.
//!
//! A plate is a grid of columns and rows, with at most one die in each cell. The central idea, from
//! Andersson, Gudmundsson and Levcopoulos, is to search only over the sizes of the columns and
//! rows, and to let a maximum matching decide whether the dies fit. `docs/developers/solver.md` describes the
//! methods, and why their bounds are true.
//!
//! # Map
//!
//! | Module | What it holds |
//! | --- | --- |
//! | `any_chips` | The choice between `least_cost` and `orders`. |
//! | `least_cost` | The driver for jobs with given numbers of copies. It picks a solver. |
//! | `plate` | One plate: simulated annealing finds grids, and branch and bound proves them best. |
//! | `plates` | Several plates: first their number, then their summed cost. |
//! | [`gridpack`] | GridPack, the approximation scheme of the authors above. |
//! | `orders` | The fewest wafers that fill the orders. Here the solver chooses the copies too. |
//! | `plans` | Several dicing plans for a plate without a grid, and the choice of that plate. |
//! | `tight` | Blocks and free placement, for the goals of `least_cost` and `orders`. |
//! | `floorplan` | Arrangements without a grid: simulated annealing over sequence pairs. |
//! | `same_chip` | One chip for all copies of a die: it chooses their sizes, and runs the solvers. |
//! | `rearrange` | For an objective that sees whole packings: it changes what the solvers above have found. |
//! | `wafer` | The steps after packing: spare copies, and where the plate is exposed on a wafer. |
//! | `room` | The largest further dies that a finished packing has room for. |
//! | `infeasibility` | The error messages for jobs that have no packing. |
//! | `common` | What the solvers share: types, the fit test, bounds from area and the budget. |
//! | `tuning` | Every number that steers a solver, with its reason. |
//!
//! # Where to start reading
//!
//! 1. [`solve`] and `least_cost.rs` show a whole run.
//! 2. `common/items.rs`, `common/ranks.rs` and `common/problem.rs` define the data.
//! 3. `common/fit/mod.rs` is the fit test.
//! 4. `plate/mod.rs` leads to the search and the proof for one plate.
//!
//! # Glossary
//!
//! Lengths are in nm. An array of two holds one value for each *axis*: index 0 is for columns and
//! widths, and index 1 for rows and heights. A path below is the file in `common` that has more.
//!
//! | Word | Meaning |
//! | --- | --- |
//! | street | The gap that the saw needs between two dies. |
//! | line | A column or a row. Its *size* is the column's width or the row's height. |
//! | fixed | Given by the job, and not to be moved (`fixed.rs`). Other lines are *new*. |
//! | item | The copies of one die, with its street (`items.rs`). A *list* is a slice of items. |
//! | kind | Items that the fit test need not tell apart (`problem.rs`). |
//! | own area | The summed area of the dies with their streets. No grid of them is smaller. |
//! | weight | What placing a die is worth, where dies may be left out. |
//! | amount | A number of dies and their weight (`items.rs`). |
//! | quota, need | The least amount to place. Without a quota, the need is the whole list. |
//! | rank | An index into the sorted sizes that a line can have (`ranks.rs`). |
//! | orientation | A die as it lies: turned by 90°, or not. |
//! | window | The range of cell sizes that suit a die in one orientation (`ranks.rs`). |
//! | monotone problem | One in which larger lines hold no fewer dies, and no line is fixed. |
//! | extent | A grid's lengths and numbers of lines (`extent.rs`). |
//! | criteria | The objective and the limits on a plate (`criteria/mod.rs`). |
//! | score | A cost with its tie-breakers (`criteria/score.rs`). |
//! | fit test | The maximum matching of dies to a grid's cells (`fit/mod.rs`). |
//! | Hall violator | Dies that have one cell too few among them (`fit/matching.rs`). |
//! | pool | Cells that no die can tell apart (`fit/pool_flow.rs`). |
//! | assignment | A grid with dies, its *occupants*, in its cells (`assignment.rs`). |
//! | solution | An assignment for each plate, with a cost and a bound (`solution.rs`). |
//! | bound | A value that no packing can beat. A result that meets it is *proven*. |
//! | work | Counted steps, which stand in for time so that runs repeat (`budget.rs`). |
//! | audit | A check in debug builds that recomputes incremental state from scratch. |
//! | shot | One exposure of the plate on a wafer. The *pitch* is the step between shots. |
//! | chip | One image of a die on a wafer. It is *good* if it lies whole in the usable area. |

mod any_chips;
mod common;
mod floorplan;
pub mod gridpack;
mod infeasibility;
mod least_cost;
mod orders;
mod plans;
mod plate;
mod plates;
mod rearrange;
mod room;
mod same_chip;
mod tight;
mod tuning;
mod wafer;

pub use plans::replan;
pub use wafer::{choose_blocks, recount_chips, recount_wafers};

use common::{Aim, Budget};
use dicegrid_model::{Dicing, Goal, Job, Monitor, Objective, Packing, Result, Rules};

/// Packs a job, on the current rayon pool. The job must be valid, with its defaults filled in.
pub fn solve(job: &Job, objective: &dyn Objective, monitor: &dyn Monitor) -> Result<Packing> {
    let rules = &job.rules;
    let budget = Budget::new(rules.search.time_limit, monitor);
    let mut packing = match objective.packing_goal() {
        Some(goal) => rearrange::solve(job, objective, goal, &budget, monitor, solve_by_plates)?,
        None => solve_by_plates(job, objective, &budget, monitor)?,
    };
    packing.ended_by = Some(budget.ending(&packing, rules.search.epsilon));
    if rules.has_wafers_as_goal() && rules.objective != Rules::default().objective {
        let cost = objective.cost_of_plates(job, &packing);
        packing.plate_cost = Some(Goal::of_cost(objective.goal(), cost, Goal::NO_BOUND));
    }
    if !rules.has_plans() && (rules.stepping || !job.is_placed()) {
        packing.room = room::find(job, &packing, objective, monitor)?;
    }
    Ok(packing)
}

/// Packs a job by the objective's cost of plates, without regard to any cost of whole packings.
fn solve_by_plates(
    job: &Job,
    objective: &dyn Objective,
    budget: &Budget,
    monitor: &dyn Monitor,
) -> Result<Packing> {
    if let Some(wafer) = &job.rules.wafer {
        if job.rules.has_plans() {
            return plans::solve(job, wafer, objective, budget, monitor);
        }
        if !job.rules.stepping
            && let Some(plate) = job.placed_plate()?
        {
            return wafer::pack_placed_grid(job, wafer, plate);
        }
    }
    let mut packing = solve_without_plans(job, objective, budget, monitor)?;
    for plate in &mut packing.plates {
        wafer::centre_on_piece(job, plate);
    }
    choose_blocks(job, &mut packing.plates);
    Ok(packing)
}

/// Chooses the solver for a way of dicing that gives up no die.
fn solve_without_plans(
    job: &Job,
    objective: &dyn Objective,
    budget: &Budget,
    monitor: &dyn Monitor,
) -> Result<Packing> {
    match job.rules.dicing {
        Dicing::Blocks | Dicing::Free => {
            tight::solve(job, objective, budget, monitor, solve_without_plans)
        }
        _ if same_chip::is_a_constraint(job) => same_chip::solve(job, objective, budget, monitor),
        _ => any_chips::solve(job, objective, Aim::PackingAndBound, budget, monitor),
    }
}

//! Finds grids, and proves them best. No I/O, and no objective by name.
//!
//! The idea throughout is the paper's: search over the sizes of the grid's lines only, and let a matching decide
//! whether the dies fit. `docs/solver.md` explains the search and why its proofs are sound.

mod answer;
mod bounds;
mod budget;
mod bulk;
mod fit;
pub mod gridpack;
mod obstacles;
mod plates;
mod problem;
mod proof;
mod search;
mod sheet;
mod single;
mod wafer;

pub use wafer::recount_chips;

use answer::Standing;
use budget::Budget;
use dicegrid_model::{Goal, Job, Method, Monitor, Objective, Packing, Progress, Result};
use problem::{Item, Terms};

/// Packs a valid job, on the current rayon pool.
pub fn solve(job: &Job, objective: &dyn Objective, monitor: &dyn Monitor) -> Result<Packing> {
    let budget = Budget::new(job.rules.search.time_limit, monitor);
    let terms = Terms::of(job, objective);
    let items = obstacles::placeable(job, &terms)?;
    let report = |standing: Standing| {
        if standing.cost.is_finite() {
            monitor.progress(Progress::Solving {
                goals: goals(job, objective, standing, standing.cost),
            });
        }
    };
    let answer = match job.rules.search.method {
        Method::GridPack => gridpack::solve(job, &items, &terms, &budget)?,
        Method::Search if job.rules.max_plates.number() == 1 => {
            single::solve(&items, &terms, &budget, &report)
        }
        Method::Search => plates::solve(
            &items,
            &terms,
            job.rules.max_plates.number(),
            &budget,
            &report,
        ),
    };
    objective.failure().map_or_else(|| monitor.go_on(), Err)?;
    if answer.sheets.is_empty() {
        return Err(obstacles::no_packing(job, &items, &answer, &terms));
    }

    let mut plates: Vec<_> = answer
        .sheets
        .iter()
        .map(|sheet| sheet.to_plate(job, &terms))
        .collect();
    let cost = plates
        .iter()
        .map(|plate| objective.cost(&plate.facts(job)))
        .sum();
    if job.rules.fill {
        wafer::add_spares(job, &mut plates);
    }
    wafer::step_plates(job, &mut plates, monitor)?;
    Ok(Packing {
        plates,
        goals: goals(job, objective, answer.standing(), cost),
        guarantee: answer.guarantee,
    })
}

fn goals(job: &Job, objective: &dyn Objective, standing: Standing, cost: f64) -> Vec<Goal> {
    let counts_plates = job.rules.max_plates.number() > 1 && !objective.goal().chooses_dies;
    let plates = counts_plates.then(|| Goal::of_plates(standing.plates, standing.fewest_plates));
    let bound = if standing.bound >= standing.cost {
        cost
    } else {
        standing.bound
    };
    plates
        .into_iter()
        .chain([Goal::of_cost(objective.goal(), cost, bound)])
        .collect()
}

/// The area of all the items' cells, in nm².
fn own_area(items: &[Item]) -> i128 {
    items
        .iter()
        .map(|item| item.cell.area() * i128::from(item.count))
        .sum()
}

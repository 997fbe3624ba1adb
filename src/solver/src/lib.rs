//! Finds grids, and proves them best. It does no I/O, and knows no objective by name.
//!
//! The idea throughout is the paper's: search over the sizes of the grid's lines only, and let a
//! matching decide whether the dies fit. `docs/solver.md` explains the search and why its proofs
//! are sound.
//!
//! `common` holds what all problems share, and each problem has a folder: `plate`, `plates`,
//! `wafer` and `gridpack`. The numbers that steer them are in `tuning`.

mod common;
pub mod gridpack;
mod infeasibility;
mod orders;
mod plate;
mod plates;
mod tuning;
mod wafer;

pub use wafer::recount_chips;

use common::answer::Standing;
use common::budget::Budget;
use common::terms::Terms;
use dicegrid_model::{Goal, Job, Method, Monitor, Objective, Packing, Plate, Progress, Result};

/// Packs a valid job, on the current rayon pool.
pub fn solve(job: &Job, objective: &dyn Objective, monitor: &dyn Monitor) -> Result<Packing> {
    if let Some(wafer) = job.rules.wafer.filter(|_| job.rules.seeks_fewest_wafers()) {
        return orders::solve(job, wafer, objective, monitor);
    }
    let budget = Budget::new(job.rules.search.time_limit, monitor);
    let terms = Terms::of(job, objective);
    let items = infeasibility::placeable_items(job, &terms)?;
    let report = |standing: Standing| {
        if standing.cost.is_finite() {
            let goals = goals(job, objective, standing, standing.cost);
            monitor.progress(Progress::Solving { goals });
        }
    };

    let answer = match (job.rules.search.method, job.rules.max_plates.number()) {
        (Method::Search, 1) => plate::solve(&items, &terms, &budget, &report),
        (Method::Search, most) => plates::solve(&items, &terms, most, &budget, &report),
        (Method::GridPack, most) => gridpack::solve(&items, &terms, most, &budget, monitor)?,
    };
    if let Some(failure) = objective.failure() {
        return Err(failure);
    }
    monitor.go_on()?;
    if answer.seatings.is_empty() {
        return Err(infeasibility::explain(job, &items, &answer, &terms));
    }

    let seatings = answer.seatings.iter();
    let mut plates: Vec<Plate> = seatings.map(|each| each.to_plate(job, &terms)).collect();
    let costs = plates.iter().map(|plate| objective.cost(&plate.facts(job)));
    let goals = goals(job, objective, answer.standing(), costs.sum());
    if job.rules.fill {
        wafer::add_spares(job, &mut plates);
    }
    wafer::step_plates(job, &mut plates, monitor)?;
    Ok(Packing {
        plates,
        goals,
        guarantee: answer.guarantee,
    })
}

/// `cost` may differ from the standing's in how its sum was rounded, which must not undo a proof.
fn goals(job: &Job, objective: &dyn Objective, standing: Standing, cost: f64) -> Vec<Goal> {
    let mut goals = Vec::new();
    if job.rules.max_plates.number() > 1 && !objective.goal().chooses_dies {
        goals.push(Goal::of_plates(standing.plates, standing.fewest_plates));
    }
    let is_proven = standing.bound >= standing.cost;
    let bound = if is_proven { cost } else { standing.bound };
    goals.push(Goal::of_cost(objective.goal(), cost, bound));
    goals
}

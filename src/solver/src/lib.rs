//! Finds grids, and proves them best. It does no I/O, and knows no objective by name.
//!
//! The idea throughout is the paper's: search over the sizes of the grid's lines only, and let a
//! matching decide whether the dies fit. `docs/solver.md` explains the search and why its proofs
//! are sound.
//!
//! `common` holds what all problems share, and each problem has a folder: `plate`, `plates`,
//! `wafer`, `orders` and `gridpack`. The numbers that steer them are in `tuning`.

mod common;
pub mod gridpack;
mod infeasibility;
mod least_cost;
mod orders;
mod plate;
mod plates;
mod tuning;
mod wafer;

pub use wafer::recount_chips;

use dicegrid_model::{Job, Monitor, Objective, Packing, Result};

/// Packs a valid job whose defaults are filled in, on the current rayon pool.
pub fn solve(job: &Job, objective: &dyn Objective, monitor: &dyn Monitor) -> Result<Packing> {
    match job
        .rules
        .wafer
        .as_ref()
        .filter(|_| job.rules.seeks_fewest_wafers())
    {
        Some(wafer) => orders::solve(job, wafer, objective, monitor),
        None => least_cost::solve(job, objective, monitor),
    }
}

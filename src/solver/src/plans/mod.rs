//! Finds the dicing plans that fill the orders with the fewest wafers, and then the fewest plans.
//!
//! The model is that of Kahng, Măndoiu, Xu and Zelikovsky. Every cut crosses the wafer, but each column
//! and each row of shots may have cuts of its own. A chip is won where its column and its row both cut
//! along its die, and the dies that those cuts run through are given up.
//!
//! | Module | What it holds |
//! | --- | --- |
//! | `choice`, `floorplans`, `estimate` | The choice of the plate, unless the job gives it |
//! | `one_plate` | The driver for a plate whose shots are known |
//! | `problem`, `target`, `rooms`, `slices`, `period` | The cuts that can be made, and the chips that they win |
//! | `plan`, `schedule` | One plan, and the plans of a run with their wafers |
//! | `greedy`, `line_search`, `repair`, `descent` | The search, from a first answer to the best |
//! | `bound` | Lower bounds on the wafers |
//! | `along_grid` | The one plan of a grid, which the search must not fall behind |
//!
//! `docs/developers/methods.md` gives an overview.

mod along_grid;
mod bound;
mod choice;
mod descent;
mod errors;
mod estimate;
mod floorplans;
mod greedy;
mod line_search;
mod one_plate;
mod period;
mod plan;
mod problem;
mod repair;
mod rooms;
mod schedule;
mod slices;
mod target;

pub use along_grid::plate as plate_with_one_plan;

use crate::common::{Budget, Violation};
use crate::tuning::plans as tuning;
use crate::wafer;
use dicegrid_model::{
    Goal, Job, Monitor, Objective, Packing, Plate, Progress, Result, Unwatched, Wafer,
};
use fastrand::Rng;
use floorplans::FloorplanSearch;
use one_plate::ExposedPlate;
use std::cell::Cell;

/// Packs a job with dicing plans. Its defaults must be filled in.
pub fn solve(
    job: &Job,
    wafer: &Wafer,
    objective: &dyn Objective,
    budget: &Budget,
    monitor: &dyn Monitor,
) -> Result<Packing> {
    let wanted = Vec::from_iter(job.dies.iter().map(|die| job.demand(die)));
    let mut bound = bound::without_plate::wafers(job, wafer, &wanted);
    let best = Cell::new((u64::MAX, u64::MAX));
    let report = &|wafers, plans| {
        if (wafers, plans) < best.get() {
            best.set((wafers, plans));
            let goals = Goal::of_plans(wafers, bound, plans);
            monitor.progress(Progress::Solving { goals });
        }
    };
    let rng = Rng::with_seed(job.rules.search.seed);
    let plate = match job.placed_plate()? {
        Some(mut plate) => {
            errors::expect_allowed(job, objective, &plate)?;
            if job.rules.stepping {
                wafer::step_plates(job, std::slice::from_mut(&mut plate), monitor)?;
                wafer::centre_on_piece(job, &mut plate);
            } else {
                wafer::expose_once(job, wafer, &mut plate)?;
            }
            let planned = ExposedPlate::new(job, &plate, &wanted)?.plan(rng, budget, report)?;
            bound = bound.max(planned.bound);
            plate.plans = planned.plans;
            Ok(plate)
        }
        None => {
            let search = FloorplanSearch::new(job, wafer, objective, monitor);
            choice::best_plate(search, rng, budget, report)
        }
    };
    monitor.check_running()?;
    objective.failure().map_or(Ok(()), Err)?;
    Ok(packing_of(vec![plate?], bound))
}

/// Searches for a plate that needs few wafers, and on which the objective finds no violation. It has no plans yet.
pub fn allowed_plate(
    job: &Job,
    objective: &dyn Objective,
    violation: Violation,
    rng: &mut Rng,
    budget: &Budget,
) -> Option<Plate> {
    let mut search = FloorplanSearch::new(job, job.rules.wafer.as_ref()?, objective, &Unwatched);
    search.violation = Some(violation);
    let for_floorplans = budget.share(tuning::SHARE_FOR_FLOORPLANS);
    Some(search.run(rng, &for_floorplans, &|_, _| {}).ok()?.plate)
}

/// Finds the plans for plates that have been exposed already, as a recut needs them.
///
/// A die on several plates is wanted from each in proportion to its copies there. The bound leaves out
/// every plate with such a die, since another division might be better.
pub fn replan(job: &Job, mut plates: Vec<Plate>, monitor: &dyn Monitor) -> Result<Packing> {
    let budget = Budget::new(job.rules.search.time_limit, monitor);
    let mut rng = Rng::with_seed(job.rules.search.seed);
    let wanted = job.chips_to_win(&plates);
    let on_all = wafer::copies_on_all(job, &plates);
    let mut bound = 0;
    let count = plates.len();
    for (index, plate) in plates.iter_mut().enumerate() {
        let here = plate.copies(job);
        let share = |die: usize| (wanted[die] * here[die]).div_ceil(on_all[die].max(1));
        let wanted_here = Vec::from_iter((0..wanted.len()).map(share));
        let budget = budget.share(1.0 / (count - index) as f64);
        let exposed = ExposedPlate::new(job, plate, &wanted_here)?;
        let planned = exposed.plan(rng.fork(), &budget, &|_, _| {})?;
        let is_its_own = |die: usize| wanted_here[die] == 0 || here[die] == on_all[die];
        if (0..wanted.len()).all(is_its_own) {
            bound += planned.bound;
        }
        plate.plans = planned.plans;
    }
    monitor.check_running()?;
    let mut packing = packing_of(plates, bound.max(1));
    packing.ended_by = Some(budget.ending(&packing, None));
    Ok(packing)
}

/// Gives an exposed plate the best plans that are found within the budget. Without a budget it gets the
/// first plans that fill the orders, which take little time.
pub fn add_plans(job: &Job, plate: &mut Plate, rng: Rng, budget: Option<&Budget>) -> Result<()> {
    let wanted = job.chips_to_win(std::slice::from_ref(plate));
    let exposed = ExposedPlate::new(job, plate, &wanted)?;
    plate.plans = match budget {
        Some(budget) => exposed.plan(rng, budget, &|_, _| {})?.plans,
        None => exposed.first_plans(rng)?,
    };
    Ok(())
}

fn packing_of(plates: Vec<Plate>, bound: u64) -> Packing {
    let mut packing = Packing::new(plates, Vec::new());
    packing.goals = Goal::of_plans(packing.wafers_needed(), bound, packing.plan_count());
    packing
}

//! The one dicing plan that cuts along a grid. Where a grid suits the chips' sizes, that plan gives up
//! no die, so the search for plans must never do worse than it.

use crate::common::{Aim, Budget, Quiet};
use crate::{any_chips, wafer};
use dicegrid_model::{Axis, Dicing, DicingPlan, Job, Monitor, Objective, Plate};

/// Returns the job that asks for the same chips from one grid.
fn grid_job(job: &Job) -> Job {
    let mut grid_job = job.clone();
    for die in &mut grid_job.dies {
        die.max_oversize = job.rules.oversize_of(die);
        die.same_chip = Some(false);
    }
    grid_job.rules.dicing = Dicing::Grid;
    grid_job
}

/// Packs the dies into one grid, if that is possible within the budget. Returns that plate with its one plan, and
/// whether no grid needs fewer wafers.
pub fn plate(
    job: &Job,
    objective: &dyn Objective,
    budget: &Budget,
    monitor: &dyn Monitor,
) -> Option<(Plate, bool)> {
    let quiet = Quiet::new(monitor);
    let packing = any_chips::solve(&grid_job(job), objective, Aim::PackingOnly, budget, &quiet);
    let mut packing = packing.ok().filter(|it| it.unplaced(job).is_empty())?;
    let mut plate = packing.plates.pop()?;
    wafer::centre_on_piece(job, &mut plate);
    let wanted = job.chips_to_win(std::slice::from_ref(&plate));
    plate.plans = vec![plan(job, &plate, &wanted)?];
    plate.grid = None;
    Some((plate, packing.goals[0].is_proven()))
}

/// Returns the plan that fills the orders along the plate's grid, or else along the grid of the job's
/// places. There is none if the saw cannot cut it, or it gives up a wanted die.
pub fn plan(job: &Job, plate: &Plate, wanted: &[u64]) -> Option<DicingPlan> {
    let map = plate.shot_map.as_ref()?;
    let mut with_grid = plate.clone();
    if plate.grid.is_none() {
        if !job.is_placed() {
            return None;
        }
        let placed = grid_job(job).placed_plate().ok().flatten()?;
        with_grid.grid = placed.grid;
    }
    with_grid.saw_along_grid(job, map.clone(), 0);
    let cuts = with_grid.plans.pop()?.cuts;
    let mut plan = DicingPlan::with_cuts(job, plate, map, cuts, 0);

    for &(die, good) in map.good.iter().filter(|&&(die, _)| wanted[die] > 0) {
        plan.good.binary_search(&(die, good)).ok()?;
        plan.wafers = plan.wafers.max(wanted[die].div_ceil(good));
    }
    let saw = &job.rules.saw;
    let suits_saw = |axis: Axis| {
        let steps = plan.repeating_steps(axis);
        let has_slots = !saw.slots_are_given || plan.slots(axis) <= saw.slots as usize;
        has_slots && steps.iter().all(|&step| step >= saw.min_index)
    };
    Axis::BOTH.into_iter().all(suits_saw).then_some(plan)
}

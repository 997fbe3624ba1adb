//! Chooses the plate for a job whose dies have no places: the better of the best floorplan and the
//! best grid.

use super::along_grid;
use super::floorplans::{Candidate, FloorplanSearch};
use super::one_plate::{ExposedPlate, Report};
use crate::common::Budget;
use crate::tuning::plans as tuning;
use dicegrid_model::{Plate, Result};
use fastrand::Rng;

/// Returns the plate that needs the fewest wafers, with its plans.
pub fn best_plate(
    search: FloorplanSearch,
    mut rng: Rng,
    budget: &Budget,
    report: Report,
) -> Result<Plate> {
    let floorplan = search.run(
        &mut rng,
        &budget.share(tuning::SHARE_FOR_FLOORPLANS),
        report,
    );
    let load = floorplan.as_ref().map_or(f64::INFINITY, |it| it.load);
    let grid = best_grid(search, load, budget, report);

    let planned = floorplan.and_then(|Candidate { mut plate, .. }| {
        let wanted = search.job.chips_to_win(std::slice::from_ref(&plate));
        let exposed = ExposedPlate::new(search.job, &plate, &wanted)?;
        plate.plans = exposed.plan(rng, budget, report)?.plans;
        Ok(plate)
    });
    // A tie goes to the grid, which has one plan and gives up no die.
    match (grid, planned) {
        (Some(grid), Ok(plate)) if plate.wafers_needed() < grid.wafers_needed() => Ok(plate),
        (Some(grid), _) => Ok(grid),
        (None, planned) => planned,
    }
}

/// Searches for a grid, briefly at first, and at length if it can compete with a floorplan of this load.
fn best_grid(search: FloorplanSearch, load: f64, budget: &Budget, report: Report) -> Option<Plate> {
    let FloorplanSearch { job, monitor, .. } = search;
    let pack = |budget: &Budget| {
        let (plate, is_proven) =
            along_grid::plate(job, search.criteria.objective, budget, monitor)?;
        report(plate.wafers_needed(), 1);
        Some((plate, is_proven))
    };
    let (first, is_proven) = pack(&budget.share(tuning::SHARE_FOR_A_GRID))?;
    if is_proven || first.wafers_needed() as f64 > (tuning::GRID_COMPETES_WITHIN * load).ceil() {
        return Some(first);
    }
    // With counted work, a whole budget gives just the grid that `dicing: grid` would.
    let second = match job.rules.search.time_limit {
        Some(_) => pack(&budget.share(tuning::SHARE_FOR_A_GOOD_GRID)),
        None => pack(&Budget::new(None, monitor)),
    };
    let plates = [first].into_iter().chain(second.map(|(plate, _)| plate));
    plates.min_by_key(Plate::wafers_needed)
}

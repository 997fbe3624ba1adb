//! Works out the shots and the dicing plans of a plate after a move has changed it.

use crate::common::Budget;
use crate::tuning::{rearrange as tuning, work};
use crate::{plans, wafer};
use dicegrid_model::{Job, PackingGoal, Plate, Point, Unwatched};
use fastrand::Rng;

/// Returns the job without its wafer, if neither its goals nor the packing cost depend on that. The annealing
/// is many times faster then.
pub fn job_without_wafer(job: &Job, goal: &PackingGoal) -> Option<Job> {
    let is_needless = goal.ignores_wafers && !job.rules.has_wafers_as_goal();
    (is_needless && job.rules.wafer.is_some()).then(|| {
        let mut job = job.clone();
        job.rules.wafer = None;
        job
    })
}

/// Exposes the plate of this index quickly, with a shot at `corner` if that is given, and works out the wafers
/// of all plates again. Returns the work, or `None` if a die gets no chip.
pub fn expose(
    job: &Job,
    plates: &mut [Plate],
    index: usize,
    corner: Option<Point>,
    rng: &mut Rng,
) -> Option<u64> {
    let Some(wafer) = &job.rules.wafer else {
        return Some(0);
    };
    let copies = wafer::copies_on_all(job, plates);
    let plate = &mut plates[index];
    let mut spent = 0;
    match corner {
        Some(corner) if !job.rules.stepping => {
            plate.shot_map = Some(plate.map_of_one_shot(wafer, corner))
        }
        Some(corner) if wafer.offset.is_none() => {
            wafer::step_at(job, wafer, plate, &copies, corner).ok()?
        }
        _ => {
            let rows = tuning::ROWS_FOR_AN_OFFSET;
            wafer::step_plate(job, wafer, plate, &copies, rows, &Unwatched).ok()?;
            spent += u64::from(wafer.offset.is_none()) * rows * work::A_ROW_OF_SHOTS;
        }
    }
    let chips = plate.dies.len() * plate.shot_map.as_ref()?.shots.len();
    spent += work::judging_wafers(chips);
    if job.rules.has_plans() {
        add_first_plans(job, plate, rng)?;
        return Some(spent + plate.plans.len() as u64 * work::judging_a_plan(chips));
    }
    wafer::recount_wafers(job, plates);
    wafer::choose_blocks(job, plates);
    Some(spent)
}

/// Gives a plate the first dicing plans that are found, without a search for better ones.
pub fn add_first_plans(job: &Job, plate: &mut Plate, rng: &mut Rng) -> Option<()> {
    plans::add_plans(job, plate, rng.fork(), None).ok()
}

/// Returns the plates at their best offsets, and with the best plans that are found within the budget.
pub fn exposed_thoroughly(
    job: &Job,
    mut plates: Vec<Plate>,
    rng: &mut Rng,
    budget: &Budget,
) -> Option<Vec<Plate>> {
    if job.rules.stepping {
        wafer::step_plates(job, &mut plates, &Unwatched).ok()?;
    }
    for plate in &mut plates {
        wafer::centre_on_piece(job, plate);
        if job.rules.has_plans() {
            plans::add_plans(job, plate, rng.fork(), Some(budget)).ok()?;
        }
    }
    wafer::choose_blocks(job, &mut plates);
    Some(plates)
}

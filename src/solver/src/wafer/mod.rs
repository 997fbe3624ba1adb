//! From plates to wafers: spares for the empty cells, the best offset, and the shot map.

mod copies;
mod offset;
mod shots;
mod spares;
mod tally;

pub use offset::best as best_offset;
pub use spares::{add_ordered_copies, add_spares};

use crate::tuning::work;
use dicegrid_model::{
    Error, Job, MICROMETRE, Monitor, Nm, Plate, Point, Result, Rules, Size, Wafer, floor_to,
    grouped, limits,
};
use rayon::prelude::*;

/// A circle covers this part of the square around it.
const ROUNDNESS: f64 = 0.785;

/// Steps each plate across the job's wafer, if it has one.
pub fn step_plates(job: &Job, plates: &mut [Plate], monitor: &dyn Monitor) -> Result<()> {
    let Some(wafer) = &job.rules.wafer else {
        return Ok(());
    };
    let copies = copies::on_all(job, plates);
    let work = work::FOR_OFFSETS / plates.len() as u64;
    let step = |plate: &mut Plate| {
        expect_within_limit(wafer, plate)?;
        let demands = copies::demands(job, plate, &copies);
        let offset = offset::best(job, wafer, plate, &demands, work, monitor)?;
        shots::step(job, wafer, plate, &copies, offset)
    };
    // All are collected before any error is taken, so that threads cannot change which one that is.
    let outcomes: Vec<Result<()>> = plates.par_iter_mut().map(step).collect();
    outcomes.into_iter().collect()
}

/// Ever wider limits to search within, should the best plate lose a die over the rim. There are
/// none if the grid's `own` limit is tighter.
pub fn limits_that_suit(rules: &Rules, own: Option<Size>) -> Vec<Size> {
    let Some(wafer) = &rules.wafer else {
        return Vec::new();
    };
    let usable = (wafer.diameter - 2 * wafer.edge) as f64;
    let limit = |part: f64| {
        let side = floor_to((part * usable) as Nm, MICROMETRE);
        Size::new(side, side).within(own.unwrap_or(Size::UNLIMITED))
    };
    let limits = work::SIDES_OF_LIMITS.into_iter().map(limit);
    limits.filter(|&limit| Some(limit) != own).collect()
}

/// Counts the good chips of verified plates again, with their shots where they are.
pub fn recount_chips(job: &Job, plates: &mut [Plate]) -> Result<()> {
    let copies = copies::on_all(job, plates);
    for plate in plates {
        let (Some(wafer), Some(map)) = (&job.rules.wafer, &plate.shot_map) else {
            continue;
        };
        shots::step(job, wafer, plate, &copies, map.lattice.point(0, 0))?;
    }
    Ok(())
}

/// The map of a job's only plate, with a shot at `corner`.
pub fn step_only_plate(job: &Job, wafer: &Wafer, plate: &mut Plate, corner: Point) -> Result<()> {
    expect_within_limit(wafer, plate)?;
    let copies = copies::on_all(job, std::slice::from_ref(plate));
    shots::step(job, wafer, plate, &copies, corner)
}

fn expect_within_limit(wafer: &Wafer, plate: &Plate) -> Result<()> {
    let shots = ROUNDNESS * (wafer.diameter as f64).powi(2)
        / wafer.pitch_for(plate.outline()).area() as f64;
    expect_few_enough(shots * plate.dies.len() as f64)
}

/// `chips` is an estimate for one wafer.
pub fn expect_few_enough(chips: f64) -> Result<()> {
    if chips <= limits::CHIPS as f64 {
        return Ok(());
    }
    let chips = grouped(chips as u64);
    let limit = grouped(limits::CHIPS);
    let cause = format!("about {chips} chips on a wafer are over the limit of {limit}");
    Err(Error::input("wafer", cause))
}

//! The steps from finished plates to wafers.
//!
//! A plate is exposed many times on a wafer, at the points of a lattice. That is called *stepping*,
//! and each exposure is a *shot*. Each image of a die is a *chip*, which is *good* if it lies whole
//! in the wafer's usable area.
//!
//! 1. `spares.rs` fills the plates' empty cells (`empty_cells.rs`) with more copies, if the job asks
//!    for that.
//! 2. `offset.rs` finds where to put the lattice, so that the scarcest die gets the most good
//!    chips.
//! 3. `shots.rs` lists the shots at that offset, and counts the chips and the wafers needed.
//! 4. `centring.rs` moves the shots to the middle of a rectangular piece.
//! 5. `mounting.rs` chooses the blocks that are mounted again, if the plates have any.

mod centring;
mod copies;
mod counts;
mod empty_cells;
mod good_area;
mod mounting;
mod offset;
mod one_shot;
mod shots;
mod spares;

pub use centring::centre_on_piece;
pub use copies::on_all as copies_on_all;
pub use empty_cells::{EmptyCells, on_the_cut_grid};
pub use good_area::good_area;
pub use mounting::choose_blocks;
pub use offset::best as best_offset;
pub use one_shot::{expose_once, pack_placed_grid};
pub use spares::{add_ordered_copies, add_spares, cells_for_late_dies, copy_in};

use crate::tuning::work;
use dicegrid_model::{
    Axis, Error, Job, MICROMETRE, Monitor, Nm, Piece, Plate, Point, Result, Rules, Size, Wafer,
    floor_to, grouped, limits,
};
use rayon::prelude::*;

/// The fraction of a square that its inscribed circle covers: about π / 4.
const ROUNDNESS: f64 = 0.785;

/// Gives each plate its best offset and its map of shots, if the job has a wafer.
pub fn step_plates(job: &Job, plates: &mut [Plate], monitor: &dyn Monitor) -> Result<()> {
    let Some(wafer) = &job.rules.wafer else {
        return Ok(());
    };
    let copies = copies::on_all(job, plates);
    let work = work::FOR_OFFSETS / plates.len() as u64;
    let step = |plate: &mut Plate| step_plate(job, wafer, plate, &copies, work, monitor);
    // All are collected before any error is taken, so that threads cannot change which one that is.
    let outcomes: Vec<Result<()>> = plates.par_iter_mut().map(step).collect();
    outcomes.into_iter().collect()
}

/// Gives one plate the best offset that is found within `work`, and its map of shots. `on_all` has
/// each die's copies on all plates.
pub fn step_plate(
    job: &Job,
    wafer: &Wafer,
    plate: &mut Plate,
    on_all: &[u64],
    work: u64,
    monitor: &dyn Monitor,
) -> Result<()> {
    expect_within_limit(wafer, plate)?;
    let demands = copies::demands(job, plate, on_all);
    let offset = offset::best(job, wafer, plate, &demands, work, monitor)?;
    shots::step(job, wafer, plate, on_all, offset)
}

/// Returns ever wider limits on the plate to search within, should the best plate lose a die over
/// the wafer's rim. Each is cut to the job's `own` limit, and left out if it is then no tighter.
pub fn limits_that_suit(rules: &Rules, own: Option<Size>) -> Vec<Size> {
    let Some(wafer) = &rules.wafer else {
        return Vec::new();
    };
    let usable = wafer.bounds().grown(-wafer.edge).size();
    let part_of_box = |part: f64| {
        let side = |axis| floor_to((part * usable.on(axis) as f64) as Nm, MICROMETRE);
        Size::new(side(Axis::X), side(Axis::Y))
    };
    // On a rectangle, all that fits within the edge exclusion is good. The outer half streets and
    // the margins may lie beyond it.
    let streets = Size::new(rules.street.between_columns, rules.street.between_rows);
    let limits = match wafer.piece {
        Some(Piece::Rectangle(_)) => vec![usable + streets + rules.frame.margins.size()],
        _ => work::SIDES_OF_LIMITS.map(part_of_box).into(),
    };
    let limits = limits
        .into_iter()
        .map(|limit| limit.within(own.unwrap_or(Size::UNLIMITED)));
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

/// Works out again how many wafers each plate needs for the job's orders. The shots stay as they are.
pub fn recount_wafers(job: &Job, plates: &mut [Plate]) {
    let copies = copies::on_all(job, plates);
    for plate in plates {
        if let Some(map) = plate.shot_map.take() {
            shots::saw_for_orders(job, plate, map, &copies);
        }
    }
}

/// Gives a plate its map of shots, with the corner of one shot at `corner`. `on_all` has each die's copies
/// on all plates.
pub fn step_at(
    job: &Job,
    wafer: &Wafer,
    plate: &mut Plate,
    on_all: &[u64],
    corner: Point,
) -> Result<()> {
    expect_within_limit(wafer, plate)?;
    shots::step(job, wafer, plate, on_all, corner)
}

/// Gives a job's only plate its map of shots, with the corner of one shot at `corner`.
pub fn step_only_plate(job: &Job, wafer: &Wafer, plate: &mut Plate, corner: Point) -> Result<()> {
    step_at(job, wafer, plate, &plate.copies(job), corner)
}

/// Returns an error if stepping this plate would put too many chips on a wafer to handle.
fn expect_within_limit(wafer: &Wafer, plate: &Plate) -> Result<()> {
    let shots = ROUNDNESS * (wafer.diameter as f64).powi(2)
        / wafer.pitch_for(plate.outline()).area() as f64;
    expect_few_enough(shots * plate.dies.len() as f64)
}

/// Returns an error if `chips`, an estimate for one wafer, is over the limit.
pub fn expect_few_enough(chips: f64) -> Result<()> {
    if chips <= limits::CHIPS as f64 {
        return Ok(());
    }
    let chips = grouped(chips as u64);
    let limit = grouped(limits::CHIPS);
    let cause = format!("about {chips} chips on a wafer are over the limit of {limit}");
    Err(Error::input("wafer", cause))
}

//! Lists the shots of a plate on a wafer at a given offset, and counts the good chips and the
//! wafers that the orders need. `mod.rs` defines these terms.

use super::copies;
use dicegrid_model::{
    Axis, Error, ErrorKind, Job, Lattice, Plate, Point, Result, Shot, ShotMap, Wafer, listed,
};
use std::collections::BTreeMap;

/// Stores the map of shots, the number of wafers and the saw's cuts in a plate. Returns an error if
/// a die gets no good chip.
///
/// `corner` is that of any one shot, and `on_all` has each die's copies on all plates.
pub fn step(
    job: &Job,
    wafer: &Wafer,
    plate: &mut Plate,
    on_all: &[u64],
    corner: Point,
) -> Result<()> {
    let lattice = Lattice::through(corner, wafer.pitch_for(plate.outline()));
    let (shots, good) = expose(job, wafer, plate, lattice);
    let lost = good.iter().filter(|&(_, &chips)| chips == 0);
    let lost = listed(lost.map(|(&die, _)| format!("`{}`", job.dies[die].name)));
    if !lost.is_empty() {
        return Err(no_chip_error(wafer, plate, &lost));
    }
    let map = ShotMap {
        wafer: wafer.clone(),
        lattice,
        shots,
        good: good.into_iter().collect(),
    };
    saw_for_orders(job, plate, map, on_all);
    Ok(())
}

/// Stores the map of shots in a plate, with the saw's cuts for as many wafers as the orders need.
///
/// The die that needs the most wafers decides. This plate owes the part of each order that matches
/// its part of the die's copies.
pub fn saw_for_orders(job: &Job, plate: &mut Plate, map: ShotMap, on_all: &[u64]) {
    let here = copies::on_one(plate);
    let mut wafers = job.fewest_wafers_of_a_plate();
    for &(die, chips) in &map.good {
        // Both sides are multiplied by the copies on all plates, so that nothing is rounded before
        // the end.
        let needed = u128::from(job.needed(&job.dies[die]).unwrap_or(0)) * u128::from(here[&die]);
        let per_wafer = u128::from(chips) * u128::from(on_all[die]);
        wafers = wafers.max(needed.div_ceil(per_wafer) as u64);
    }
    plate.saw_along_grid(job, map, wafers);
}

/// Returns the error for a plate on which the dies named in `lost` get no good chip.
fn no_chip_error(wafer: &Wafer, plate: &Plate, lost: &str) -> Error {
    let size = plate.size;
    let (least, dies) = (wafer.min_dies_per_shot, plate.dies.len());
    let message = match wafer.offset {
        _ if least > dies as u64 => format!(
            "no shot is exposed, since `min_dies_per_shot` asks for {least} good dies and the \
             plate holds {dies}"
        ),
        None => format!(
            "no offset was found at which every die of the plate of {size} lands whole on the \
             wafer; the best loses {lost}. Limit the plate with --plate, or take a larger wafer"
        ),
        Some(_) => format!(
            "at the job's offset, the plate of {size} gives no good chip of {lost}. Choose another \
             offset, or limit the plate with --plate"
        ),
    };
    Error::new(ErrorKind::NotFound, "wafer", message)
}

/// Chooses the shots that have enough good dies and touch no mark, in reading order. Also counts
/// their good chips, by the dies' indices in the job.
fn expose(
    job: &Job,
    wafer: &Wafer,
    plate: &Plate,
    lattice: Lattice,
) -> (Vec<Shot>, BTreeMap<usize, u64>) {
    let least_good = wafer.least_good_of(plate.dies.len());
    let mut shots = Vec::new();
    let mut chips = BTreeMap::from_iter(plate.dies.iter().map(|placed| (placed.die, 0)));
    for row in lattice.indices_across(wafer, Axis::Y).rev() {
        for column in lattice.indices_across(wafer, Axis::X) {
            let corner = lattice.point(column, row);
            let dies = plate.dies.iter();
            let good = Vec::from_iter(dies.filter(|die| wafer.holds(die.outline.moved(corner))));
            if good.len() < least_good || job.rules.has_mark_on(plate.outline().moved(corner)) {
                continue;
            }
            let complete = good.len() == plate.dies.len();
            shots.push(Shot {
                column,
                row,
                complete,
            });
            for placed in good {
                *chips.entry(placed.die).or_default() += 1;
            }
        }
    }
    (shots, chips)
}

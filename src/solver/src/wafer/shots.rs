//! The shots at one offset, and what they yield.

use super::copies;
use dicegrid_model::{
    Error, ErrorKind, Job, Nm, Plate, Point, Result, Shot, ShotMap, Wafer, listed,
};
use std::collections::BTreeMap;
use std::ops::RangeInclusive;

/// `corner` is that of any one shot. `on_all` gives each die's copies on all plates.
pub fn map_at(
    job: &Job,
    wafer: &Wafer,
    plate: &Plate,
    on_all: &[u64],
    corner: Point,
) -> Result<ShotMap> {
    let pitch = wafer.pitch_for(plate.outline());
    let offset = Point::new(
        corner.x.rem_euclid(pitch.width),
        corner.y.rem_euclid(pitch.height),
    );
    let mut map = ShotMap {
        wafer: wafer.clone(),
        shots: shots(job, wafer, plate, offset),
        good: Vec::new(),
        wafers_needed: 1,
    };
    let here = copies::on_one(plate);
    let mut good: BTreeMap<usize, u64> = here.keys().map(|&die| (die, 0)).collect();
    for chip in map.chips(plate) {
        *good.entry(chip.placement.die).or_default() += 1;
    }
    let lost = good.iter().filter(|&(_, &chips)| chips == 0);
    let lost = listed(lost.map(|(&die, _)| format!("`{}`", job.dies[die].name)));
    if !lost.is_empty() {
        return Err(loss(wafer, plate, &lost));
    }
    for (&die, &chips) in &good {
        // Both sides are multiplied by the copies on all plates, so that nothing is rounded before
        // the end.
        let ordered = u128::from(job.dies[die].order.unwrap_or(0)) * u128::from(here[&die]);
        let per_wafer = u128::from(chips) * u128::from(on_all[die]);
        map.wafers_needed = map.wafers_needed.max(ordered.div_ceil(per_wafer) as u64);
    }
    map.good = good.into_iter().collect();
    Ok(map)
}

fn loss(wafer: &Wafer, plate: &Plate, lost: &str) -> Error {
    let size = plate.size();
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

/// The steps from an offset at which a shot can touch the wafer.
pub fn steps_across(wafer: &Wafer, pitch: Nm) -> RangeInclusive<i64> {
    let to_the_rim = wafer.diameter / 2 / pitch;
    // One more step is for the offset, and one for the shot's own size.
    -to_the_rim - 2..=to_the_rim
}

/// The shots that give enough good dies, in reading order.
fn shots(job: &Job, wafer: &Wafer, plate: &Plate, offset: Point) -> Vec<Shot> {
    let outline = plate.outline();
    let pitch = wafer.pitch_for(outline);
    let least_good = wafer.least_good_of(plate.dies.len());
    let mut shots = Vec::new();
    for row in steps_across(wafer, pitch.height).rev() {
        for column in steps_across(wafer, pitch.width) {
            let corner = offset + Point::new(column * pitch.width, row * pitch.height);
            let outlines = plate.dies.iter().map(|die| die.outline.moved(corner));
            let good = outlines.filter(|&outline| wafer.holds(outline)).count();
            let complete = good == plate.dies.len();
            if good >= least_good && !job.rules.has_mark_on(outline.moved(corner)) {
                shots.push(Shot { corner, complete });
            }
        }
    }
    shots
}

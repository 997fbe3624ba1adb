//! The shots at one offset, and what they yield.

use super::copies;
use dicegrid_model::{
    Error, ErrorKind, Job, Nm, Plate, Point, Rect, Result, Shot, ShotMap, Wafer, listed,
};
use std::collections::BTreeMap;
use std::ops::RangeInclusive;

/// `corner` is that of any one shot. `on_all` gives each die's copies on all plates.
pub fn map_at(
    job: &Job,
    wafer: Wafer,
    plate: &Plate,
    on_all: &[u64],
    corner: Point,
) -> Result<ShotMap> {
    let size = plate.size();
    let offset = Point::new(
        corner.x.rem_euclid(size.width),
        corner.y.rem_euclid(size.height),
    );
    let mut map = ShotMap {
        wafer,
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
        let message = format!(
            "no offset was found at which every die of the plate of {} lands whole on the wafer; \
             the best loses {lost}. Limit the plate with --plate, or take a larger wafer",
            plate.size()
        );
        return Err(Error::new(ErrorKind::NotFound, "wafer", message));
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

/// The steps from an offset at which a shot can touch the wafer.
pub fn steps_across(wafer: Wafer, pitch: Nm) -> RangeInclusive<i64> {
    let to_the_rim = wafer.diameter / 2 / pitch;
    // One more step is for the offset, and one for the shot's own size.
    -to_the_rim - 2..=to_the_rim
}

/// The shots that give a good die, in reading order.
fn shots(job: &Job, wafer: Wafer, plate: &Plate, offset: Point) -> Vec<Shot> {
    let size = plate.size();
    let mut shots = Vec::new();
    for row in steps_across(wafer, size.height).rev() {
        for column in steps_across(wafer, size.width) {
            let corner = offset + Point::new(column * size.width, row * size.height);
            let outlines = plate.dies.iter().map(|die| die.outline.moved(corner));
            let good = outlines.filter(|&outline| wafer.holds(outline)).count();
            let complete = good == plate.dies.len();
            let is_wanted = complete || (good > 0 && !wafer.complete_shots);
            if is_wanted && !job.rules.has_mark_on(Rect::at(corner, size)) {
                shots.push(Shot { corner, complete });
            }
        }
    }
    shots
}

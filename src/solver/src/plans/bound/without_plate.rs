//! Lower bounds on the wafers that hold for every plate and every offset.

use dicegrid_model::{Axis, Die, Job, Size, Wafer};
use std::f64::consts::PI;

/// The relative margin that covers the rounding of the floats below.
const MARGIN: f64 = 1e-9;

/// Returns a number of wafers below which no plate gives the `wanted` chips of each die.
pub fn wafers(job: &Job, wafer: &Wafer, wanted: &[u64]) -> u64 {
    let street = job.rules.street;
    let streets = Size::new(street.on(Axis::X), street.on(Axis::Y));
    let area_of = |die: &Die| {
        let areas = [false, true].map(|turned| (die.size.turned(turned) + streets).area());
        areas[0].min(areas[1]) as f64
    };
    let sum_over_dies = |count: &dyn Fn(usize) -> u64| -> f64 {
        let dies = job.dies.iter().enumerate();
        dies.map(|(index, die)| count(index) as f64 * area_of(die))
            .sum()
    };

    // The chips with their streets do not overlap.
    let [across, up] = Axis::BOTH.map(|axis| streets.on(axis) as f64);
    let by_area = sum_over_dies(&|die| wanted[die]) / area_within_reach(wafer, across, up);

    // A copy gives at most one chip in each shot.
    let shots = most_shots(job, wafer, sum_over_dies(&|die| job.dies[die].count));
    let of_die =
        |(die, &wanted): (&Die, &u64)| wanted as f64 / (job.most_copies(die) as f64 * shots);
    let by_shots = job.dies.iter().zip(wanted).map(of_die).fold(0.0, f64::max);
    (by_area.max(by_shots) * (1.0 - MARGIN)).ceil() as u64
}

/// Bounds the area that a rectangle of this width and height covers while its middle moves through
/// the usable area.
fn area_within_reach(wafer: &Wafer, width: f64, height: f64) -> f64 {
    let radius = wafer.diameter as f64 / 2.0 - wafer.edge as f64;
    let of_circle = PI * radius * radius + 2.0 * radius * (width + height) + width * height;
    let usable = wafer.usable_box().size();
    of_circle.min((usable.width as f64 + width) * (usable.height as f64 + height))
}

/// Bounds the shots in which one copy is good, on any plate that has at least this area.
///
/// The rectangles of one pitch around the copy's middles do not overlap. Their number is greatest for
/// the least area, and among pitches of that area for the most slender one.
fn most_shots(job: &Job, wafer: &Wafer, least_area: f64) -> f64 {
    let shots = |width, height| area_within_reach(wafer, width, height) / (width * height);
    let Some(field) = job.rules.field() else {
        return f64::INFINITY;
    };
    let [width, height] = Axis::BOTH.map(|axis| field.on(axis) as f64);
    if let Some(pitch) = wafer.pitch {
        return shots(pitch.width as f64, pitch.height as f64);
    }
    // The least width and the least height together bound both the circle's count and the box's.
    let [least_width, least_height] = [least_area / height, least_area / width];
    let radius = wafer.diameter as f64 / 2.0 - wafer.edge as f64;
    let longest_sum = (width + least_height).max(least_width + height);
    let in_circle = (PI * radius * radius + 2.0 * radius * longest_sum) / least_area + 1.0;
    in_circle.min(shots(least_width, least_height))
}

//! Where the saw cuts.

use crate::{Axis, Nm, Plate, ShotMap, Workpiece};

impl Workpiece<'_> {
    /// The middles of the streets that are cut, in rising order.
    pub fn cuts(self, axis: Axis) -> Vec<Nm> {
        match self.wafer {
            None => self.plate.borders(axis),
            Some(map) if self.job.rules.stepping => across_wafer(axis, self.plate, map),
            Some(map) => map.borders_of_shots(self.plate, axis).collect(),
        }
    }

    /// After so many cuts, the steps between them repeat.
    pub fn cuts_per_period(self, axis: Axis) -> usize {
        match self.wafer {
            Some(map) => cuts_of_a_shot(axis, self.plate, map).len(),
            None => self.plate.lines(axis).len(),
        }
    }
}

/// From a shot's corner. Where shots abut, the left or lower border is the last cut of the shot
/// before.
fn cuts_of_a_shot(axis: Axis, plate: &Plate, map: &ShotMap) -> Vec<Nm> {
    let abuts = map.pitch(plate).on(axis) == plate.size().on(axis);
    plate.borders(axis).split_off(usize::from(abuts))
}

/// Every street that crosses the wafer, and those beyond the rim that border a good die's cell.
fn across_wafer(axis: Axis, plate: &Plate, map: &ShotMap) -> Vec<Nm> {
    let borders = cuts_of_a_shot(axis, plate, map);
    let pitch = map.pitch(plate).on(axis);
    let radius = map.wafer.diameter / 2;
    let (low, high) = map
        .chips(plate)
        .map(|chip| chip.outline.min.on(axis))
        .fold((Nm::MAX, Nm::MIN), |(low, high), at| {
            (low.min(at), high.max(at))
        });
    let offset = map
        .shots
        .first()
        .map_or(0, |shot| shot.corner.on(axis).rem_euclid(pitch));
    let shots = -(radius / pitch) - 3..=radius / pitch + 2;
    let streets: Vec<Nm> = shots
        .flat_map(|shot| {
            borders
                .iter()
                .map(move |border| offset + shot * pitch + border)
        })
        .collect();
    let is_needed = |index: usize| {
        streets.get(index + 1).is_some_and(|&next| next > low)
            && index > 0
            && streets[index - 1] <= high
    };
    (0..streets.len())
        .filter(|&index| is_needed(index) || map.wafer.chord(axis, streets[index]) > 0)
        .map(|index| streets[index])
        .collect()
}

//! The cuts of one channel.

use crate::{Channel, Cut, IndexTable, Step, mm};
use dicegrid_model::{Axis, Job, Nm, Plate, ShotMap};

pub(crate) fn channel(
    name: &str,
    theta_deg: u32,
    axis: Axis,
    job: &Job,
    plate: &Plate,
    map: Option<&ShotMap>,
) -> Channel {
    let positions = match map {
        None => plate.borders(axis),
        Some(map) if job.rules.stepping => across_wafer(axis, plate, map),
        Some(map) => map.borders_of_shots(plate, axis).collect(),
    };
    let steps: Vec<Nm> = positions.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let cut = |(&position, &step): (&Nm, &Nm)| {
        let length = map.map_or(plate.outline().size().on(axis.other()), |map| {
            map.wafer.chord(axis, position)
        });
        Cut {
            position_mm: mm(position),
            index_mm: mm(step),
            length_mm: mm(length),
        }
    };
    let cuts = positions
        .iter()
        .zip([&0].into_iter().chain(&steps))
        .map(cut)
        .collect();

    // The steps repeat with each shot, so the table holds one shot's.
    let is_even = steps.iter().all(|&step| step == steps[0]);
    let period = if is_even {
        steps.len()
    } else {
        map.map_or(steps.len(), |map| cuts_of_a_shot(axis, plate, map).len())
            .min(steps.len())
    };
    let steps = steps[..period]
        .chunk_by(|a, b| a == b)
        .map(|run| Step {
            index_mm: mm(run[0]),
            repeat: run.len(),
        })
        .collect();
    Channel {
        name: name.into(),
        theta_deg,
        index_table: IndexTable {
            start_mm: mm(positions[0]),
            cuts: positions.len(),
            steps,
        },
        cuts,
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

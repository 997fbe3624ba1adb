//! From plates to wafers: spares for the empty cells, and the shot map.

mod offset;
mod spares;

pub use spares::add_spares;

use dicegrid_model::{
    Error, ErrorKind, Job, Monitor, Plate, Point, Rect, Result, Shot, ShotMap, Wafer, grouped,
    limits, listed,
};
use rayon::prelude::*;
use std::collections::BTreeMap;

/// Steps each plate across the job's wafer, if it has one.
pub fn step_plates(job: &Job, plates: &mut [Plate], monitor: &dyn Monitor) -> Result<()> {
    let Some(wafer) = job.rules.wafer else {
        return Ok(());
    };
    let copies = copies_on(job, plates);
    let work = offset::WORK / plates.len() as u64;
    let step = |plate: &Plate| shot_map(job, wafer, plate, &copies, work, monitor);
    let maps: Vec<_> = plates.par_iter().map(step).collect();
    for (plate, map) in plates.iter_mut().zip(maps) {
        plate.shot_map = Some(map?);
    }
    Ok(())
}

/// Counts the good chips of verified plates again, with their shots where they are.
pub fn recount_chips(job: &Job, plates: &mut [Plate]) -> Result<()> {
    let copies = copies_on(job, plates);
    for plate in plates {
        let (Some(wafer), Some(map)) = (job.rules.wafer, &plate.shot_map) else {
            continue;
        };
        let corner = map
            .shots
            .first()
            .map_or(Point::default(), |shot| shot.corner);
        let offset = Point::new(
            corner.x.rem_euclid(plate.size().width),
            corner.y.rem_euclid(plate.size().height),
        );
        plate.shot_map = Some(map_at(job, wafer, plate, &copies, offset)?);
    }
    Ok(())
}

/// For each of the job's dies, its copies on these plates.
fn copies_on(job: &Job, plates: &[Plate]) -> Vec<u64> {
    let mut copies = vec![0; job.dies.len()];
    plates
        .iter()
        .flat_map(|plate| &plate.dies)
        .for_each(|placement| copies[placement.die] += 1);
    copies
}

fn shot_map(
    job: &Job,
    wafer: Wafer,
    plate: &Plate,
    copies: &[u64],
    work: u64,
    monitor: &dyn Monitor,
) -> Result<ShotMap> {
    let chips = 0.785 * (wafer.diameter as f64).powi(2) / plate.size().area() as f64
        * plate.dies.len() as f64;
    if chips > limits::CHIPS as f64 {
        let chips = grouped(chips as u64);
        let limit = grouped(limits::CHIPS);
        return Err(Error::input(
            "wafer",
            format!("about {chips} chips on a wafer are over the limit of {limit}"),
        ));
    }
    let here = copies_by_die(plate);
    // A die on several plates is wanted from each in proportion to its copies there.
    let demand = |(&die, &here): (&usize, &u64)| {
        (
            die,
            job.dies[die].demand() as f64 * here as f64 / copies[die] as f64,
        )
    };
    let offset = offset::best(
        job,
        wafer,
        plate,
        &here.iter().map(demand).collect::<Vec<_>>(),
        work,
        monitor,
    )?;
    map_at(job, wafer, plate, copies, offset)
}

fn copies_by_die(plate: &Plate) -> BTreeMap<usize, u64> {
    let mut copies = BTreeMap::new();
    plate
        .dies
        .iter()
        .for_each(|placement| *copies.entry(placement.die).or_default() += 1);
    copies
}

/// `offset` is a shot's corner, within one plate above and to the right of the wafer's centre.
fn map_at(
    job: &Job,
    wafer: Wafer,
    plate: &Plate,
    copies: &[u64],
    offset: Point,
) -> Result<ShotMap> {
    let here = copies_by_die(plate);
    let mut map = ShotMap {
        wafer,
        shots: shots(job, wafer, plate, offset),
        good: Vec::new(),
        wafers_needed: 1,
    };
    let mut good: BTreeMap<usize, u64> = here.keys().map(|&die| (die, 0)).collect();
    map.chips(plate)
        .for_each(|chip| *good.entry(chip.placement.die).or_default() += 1);
    let lost = listed(
        good.iter()
            .filter(|good| *good.1 == 0)
            .map(|(&die, _)| format!("`{}`", job.dies[die].name)),
    );
    if !lost.is_empty() {
        let message = format!(
            "no offset was found at which every die of the plate of {} lands whole on the wafer; the best loses {lost}. \
             Limit the plate with --plate, or take a larger wafer",
            plate.size()
        );
        return Err(Error::new(ErrorKind::NotFound, "wafer", message));
    }
    for (&die, &good) in &good {
        let ordered = u128::from(job.dies[die].order.unwrap_or(0)) * u128::from(here[&die]);
        map.wafers_needed = map
            .wafers_needed
            .max(ordered.div_ceil(u128::from(good) * u128::from(copies[die])) as u64);
    }
    Ok(ShotMap {
        good: good.into_iter().collect(),
        ..map
    })
}

/// The shots that give a good die, in reading order.
fn shots(job: &Job, wafer: Wafer, plate: &Plate, offset: Point) -> Vec<Shot> {
    let size = plate.size();
    let steps = |pitch: i64| -(wafer.diameter / 2 / pitch) - 2..=wafer.diameter / 2 / pitch;
    let row = |j: i64| {
        steps(size.width).map(move |i| offset + Point::new(i * size.width, j * size.height))
    };
    let shot = |corner: Point| {
        let good = plate
            .dies
            .iter()
            .filter(|placement| wafer.holds(placement.outline.moved(corner)))
            .count();
        let is_free = || {
            !job.rules
                .marks
                .iter()
                .any(|mark| mark.outline().overlaps(Rect::at(corner, size)))
        };
        let complete = good == plate.dies.len();
        ((complete || (good > 0 && !wafer.complete_shots)) && is_free())
            .then_some(Shot { corner, complete })
    };
    steps(size.height)
        .rev()
        .flat_map(row)
        .filter_map(shot)
        .collect()
}

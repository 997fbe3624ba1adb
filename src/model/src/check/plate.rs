//! Checks one plate: every die lies in a cell of its own, clear of the streets, and the plate's
//! outline is within the job's limits.

use crate::{Axis, Grid, Job, Placement, Plate, Point, Rect, Rules, in_um, limits};
use std::collections::HashSet;

/// Lists the faults of one plate.
pub fn faults(job: &Job, plate: &Plate) -> Vec<String> {
    let Some(grid) = &plate.grid else {
        return vec!["it has no grid".into()];
    };
    // Each step relies on those before it.
    let fault = grid_fault(&job.rules, plate, grid).or_else(|| placement_fault(job, plate));
    match fault {
        Some(fault) => vec![fault],
        None => [
            limit_faults(&job.rules, plate),
            cell_faults(job, plate, grid),
        ]
        .concat(),
    }
}

/// Checks that the saw can cut every line, and that the lines fill the plate within the job's
/// margins. Returns the first fault.
fn grid_fault(rules: &Rules, plate: &Plate, grid: &Grid) -> Option<String> {
    let lines = || grid.columns.iter().chain(&grid.rows).copied();
    let sizes = rules.saw.min_index.max(1)..=limits::PLATE_SIDE * 1_000;
    if !lines().all(|line| sizes.contains(&line) && line % rules.snap == 0) {
        return Some(
            "a column or row is too small for the saw, or off the manufacturing grid".into(),
        );
    }
    let resolution = rules.saw.resolution.unwrap_or(1);
    if let Some(line) = lines().find(|&line| line % resolution != 0) {
        let line = in_um(line);
        return Some(format!(
            "a column or row of {line} µm is no multiple of `saw.resolution`"
        ));
    }
    if grid.size() != plate.size {
        return Some("the size is not that of its lines".into());
    }
    (plate.margins != rules.frame.margins)
        .then(|| "its margins are not those of the job's frame".into())
}

/// Checks that every placement is a die of the job, has its true size, and lies on the plate.
/// Returns the first fault.
fn placement_fault(job: &Job, plate: &Plate) -> Option<String> {
    let area = Rect::at(Point::default(), plate.size);
    let is_sound = |placement: &Placement| {
        let die = job
            .dies
            .get(placement.die)
            .filter(|die| die.may_turn || !placement.turned);
        area.contains(placement.outline)
            && die.is_some_and(|die| die.size.turned(placement.turned) == placement.outline.size())
    };
    let placement = plate.dies.iter().find(|placement| !is_sound(placement))?;
    let name = job.dies.get(placement.die).map_or("", |die| &die.name);
    Some(format!(
        "the die `{name}` at {} is off the plate, has changed size or may not turn",
        placement.outline.min
    ))
}

/// Checks that every die has a cell of its own, which leaves half a street around it and is not too
/// large, and that the die lies on the manufacturing grid.
fn cell_faults(job: &Job, plate: &Plate, grid: &Grid) -> Vec<String> {
    let rules = &job.rules;
    let mut faults = Vec::new();
    let mut taken = HashSet::new();
    for (placement, cell) in plate.dies.iter().zip(grid.cells_of(&plate.dies)) {
        let die = &job.dies[placement.die];
        let outline = placement.outline;
        let mut fault =
            |what: &str| faults.push(format!("`{}` at {} {what}", die.name, outline.min));
        let below = outline.min - cell.min;
        let above = cell.max - outline.max;
        let clearance = |axis| below.on(axis).min(above.on(axis));
        if Axis::BOTH
            .iter()
            .any(|&axis| 2 * clearance(axis) < rules.street.on(axis))
        {
            fault("lies in a street");
        }
        let oversize = |axis| below.on(axis) + above.on(axis) - rules.street.on(axis);
        let oversize = oversize(Axis::X).max(oversize(Axis::Y));
        if let Some(most) = rules.oversize_of(die).filter(|&most| oversize > most) {
            let [oversize, most] = [oversize, most].map(in_um);
            fault(&format!(
                "has a cell that is {oversize} µm too large for it, where `max_oversize` allows \
                 {most} µm"
            ));
        }
        if outline.min.x % rules.snap != 0 || outline.min.y % rules.snap != 0 {
            fault("is off the manufacturing grid");
        }
        if !taken.insert(cell.min) {
            fault("shares its cell");
        }
    }
    faults
}

/// Checks that the outline fits the job's plate size, pitch and lens.
fn limit_faults(rules: &Rules, plate: &Plate) -> Vec<String> {
    let outline = plate.outline().size();
    let mut faults = Vec::new();
    for (what, limit) in [("limit", rules.plate), ("pitch", rules.pitch())] {
        if let Some(limit) = limit.filter(|&limit| !outline.fits_in(limit)) {
            faults.push(format!("{outline} is over the {what} of {limit}"));
        }
    }
    if let Some(lens) = rules
        .lens
        .filter(|&lens| !outline.has_diagonal_within(lens))
    {
        faults.push(format!(
            "{outline} does not fit the lens of {} µm",
            in_um(lens)
        ));
    }
    faults
}

//! Every die lies in a cell of its own, clear of the streets, and the outline is within its limits.

use crate::{Axis, Job, Placement, Plate, Point, Rect, Rules, in_um, limits};
use std::collections::HashSet;

pub fn faults(job: &Job, plate: &Plate) -> Vec<String> {
    let rules = &job.rules;
    let sound = |line: &i64| {
        (rules.saw.min_index.max(1)..=limits::PLATE_SIDE * 1_000).contains(line)
            && line % rules.snap == 0
    };
    let sums = |axis| {
        plate
            .lines(axis)
            .iter()
            .try_fold(0i64, |sum, &line| sum.checked_add(line))
            .is_some()
    };
    if !plate.columns.iter().chain(&plate.rows).all(sound) || !Axis::BOTH.into_iter().all(sums) {
        return vec![
            "a column or row is too small for the saw, or off the manufacturing grid".into(),
        ];
    }
    let resolution = rules.saw.resolution.unwrap_or(1);
    let mut lines = plate.columns.iter().chain(&plate.rows);
    if let Some(&line) = lines.find(|&line| line % resolution != 0) {
        let line = in_um(line);
        return vec![format!(
            "a column or row of {line} µm is no multiple of `saw.resolution`"
        )];
    }
    if plate.margins != rules.frame.margins {
        return vec!["its margins are not those of the job's frame".into()];
    }
    let grid = Rect::at(Point::default(), plate.size());
    let is_sound = |placement: &Placement| {
        let die = job
            .dies
            .get(placement.die)
            .filter(|die| die.may_turn || !placement.turned);
        grid.contains(placement.outline)
            && die.is_some_and(|die| die.size.turned(placement.turned) == placement.outline.size())
    };
    if let Some(placement) = plate.dies.iter().find(|placement| !is_sound(placement)) {
        let name = job.dies.get(placement.die).map_or("", |die| &die.name);
        return vec![format!(
            "the die `{name}` at {} is off the plate, has changed size or may not turn",
            placement.outline.min
        )];
    }

    let mut faults = limit_faults(rules, plate);
    let mut taken = HashSet::new();
    for (placement, cell) in plate.dies.iter().zip(plate.cells()) {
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

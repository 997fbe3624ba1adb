//! Every die lies in a cell of its own, clear of the streets.

use crate::{Axis, Job, Placement, Plate, Point, Rect, limits};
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
    let size = plate.size();
    let frame = Rect::at(Point::default(), size);
    let is_sound = |placement: &Placement| {
        let die = job
            .dies
            .get(placement.die)
            .filter(|die| die.may_turn || !placement.turned);
        frame.contains(placement.outline)
            && die.is_some_and(|die| die.size.turned(placement.turned) == placement.outline.size())
    };
    if let Some(placement) = plate.dies.iter().find(|placement| !is_sound(placement)) {
        return vec![format!(
            "the die at {} is off the plate, has changed size or may not turn",
            placement.outline.min
        )];
    }

    let mut faults = Vec::new();
    if plate.dies.is_empty() {
        faults.push("it holds no die".into());
    }
    if let Some(limit) = rules.plate.filter(|&limit| !size.fits_in(limit)) {
        faults.push(format!("{size} is over the limit of {limit}"));
    }
    let mut taken = HashSet::new();
    for (Placement { die, outline, .. }, cell) in plate.dies.iter().zip(plate.cells()) {
        let mut fault = |what: &str| {
            faults.push(format!(
                "`{}` at {} {what}",
                job.dies[*die].name, outline.min
            ))
        };
        let below = outline.min - cell.min;
        let above = cell.max - outline.max;
        if [below.x, below.y, above.x, above.y]
            .iter()
            .any(|clearance| 2 * clearance < rules.street)
        {
            fault("lies in a street");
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

//! Shots lie at their pitch and offset, and the yield is what the geometry gives.

use crate::{Axis, Job, Packing, Plate, Point, Rect, ShotMap, limits};
use std::collections::{BTreeMap, HashSet};

pub fn faults(job: &Job, packing: &Packing) -> Vec<String> {
    let copies = packing.copies(job);
    let mut faults = Vec::new();
    for (plate, number) in packing.plates.iter().zip(1..) {
        let outcome = match &plate.shot_map {
            map if map.as_ref().map(|map| &map.wafer) != job.rules.wafer.as_ref() => {
                Err("it is not the job's wafer")
            }
            Some(map) => lattice(job, plate, map)
                .and_then(|()| exposure(job, plate, map))
                .and_then(|()| harvest(job, plate, map, &copies)),
            None => Ok(()),
        };
        faults.extend(
            outcome
                .err()
                .map(|fault| format!("wafer {number}: {fault}")),
        );
    }
    faults
}

fn lattice(job: &Job, plate: &Plate, map: &ShotMap) -> Result<(), &'static str> {
    let pitch = map.pitch(plate);
    let gap = |axis| pitch.on(axis) - plate.size().on(axis);
    if Axis::BOTH
        .iter()
        .any(|&axis| (1..job.rules.saw.min_index).contains(&gap(axis)))
    {
        return Err("the cuts of neighbouring shots are too close for the saw");
    }
    let cut_grid = job.rules.cut_grid();
    let mut seen = HashSet::new();
    let first = map.shots.first().ok_or("it has no shot")?.corner;
    let lines_up = |corner: Point| {
        let is_at_pitch = |&axis: &Axis| (corner - first).on(axis) % pitch.on(axis) == 0;
        Axis::BOTH.iter().all(is_at_pitch)
    };
    for shot in &map.shots {
        let Point { x, y } = shot.corner;
        if x.unsigned_abs().max(y.unsigned_abs()) > 2 * limits::PLATE_SIDE as u64 {
            return Err("a shot is off the wafer");
        }
        if !lines_up(shot.corner) || !seen.insert(shot.corner) {
            return Err("the shots overlap or do not line up");
        }
        if x % cut_grid != 0 || y % cut_grid != 0 {
            return Err("a shot is off the manufacturing grid, or between the saw's steps");
        }
    }
    match map.wafer.offset {
        Some(offset) if !lines_up(offset.corner(plate.outline(), cut_grid)) => {
            Err("the shots are not at the job's offset")
        }
        _ => Ok(()),
    }
}

/// A shot is dropped whole for a mark. One grid across the wafer only leaves out the dies.
fn exposure(job: &Job, plate: &Plate, map: &ShotMap) -> Result<(), &'static str> {
    let is_marked = |rect: Rect| {
        let mut marks = job.rules.marks.iter();
        marks.any(|mark| mark.outline().overlaps(rect))
    };
    if job.rules.stepping {
        let outline = plate.outline();
        return match map
            .shots
            .iter()
            .any(|shot| is_marked(outline.moved(shot.corner)))
        {
            true => Err("a shot lies under a mark"),
            false => Ok(()),
        };
    }
    let [shot] = map.shots[..] else {
        return Err("the plate is stepped, but the job asks for one grid");
    };
    let half_street = job.rules.street.half();
    for placement in &plate.dies {
        let die = placement.outline.moved(shot.corner);
        if !map.wafer.holds(die) {
            return Err("a die of the grid is not good");
        }
        if is_marked(Rect::between(die.min - half_street, die.max + half_street)) {
            return Err("a die lies within half a street of a mark");
        }
    }
    Ok(())
}

fn completeness(plate: &Plate, map: &ShotMap) -> Result<(), &'static str> {
    for shot in &map.shots {
        let outlines = plate.dies.iter().map(|die| die.outline.moved(shot.corner));
        let good = outlines.filter(|&outline| map.wafer.holds(outline)).count();
        if map.wafer.min_dies_per_shot > (good as u64).max(1) {
            return Err("a shot has fewer good dies than `min_dies_per_shot`");
        }
        let complete = good == plate.dies.len();
        if complete != shot.complete || (map.wafer.complete_shots && !complete) {
            return Err("a shot is wrongly taken as complete or partial");
        }
    }
    Ok(())
}

fn harvest(job: &Job, plate: &Plate, map: &ShotMap, copies: &[u64]) -> Result<(), &'static str> {
    if map.counts_chips_on_notch(plate) {
        return Err(
            "a chip on the notch is counted as good; `dicegrid export` counts the chips again",
        );
    }
    completeness(plate, map)?;
    let mut here = BTreeMap::new();
    let mut good = BTreeMap::new();
    for placement in &plate.dies {
        *here.entry(placement.die).or_insert(0u64) += 1;
    }
    for chip in map.chips(plate) {
        *good.entry(chip.placement.die).or_insert(0u64) += 1;
    }
    if good.len() != here.len() || good != map.good.iter().copied().collect() {
        return Err("the counts of good chips are wrong");
    }
    // A die on several plates is ordered from each in proportion to its copies there.
    let fills_orders = |wafers: u64| {
        here.iter().all(|(&die, &here)| {
            let made = u128::from(wafers) * u128::from(good[&die]) * u128::from(copies[die]);
            made >= u128::from(job.dies[die].order.unwrap_or(0)) * u128::from(here)
        })
    };
    match map.wafers_needed {
        wafers @ 1.. if fills_orders(wafers) && (wafers == 1 || !fills_orders(wafers - 1)) => {
            Ok(())
        }
        _ => Err("the number of wafers needed is wrong"),
    }
}

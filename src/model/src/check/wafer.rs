//! Shots abut without overlap, and the yield is what the geometry gives.

use crate::{Job, Packing, Plate, Point, Rect, ShotMap, limits};
use std::collections::{BTreeMap, HashSet};

pub fn faults(job: &Job, packing: &Packing) -> Vec<String> {
    let copies = packing.copies(job);
    let mut faults = Vec::new();
    for (plate, number) in packing.plates.iter().zip(1..) {
        let outcome = match &plate.shot_map {
            map if map.as_ref().map(|map| map.wafer) != job.rules.wafer => {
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
    let size = plate.size();
    let mut seen = HashSet::new();
    let first = map.shots.first().ok_or("it has no shot")?.corner;
    for shot in &map.shots {
        let Point { x, y } = shot.corner;
        if x.unsigned_abs().max(y.unsigned_abs()) > 2 * limits::PLATE_SIDE as u64 {
            return Err("a shot is off the wafer");
        }
        if (x - first.x) % size.width != 0
            || (y - first.y) % size.height != 0
            || !seen.insert(shot.corner)
        {
            return Err("the shots overlap or do not line up");
        }
        if x % job.rules.snap != 0 || y % job.rules.snap != 0 {
            return Err("a shot is off the manufacturing grid");
        }
    }
    Ok(())
}

/// A shot is dropped whole for a mark. One grid across the wafer only leaves out the dies.
fn exposure(job: &Job, plate: &Plate, map: &ShotMap) -> Result<(), &'static str> {
    let is_marked = |rect: Rect| {
        let mut marks = job.rules.marks.iter();
        marks.any(|mark| mark.outline().overlaps(rect))
    };
    if job.rules.stepping {
        let mut fields = map.shots.iter();
        return match fields.any(|shot| is_marked(Rect::at(shot.corner, plate.size()))) {
            true => Err("a shot lies under a mark"),
            false => Ok(()),
        };
    }
    let [shot] = map.shots[..] else {
        return Err("the plate is stepped, but the job asks for one grid");
    };
    let half_street = Point::new(job.rules.street / 2, job.rules.street / 2);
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
        let complete = plate
            .dies
            .iter()
            .all(|placement| map.wafer.holds(placement.outline.moved(shot.corner)));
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

//! Verifies the wafers: the shots lie where the job allows, the saw cuts every good die out, and
//! the counts of chips and of wafers are those that the geometry gives.

use super::count::{self, UsableArea};
use super::verdict::Verdict;
use super::{blocks, plans};
use crate::{Axis, DicingPlan, Grid, Job, Packing, Plate, Rect, ShotMap, Wafer, limits};
use std::collections::{BTreeMap, HashSet};

/// Lists the first fault of each plate's wafer. The plates must have passed their own checks.
pub fn faults(job: &Job, packing: &Packing) -> Vec<String> {
    let copies = packing.copies(job);
    let fault = |(plate, number): (&Plate, usize)| {
        let fault = verify(job, plate, &copies).err()?;
        Some(format!("wafer {number}: {fault}"))
    };
    packing.plates.iter().zip(1..).filter_map(fault).collect()
}

/// Verifies the wafer of one plate. `copies` gives each die's copies on all plates.
fn verify(job: &Job, plate: &Plate, copies: &[u64]) -> Verdict {
    if plate.shot_map.as_ref().map(|map| &map.wafer) != job.rules.wafer.as_ref() {
        return Err("it is not the job's wafer");
    }
    let Some(map) = &plate.shot_map else {
        return Ok(());
    };

    // Verify where the shots lie.
    verify_lattice(job, plate, map)?;
    match job.rules.stepping {
        true => verify_stepped_shots(job, plate, map)?,
        false => verify_single_grid(job, plate, map)?,
    }

    // Count the good chips again, and compare.
    let good = count::good_chips(plate, map, &map.wafer);
    let are_counts_right = good == map.good.iter().copied().collect();
    if !are_counts_right && counts_chips_on_notch(plate, map) {
        return Err(
            "a chip on the notch is counted as good; `dicegrid export` counts the chips again",
        );
    }
    verify_completeness(plate, map)?;
    if !are_counts_right || plate.dies.iter().any(|it| !good.contains_key(&it.die)) {
        return Err("the counts of good chips are wrong");
    }

    // Verify the cuts, and the number of wafers that are sawn.
    if job.rules.has_plans() {
        let verify = |plan| plans::verify(job, plate, map, plan);
        return plate.plans.iter().try_for_each(verify);
    }
    let [plan] = &plate.plans[..] else {
        return Err("a grid has exactly one dicing plan");
    };
    verify_cuts(plate, map, plan)?;
    verify_wafers_needed(job, plate, &good, copies)?;
    blocks::verify(job, plate, map, plan, copies)
}

/// Verifies that the lattice has the job's pitch and offset, that the saw can cut it, and that no
/// point has two shots.
fn verify_lattice(job: &Job, plate: &Plate, map: &ShotMap) -> Verdict {
    let lattice = map.lattice;
    let gaps = Axis::BOTH.map(|axis| lattice.pitch.on(axis) - plate.size.on(axis));
    let is_too_narrow = |gap| (1..job.rules.saw.min_index).contains(gap);
    if gaps.iter().any(is_too_narrow) && !job.rules.has_plans() {
        return Err("the cuts of neighbouring shots are too close for the saw");
    }
    if map.shots.is_empty() {
        return Err("it has no shot");
    }
    if lattice.pitch != map.wafer.pitch.unwrap_or(plate.outline().size()) {
        return Err("the shots do not step by the pitch");
    }
    let cut_grid = job.rules.cut_grid();
    let mut seen = HashSet::new();
    for corner in map.corners() {
        if corner.x.abs().max(corner.y.abs()) > 2 * limits::PLATE_SIDE {
            return Err("a shot is off the wafer");
        }
        if !seen.insert(corner) {
            return Err("the shots overlap or do not line up");
        }
        if corner.x % cut_grid != 0 || corner.y % cut_grid != 0 {
            return Err("a shot is off the manufacturing grid, or between the saw's steps");
        }
    }
    let required = (map.wafer.offset).map(|offset| offset.corner(plate.outline(), cut_grid));
    match required.is_some_and(|corner| lattice.locate(corner).is_none()) {
        true => Err("the shots are not at the job's offset"),
        false => Ok(()),
    }
}

/// Verifies that no shot of a stepped plate overlaps a mark. Such a shot must be left out whole.
fn verify_stepped_shots(job: &Job, plate: &Plate, map: &ShotMap) -> Verdict {
    let outline = plate.outline();
    match map.corners().any(|at| is_on_a_mark(job, outline.moved(at))) {
        true => Err("a shot lies under a mark"),
        false => Ok(()),
    }
}

/// Verifies a single grid across the wafer. It must have one shot, in which every die is good and
/// at least half a street from the marks.
fn verify_single_grid(job: &Job, plate: &Plate, map: &ShotMap) -> Verdict {
    let [shot] = &map.shots[..] else {
        return Err("the plate is stepped, but the job asks for one grid");
    };
    let usable = UsableArea::of(&map.wafer);
    let half_street = job.rules.street.half();
    for placement in &plate.dies {
        let die = placement.outline.moved(map.corner(shot));
        if !usable.contains(die) {
            return Err("a die of the grid is not good");
        }
        let with_street = Rect::between(die.min - half_street, die.max + half_street);
        if is_on_a_mark(job, with_street) {
            return Err("a die lies within half a street of a mark");
        }
    }
    Ok(())
}

fn is_on_a_mark(job: &Job, rect: Rect) -> bool {
    let mut marks = job.rules.marks.iter();
    marks.any(|mark| mark.outline().overlaps(rect))
}

/// Verifies that each shot has as many good dies as the job demands, and that its `complete` flag
/// is right.
fn verify_completeness(plate: &Plate, map: &ShotMap) -> Verdict {
    let usable = UsableArea::of(&map.wafer);
    for shot in &map.shots {
        let good = usable.good_dies(plate, map.corner(shot)).count();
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

/// Verifies that, on each axis, both borders of every good die's cell in the first grid are cut, and
/// that no cut runs between them.
fn verify_cuts(plate: &Plate, map: &ShotMap, plan: &DicingPlan) -> Verdict {
    if !plan.cuts.iter().all(|cuts| cuts.is_sorted_by(|a, b| a < b)) {
        return Err("the cuts are not in rising order");
    }
    let Some(borders) = plate.grid.as_ref().map(Grid::all_borders) else {
        let is_uncut = plan.cuts.iter().all(Vec::is_empty);
        return is_uncut
            .then_some(())
            .ok_or("a plate without a grid is sawn");
    };
    let usable = UsableArea::of(&map.wafer);
    let cells = Vec::from_iter(
        plate
            .dies
            .iter()
            .map(|die| borders.cell_at(die.outline.min)),
    );
    for corner in map.corners() {
        for index in usable.good_dies(plate, corner) {
            let cell = cells[index].moved(corner);
            let is_cut_out = |axis: Axis| {
                let cuts = &plan.cuts[axis as usize];
                let first = cuts.binary_search(&cell.min.on(axis));
                first.is_ok_and(|first| cuts.get(first + 1) == Some(&cell.max.on(axis)))
            };
            if !Axis::BOTH.into_iter().all(is_cut_out) {
                return Err("a good die is cut through, or is not cut out along its cell");
            }
        }
    }
    Ok(())
}

/// Verifies that the stated number of wafers fills every order, and that one fewer would not.
fn verify_wafers_needed(
    job: &Job,
    plate: &Plate,
    good: &BTreeMap<usize, u64>,
    copies: &[u64],
) -> Verdict {
    let mut copies_here = BTreeMap::new();
    for placement in &plate.dies {
        *copies_here.entry(placement.die).or_insert(0u64) += 1;
    }
    // A die on several plates is ordered from each in proportion to its copies there.
    let fills_orders = |wafers: u64| {
        copies_here.iter().all(|(&die, &here)| {
            let made = u128::from(wafers) * u128::from(good[&die]) * u128::from(copies[die]);
            made >= u128::from(job.needed(&job.dies[die]).unwrap_or(0)) * u128::from(here)
        })
    };
    let (wafers, fewest) = (plate.wafers_needed(), job.fewest_wafers_of_a_plate());
    let is_least = || wafers == fewest || !fills_orders(wafers - 1);
    match wafers >= fewest && fills_orders(wafers) && is_least() {
        true => Ok(()),
        false => Err("the number of wafers needed is wrong"),
    }
}

/// Whether the map's total of good chips is too high by exactly the chips on the notch. Results of
/// earlier releases may have such totals.
pub fn counts_chips_on_notch(plate: &Plate, map: &ShotMap) -> bool {
    let total_on = |wafer: &Wafer| count::good_chips(plate, map, wafer).values().sum::<u64>();
    let with_notch_as_silicon = total_on(&map.wafer.clone().with_notch(Some(0)));
    with_notch_as_silicon == map.good_chips() && with_notch_as_silicon > total_on(&map.wafer)
}

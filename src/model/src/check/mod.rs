//! The checker, which verifies that a packing is a correct answer to a job.
//!
//! It works from the packing's geometry alone and shares no code with the solver, so that a bug in
//! the solver cannot reach a mask. It checks in this order:
//!
//! 1. Each plate by itself: its grid, its blocks, its dies and its size (`plate`, `spacing`).
//! 2. The number of copies of each die, and the goals' values. A job for the fewest wafers has
//!    rules of its own for those (`orders`), and so has one with dicing plans (`plans`).
//! 3. The spares, the dies that must give one chip, the dies that the job fixes in place, and the
//!    room that is said to be left.
//! 4. Each plate's wafer: its shots, its cuts and its good chips (`wafer`), and the blocks to mount
//!    (`blocks`).
//! 5. What the objective says of the whole packing (`objective`).
//!
//! It does not prove a bound. It only verifies that no value is better than its own bound.

mod blocks;
pub mod boxes;
mod count;
mod objective;
mod orders;
mod plans;
pub(crate) mod plate;
pub(crate) mod spacing;
mod verdict;
mod wafer;

use crate::{
    Dicing, Error, ErrorKind, Fault, Job, Objective, Packing, Plate, Point, Rect, Result, Room,
    Weight, counted,
};
use std::collections::HashSet;

/// Verifies that a packing answers a job. If the objective is not given, the goal's value is not
/// recomputed.
pub fn packing(job: &Job, packing: &Packing, objective: Option<&dyn Objective>) -> Result<()> {
    let mut faults = Vec::new();
    for (i, plate) in packing.plates.iter().enumerate() {
        let mut found = plate::faults(job, plate);
        found.extend(plate.dies.is_empty().then(|| "it holds no die".into()));
        faults.extend(
            found
                .into_iter()
                .map(|message| Fault::new(format_args!("plate {}", i + 1), message)),
        );
    }
    // The remaining checks index by the plates' contents, so they run only if those are valid.
    if faults.is_empty() {
        let of_problem = if job.rules.has_plans() {
            plans::faults(job, packing, objective)
        } else if job.rules.seeks_fewest_wafers() {
            orders::faults(job, packing, objective)
        } else {
            [
                count_faults(job, packing, objective),
                goal_faults(job, packing, objective),
            ]
            .concat()
        };
        let found = [
            of_problem,
            spare_faults(job, packing),
            plate::same_chip_faults(job, &packing.plates),
            fixed_place_faults(job, packing),
            room_faults(job, packing),
            wafer::faults(job, packing),
        ];
        faults.extend(
            found
                .into_iter()
                .flatten()
                .map(|message| Fault::new("", message)),
        );
    }
    // An objective may rely on getting a valid packing.
    if let Some(objective) = objective.filter(|_| faults.is_empty()) {
        let found = objective::faults(job, packing, objective);
        objective.failure().map_or(Ok(()), Err)?;
        faults.extend(found.into_iter().map(|message| Fault::new("", message)));
    }
    Error::if_any(ErrorKind::Check, faults)
}

/// Whether plates keep the rules that need no wafer and no goal to be checked.
pub fn are_sound(job: &Job, plates: &[Plate]) -> bool {
    let is_sound = |plate: &Plate| !plate.dies.is_empty() && plate::faults(job, plate).is_empty();
    plates.iter().all(is_sound) && plate::same_chip_faults(job, plates).is_empty()
}

/// Whether a stored packing is valid except that it counts chips on the notch as good. Results of
/// earlier releases may do so, and counting their chips again repairs them.
pub fn counts_chips_on_notch(job: &Job, stored: &Packing) -> bool {
    let wafer = job.rules.wafer.as_ref();
    if wafer.is_none_or(|wafer| wafer.edge >= wafer.notch) || job.rules.dicing != Dicing::Grid {
        return false;
    }
    let mut unnotched_job = job.clone();
    unnotched_job.rules.wafer = wafer.map(|wafer| wafer.clone().with_notch(Some(0)));
    let mut unnotched = stored.clone();
    for plate in &mut unnotched.plates {
        if let Some(mut map) = plate.shot_map.take() {
            map.wafer.notch = 0;
            plate.saw_along_grid(job, map, plate.wafers_needed());
        }
    }
    let counts_them = |plate: &Plate| {
        let map = plate.shot_map.as_ref();
        map.is_some_and(|map| wafer::counts_chips_on_notch(plate, map))
    };
    packing(&unnotched_job, &unnotched, None).is_ok() && stored.plates.iter().any(counts_them)
}

/// Lists the ways in which the placed copies, their weight or the number of plates differ from what
/// the job asks for. Spares do not count.
fn count_faults(job: &Job, packing: &Packing, objective: Option<&dyn Objective>) -> Vec<String> {
    let rules = &job.rules;
    let mut faults = Vec::new();
    let placed = packing.counted_copies(job);
    let may_leave_out =
        rules.has_quota() || objective.is_none_or(|objective| objective.goal().chooses_dies);
    for (die, &placed) in job.dies.iter().zip(&placed) {
        if placed > die.count || (placed < die.count && !may_leave_out) {
            faults.push(format!(
                "`{}` is placed {}, but its count is {}",
                die.name,
                counted(placed, "time"),
                die.count
            ));
        }
    }
    let weight: Weight = job
        .dies
        .iter()
        .zip(&placed)
        .map(|(die, &placed)| die.weight * placed)
        .sum();
    if placed.iter().sum::<u64>() < rules.at_least.unwrap_or(1)
        || weight < rules.min_weight.unwrap_or_default()
    {
        faults.push("less is placed than the job asks for".into());
    }
    if packing.plates.len() as u64 > rules.max_plates.number() {
        faults.push(format!(
            "{} plates are more than the job allows",
            packing.plates.len()
        ));
    }
    faults
}

/// Lists the dies that exceed their `max_count`, and reports spares in a job without `fill`.
fn spare_faults(job: &Job, packing: &Packing) -> Vec<String> {
    let mut faults = Vec::new();
    for (die, copies) in job.dies.iter().zip(packing.copies(job)) {
        if let Some(most) = die.max_count.filter(|&most| copies > most) {
            faults.push(format!(
                "`{}` is placed {}, but its max_count is {most}",
                die.name,
                counted(copies, "time")
            ));
        }
    }
    if !job.rules.fill && packing.placements().any(|placement| placement.spare) {
        faults.push("there are spares, but the job asks for none".into());
    }
    faults
}

/// Lists the plates on which a line or a die is not where `at`, `map` or `keep` fixes it.
fn fixed_place_faults(job: &Job, packing: &Packing) -> Vec<String> {
    let fixed_plates = match job.fixed_plates() {
        Ok(plates) => plates,
        Err(error) => return error.faults().iter().map(Fault::to_string).collect(),
    };
    let mut faults = Vec::new();
    for (index, fixed) in fixed_plates.iter().enumerate() {
        if !packing
            .plates
            .get(index)
            .is_some_and(|plate| plate.begins_with(&without_taken_copies(job, fixed, plate)))
        {
            let number = index + 1;
            faults.push(format!(
                "on plate {number}, a line, a block or a die has left its fixed place"
            ));
        }
    }
    faults
}

/// Returns a fixed plate without the copies whose cells late dies have taken on `plate`. A late die
/// is one that has no fixed copy. It may take only the copies that [`Job::releasable_copies`] lists.
fn without_taken_copies(job: &Job, fixed: &Plate, plate: &Plate) -> Plate {
    let mut staying = fixed.clone();
    let releasable: HashSet<Point> = job
        .releasable_copies(fixed)
        .into_iter()
        .map(|(_, cell)| cell.min)
        .collect();
    if releasable.is_empty() {
        return staying;
    }
    let kept_dies: HashSet<usize> = fixed.dies.iter().map(|copy| copy.die).collect();
    let late = plate
        .dies_in_cells(&job.rules)
        .filter(|(copy, _)| !kept_dies.contains(&copy.die));
    let taken: HashSet<Point> = late.map(|(_, cell)| cell.min).collect();
    let stays =
        |(_, cell): &(_, Rect)| !(releasable.contains(&cell.min) && taken.contains(&cell.min));
    staying.dies = fixed
        .dies_in_cells(&job.rules)
        .filter(stays)
        .map(|(copy, _)| *copy)
        .collect();
    staying
}

/// Lists the places that are offered as room, but lie beyond the field or on a copy that may never
/// move.
fn room_faults(job: &Job, packing: &Packing) -> Vec<String> {
    let is_free = |room: &Room| {
        let Some(plate) = packing.plates.get(room.plate.wrapping_sub(1)) else {
            return false;
        };
        let field = job.rules.field().unwrap_or(plate.size);
        let releasable = job.releasable_copies(plate);
        let mut under = plate
            .dies
            .iter()
            .filter(|copy| copy.outline.overlaps(room.outline));
        Rect::at(Point::default(), field).contains(room.outline)
            && under.all(|copy| copy.spare || releasable.iter().any(|(other, _)| other == copy))
    };
    let fault = |room: &Room| {
        format!(
            "the room from {} on plate {} is not free",
            room.outline, room.plate
        )
    };
    packing
        .room
        .iter()
        .filter(|room| !is_free(room))
        .map(fault)
        .collect()
}

/// Lists the goals whose values are wrong. The last goal is the objective's, and any before it is
/// the number of plates.
fn goal_faults(job: &Job, packing: &Packing, objective: Option<&dyn Objective>) -> Vec<String> {
    let goals = packing.standard_goals();
    let Some((goal, before)) = goals.split_last() else {
        return vec!["there is no goal".into()];
    };
    let mut faults = Vec::new();
    if before
        .iter()
        .any(|plates| plates.value != packing.plates.len() as f64 || plates.bound > plates.value)
    {
        faults.push("the goal `plates` does not match the plates".into());
    }
    if let Some(objective) = objective {
        let cost = objective.cost_of_plates(job, packing);
        faults.extend(objective::cost_faults(goal, objective.goal(), cost));
    }
    faults
}

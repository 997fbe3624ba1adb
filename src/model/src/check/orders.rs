//! Checks a packing of a job that asks for the fewest wafers.
//!
//! Such a packing has one plate with every die on it, and its goals follow from the counts of good
//! chips. The module `wafer` verifies those counts themselves.

use crate::{Axis, Job, Objective, Packing, Plate, ShotMap, counted};

/// Lists the faults of the packing. Its plates must have passed their own checks.
pub fn faults(job: &Job, packing: &Packing, objective: Option<&dyn Objective>) -> Vec<String> {
    let [plate] = &packing.plates[..] else {
        return vec!["a job for the fewest wafers has one plate".into()];
    };
    let mut faults = copy_faults(job, packing);
    if objective.is_some_and(|objective| !objective.cost(&plate.facts(job)).is_finite()) {
        faults.push("the objective rules the plate out".into());
    }
    // `wafer.rs` reports a missing shot map, and verifies the counts of chips in it.
    if let Some(map) = &plate.shot_map {
        faults.extend(goal_faults(job, packing, plate, map));
    }
    // Each run of equal lines takes one slot of the saw's index table. Only one grid across the
    // wafer is held to that limit. A stepped plate only gets a warning.
    let saw = &job.rules.saw;
    let is_too_long = |axis: Axis| plate.slots(axis) > saw.slots as usize;
    let is_limited = !job.rules.stepping && saw.slots_are_given && !job.rules.is_recut;
    if is_limited && Axis::BOTH.into_iter().any(is_too_long) {
        let slots = counted(saw.slots, "slot");
        faults.push(format!("the cuts need more than {slots}"));
    }
    faults
}

/// Lists the dies with too few or too many copies. Only a die whose copies are chosen may exceed its count,
/// or any die in a recut, since it may have had an order when the mask was made.
/// `spare_faults` in `mod.rs` checks `max_count`.
pub fn copy_faults(job: &Job, packing: &Packing) -> Vec<String> {
    let mut faults = Vec::new();
    for (die, copies) in job.dies.iter().zip(packing.counted_copies(job)) {
        let may_have_more = job.chooses_copies_of(die) || job.rules.is_recut;
        if copies < die.count || (copies > die.count && !may_have_more) {
            faults.push(format!(
                "`{}` is placed {}, but its count is {}",
                die.name,
                counted(copies, "time"),
                die.count
            ));
        }
    }
    faults
}

/// Recomputes the goals `wafers` and `load`, and lists those that differ. The load is the largest
/// ratio of a die's needed chips to its good chips on one wafer.
fn goal_faults(job: &Job, packing: &Packing, plate: &Plate, map: &ShotMap) -> Vec<String> {
    let mut load: f64 = 0.0;
    for &(die, good) in &map.good {
        if let Some(needed) = job.dies.get(die).and_then(|die| job.needed(die)) {
            load = load.max(needed as f64 / good as f64);
        }
    }
    let true_values = [("wafers", plate.wafers_needed() as f64), ("load", load)];
    let goals = packing.standard_goals();
    let names = goals.iter().map(|goal| goal.name.as_str());
    if !names.eq(true_values.map(|(name, _)| name)) {
        return vec!["the goals are not `wafers` and `load`".into()];
    }
    let mut faults = Vec::new();
    for (goal, (name, value)) in goals.iter().zip(true_values) {
        if goal.value != value {
            faults.push(format!(
                "`{name}` is given as {}, but is {value}",
                goal.value
            ));
        }
        if goal.bound > goal.value || goal.bound.is_nan() {
            faults.push(format!("`{name}` is better than its own bound"));
        }
    }
    faults
}

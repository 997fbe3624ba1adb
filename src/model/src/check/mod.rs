//! The checker, which verifies that a packing is a correct answer to a job.
//!
//! It works from the packing's geometry alone and shares no code with the solver, so that a bug in
//! the solver cannot reach a mask. It checks in this order:
//!
//! 1. Each plate by itself: its grid, its dies and its size (`plate`).
//! 2. The number of copies of each die, and the goals' values. A job for the fewest wafers has
//!    rules of its own for those (`orders`).
//! 3. The spares, and the dies that the job fixes in place.
//! 4. Each plate's wafer: its shots, its cuts and its good chips (`wafer`).
//!
//! It does not prove a bound. It only verifies that no value is better than its own bound.

pub mod boxes;
mod count;
mod orders;
pub(crate) mod plate;
mod wafer;

use crate::{Error, ErrorKind, Fault, Job, Objective, Packing, Plate, Result, Weight, counted};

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
        let of_problem = if job.rules.seeks_fewest_wafers() {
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
            fixed_place_faults(job, packing),
            wafer::faults(job, packing),
        ];
        faults.extend(
            found
                .into_iter()
                .flatten()
                .map(|message| Fault::new("", message)),
        );
    }
    Error::if_any(ErrorKind::Check, faults)
}

/// Whether a stored packing is valid except that it counts chips on the notch as good. Results of
/// earlier releases may do so, and counting their chips again repairs them.
pub fn counts_chips_on_notch(job: &Job, stored: &Packing) -> bool {
    let wafer = job.rules.wafer.as_ref();
    if wafer.is_none_or(|wafer| wafer.edge >= wafer.notch) {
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

/// Lists the plates on which a line or a die is not where `map` or `keep` fixes it.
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
            .is_some_and(|plate| plate.begins_with(fixed))
        {
            let number = index + 1;
            faults.push(format!(
                "on plate {number}, a line or a die has left its fixed place"
            ));
        }
    }
    faults
}

/// Lists the goals whose values are wrong. The last goal is the objective's, and any before it is
/// the number of plates.
fn goal_faults(job: &Job, packing: &Packing, objective: Option<&dyn Objective>) -> Vec<String> {
    let Some((goal, before)) = packing.goals.split_last() else {
        return vec!["there is no goal".into()];
    };
    let mut faults = Vec::new();
    if before
        .iter()
        .any(|plates| plates.value != packing.plates.len() as f64 || plates.bound > plates.value)
    {
        faults.push("the goal `plates` does not match the plates".into());
    }
    let Some(objective) = objective else {
        return faults;
    };
    let cost: f64 = packing
        .plates
        .iter()
        .map(|plate| objective.cost(&plate.facts(job)))
        .sum();
    let kind = objective.goal();
    if !cost.is_finite() || (kind.shown(cost) - goal.value).abs() > 1e-9 * cost.abs() {
        faults.push(format!(
            "`{}` is given as {}, but is {}",
            goal.name,
            goal.value,
            kind.shown(cost)
        ));
    }
    if kind.shown(goal.bound) > kind.shown(goal.value) {
        faults.push(format!("`{}` is better than its own bound", goal.name));
    }
    faults
}

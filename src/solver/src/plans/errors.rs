//! The errors of a job with dicing plans: why a chip cannot be won, and what the user could change.

use crate::common::{Criteria, Item, own_area};
use crate::infeasibility::{enlarge_limits, no_packing};
use dicegrid_model::{
    Axis, Error, ErrorKind, Fault, Job, Objective, Placement, Plate, Result, counted, grouped,
    in_um, limits,
};

/// Fails if the objective rules out a plate whose dies all have their places.
pub fn expect_allowed(job: &Job, objective: &dyn Objective, plate: &Plate) -> Result<()> {
    if objective.cost(&plate.facts(job)).is_finite() {
        return Ok(());
    }
    let cause = format!(
        "the objective `{}` rules out the plate of {} that the places give; choose `area`",
        job.rules.objective,
        plate.outline().size()
    );
    Err(Error::new(ErrorKind::Impossible, "objective", cause))
}

/// Fails if a plate has too many copies to plan for.
pub fn expect_few_copies(copies: u64) -> Result<()> {
    expect_within_limit(copies, limits::COPIES_FOR_PLANS, "copies on a plate")
}

/// Fails if an exposed plate has too many copies or chips to plan for.
pub fn expect_few_chips(plate: &Plate) -> Result<()> {
    expect_few_copies(plate.dies.len() as u64)?;
    let shots = plate.shot_map.as_ref().map_or(0, |map| map.shots.len());
    let chips = (shots * plate.dies.len()) as u64;
    expect_within_limit(chips, limits::CHIPS_FOR_PLANS, "dies on a wafer")
}

fn expect_within_limit(count: u64, limit: u64, what: &str) -> Result<()> {
    let [count_text, limit_text] = [count, limit].map(grouped);
    let cause = format!(
        "{count_text} {what} are over the limit of {limit_text} for `dicing: plans`; use \
         `dicing: grid`"
    );
    match count <= limit {
        true => Ok(()),
        false => Err(Error::input("dicing", cause)),
    }
}

/// Fails, with one fault for each, if even the smallest piece around every copy of some wanted dies is
/// too large for them.
pub fn expect_chips_possible(job: &Job, plate: &Plate, wanted: &[u64]) -> Result<()> {
    let rules = &job.rules;
    let least_oversize = |copy: &&Placement| {
        let piece = rules.least_piece_around(copy.outline).size();
        let on = |axis| {
            let side = piece.on(axis).max(rules.saw.min_index);
            side - copy.outline.size().on(axis) - rules.street.on(axis)
        };
        on(Axis::X).max(on(Axis::Y))
    };
    let mut faults = Vec::new();
    for (index, copies) in plate.placements_by_die() {
        let die = &job.dies[index];
        let least = copies.iter().map(least_oversize).min().unwrap_or(0);
        let allowed = rules.oversize_of(die).unwrap_or(0);
        if wanted[index] > 0 && least > allowed {
            let [least, allowed] = [least, allowed].map(in_um);
            let remedy = match job.wants_same_chip(die) {
                true => format!("leave out `same_chip`, and give --max-oversize {least}um"),
                false if die.max_oversize.is_some() => {
                    format!("give it a `max_oversize` of {least}um")
                }
                false => format!("give --max-oversize {least}um"),
            };
            let other_way = match job.is_placed() && rules.binding_resolution().is_some() {
                true => "pack without the resolution and give it to `dicegrid recut`",
                false => "relax the saw's limits",
            };
            let cause = format!(
                "proven impossible: the street, `saw.resolution` and `saw.min_index` make every chip \
                 of `{}` at least {least} µm too large, where {allowed} µm is allowed; {other_way}, or, if \
                 the neighbours leave room, {remedy}",
                die.name
            );
            faults.push(Fault::new("", cause));
        }
    }
    Error::if_any(ErrorKind::Impossible, faults)
}

/// Builds the error for a die of this index that no plan was found for.
pub fn never_won(job: &Job, die: usize) -> Error {
    let saw = &job.rules.saw;
    let mut limits = vec!["clear of the other dies".to_owned()];
    if saw.min_index > 0 {
        limits.push(format!("{} µm apart (--min-index)", in_um(saw.min_index)));
    }
    if saw.slots_are_given {
        limits.push(format!("within {} (--slots)", counted(saw.slots, "slot")));
    }
    let cause = format!(
        "no dicing plan was found that wins a chip of `{}`, since its cuts must be {}; relax the \
         saw's limits",
        job.dies[die].name,
        limits.join(", and ")
    );
    Error::new(ErrorKind::NotFound, "saw", cause)
}

/// Builds the error for dies that no plate was found for. `items` are the dies with their streets.
pub fn no_plate(job: &Job, criteria: &Criteria, items: &[Item]) -> Error {
    let most = criteria.most_area().unwrap_or(i128::MAX);
    let percent = 100.0 * own_area(items) as f64 / most as f64;
    let reasons = [
        format!(
            "the dies with their streets cover {percent:.1}% of the largest plate that the job and \
             the objective `{}` may allow",
            job.rules.objective
        ),
        format!("{}, or take dies out", enlarge_limits(&job.rules)),
    ];
    no_packing(own_area(items) > most, "a longer --time-limit", &reasons)
}

//! Further starts, on plates that no short chain of moves leads to.
//!
//! A narrow plate holds dies far apart at little cost in area. Where the solver chooses the copies, a small
//! plate has fewer of them, and so trades wafers for mask area. Dies that must give one chip cannot be turned back
//! one by one, so one start has no die turned. And dies in blocks or without a grid lie so
//! tightly that few moves are free, so their own search is run again with the objective's rule in its energy.

use super::rating::{Judge, Rated};
use crate::common::Budget;
use crate::plans;
use crate::tight::{self, drop_grid};
use crate::tuning::rearrange as tuning;
use dicegrid_model::{Axis, Dicing, Die, Job, Nm, Packing, Plate, Size, limits::PLATE_SIDE};
use fastrand::Rng;

/// Lists jobs whose packings are also packings of this job, but differ from its `best` unconstrained one.
/// `annealed` is what rearranging has made of that so far. The job that differs most comes first.
pub fn other_jobs(job: &Job, best: &Packing, annealed: Option<&Packing>) -> Vec<Job> {
    let mut jobs = Vec::new();
    if job.rules.seeks_fewest_wafers() && job.rules.stepping && !job.is_placed() {
        let mut with_fewest_copies = job.clone();
        with_fewest_copies.rules.fewest_wafers = false;
        jobs.push(with_fewest_copies);
    }
    if best.placements().any(|copy| copy.turned) && !job.fixes_dies() {
        let mut unturned = job.clone();
        unturned
            .dies
            .iter_mut()
            .for_each(|die| die.may_turn = false);
        jobs.push(unturned);
    }
    if job.is_placed() || !job.rules.stepping {
        return jobs;
    }
    // Blocks can be put into many more orders than dies that lie freely.
    if job.rules.has_lanes() && job.rules.keep.is_empty() {
        let mut with_blocks = job.clone();
        with_blocks.rules.dicing = Dicing::Blocks;
        jobs.push(with_blocks);
    }

    let size = largest_outline(best);
    let shorter =
        |fraction: f64| Axis::BOTH.map(|axis| (axis, (size.on(axis) as f64 * fraction) as Nm));
    let mut limits = tuning::SHORTER_SIDES.map(shorter).concat();
    // If the annealed plate has grown long to hold dies apart, a plate of that length can be much narrower.
    let long = annealed.map_or(size, largest_outline);
    let axis = if long.width > long.height {
        Axis::X
    } else {
        Axis::Y
    };
    if long.on(axis) > size.on(axis) {
        let of_same_area = size.area() / i128::from(long.on(axis));
        limits.push((axis.other(), of_same_area as Nm));
    }
    let with_limit = |(axis, side)| with_side_limited(job, axis, side);
    let mut limited = Vec::from_iter(limits.into_iter().map(with_limit));
    limited.dedup();
    [jobs, limited].concat()
}

fn largest_outline(packing: &Packing) -> Size {
    let outlines = packing.plates.iter().map(|plate| plate.outline().size());
    outlines.fold(Size::default(), Size::around)
}

/// Returns the job with a limit on one side of its plate. The limit is raised until each die fits.
fn with_side_limited(job: &Job, axis: Axis, side: Nm) -> Job {
    let rules = &job.rules;
    let least_side = |die: &Die| {
        let cells = [false, die.may_turn].map(|turned| rules.cell_for(die.size.turned(turned)));
        cells[0].within(cells[1]).on(axis) + rules.frame.margins.size().on(axis)
    };
    let side = job.dies.iter().map(least_side).fold(side, Nm::max);
    let limit = Size::new(side, PLATE_SIDE).turned(axis == Axis::Y);
    let mut limited = job.clone();
    limited.rules.plate = Some(rules.plate.map_or(limit, |own| own.within(limit)));
    limited
}

/// Turns the plates of one of those jobs into plates of the job itself.
pub fn adopted(job: &Job, mut plates: Vec<Plate>) -> Vec<Plate> {
    if job.rules.has_lanes() {
        plates.iter_mut().for_each(|plate| drop_grid(job, plate));
    }
    plates
}

/// Runs the job's own search again, with the objective's rule in its energy and from the `known` packings on.
/// Returns `None` if it finds no plate that is allowed, or the job has no such search.
pub fn allowed_plate(
    job: &Job,
    judge: &Judge,
    known: &[&Rated],
    rng: &mut Rng,
    budget: &Budget,
) -> Option<Plate> {
    // Only the searches for a single plate that is no plain grid can, and they do not know the shots.
    let has_such_a_search = match job.rules.dicing {
        Dicing::Grid => false,
        Dicing::Blocks | Dicing::Free => judge.job.rules.wafer.is_none(),
        Dicing::Plans => judge.goal.ignores_wafers && job.rules.stepping,
    };
    let plates = Vec::from_iter(known.iter().flat_map(|it| it.packing.plates.clone()));
    let has_one_plate = plates.len() == known.len();
    let is_short = job.copies() <= tuning::MOST_COPIES as u64;
    (has_such_a_search && has_one_plate && is_short && !job.is_placed()).then_some(())?;

    // The violation has any unit, so it is divided by the largest one so far.
    let violations = known.iter().map(|it| it.rating.violation);
    let unit = violations.reduce(f64::max).filter(|&unit| unit > 0.0)?;
    let violation = |plate| judge.violation_of(vec![plate]).map_or(1.0, |it| it / unit);
    match job.rules.has_plans() {
        true => plans::allowed_plate(job, judge.objective, &violation, rng, budget),
        false => tight::allowed_plate(job, judge.objective, &violation, &plates, rng, budget),
    }
}

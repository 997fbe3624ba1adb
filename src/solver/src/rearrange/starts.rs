//! Further starts, on plates that no short chain of moves leads to.
//!
//! A narrow plate holds dies far apart at little cost in area. Where the solver chooses the copies, a small
//! plate has fewer of them, and so trades wafers for mask area. And dies in blocks or without a grid lie so
//! tightly that few moves are free, so their own search is run again with the objective's rule in its energy.

use super::exposure;
use super::rating::{Judge, Rated};
use crate::common::Budget;
use crate::plans;
use crate::tight::{self, drop_grid};
use crate::tuning::rearrange as tuning;
use dicegrid_model::{
    Axis, Dicing, Die, Job, Nm, Packing, Plate, Size, Verdict, limits::PLATE_SIDE,
};
use fastrand::Rng;

/// Lists jobs whose packings are also packings of this job, but differ from its `best` unconstrained one.
/// `leader` is what rearranging has made of that so far.
pub fn other_jobs(job: &Job, best: &Packing, leader: Option<&Packing>) -> Vec<Job> {
    let mut jobs = Vec::new();
    if job.is_placed() || !job.rules.stepping {
        return jobs;
    }
    // Blocks can be put into many more orders than dies that lie freely.
    if job.rules.has_lanes() && job.rules.keep.is_empty() {
        let mut with_blocks = job.clone();
        with_blocks.rules.dicing = Dicing::Blocks;
        jobs.push(with_blocks);
    }
    if job.rules.seeks_fewest_wafers() {
        let mut with_fewest_copies = job.clone();
        with_fewest_copies.rules.fewest_wafers = false;
        jobs.push(with_fewest_copies);
    }

    let size = largest_outline(best);
    let shorter =
        |fraction: f64| Axis::BOTH.map(|axis| (axis, (size.on(axis) as f64 * fraction) as Nm));
    let mut limits = tuning::SHORTER_SIDES.map(shorter).concat();
    // If the leader has grown long to hold dies apart, a plate of that length can be much narrower.
    let long = leader.map_or(size, largest_outline);
    let across = if long.width > long.height {
        Axis::Y
    } else {
        Axis::X
    };
    if long.on(across.other()) > size.on(across.other()) {
        limits.push((
            across,
            (size.area() / i128::from(long.on(across.other()))) as Nm,
        ));
    }
    let mut limited = Vec::from_iter(
        limits
            .into_iter()
            .map(|(axis, side)| with_side_limited(job, axis, side)),
    );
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

/// Returns the mean violation of the starts that are ruled out, if the job's own search can be run with the
/// objective's rule. That takes a single plate that is no plain grid, and an objective that ignores the wafers.
pub fn usual_violation(judge: &Judge, starts: &[Rated]) -> Option<f64> {
    let rules = &judge.job.rules;
    let has_such_a_search = match rules.dicing {
        Dicing::Grid => false,
        Dicing::Blocks | Dicing::Free => rules.wafer.is_none(),
        Dicing::Plans => judge.goal.ignores_wafers && rules.stepping,
    };
    let has_one_plate = starts.iter().all(|start| start.packing.plates.len() == 1);
    let violations = Vec::from_iter(starts.iter().filter_map(|start| match start.verdict {
        Verdict::RuledOut { violation } => Some(violation),
        Verdict::Cost(_) => None,
    }));
    let can_run =
        has_such_a_search && has_one_plate && !judge.job.is_placed() && !violations.is_empty();
    can_run.then(|| violations.iter().sum::<f64>() / violations.len() as f64)
}

/// Runs that search from these packings on, and returns its plate with its shots on the job's wafer.
pub fn allowed_plate<'a>(
    job: &Job,
    judge: &Judge,
    usual_violation: f64,
    known: impl Iterator<Item = &'a Rated>,
    rng: &mut Rng,
    budget: &Budget,
) -> Option<Vec<Plate>> {
    let violation = |plate| {
        judge
            .violation_of(vec![plate])
            .map_or(1.0, |it| it / usual_violation)
    };
    let known = Vec::from_iter(known.flat_map(|rated| rated.packing.plates.clone()));
    let plate = match job.rules.has_plans() {
        true => plans::allowed_plate(job, judge.objective, &violation, rng, budget)?,
        false => tight::allowed_plate(job, judge.objective, &violation, &known, rng, budget)?,
    };
    exposure::exposed_thoroughly(job, &[plate], rng, budget)
}

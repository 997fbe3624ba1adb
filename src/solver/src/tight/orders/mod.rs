//! Finds the plate that fills the orders with the fewest wafers. `orders/mod.rs` defines the load.
//!
//! 1. List choices of copies for plates of several areas (`copies.rs`).
//! 2. Pack each choice at the least area, and put more copies into the cells that stay empty.
//! 3. Find each plate's best offset, which gives its true load.
//! 4. Drop the worse choices, and pack the others several times again.
//!
//! A plate that is not stepped is made from one that is (`one_exposure.rs`).

mod copies;
mod one_exposure;

use super::one_plate;
use super::problem::Problem;
use super::task::Task;
use super::tiles::Tiles;
use crate::common::{Budget, Criteria, Surrogate, run_seeded};
use crate::orders::late_dies;
use crate::tuning::{tight as tuning, work};
use crate::wafer;
use dicegrid_model::{Job, Packing, Plate, Result, Size, Wafer};
use fastrand::Rng;
use std::cell::RefCell;
use std::cmp::Ordering;

/// Returns the plate with the least load that is found, with its shots.
pub fn search(
    problem: &Problem,
    wafer: &Wafer,
    rng: &mut Rng,
    budget: &Budget,
) -> Result<Vec<Plate>> {
    let rng = RefCell::new(rng);
    let solve = |job: &Job, budget: &Budget| {
        let rng = &mut rng.borrow_mut();
        let plate = match job.rules.stepping {
            true => best_plate(problem, job, wafer, &|plate| Some(plate), rng, budget)?,
            false => {
                let stepped = one_exposure::stepped_job(job, wafer);
                let flattened = |plate| one_exposure::of_all_shots(job, &problem.criteria, &plate);
                best_plate(problem, &stepped, wafer, &flattened, rng, budget)?
            }
        };
        Ok(Packing::new(vec![plate], Vec::new()))
    };
    Ok(late_dies::solve(problem.job, budget, problem.monitor, solve)?.plates)
}

/// The figures by which plates are compared, the most important first. Less is better.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct Merit {
    load: f64,
    /// The blocks in all shots of one wafer.
    blocks: usize,
    shots: usize,
}

/// Runs the steps above for a job that is stepped. `finish` turns each plate into one for the problem's job.
fn best_plate(
    problem: &Problem,
    job: &Job,
    wafer: &Wafer,
    finish: &(dyn Fn(Plate) -> Option<Plate> + Sync),
    rng: &mut Rng,
    budget: &Budget,
) -> Result<Plate> {
    let kept = job.fixed_plates()?;
    let least_area = Surrogate::least_area(Some(problem.criteria.objective));
    let mut criteria = Criteria {
        objective: &least_area,
        widening: Size::default(),
        quota: None,
        ..Criteria::of(job, problem.criteria.objective)
    };
    if kept.is_empty() {
        // A plate that is longer than the wafer gains nothing.
        let streets = Size::new(
            job.rules.street.between_columns,
            job.rules.street.between_rows,
        );
        let across = wafer.usable_box().size() + streets;
        criteria.plate = Some(across.within(criteria.plate.unwrap_or(across)));
    }
    let tiles = Tiles::both_ways(job, &criteria, &kept);
    let weights = Vec::from_iter(job.dies.iter().map(|die| die.weight));
    let choices = copies::choices(&tiles[0], &criteria, wafer, kept.first());
    let has_tiles = |copies: &&Vec<usize>| copies.iter().all(|&die| tiles[0].area_of(die) > 0);
    let mut choices = Vec::from_iter(
        choices
            .iter()
            .filter(has_tiles)
            .map(|copies| (copies, None)),
    );

    let exposed = |mut plate: Plate, rows: u64| {
        let copies = plate.copies(job);
        wafer::step_plate(job, wafer, &mut plate, &copies, rows, problem.monitor).ok()?;
        let finished = finish(plate.clone())?;
        let map = finished.shot_map.as_ref()?;
        let merit = Merit {
            load: map.load(problem.job),
            blocks: finished.blocks.len() * map.shots.len(),
            shots: map.shots.len(),
        };
        Some((merit, plate, finished))
    };
    let pack = |copies: &[usize], mut rng: Rng, budget: &Budget| {
        let task = Task {
            tiles: &tiles,
            criteria,
            kept: kept.first(),
            copies,
            weights: &weights,
            bound: f64::NEG_INFINITY,
            violation: None,
        };
        let mut plate = one_plate::search(task, &[], &mut rng, budget, &|_| {})?.plate;
        wafer::add_ordered_copies(job, &mut plate);
        if job.rules.fill {
            wafer::add_spares(job, std::slice::from_mut(&mut plate));
        }
        budget.spend(tuning::ROWS_FOR_AN_OFFSET);
        exposed(plate, tuning::ROWS_FOR_AN_OFFSET)
    };

    let mut best: Option<(Merit, Plate, Plate)> = None;
    for (round, kept_choices) in tuning::CHOICES_KEPT.into_iter().enumerate() {
        let target = problem.bounds.on_one_plate * (1.0 + criteria.epsilon);
        if best
            .as_ref()
            .is_some_and(|best| budget.is_over() || best.0.load <= target)
        {
            break;
        }
        choices.truncate(kept_choices);
        let this_round = budget.share(1.0 / (tuning::CHOICES_KEPT.len() - round) as f64);
        let work = this_round.left_at_measured_speed() / tuning::PLATES_IN_A_ROUND as u64;
        let indices = (0..choices.len())
            .cycle()
            .take(tuning::PLATES_IN_A_ROUND)
            .enumerate();
        let outcomes = run_seeded(indices, rng, |(turn, index), rng| {
            let is_in_time = turn < tuning::PLATES_DESPITE_THE_CLOCK || !this_round.is_late();
            Some((
                index,
                is_in_time.then(|| pack(choices[index].0, rng, &this_round.task(work)))??,
            ))
        });
        for (index, outcome) in outcomes.into_iter().flatten() {
            let least = &mut choices[index].1;
            if least.is_none_or(|least| outcome.0 < least) {
                *least = Some(outcome.0);
            }
            if best.as_ref().is_none_or(|best| outcome.0 < best.0) {
                problem.report(problem.bounds.goals(std::slice::from_ref(&outcome.2)));
                best = Some(outcome);
            }
        }
        let key = |merit: Option<Merit>| merit.ok_or(());
        choices.sort_by(|a, b| key(a.1).partial_cmp(&key(b.1)).unwrap_or(Ordering::Equal));
    }

    let (merit, plate, finished) = best.ok_or_else(|| problem.bounds.none_found())?;
    let thorough = exposed(plate, work::FOR_OFFSETS).filter(|thorough| thorough.0 < merit);
    Ok(thorough.map_or(finished, |(.., finished)| finished))
}

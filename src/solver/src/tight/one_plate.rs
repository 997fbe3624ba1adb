//! Searches for the best plate of a task, by successive halving over many annealings.
//!
//! 1. Put copies into the cells that the kept plate has free.
//! 2. Make many starts (`starts.rs`).
//! 3. Anneal them all briefly, drop the worse half, and anneal the others again for twice as long. Repeat
//!    that until two are left.
//! 4. Anneal those at the lowest temperature, and then for a plate of the same cost with fewer blocks, or with less area.

use super::annealing::{Improvement, Run};
use super::starts::{start, start_in_tight_strips, start_like};
use super::task::{Found, Task};
use crate::common::{Budget, certifying_bound, run_seeded};
use crate::tuning::tight as tuning;
use crate::wafer::EmptyCells;
use dicegrid_model::{Plate, Rect};
use fastrand::Rng;
use std::cmp::{Ordering, Reverse};

type Runs<'a> = Vec<Box<dyn Run + 'a>>;

/// Returns the best plate that is found. The `known` plates serve as further starts. `report` is told of the
/// best plate after each round.
pub fn search(
    task: Task,
    known: &[Plate],
    rng: &mut Rng,
    budget: &Budget,
    report: &dyn Fn(&Found),
) -> Option<Found> {
    let kept_dies = task.kept.map_or(0, |kept| kept.dies.len());
    let mut copies = task.copies.to_vec();
    let kept = task
        .kept
        .map(|kept| with_empty_cells_filled(task, kept, &mut copies));
    let task = Task {
        kept: kept.as_ref(),
        copies: &copies,
        ..task
    };
    let mut work = budget
        .left_at_measured_speed()
        .min(tuning::most_work(copies.len()));
    let mut runs = starts(task, known, work, rng, budget);

    let is_close =
        |found: &Found| task.bound >= certifying_bound(found.merit.cost, task.criteria.epsilon);
    let rounds = runs.len().max(2).next_power_of_two().ilog2();
    let for_the_cost = budget.share(1.0 - tuning::SHARE_FOR_TIES);
    for round in 0..rounds {
        let best = runs.first().and_then(|run| run.best());
        best.into_iter().for_each(report);
        if best.is_some_and(is_close) {
            break;
        }
        let this_round = for_the_cost.share(1.0 / f64::from(rounds - round));
        let heat = if round == 0 {
            1.0
        } else {
            tuning::HEAT_OF_LATER_ROUNDS
        };
        runs = annealed(
            runs,
            Improvement::LowerCost,
            heat,
            work / u64::from(rounds),
            rng,
            &this_round,
        );
        runs.truncate(runs.len().div_ceil(2).max(2));
    }
    runs.truncate(2);
    work = (work as f64 * tuning::SHARE_FOR_TIES) as u64;
    runs = annealed(
        runs,
        Improvement::LowerCost,
        0.0,
        work,
        rng,
        &budget.share(0.5),
    );
    runs = annealed(
        runs,
        Improvement::BetterTie,
        tuning::HEAT_OF_LATER_ROUNDS,
        work,
        rng,
        budget,
    );

    // The kept copies stay first, so that they keep their numbers.
    let mut best = runs.first()?.best()?.clone();
    best.plate.dies[kept_dies..].sort_by_key(|copy| (copy.die, copy.outline.min));
    Some(best)
}

/// Returns the kept plate with copies in those of its empty cells that the arrangements cannot reach: the
/// cells within blocks, or all of them on a plate without a grid. The copies that are placed leave the list.
fn with_empty_cells_filled(task: Task, kept: &Plate, copies: &mut Vec<usize>) -> Plate {
    let tiles = &task.tiles[0];
    let mut plate = kept.clone();
    let mut empty = EmptyCells::of(tiles.job, kept);
    if kept.grid.is_some() {
        empty.retain(|cell| {
            kept.blocks
                .iter()
                .any(|block| block.outline().contains(cell))
        });
    }
    if task.criteria.quota.is_none() {
        copies.sort_by_key(|&die| Reverse(tiles.area_of(die)));
    }
    copies.retain(|&die| {
        let with_tile = |cell: Rect| {
            let suits = |&tile: &_| {
                cell.size().fits_in(tiles.largest_cell(tile)) && tile.size.fits_in(cell.size())
            };
            Some((cell, tiles.of(die).find(suits)?))
        };
        let Some((cell, tile)) = empty.smallest_first().find_map(with_tile) else {
            return true;
        };
        empty.take(Rect::at(cell.min, tile.size));
        plate.dies.push(tiles.place(tile, cell.min));
        false
    });
    plate
}

/// Makes the starts for a search with so much work, and some from the known plates. The best come first.
fn starts<'a>(
    task: Task<'a>,
    known: &[Plate],
    work: u64,
    rng: &mut Rng,
    budget: &Budget,
) -> Runs<'a> {
    let mut runs = Runs::new();
    for number in 0..tuning::starts(task.copies.len(), work) {
        // A late run still needs one start each way, to have an answer.
        if number < 2 || !budget.is_over() {
            runs.extend(start(task, number, rng, budget));
        }
    }
    if !task.tiles[0].job.rules.has_lanes() && task.kept.is_none() && task.criteria.quota.is_none()
    {
        let (count, work) = tuning::starts_in_tight_strips(task.copies.len(), work);
        let start =
            |number, mut rng| start_in_tight_strips(task, number, &mut rng, &budget.task(work));
        runs.extend(run_seeded(0..count, rng, start).into_iter().flatten());
    }
    for (plate, tiles) in known
        .iter()
        .flat_map(|plate| task.tiles.iter().map(move |it| (plate, it)))
    {
        runs.extend(start_like(task, tiles, plate));
    }
    sort(&mut runs);
    runs
}

/// Anneals each run for an equal part of the budget, or of `most_work` if that is less. The best come first.
fn annealed<'a>(
    runs: Runs<'a>,
    improvement: Improvement,
    heat: f64,
    most_work: u64,
    rng: &mut Rng,
    budget: &Budget,
) -> Runs<'a> {
    let work = budget.left_at_measured_speed().min(most_work) / runs.len().max(1) as u64;
    let mut runs = run_seeded(runs, rng, |mut run, rng| {
        run.anneal(improvement, heat, rng, &budget.task(work));
        run
    });
    sort(&mut runs);
    runs
}

/// Sorts runs by their best plates. Those without one come last, and by their energy.
fn sort(runs: &mut Runs) {
    let key = |run: &dyn Run| match run.best() {
        Some(best) => Ok(best.merit),
        None => Err(run.energy()),
    };
    runs.sort_by(|a, b| key(&**a).partial_cmp(&key(&**b)).unwrap_or(Ordering::Equal));
}

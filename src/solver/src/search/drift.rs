//! Annealing that lets dies stay out, at a fine that grows as it cools.
//!
//! A move changes one line and nothing is repaired, so a whole grid can drift to another build, such as more thin rows
//! and fewer wide columns. The walker would need many moves to get there, each of them uphill.

use super::energy::Gauge;
use crate::budget::Budget;
use crate::fit::Sweep;
use crate::problem::{Grid, Problem, Rank, Turning};
use dicegrid_model::Weight;
use fastrand::Rng;

const STAGES: u64 = 64;

/// It needs a number of dies to place, a sweep that is exact, and enough work to move each line many times.
pub fn suits(problem: &Problem, grid: &Grid, work: u64) -> bool {
    let lines = (grid[0].len() + grid[1].len()) as u64;
    let counts_dies = problem.places_all()
        || (problem.need.weight == Weight::ZERO && !problem.terms.chooses_dies());
    counts_dies && problem.turning != Turning::Some && work > 15 * lines * problem.total.dies
}

/// The grid that it ends at, which may still be a few dies short.
pub fn drift(problem: &Problem, mut grid: Grid, work: u64, rng: &mut Rng, budget: &Budget) -> Grid {
    grid.iter_mut()
        .for_each(|lines| lines.retain(|&rank| rank > 0));
    let mut sweep = Sweep::new(problem);
    let mut trial = grid.clone();
    let gauge = Gauge::near(problem, problem.extent(&grid), problem.need);
    let energy_of = |grid: &Grid| gauge.energy(problem.extent(grid), problem.need);
    let spare = problem.total.dies - problem.need.dies;
    let mut energy = energy_of(&grid);
    let mut misses = sweep
        .misses(&grid, u64::MAX)
        .unwrap_or(0)
        .saturating_sub(spare) as f64;
    // Temperatures and fines are in dies' worth of cost.
    let heat = 2.5 * libm::exp2(-2.0 * rng.f64());
    for stage in 0..STAGES {
        let between = |first: f64, last: f64| {
            first * libm::pow(last / first, stage as f64 / (STAGES - 1) as f64)
        };
        // With a fine by the die alone, the grid would shrink to nothing.
        let temperature = between(heat, 0.15);
        let linear = between(1.0, 3.0);
        let square = between(0.05, 1.0);
        while sweep.work < work / STAGES {
            sweep.work += 30;
            trial
                .iter_mut()
                .zip(&grid)
                .for_each(|(trial, lines)| trial.clone_from(lines));
            nudge(problem, &mut trial, rng);
            let new = energy_of(&trial);
            let luck = -temperature * libm::log(1.0 - rng.f64());
            let funds = match (energy.ruled_out, new.ruled_out) {
                (false, true) => continue,
                (true, false) => f64::INFINITY,
                _ => energy.value - new.value + misses * (linear + square * misses) + luck,
            };
            if funds < 0.0 {
                continue;
            }
            let affordable =
                ((linear * linear + 4.0 * square * funds).sqrt() - linear) / (2.0 * square);
            if let Some(short) = sweep.misses(&trial, spare.saturating_add(affordable as u64)) {
                std::mem::swap(&mut grid, &mut trial);
                (energy, misses) = (new, short.saturating_sub(spare) as f64);
            }
        }
        budget.spend(std::mem::take(&mut sweep.work));
        if budget.is_over() {
            break;
        }
    }
    grid
}

/// Moves a random line by a few ranks or by many. Now and then it removes or doubles the line.
fn nudge(problem: &Problem, grid: &mut Grid, rng: &mut Rng) {
    let count = grid[0].len() + grid[1].len();
    let pick = rng.u32(..count as u32) as usize;
    let (axis, line) = if pick < grid[0].len() {
        (0, pick)
    } else {
        (1, pick - grid[0].len())
    };
    let lines = &mut grid[axis];
    let top = problem.top_rank(axis);
    let mut rank = lines.remove(line);
    match rng.u32(..30) {
        0 if !lines.is_empty() => return,
        1 => lines.insert(line, rank),
        _ => {
            let furthest = (f64::from(top) * 4.0 / count as f64).clamp(2.0, f64::from(top) + 1.0);
            let step = libm::pow(furthest, rng.f64()) as Rank;
            rank = if rng.bool() {
                rank + step
            } else {
                rank.saturating_sub(step)
            }
            .clamp(1, top);
        }
    }
    lines.insert(lines.partition_point(|&other| other > rank), rank);
}

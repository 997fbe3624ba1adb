//! Annealing that lets dies stay out, at a fine that grows as it cools.
//!
//! A move changes one line and nothing is repaired, so a whole grid can drift to another build,
//! such as more thin rows and fewer wide columns. The walker would need many moves to get there,
//! each of them uphill.

use super::energy::{Energy, Gauge, allowed_rise, log_uniform, on_schedule};
use crate::common::budget::Budget;
use crate::common::fit::Sweep;
use crate::common::problem::{Grid, Problem, Rank, Turning};
use crate::tuning::{drift as tuning, work};
use dicegrid_model::Weight;
use fastrand::Rng;

/// It needs a number of dies to place, a sweep that is exact, and enough work to move each line
/// many times.
pub fn suits(problem: &Problem, grid: &Grid, work: u64) -> bool {
    let counts_dies = problem.places_all()
        || (problem.need.weight == Weight::ZERO && !problem.terms.chooses_dies());
    let lines = (grid[0].len() + grid[1].len()) as u64;
    let least_work = tuning::LEAST_MOVES_PER_LINE * lines * problem.total.dies;
    counts_dies && problem.turning != Turning::Some && work > least_work
}

/// Gives the grid that it ends at, which may still be a few dies short.
pub fn drift(problem: &Problem, grid: Grid, work: u64, rng: &mut Rng, budget: &Budget) -> Grid {
    let mut drifter = Drifter::new(problem, grid);
    let heat = log_uniform(tuning::HOTTEST, tuning::HEAT_OCTAVES, rng);
    for stage in 0..tuning::STAGES {
        let progress = stage as f64 / (tuning::STAGES - 1) as f64;
        let between = |ends| on_schedule(ends, progress);
        let temperature = between([heat, tuning::COLD]);
        let fine = Fine {
            linear: between(tuning::LINEAR_FINE),
            square: between(tuning::SQUARE_FINE),
        };
        while drifter.sweep.work < work / tuning::STAGES {
            drifter.try_move(temperature, fine, rng);
        }
        if problem.is_audited() {
            drifter.audit();
        }
        budget.spend(std::mem::take(&mut drifter.sweep.work));
        if budget.is_over() {
            break;
        }
    }
    drifter.grid
}

/// What it costs to be some dies short. With a fine by the die alone, the grid would shrink to
/// nothing.
#[derive(Clone, Copy)]
struct Fine {
    linear: f64,
    square: f64,
}

impl Fine {
    fn of(self, shortfall: u64) -> f64 {
        let dies = shortfall as f64;
        dies * (self.linear + self.square * dies)
    }

    /// The largest shortfall whose fine is within the funds.
    fn affordable(self, funds: f64) -> u64 {
        let Self { linear, square } = self;
        (((linear * linear + 4.0 * square * funds).sqrt() - linear) / (2.0 * square)) as u64
    }
}

struct Drifter<'a> {
    problem: &'a Problem<'a>,
    gauge: Gauge<'a>,
    sweep: Sweep,
    grid: Grid,
    /// The grid that a move is tried on. It is kept for its memory.
    trial: Grid,
    energy: Energy,
    /// The dies that may stay out without a fine, and how many more do.
    spare: u64,
    shortfall: u64,
}

impl<'a> Drifter<'a> {
    fn new(problem: &'a Problem<'a>, mut grid: Grid) -> Self {
        for lines in &mut grid {
            lines.retain(|&rank| rank > 0);
        }
        let footprint = problem.footprint(&grid);
        let gauge = Gauge::near(problem, footprint, problem.need);
        let mut sweep = Sweep::new(problem);
        let misses = sweep.misses(&grid, u64::MAX).unwrap_or(0);
        let spare = problem.total.dies - problem.need.dies;
        Self {
            problem,
            gauge,
            sweep,
            trial: grid.clone(),
            grid,
            energy: gauge.energy(footprint, problem.need),
            spare,
            shortfall: misses.saturating_sub(spare),
        }
    }

    fn try_move(&mut self, temperature: f64, fine: Fine, rng: &mut Rng) {
        self.sweep.work += work::A_DRIFT;
        self.trial[0].clone_from(&self.grid[0]);
        self.trial[1].clone_from(&self.grid[1]);
        nudge(self.problem, &mut self.trial, rng);
        let old = self.energy;
        let new = self
            .gauge
            .energy(self.problem.footprint(&self.trial), self.problem.need);
        let rise = allowed_rise(temperature, rng);
        // The sweep is the dear part, so it is told beforehand how many misses the move could pay
        // for.
        let funds = match (old.ruled_out, new.ruled_out) {
            (false, true) => return,
            (true, false) => f64::INFINITY,
            _ => old.value - new.value + fine.of(self.shortfall) + rise,
        };
        if funds < 0.0 {
            return;
        }
        let allowed = self.spare.saturating_add(fine.affordable(funds));
        if let Some(misses) = self.sweep.misses(&self.trial, allowed) {
            std::mem::swap(&mut self.grid, &mut self.trial);
            self.energy = new;
            self.shortfall = misses.saturating_sub(self.spare);
        }
    }

    fn audit(&self) {
        let fresh = Self::new(self.problem, self.grid.clone());
        let energy = self
            .gauge
            .energy(self.problem.footprint(&fresh.grid), self.problem.need);
        debug_assert!(self.grid.iter().all(|lines| lines.iter().rev().is_sorted()));
        debug_assert_eq!(self.shortfall, fresh.shortfall);
        debug_assert_eq!(self.energy, energy);
    }
}

/// Moves a random line by a few ranks or by many. Now and then it removes or doubles the line.
pub fn nudge(problem: &Problem, grid: &mut Grid, rng: &mut Rng) {
    let count = grid[0].len() + grid[1].len();
    let (axis, line) = any_line(grid, rng);
    let lines = &mut grid[axis];
    let mut rank = lines.remove(line);
    match rng.u32(..tuning::MOVES_PER_REMOVAL) {
        0 if !lines.is_empty() => return,
        1 => lines.insert(line, rank),
        _ => {
            let top = problem.top_rank(axis);
            let step = libm::pow(tuning::furthest_step(top, count), rng.f64()) as Rank;
            let moved = if rng.bool() {
                rank + step
            } else {
                rank.saturating_sub(step)
            };
            rank = moved.clamp(1, top);
        }
    }
    insert(lines, rank);
}

/// Gives its axis and its index. The grid must have a line.
pub fn any_line(grid: &Grid, rng: &mut Rng) -> (usize, usize) {
    let pick = rng.u32(..(grid[0].len() + grid[1].len()) as u32) as usize;
    let axis = usize::from(pick >= grid[0].len());
    (axis, pick - axis * grid[0].len())
}

/// Keeps the lines falling.
pub fn insert(lines: &mut Vec<Rank>, rank: Rank) {
    lines.insert(lines.partition_point(|&other| other > rank), rank);
}

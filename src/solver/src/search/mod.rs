//! Finds good grids: many shapes start, and the better half of them anneal twice as long, round after round.

mod drift;
mod energy;
pub mod start;
mod walker;

use crate::budget::Budget;
use crate::fit::Fit;
use crate::problem::{Extent, Grid, Haul, Key, Problem, Rank, Turning};
use fastrand::Rng;
use rayon::prelude::*;
use start::Quantiles;
use walker::{Heat, Walker};

/// A grid that holds what it must, though it may be over the plate's limit.
#[derive(Clone, Debug)]
pub struct Found {
    pub grid: Grid,
    /// The key, and for grids that are ruled out, how far they overflow.
    pub merit: (Key, f64),
}

impl Found {
    pub fn new(problem: &Problem, grid: Grid, haul: Haul) -> Self {
        let extent = problem.extent(&grid);
        Self {
            merit: Self::merit_of(problem, problem.key(extent, haul), extent),
            grid,
        }
    }

    fn merit_of(problem: &Problem, key: Key, extent: Extent) -> (Key, f64) {
        (
            key,
            if key.cost.is_finite() {
                0.0
            } else {
                energy::overflow(problem, extent)
            },
        )
    }

    pub fn key(&self) -> Key {
        self.merit.0
    }

    /// The best first. Equals keep their order.
    pub fn rank(found: &mut [Self]) {
        found.sort_by(|a, b| {
            a.merit
                .partial_cmp(&b.merit)
                .unwrap_or(std::cmp::Ordering::Equal)
        });
    }
}

/// The walkers in a tournament's last round.
const FINALISTS: usize = 2;
const LONGEST_ROUND: u64 = 100_000_000;

pub struct Search<'a> {
    problem: &'a Problem<'a>,
    rng: Rng,
    starts: Vec<Found>,
    pool: Vec<Found>,
    /// The best grid of each shape so far.
    elite: Vec<Found>,
    /// The walkers in a tournament's first round: fewer on a long list, where each needs more work to get anywhere.
    entrants: usize,
    /// The work that all walkers of a round share.
    round_work: u64,
}

impl<'a> Search<'a> {
    pub fn new(problem: &'a Problem<'a>, budget: &Budget) -> Self {
        let mut starts = starts(problem, budget);
        Found::rank(&mut starts);
        let dies = problem.total.dies;
        let rng = Rng::with_seed(problem.terms.seed);
        let entrants = (10_000 / dies).clamp(8, 32) as usize;
        let mut pool: Vec<_> = starts
            .iter()
            .take(entrants.min(dies as usize))
            .cloned()
            .collect();
        let elite = pool.clone();
        // Shapes without an empty cell start badly and often end best.
        let is_full = |found: &&Found| (found.grid[0].len() * found.grid[1].len()) as u64 == dies;
        pool.extend(starts[pool.len()..].iter().filter(is_full).take(4).cloned());
        Self {
            problem,
            rng,
            starts,
            elite,
            pool,
            entrants,
            round_work: 30 * dies * dies.min(400),
        }
    }

    pub fn best(&self) -> Option<&Found> {
        self.elite.first()
    }

    /// Takes in a grid that was found elsewhere.
    pub fn adopt(&mut self, found: Found) {
        self.elite.push(found);
        Found::rank(&mut self.elite);
        let mut shapes = std::collections::HashSet::new();
        self.elite
            .retain(|found| shapes.insert(self.problem.extent(&found.grid).lines));
        self.elite.truncate(self.entrants);
    }

    /// Lets a grid from elsewhere into the next round.
    pub fn enter(&mut self, found: Found) {
        self.pool.push(found.clone());
        self.adopt(found);
    }

    pub fn round(&mut self, budget: &Budget) {
        if self.pool.is_empty() {
            self.enter_tournament();
        }
        let work = self.round_work.min(budget.left()) / self.pool.len().max(1) as u64;

        let seeds: Vec<_> = self.pool.iter().map(|_| self.rng.u64(..)).collect();
        let enter = |(found, seed): (&Found, u64)| {
            let budget = budget.task(u64::MAX);
            budget.spend(100);
            (!budget.is_over()).then(|| walk(self.problem, &found.grid, work, seed, &budget))?
        };
        let mut results: Vec<Found> = self.pool.par_iter().zip(seeds).filter_map(enter).collect();
        Found::rank(&mut results);
        results.iter().for_each(|found| self.adopt(found.clone()));
        results.truncate(if results.len() > FINALISTS {
            results.len().div_ceil(2)
        } else {
            0
        });
        self.pool = results;
    }

    /// The best shapes so far, shapes close to them, and fresh starts.
    fn enter_tournament(&mut self) {
        self.round_work = (self.round_work * 2).min(LONGEST_ROUND);
        self.pool = self.elite.iter().take(self.entrants / 4).cloned().collect();
        while self.pool.len() < self.entrants && !self.elite.is_empty() {
            let from = if self.pool.len() % 4 == 3 && !self.starts.is_empty() {
                &self.starts
            } else {
                &self.elite
            };
            let share = self.rng.f64();
            let mut entrant = from[(share * share * share * from.len() as f64) as usize].clone();
            if self.problem.places_all() && self.rng.bool() {
                self.reshape(&mut entrant.grid);
            } else {
                entrant
                    .grid
                    .iter_mut()
                    .for_each(|lines| self.add_or_remove(lines));
            }
            self.pool.push(entrant);
        }
    }

    fn add_or_remove(&mut self, lines: &mut Vec<Rank>) {
        let line = self.rng.u32(..lines.len().max(1) as u32) as usize;
        match self.rng.u32(..3) {
            0 if lines.len() > 1 => drop(lines.remove(line)),
            1 if !lines.is_empty() => lines.insert(line, lines[line]),
            _ => {}
        }
    }

    /// The same run of sizes over a few lines more on one axis, and fewer on the other.
    fn reshape(&mut self, grid: &mut Grid) {
        grid.iter_mut()
            .for_each(|lines| lines.retain(|&rank| rank > 0));
        let fewer = usize::from(grid[1].len() < grid[0].len());
        let dies = self.problem.total.dies as usize;
        let mut nearby = || {
            grid[fewer]
                .len()
                .saturating_add_signed(self.rng.i32(-4..=4) as isize)
                .max(1)
        };
        // Of a few draws, the one that leaves fewest cells empty.
        let few = [nearby(), nearby(), nearby()]
            .into_iter()
            .min_by_key(|&few| dies.next_multiple_of(few))
            .unwrap_or(1);
        let many = if self.rng.bool() {
            dies
        } else {
            dies.max((grid[0].len() * grid[1].len()).saturating_sub(few / 2))
        }
        .div_ceil(few);
        for (axis, count) in [(fewer, few), (1 - fewer, many)] {
            grid[axis] = (0..count)
                .map(|line| grid[axis][line * grid[axis].len() / count])
                .collect();
        }
    }
}

/// One entrant's turn. Most drift first, and are then only polished.
fn walk(problem: &Problem, grid: &Grid, work: u64, seed: u64, budget: &Budget) -> Option<Found> {
    let mut rng = Rng::with_seed(!seed);
    if drift::suits(problem, grid, work) && rng.f64() < 0.7 {
        let grid = drift::drift(problem, grid.clone(), work / 5 * 4, &mut rng, budget);
        return Some(Walker::new(problem, &grid, seed)?.anneal(work / 5, Heat::Mild, budget));
    }
    let heat = if problem.places_all() {
        Heat::Drawn
    } else {
        Heat::Mild
    };
    Some(Walker::new(problem, grid, seed)?.anneal(work, heat, budget))
}

/// A grid of each shape and way of turning, around the dies that seem most worth placing.
fn starts(problem: &Problem, budget: &Budget) -> Vec<Found> {
    let mut fit = Fit::new(problem);
    let mut found = Vec::new();
    if problem.places_all() && problem.turning == Turning::All {
        let grids = start::full_shapes(problem.total.dies)
            .filter_map(|shape| start::cut_up(problem, shape));
        found.extend(grids.filter_map(|grid| {
            fit.haul(&grid, |_| true)
                .map(|haul| Found::new(problem, grid, haul))
        }));
    }
    for wanted in start::selections(problem) {
        let dies = Haul::of(&wanted).dies;
        let quantiles = Quantiles::all(problem, &wanted);
        let (growth, slacks): (f64, &[f64]) = if problem.places_all() {
            (1.1, &[1.0, 1.05, 1.2, 1.4, 1.7])
        } else {
            (1.5, &[1.0])
        };
        let mut shapes = start::shapes(dies, growth, slacks);
        shapes.extend(
            start::full_shapes(dies)
                .filter(|shape| problem.places_all() && !shapes.contains(shape))
                .collect::<Vec<_>>(),
        );
        // The squarest come first, in case time runs out.
        shapes.sort_by_key(|shape| shape[0] + shape[1]);
        shapes.retain(|shape| {
            shape[0] <= shape[1] || problem.turning != Turning::All || problem.terms.chooses_dies()
        });
        for (shape, quantiles) in shapes
            .iter()
            .flat_map(|&shape| quantiles.iter().map(move |quantiles| (shape, quantiles)))
        {
            let grid = match problem.terms.chooses_dies() {
                true => quantiles.grid(shape, 0),
                false => quantiles.holding(shape, 64, |grid| fit.haul(grid, |_| true).is_some()),
            };
            match problem.terms.chooses_dies() {
                true => found.extend(
                    Walker::new(problem, &grid, found.len() as u64)
                        .map(|mut walker| walker.anneal(0, Heat::Mild, budget)),
                ),
                false => found.extend(
                    fit.haul(&grid, |_| true)
                        .map(|haul| Found::new(problem, grid, haul)),
                ),
            }
            budget.spend(fit.take_work());
            if budget.is_over() && !found.is_empty() {
                return found;
            }
        }
    }
    found
}

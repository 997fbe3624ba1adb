//! Finds good grids: many shapes start, and the better half of them anneal twice as long, round after round.

mod energy;
pub mod start;
mod walker;

use crate::budget::Budget;
use crate::fit::Fit;
use crate::problem::{Extent, Grid, Haul, Key, Problem};
use fastrand::Rng;
use rayon::prelude::*;
use start::Quantiles;
use walker::Walker;
pub use walker::knob;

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
        Self { merit: Self::merit_of(problem, problem.key(extent, haul), extent), grid }
    }

    fn merit_of(problem: &Problem, key: Key, extent: Extent) -> (Key, f64) {
        (key, if key.cost.is_finite() { 0.0 } else { energy::overflow(problem, extent) })
    }

    pub fn key(&self) -> Key {
        self.merit.0
    }

    /// The best first. Equals keep their order.
    pub fn rank(found: &mut [Self]) {
        found.sort_by(|a, b| a.merit.partial_cmp(&b.merit).unwrap_or(std::cmp::Ordering::Equal));
    }
}

/// The walkers in a tournament's first and last round.
const ENTRANTS: usize = 32;
const FINALISTS: usize = 2;

pub struct Search<'a> {
    problem: &'a Problem<'a>,
    rng: Rng,
    starts: Vec<Found>,
    pool: Vec<Found>,
    /// The best grid of each shape so far.
    elite: Vec<Found>,
    /// The work that all walkers of a round share.
    round_work: u64,
}

impl<'a> Search<'a> {
    pub fn new(problem: &'a Problem<'a>, budget: &Budget) -> Self {
        let mut starts = starts(problem, budget);
        Found::rank(&mut starts);
        if knob("DIV", 0.0) > 0.0 {
            let mut seen = std::collections::HashMap::new();
            starts.sort_by_cached_key(|_| 0);
            let mut keyed: Vec<_> = starts.drain(..).map(|found| { let lines = problem.extent(&found.grid).lines; let count = seen.entry(lines[0].min(lines[1])).or_insert(0); *count += 1; (*count, found) }).collect();
            keyed.sort_by_key(|k| k.0);
            starts = keyed.into_iter().map(|k| k.1).collect();
        }
        let mut search = Self {
            problem,
            rng: Rng::with_seed(problem.terms.seed),
            starts,
            pool: Vec::new(),
            elite: Vec::new(),
            round_work: 0,
        };
        search.round_work = (knob("RW", 30.0) as u64) * problem.total.dies.pow(2).min(200 * problem.total.dies);
        search.pool = search.starts.iter().take(ENTRANTS.min(problem.total.dies as usize)).cloned().collect();
        search.elite = search.pool.clone();
        search
    }

    pub fn best(&self) -> Option<&Found> {
        self.elite.first()
    }

    /// Takes in a grid that was found elsewhere.
    pub fn adopt(&mut self, found: Found) {
        self.elite.push(found);
        Found::rank(&mut self.elite);
        let mut shapes = std::collections::HashSet::new();
        self.elite.retain(|found| shapes.insert(self.problem.extent(&found.grid).lines));
        self.elite.truncate(ENTRANTS);
    }

    pub fn round(&mut self, budget: &Budget) {
        if self.pool.is_empty() {
            self.enter_tournament();
        }
        let work = self.round_work.min(budget.left()) / self.pool.len().max(1) as u64;
        
        let seeds: Vec<_> = self.pool.iter().map(|_| self.rng.u64(..)).collect();
        let walk = |(found, seed): (&Found, u64)| {
            let budget = budget.task(u64::MAX);
 let heat = if self.problem.places_all() { knob("HOT", 8.0) * libm::exp2(-knob("OCT", 4.0) * Rng::with_seed(!seed).f64()) } else { 0.3 };
            budget.spend(100);
            (!budget.is_over())
                .then(|| Some(Walker::new(self.problem, &found.grid, seed)?.anneal(heat, work, &budget)))?
        };
        let mut results: Vec<Found> = self.pool.par_iter().zip(seeds).filter_map(walk).collect();
        Found::rank(&mut results);
        if knob("TRACE", 0.0) > 0.0 {
            eprintln!(
                "round {} work {work}: {:?}",
                results.len(),
                results
                    .iter()
                    .take(6)
                    .map(|f| (self.problem.extent(&f.grid).lines, f.key().cost as i64 / 10000))
                    .collect::<Vec<_>>()
            );
        }
        if knob("ALL", 0.0) > 0.0 {
            let v: f64 = knob("ALL", 0.0);
            eprint!("{:.2} ", 100.0 * (results.iter().take(2).map(|f| f.key().cost).sum::<f64>() / 2.0 / v - 1.0));
        }
        results.iter().for_each(|found| self.adopt(found.clone()));
        results.truncate(if results.len() > FINALISTS { results.len().div_ceil(2) } else { 0 });
        self.pool = results;
    }

    /// The best shapes so far, shapes a line away from them, and fresh starts.
    fn enter_tournament(&mut self) {
        self.round_work = (self.round_work * knob("MUL", 2.0) as u64).min(knob("MAXW", 2e8) as u64);
        self.pool = self.elite.iter().take(ENTRANTS / 4).cloned().collect();
        while self.pool.len() < ENTRANTS && !self.elite.is_empty() {
            let from = if self.pool.len() % 4 == 3 && !self.starts.is_empty() { &self.starts } else { &self.elite };
            let share = self.rng.f64();
            let mut entrant = from[(share * share * share * from.len() as f64) as usize].clone();
            for lines in &mut entrant.grid {
                let line = self.rng.u32(..lines.len().max(1) as u32) as usize;
                match self.rng.u32(..3) {
                    0 if lines.len() > 1 => drop(lines.remove(line)),
                    1 if !lines.is_empty() => lines.insert(line, lines[line]),
                    _ => {}
                }
            }
            self.pool.push(entrant);
        }
    }
}

/// A grid of each shape and way of turning, around the dies that seem most worth placing.
fn starts(problem: &Problem, budget: &Budget) -> Vec<Found> {
    let mut fit = Fit::new(problem);
    let mut found = Vec::new();
    for wanted in start::selections(problem) {
        let (dies, quantiles) = (Haul::of(&wanted).dies, Quantiles::all(problem, &wanted));
        let (growth, slacks): (f64, &[f64]) =
            if problem.places_all() { (knob("GR", 1.1), if knob("FULL", 0.0) > 0.0 { &[1.0, 1.15] } else { &[1.0, 1.04, 1.1, 1.25] }) } else { (1.5, &[1.0]) };
        let mut shapes = start::shapes(dies, growth, slacks);
        if knob("C", 0.0) > 0.0 {
            shapes = vec![[knob("C", 0.0) as usize, knob("R", 0.0) as usize]; 2];
        }
        // The squarest come first, in case time runs out.
        shapes.sort_by_key(|shape| shape[0] + shape[1]);
        shapes.retain(|shape| {
            shape[0] <= shape[1] || problem.turning != crate::problem::Turning::All || problem.terms.chooses_dies()
        });
        for (shape, quantiles) in
            shapes.iter().flat_map(|&shape| quantiles.iter().map(move |quantiles| (shape, quantiles)))
        {
            let grid = match problem.terms.chooses_dies() {
                true => quantiles.grid(shape, 0),
                false => quantiles.holding(shape, 64, |grid| fit.haul(grid, |_| true).is_some()),
            };
            match problem.terms.chooses_dies() {
                true => found.extend(
                    Walker::new(problem, &grid, found.len() as u64).map(|mut walker| walker.anneal(0.0, 0, budget)),
                ),
                false => found.extend(fit.haul(&grid, |_| true).map(|haul| Found::new(problem, grid, haul))),
            }
            budget.spend(fit.take_work());
            if budget.is_over() && !found.is_empty() {
                return found;
            }
        }
    }
    found
}

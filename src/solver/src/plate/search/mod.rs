//! Finds good grids, by a tournament: many shapes start, and the better half of them anneal twice
//! as long, round after round. When two are left, the next tournament starts from the best so far.

mod energy;

mod penalty;
mod repair;
mod starts;

use super::candidate::Candidate;
use crate::common::{Budget, Problem, Rank, RankGrid, run_seeded};
use crate::tuning::{search as tuning, work};
use fastrand::Rng;
use penalty::PenaltyAnnealer;
use repair::RepairAnnealer;
use std::collections::HashSet;

pub struct Search<'a> {
    problem: &'a Problem<'a>,
    rng: Rng,
    /// The first grids, the best first.
    starts: Vec<Candidate>,
    /// Those that are in the next round.
    pool: Vec<Candidate>,
    /// The best grid of each shape so far, the best first.
    elite: Vec<Candidate>,
    /// The size of the pool in a first round.
    entrants: usize,
    /// The work that all walkers of a round share.
    round_work: u64,
}

impl<'a> Search<'a> {
    pub fn new(problem: &'a Problem<'a>, budget: &Budget) -> Self {
        let mut starts = starts::all(problem, budget);
        Candidate::rank(&mut starts);
        let dies = problem.total.dies;
        let entrants = tuning::entrants(dies);
        let elite = &starts[..entrants.min(dies as usize).min(starts.len())];
        Self {
            problem,
            rng: Rng::with_seed(problem.criteria.seed),
            pool: elite.to_vec(),
            elite: elite.to_vec(),
            starts,
            entrants,
            round_work: tuning::first_round(dies),
        }
    }

    pub fn best(&self) -> Option<&Candidate> {
        self.elite.first()
    }

    /// Lets every grid in the pool anneal, and keeps the better half.
    pub fn round(&mut self, budget: &Budget) {
        if self.pool.is_empty() {
            self.start_again();
        }
        let work = self.round_work.min(budget.left()) / self.pool.len().max(1) as u64;
        let improve =
            |start: &Candidate, rng| improve(self.problem, &start.grid, work, rng, budget);
        let results = run_seeded(&self.pool, &mut self.rng, improve);
        let mut results: Vec<Candidate> = results.into_iter().flatten().collect();
        Candidate::rank(&mut results);
        for result in &results {
            self.adopt(result.clone());
        }
        let was_the_final = results.len() <= tuning::FINALISTS;
        let survivors = if was_the_final {
            0
        } else {
            results.len().div_ceil(2)
        };
        results.truncate(survivors);
        self.pool = results;
    }

    /// Counts a grid among the best so far.
    pub fn adopt(&mut self, candidate: Candidate) {
        self.elite.push(candidate);
        Candidate::rank(&mut self.elite);
        let mut shapes = HashSet::new();
        let is_new_shape = |each: &Candidate| shapes.insert(self.problem.extent(&each.grid).lines);
        self.elite.retain(is_new_shape);
        self.elite.truncate(self.entrants);
    }

    /// Lets a grid from elsewhere into the next round.
    pub fn enter(&mut self, candidate: Candidate) {
        self.pool.push(candidate.clone());
        self.adopt(candidate);
    }

    /// The same for a grid that may still lack lines for some dies.
    pub fn enter_near(&mut self, grid: &RankGrid, budget: &Budget) {
        if let Some(candidate) =
            PenaltyAnnealer::new(self.problem, grid, self.rng.fork()).complete(budget)
        {
            self.enter(candidate);
        }
    }

    /// Fills the pool with the best shapes so far, shapes close to them, and fresh starts.
    fn start_again(&mut self) {
        self.round_work = (self.round_work * tuning::ROUND_GROWTH).min(tuning::LONGEST_ROUND);
        let unchanged = self.entrants / tuning::ENTRANTS_PER_UNCHANGED;
        self.pool = self.elite.iter().take(unchanged).cloned().collect();
        while self.pool.len() < self.entrants && !self.elite.is_empty() {
            let is_fresh = (self.pool.len() + 1).is_multiple_of(tuning::ENTRANTS_PER_FRESH);
            let parents = if is_fresh && !self.starts.is_empty() {
                &self.starts
            } else {
                &self.elite
            };
            // The cube of a uniform draw favours the best.
            let draw = self.rng.f64();
            let mut entrant = parents[(draw * draw * draw * parents.len() as f64) as usize].clone();
            // Annealing seldom changes the numbers of lines by itself.
            for lines in &mut entrant.grid {
                add_or_remove(lines, &mut self.rng);
            }
            self.pool.push(entrant);
        }
    }
}

/// Anneals one grid for `work` units, with the annealer that suits the problem.
fn improve(
    problem: &Problem,
    grid: &RankGrid,
    work: u64,
    rng: Rng,
    budget: &Budget,
) -> Option<Candidate> {
    // A budget of its own does not see what other threads spend.
    let budget = &budget.task(u64::MAX);
    budget.spend(work::STARTING_TO_ANNEAL);
    if budget.is_over() {
        return None;
    }
    if problem.is_monotone() {
        return Some(RepairAnnealer::new(problem, grid, rng, Some(budget))?.anneal(work, budget));
    }
    let mut annealer = PenaltyAnnealer::new(problem, grid, rng);
    annealer.anneal(work, budget);
    annealer.complete(budget)
}

/// Removes a line, doubles one, or does neither, with equal chances.
fn add_or_remove(lines: &mut Vec<Rank>, rng: &mut Rng) {
    let line = rng.u32(..lines.len().max(1) as u32) as usize;
    match rng.u32(..3) {
        0 if lines.len() > 1 => drop(lines.remove(line)),
        1 if !lines.is_empty() => lines.insert(line, lines[line]),
        _ => {}
    }
}

//! The heuristic search for one plate's grid: simulated annealing under successive halving, with
//! restarts.
//!
//! Annealing seldom changes a grid's *shape*, its numbers of columns and rows, and nobody knows the
//! best shape beforehand. So a population of grids of many shapes shares the work:
//!
//! 1. Build first grids of many shapes (`starts`), and take the best as the population.
//! 2. In a *round*, anneal every member with an equal part of a fixed amount of work.
//! 3. Keep the better half, so that each member gets twice the work in the next round.
//! 4. After a round with only a couple of members, restart with more work per round. The new
//!    population has the best grids so far, and copies of good grids with a line added or removed.
//!
//! A monotone problem, in which larger lines never hold fewer dies and no line is fixed, is
//! annealed by `repair`. Any other is annealed by `penalty`. Both minimise the energy in `energy`.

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

/// The state of the search between rounds. The caller runs rounds for as long as it likes.
pub struct HalvingSearch<'a> {
    problem: &'a Problem<'a>,
    rng: Rng,
    /// The first grids, the best first.
    starts: Vec<Candidate>,
    /// The grids that the next round anneals. It is empty when a restart is due.
    population: Vec<Candidate>,
    /// The best grids so far, the best first. `record` keeps one of each shape, and no more than a
    /// population.
    best_grids: Vec<Candidate>,
    /// The size of the population after a restart.
    population_size: usize,
    /// The work of one round, which the population shares equally.
    round_work: u64,
}

impl<'a> HalvingSearch<'a> {
    /// Builds the first grids within the budget, and takes the best of them as the population.
    pub fn new(problem: &'a Problem<'a>, budget: &Budget) -> Self {
        let mut starts = starts::all(problem, budget);
        Candidate::sort(&mut starts);
        let dies = problem.total.dies;
        let population_size = tuning::population_size(dies);
        // A tiny list has few useful shapes, so it needs no more starts than it has dies.
        let best_grids = &starts[..population_size.min(dies as usize).min(starts.len())];
        Self {
            problem,
            rng: Rng::with_seed(problem.criteria.seed),
            population: best_grids.to_vec(),
            best_grids: best_grids.to_vec(),
            starts,
            population_size,
            round_work: tuning::first_round(dies),
        }
    }

    /// Returns the best grid so far, or `None` if none has been found that holds all dies or the
    /// quota.
    pub fn best(&self) -> Option<&Candidate> {
        self.best_grids.first()
    }

    /// Anneals every grid of the population in parallel, and keeps the better half.
    pub fn run_round(&mut self, budget: &Budget) {
        if self.population.is_empty() {
            self.restart();
        }
        let work = self.round_work.min(budget.left()) / self.population.len().max(1) as u64;
        let improve =
            |start: &Candidate, rng| improve(self.problem, &start.grid, work, rng, budget);
        let results = run_seeded(&self.population, &mut self.rng, improve);
        let mut results: Vec<Candidate> = results.into_iter().flatten().collect();
        Candidate::sort(&mut results);
        for result in &results {
            self.record(result.clone());
        }
        let is_last = results.len() <= tuning::LAST_POPULATION;
        let half = results.len().div_ceil(2);
        let survivors = if is_last { 0 } else { half };
        results.truncate(survivors);
        self.population = results;
    }

    /// Records a grid among the best so far, unless a better one has its shape. Restarts draw on
    /// those.
    pub fn record(&mut self, candidate: Candidate) {
        self.best_grids.push(candidate);
        Candidate::sort(&mut self.best_grids);
        let mut shapes = HashSet::new();
        let is_new_shape = |each: &Candidate| shapes.insert(self.problem.extent(&each.grid).lines);
        self.best_grids.retain(is_new_shape);
        self.best_grids.truncate(self.population_size);
    }

    /// Adds a grid that was found elsewhere to the next round's population.
    pub fn add_start(&mut self, candidate: Candidate) {
        self.population.push(candidate.clone());
        self.record(candidate);
    }

    /// Adds lines to a grid until it holds enough, and then adds it to the population.
    pub fn complete_and_add(&mut self, grid: &RankGrid, budget: &Budget) {
        let annealer = PenaltyAnnealer::new(self.problem, grid, self.rng.fork());
        if let Some(candidate) = annealer.complete(budget) {
            self.add_start(candidate);
        }
    }

    /// Refills the population, and raises the work per round. Some members are the best grids so
    /// far. The others are changed copies of those or of the first grids.
    fn restart(&mut self) {
        self.round_work = (self.round_work * tuning::ROUND_GROWTH).min(tuning::LONGEST_ROUND);
        let unchanged = self.population_size / tuning::MEMBERS_PER_UNCHANGED;
        self.population = Vec::from_iter(self.best_grids.iter().take(unchanged).cloned());
        while self.population.len() < self.population_size && !self.best_grids.is_empty() {
            let is_from_the_starts =
                (self.population.len() + 1).is_multiple_of(tuning::MEMBERS_PER_FRESH);
            let parents = match is_from_the_starts && !self.starts.is_empty() {
                true => &self.starts,
                false => &self.best_grids,
            };
            // The cube of a uniform draw favours the best.
            let draw = self.rng.f64();
            let mut member = parents[(draw * draw * draw * parents.len() as f64) as usize].clone();
            // Annealing seldom changes the numbers of lines by itself.
            for lines in &mut member.grid {
                add_or_remove(lines, &mut self.rng);
            }
            self.population.push(member);
        }
    }
}

/// Anneals one grid for `work` units, with the annealer that suits the problem. Returns the best
/// grid that it meets, or `None` if the budget ends before a grid holds enough.
fn improve(
    problem: &Problem,
    grid: &RankGrid,
    work: u64,
    rng: Rng,
    budget: &Budget,
) -> Option<Candidate> {
    // The run ends by `work`, or by the clock. Its own budget hides what other threads spend, so
    // that they cannot change its result.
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

/// Removes a random line, duplicates it, or does neither, with equal probabilities.
fn add_or_remove(lines: &mut Vec<Rank>, rng: &mut Rng) {
    let line = rng.u32(..lines.len().max(1) as u32) as usize;
    match rng.u32(..3) {
        0 if lines.len() > 1 => drop(lines.remove(line)),
        1 if !lines.is_empty() => lines.insert(line, lines[line]),
        _ => {}
    }
}

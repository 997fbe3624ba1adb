//! Proves a lower bound on the cost of one plate, and in the end that a grid is the best.
//!
//! The problem is to find the grid of least cost that holds enough dies. All that is known of the
//! objective is that it is monotone: the cost never falls as a grid grows, and never rises as more
//! is placed.
//!
//! The method is branch and bound over the sizes of the lines, with iterative deepening on the
//! cost. A node of the tree is a *region*, a range of sizes for every line (`region.rs`). One
//! search of the whole tree is a *pass*:
//!
//! 1. Choose a *cutoff* between the bound so far and the cost of the best grid (`schedule.rs`).
//! 2. Search the tree depth first for grids below the cutoff (`worker.rs`). A grid that is found
//!    lowers the cutoff to its own score.
//! 3. When no region is left, every grid has been found or pruned. The least cost that was found or
//!    pruned is the new bound (`cutoff.rs`).
//!
//! Passes repeat until the bound meets the best grid. So the bound rises over time, as in a
//! best-first search, while memory stays as small as in a depth-first one.
//!
//! Beside the fit test, two bounds prune regions: `dual_ascent.rs` where all dies must be placed,
//! and `lagrangian/` where some may be left out.

mod cutoff;
mod dual_ascent;
mod envelope;
mod growth_limit;
mod lagrangian;
mod region;
mod schedule;
mod side_counts;
#[cfg(test)]
mod tests;
mod worker;

use super::candidate::Candidate;
use crate::common::{Budget, Problem, Score, certifying_bound};
use crate::tuning::proof as tuning;
use cutoff::Cutoff;
use lagrangian::LagrangianBound;
use rayon::prelude::*;
use region::Region;
use schedule::Schedule;
use worker::{Node, Worker};

/// The state of the branch and bound, which its owner advances a little at a time.
pub struct Proof<'a> {
    problem: &'a Problem<'a>,
    workers: Vec<Worker<'a>>,
    /// The pass that is under way, if any.
    pass: Option<Pass>,
    schedule: Schedule,
    /// The proven lower bound on the cost of every grid.
    pub bound: f64,
    /// The proven lower bound on the score of every grid, which covers the tie-breakers too.
    score_bound: Score,
    /// The work that all passes have done so far.
    work: u64,
}

/// One search of the whole tree for grids below a cutoff.
struct Pass {
    cutoff: Cutoff,
    /// The index of the first root region that no worker has been given yet.
    next_root: u64,
    /// The work that this pass has done so far.
    work: u64,
    /// What `work` was when `lower_cutoff` was last called.
    lowered_at: u64,
}

impl<'a> Proof<'a> {
    /// Starts a proof from a lower bound on the cost that is already known.
    pub fn new(problem: &'a Problem<'a>, bound: f64) -> Self {
        let is_tiny = problem.total.dies <= tuning::FEW_DIES;
        let workers = if is_tiny { 1 } else { tuning::WORKERS };
        Self {
            problem,
            workers: (0..workers).map(|_| Worker::new(problem)).collect(),
            pass: None,
            schedule: Schedule::default(),
            bound,
            score_bound: Score::below(bound),
            work: 0,
        }
    }

    /// Returns whether it is proven that no grid beats `score`, not even by a tie-breaker.
    pub fn has_settled(&self, score: Score) -> bool {
        self.score_bound >= score
    }

    /// Continues the proof for about `work` units, or to the end of a pass. Returns the best grid
    /// that it found below `best`, which is the best score that the caller knows.
    ///
    /// If `ties_are_few`, the last pass also compares the grids that cost the same as `best`.
    /// Otherwise they get a pass of their own.
    pub fn advance(
        &mut self,
        mut best: Score,
        ties_are_few: bool,
        work: u64,
        budget: &Budget,
    ) -> Option<Candidate> {
        // A pass that began before any grid was known has an infinite cutoff, and would give no
        // bound for a long time. It is abandoned once there is a grid.
        let is_worth_finishing =
            |pass: &Pass| pass.cutoff.score.cost.is_finite() || !best.cost.is_finite();
        let mut pass = match self.pass.take().filter(is_worth_finishing) {
            Some(pass) => pass,
            None => self.begin_pass(best, ties_are_few, self.work_left(budget)),
        };
        let end = pass.work + work;
        let mut found = None;
        while pass.work < end && !budget.is_over() {
            // Lower the cutoff to the best grid, and further if the pass is unlikely to finish.
            if best < pass.cutoff.score {
                pass.cutoff.score = best;
            }
            if pass.work - pass.lowered_at > tuning::work_before_lowering(self.work_left(budget)) {
                self.lower_cutoff(&mut pass);
            }
            // The pass is finished when no worker can be given a region.
            self.distribute_regions(&mut pass);
            if self.workers.iter().all(Worker::is_idle) {
                self.end_pass(&pass);
                return found;
            }
            // Search, and collect the grids that were found in the fixed order of the workers.
            self.run_workers(&mut pass, budget);
            let candidates = self.workers.iter_mut().map(|worker| worker.found.take());
            for candidate in candidates.flatten() {
                if candidate.score() < best {
                    best = candidate.score();
                    found = Some(candidate);
                }
            }
        }
        self.pass = Some(pass);
        found
    }

    /// Starts a pass, and discards the regions that an abandoned one has left.
    fn begin_pass(&mut self, best: Score, ties_are_few: bool, work_left: u64) -> Pass {
        for worker in &mut self.workers {
            worker.open.clear();
        }
        Pass {
            cutoff: Cutoff::new(self.next_cutoff(best, ties_are_few, work_left)),
            next_root: 0,
            work: 0,
            lowered_at: 0,
        }
    }

    /// Moves the cutoff of a running pass halfway down to the bound, so that it finishes sooner.
    ///
    /// An unfinished pass proves nothing. No work is lost, since a region that has no grid below
    /// the old cutoff has none below the new one.
    fn lower_cutoff(&self, pass: &mut Pass) {
        let halfway = self.bound.midpoint(pass.cutoff.score.cost);
        if halfway > self.bound && halfway.is_finite() {
            pass.cutoff.score = Score::below(halfway);
        }
        pass.lowered_at = pass.work;
    }

    /// Estimates the work that the proof can still do, if it keeps its share of the budget so far.
    fn work_left(&self, budget: &Budget) -> u64 {
        let share = match self.work > tuning::WORK_TO_TELL_THE_SHARE {
            true => (self.work as f64 / budget.spent() as f64).min(1.0),
            false => 1.0,
        };
        (budget.left_at_measured_speed() as f64 * share) as u64
    }

    /// Chooses the cutoff of the next pass: a step above the bound, or else the *goal*, which is
    /// the bound that would certify `best` within 1 + ε.
    fn next_cutoff(&self, best: Score, ties_are_few: bool, work_left: u64) -> Score {
        let goal = certifying_bound(best.cost, self.problem.criteria.epsilon);
        let gap = goal - self.bound;
        let needs_steps =
            gap.is_finite() && gap > 0.0 && self.problem.total.dies > tuning::FEW_DIES;
        if needs_steps && let Some(step) = self.schedule.step(gap, work_left) {
            return Score::below((self.bound + step).max(self.bound.next_up()));
        }
        // Where many grids tie, the cost is proven first, and the ties get a pass of their own.
        let with_ties = goal == best.cost && (ties_are_few || gap <= 0.0);
        if with_ties { best } else { Score::below(goal) }
    }

    /// Gives each idle worker a root region or, once there are none left, one of another worker.
    fn distribute_regions(&mut self, pass: &mut Pass) {
        for index in 0..self.workers.len() {
            if self.workers[index].is_idle() {
                let node = self.next_root(pass).or_else(|| self.steal());
                self.workers[index].open.extend(node);
            }
        }
    }

    /// Returns the next root region of the pass that is not empty.
    fn next_root(&self, pass: &mut Pass) -> Option<Node> {
        while pass.next_root < Region::root_count(self.problem) {
            pass.next_root += 1;
            if let Some(root) = Region::root(self.problem, pass.next_root - 1) {
                return Some((root, None));
            }
        }
        None
    }

    /// Takes the region nearest to the root from the worker that has the most (work stealing). No
    /// worker loses its last region.
    fn steal(&mut self) -> Option<Node> {
        let stacks = self.workers.iter_mut().map(|worker| &mut worker.open);
        let longest = stacks.max_by_key(|stack| stack.len())?;
        (longest.len() > 1).then(|| longest.remove(0))
    }

    /// Runs all workers in parallel for one slice of work each.
    ///
    /// Each has its own copy of the cutoff and learns nothing from the others meanwhile, so the
    /// result does not depend on the threads.
    fn run_workers(&mut self, pass: &mut Pass, budget: &Budget) {
        if LagrangianBound::is_due(self.problem, self.work) {
            self.workers.iter_mut().for_each(Worker::use_lagrangian);
        }
        let slice = tuning::slice(pass.work);
        let run = |worker: &mut Worker| {
            let task = budget.task(slice);
            worker.cutoff = pass.cutoff;
            worker.run(&task);
            task.spent()
        };
        let work: u64 = self.workers.par_iter_mut().with_max_len(1).map(run).sum();
        pass.work += work;
        self.work += work;
        for worker in &self.workers {
            pass.cutoff.least_pruned = pass.cutoff.least_pruned.min(worker.cutoff.least_pruned);
        }
    }

    /// Raises the bounds to what a finished pass has proven.
    fn end_pass(&mut self, pass: &Pass) {
        let score = pass.cutoff.score;
        // A pass whose cutoff is a grid's score has only shown that nothing beats that grid.
        let proven = match score == Score::below(score.cost) {
            true => pass.cutoff.least_pruned,
            false => score.cost,
        };
        self.bound = self.bound.max(proven);
        let by_bound = Score::below(self.bound);
        self.score_bound = if score > by_bound { score } else { by_bound };
        self.schedule.record(self.bound, pass.work);
    }
}

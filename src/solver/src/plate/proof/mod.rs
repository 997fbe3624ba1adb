//! Branch and bound over the sizes of the lines.
//!
//! It runs in passes. Each rules out all grids below a threshold, which then is a true bound, and
//! the thresholds rise until they meet the best grid. So the bound tightens over time while memory
//! stays small.

mod allowance;
mod ascent;
mod frame;
mod lagrangian;
mod limit;
mod prover;
mod region;
mod schedule;
mod supply;
#[cfg(test)]
mod tests;

use super::candidate::Candidate;
use crate::common::{Budget, Problem, Score, certifying_bound};
use crate::tuning::proof as tuning;
use lagrangian::LagrangianBound;
use limit::Limit;
use prover::{Node, Prover};
use rayon::prelude::*;
use region::Region;
use schedule::Schedule;

pub struct Proof<'a> {
    problem: &'a Problem<'a>,
    provers: Vec<Prover<'a>>,
    /// The pass that is under way.
    pass: Option<Pass>,
    schedule: Schedule,
    /// No grid costs less.
    pub bound: f64,
    /// No grid has a lesser score.
    settled: Score,
    /// The work of all passes.
    work: u64,
}

struct Pass {
    limit: Limit,
    /// The first of the root regions that has not been dealt out.
    next_root: u64,
    work: u64,
    /// What `work` was when it last retreated.
    retreated_at: u64,
}

impl<'a> Proof<'a> {
    pub fn new(problem: &'a Problem<'a>, bound: f64) -> Self {
        let is_tiny = problem.total.dies <= tuning::FEW_DIES;
        let provers = if is_tiny { 1 } else { tuning::PROVERS };
        Self {
            problem,
            provers: (0..provers).map(|_| Prover::new(problem)).collect(),
            pass: None,
            schedule: Schedule::default(),
            bound,
            settled: Score::below(bound),
            work: 0,
        }
    }

    /// Whether even the ties with this score are known to be no better.
    pub fn has_settled(&self, score: Score) -> bool {
        self.settled >= score
    }

    /// Works for about `work` units against the best score so far, or to the end of a pass. Gives a
    /// better grid if it meets one.
    pub fn advance(
        &mut self,
        mut best: Score,
        ties_are_few: bool,
        work: u64,
        budget: &Budget,
    ) -> Option<Candidate> {
        // A pass that began without any grid has no threshold, and would give no bound for a long
        // time.
        let is_worth_finishing =
            |pass: &Pass| pass.limit.score.cost.is_finite() || !best.cost.is_finite();
        let mut pass = match self.pass.take().filter(is_worth_finishing) {
            Some(pass) => pass,
            None => self.begin_pass(best, ties_are_few, self.work_left(budget)),
        };
        let end = pass.work + work;
        let mut found = None;
        while pass.work < end && !budget.is_over() {
            if best < pass.limit.score {
                pass.limit.score = best;
            }
            if pass.work - pass.retreated_at > tuning::patience(self.work_left(budget)) {
                self.retreat(&mut pass);
            }
            self.deal(&mut pass);
            if self.provers.iter().all(Prover::is_idle) {
                self.end_pass(&pass);
                return found;
            }
            self.take_turns(&mut pass, budget);
            for candidate in self
                .provers
                .iter_mut()
                .filter_map(|prover| prover.found.take())
            {
                if candidate.score() < best {
                    best = candidate.score();
                    found = Some(candidate);
                }
            }
        }
        self.pass = Some(pass);
        found
    }

    fn begin_pass(&mut self, best: Score, ties_are_few: bool, work_left: u64) -> Pass {
        for prover in &mut self.provers {
            prover.open.clear();
        }
        Pass {
            limit: Limit::new(self.next_limit(best, ties_are_few, work_left)),
            next_root: 0,
            work: 0,
            retreated_at: 0,
        }
    }

    /// A pass that is cut short proves nothing. What it has ruled out below its limit stays ruled
    /// out below a lower one.
    fn retreat(&self, pass: &mut Pass) {
        let halfway = self.bound.midpoint(pass.limit.score.cost);
        if halfway > self.bound && halfway.is_finite() {
            pass.limit.score = Score::below(halfway);
        }
        pass.retreated_at = pass.work;
    }

    /// What the proof can expect of the budget, if it keeps the share that it has had.
    fn work_left(&self, budget: &Budget) -> u64 {
        let share = match self.work > tuning::WORK_TO_TELL_THE_SHARE {
            true => (self.work as f64 / budget.spent() as f64).min(1.0),
            false => 1.0,
        };
        (budget.left_at_measured_speed() as f64 * share) as u64
    }

    fn next_limit(&self, best: Score, ties_are_few: bool, work_left: u64) -> Score {
        let goal = certifying_bound(best.cost, self.problem.criteria.epsilon);
        let gap = goal - self.bound;
        let needs_steps =
            gap.is_finite() && gap > 0.0 && self.problem.total.dies > tuning::FEW_DIES;
        if needs_steps && let Some(step) = self.schedule.step(gap, work_left) {
            return Score::below((self.bound + step).max(self.bound.next_up()));
        }
        // Where many grids tie, the cost is proven first, and the ties get a pass of their own.
        let takes_ties_along = goal == best.cost && (ties_are_few || gap <= 0.0);
        if takes_ties_along {
            best
        } else {
            Score::below(goal)
        }
    }

    /// Gives each idle prover a root, or else the largest region of the busiest.
    fn deal(&mut self, pass: &mut Pass) {
        for index in 0..self.provers.len() {
            if self.provers[index].is_idle() {
                let region = self.next_root(pass).or_else(|| self.steal());
                self.provers[index].open.extend(region);
            }
        }
    }

    fn next_root(&self, pass: &mut Pass) -> Option<Node> {
        while pass.next_root < Region::roots(self.problem) {
            pass.next_root += 1;
            if let Some(root) = Region::root(self.problem, pass.next_root - 1) {
                return Some((root, None));
            }
        }
        None
    }

    fn steal(&mut self) -> Option<Node> {
        let busiest = self
            .provers
            .iter_mut()
            .max_by_key(|prover| prover.open.len())?;
        (busiest.open.len() > 1).then(|| busiest.open.remove(0))
    }

    /// Lets all provers work side by side. None hears of another's finds meanwhile, so threads
    /// cannot affect them.
    fn take_turns(&mut self, pass: &mut Pass, budget: &Budget) {
        if LagrangianBound::is_due(self.problem, self.work) {
            self.provers.iter_mut().for_each(Prover::use_prices);
        }
        let turn = tuning::turn(pass.work);
        let run = |prover: &mut Prover| {
            let task = budget.task(turn);
            prover.limit = pass.limit;
            prover.run(&task);
            task.spent()
        };
        let work: u64 = self.provers.par_iter_mut().with_max_len(1).map(run).sum();
        pass.work += work;
        self.work += work;
        for prover in &self.provers {
            pass.limit.least_refused = pass.limit.least_refused.min(prover.limit.least_refused);
        }
    }

    fn end_pass(&mut self, pass: &Pass) {
        let Limit {
            score,
            least_refused,
        } = pass.limit;
        // A pass whose limit is a grid's score has only shown that nothing beats that grid.
        let is_threshold = score == Score::below(score.cost);
        let shown = if is_threshold {
            least_refused
        } else {
            score.cost
        };
        self.bound = self.bound.max(shown);
        let by_bound = Score::below(self.bound);
        self.settled = if score > by_bound { score } else { by_bound };
        self.schedule.note(self.bound, pass.work);
    }
}

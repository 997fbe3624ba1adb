//! Branch and bound over the sizes of the lines.
//!
//! It runs in passes. Each rules out all grids below a threshold, which then is a true bound, and the thresholds rise
//! until they meet the best grid. So the bound tightens over time while memory stays small.

mod ascent;
mod prover;
mod region;
mod schedule;

use crate::answer::certifying_bound;
use crate::budget::Budget;
use crate::problem::{Key, Problem};
use crate::search::Found;
use prover::{Limit, Prover};
use rayon::prelude::*;
use region::Region;
use schedule::Schedule;

/// The work is dealt to this many provers, whatever the number of threads, so that results repeat.
const PROVERS: usize = 16;
/// Lists this short need no passes but the last.
const FEW_DIES: u64 = 12;

struct Pass {
    limit: Limit,
    next_root: u64,
    work: u64,
}

pub struct Proof<'a> {
    problem: &'a Problem<'a>,
    provers: Vec<Prover<'a>>,
    pass: Option<Pass>,
    schedule: Schedule,
    /// No grid costs less.
    pub bound: f64,
    /// No grid has a lesser key.
    settled: Key,
}

impl<'a> Proof<'a> {
    pub fn new(problem: &'a Problem<'a>, bound: f64) -> Self {
        let provers = if problem.total.dies <= FEW_DIES {
            1
        } else {
            PROVERS
        };
        let provers = (0..provers).map(|_| Prover::new(problem)).collect();
        Self {
            problem,
            provers,
            pass: None,
            schedule: Schedule::default(),
            bound,
            settled: Key::below(bound),
        }
    }

    /// Whether even the ties with this key are known to be no better.
    pub fn has_settled(&self, key: Key) -> bool {
        self.settled >= key
    }

    /// Works for about `work` units against the best key so far. Ends early with a better grid, or at the end of a pass.
    pub fn advance(
        &mut self,
        best: Key,
        ties_are_few: bool,
        work: u64,
        budget: &Budget,
    ) -> Option<Found> {
        // A pass that began without any grid has no threshold, and would give no bound for a long time.
        let pass = self
            .pass
            .take()
            .filter(|pass| pass.limit.key.cost.is_finite() || !best.cost.is_finite());
        let mut pass = pass.unwrap_or_else(|| self.begin_pass(best, ties_are_few, budget.left()));
        let end = pass.work + work;
        let mut found = None::<Found>;
        let mut best = best;
        while pass.work < end && !budget.is_over() {
            if best < pass.limit.key {
                pass.limit.key = best;
            }
            self.deal(&mut pass);
            if self.provers.iter().all(|prover| prover.open.is_empty()) {
                self.end_pass(&pass);
                return found;
            }
            // Short turns at first, while there are too few regions to go round.
            let turn = (pass.work / 64).clamp(1 << 14, 1 << 19);
            let run = |prover: &mut Prover| {
                let task = budget.task(turn);
                prover.limit = pass.limit;
                prover.run(&task);
                task.spent()
            };
            pass.work += self
                .provers
                .par_iter_mut()
                .with_max_len(1)
                .map(run)
                .sum::<u64>();
            for prover in &mut self.provers {
                pass.limit.least_refused = pass.limit.least_refused.min(prover.limit.least_refused);
                if let Some(better) = prover.found.take().filter(|better| better.key() < best) {
                    (best, found) = (better.key(), Some(better));
                }
            }
        }
        self.pass = Some(pass);
        found
    }

    fn begin_pass(&mut self, best: Key, ties_are_few: bool, work_left: u64) -> Pass {
        self.provers
            .iter_mut()
            .for_each(|prover| prover.open.clear());
        let goal = certifying_bound(best.cost, self.problem.terms.epsilon);
        let gap = goal - self.bound;
        let needs_steps = gap.is_finite() && gap > 0.0 && self.problem.total.dies > FEW_DIES;
        let key = match needs_steps
            .then(|| self.schedule.step(gap, work_left))
            .flatten()
        {
            Some(step) => Key::below((self.bound + step).max(self.bound.next_up())),
            None if goal == best.cost && (ties_are_few || gap <= 0.0) => best,
            None => Key::below(goal),
        };
        Pass {
            limit: Limit {
                key,
                least_refused: f64::INFINITY,
            },
            next_root: 0,
            work: 0,
        }
    }

    fn end_pass(&mut self, pass: &Pass) {
        // A pass whose limit is a grid's key has only shown that nothing beats that grid.
        let is_threshold = pass.limit.key == Key::below(pass.limit.key.cost);
        self.bound = self.bound.max(if is_threshold {
            pass.limit.least_refused
        } else {
            pass.limit.key.cost
        });
        self.settled = if pass.limit.key > Key::below(self.bound) {
            pass.limit.key
        } else {
            Key::below(self.bound)
        };
        self.schedule.note(self.bound, pass.work);
    }

    /// Gives each idle prover a root, or else the largest region of the busiest.
    fn deal(&mut self, pass: &mut Pass) {
        for idle in 0..self.provers.len() {
            while self.provers[idle].open.is_empty() && pass.next_root < Region::roots(self.problem)
            {
                self.provers[idle]
                    .open
                    .extend(Region::root(self.problem, pass.next_root));
                pass.next_root += 1;
            }
            if self.provers[idle].open.is_empty() {
                let busiest = self
                    .provers
                    .iter_mut()
                    .max_by_key(|prover| prover.open.len())
                    .filter(|prover| prover.open.len() > 1);
                let region = busiest.map(|prover| prover.open.remove(0));
                self.provers[idle].open.extend(region);
            }
        }
    }
}

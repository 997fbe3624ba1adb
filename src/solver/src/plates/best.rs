//! Keeps the best packing on several plates that has been found so far, with the lower bounds.

use super::cost_bound::CostBound;
use super::problem::{PlatesProblem, amount_of};
use crate::common::{Assignment, Report, Solution};

/// The best packing so far, which every step of the search offers its plates to.
pub struct BestPacking<'a> {
    pub problem: PlatesProblem<'a>,
    /// The packing and the bounds. It has no plates until a packing is found.
    pub solution: Solution,
    /// The callback that is told of each better packing.
    pub report: Report<'a>,
}

impl<'a> BestPacking<'a> {
    /// Starts without a packing, from lower bounds on the number of plates and on the cost.
    pub fn new(problem: PlatesProblem<'a>, fewest: u64, bound: f64, report: Report<'a>) -> Self {
        let mut solution = Solution::none(bound);
        solution.fewest_plates = fewest;
        Self {
            problem,
            solution,
            report,
        }
    }

    /// Keeps the plates if they are a valid packing and better than the best so far. Fewer plates
    /// come before less cost, unless the objective chooses the dies.
    pub fn offer(&mut self, assignments: &[Assignment]) {
        let cost = self.problem.cost(assignments);
        let plates = assignments.len() as u64;
        let is_packing = cost.is_finite()
            && plates <= self.problem.most_plates
            && amount_of(assignments).covers(self.problem.need());
        let is_better = if self.problem.criteria.chooses_dies() {
            (cost, plates) < (self.solution.cost, self.plates())
        } else {
            (plates, cost) < (self.plates(), self.solution.cost)
        };
        if is_packing && (is_better || !self.has_packing()) {
            self.solution.assignments = assignments.to_vec();
            self.solution.cost = cost;
            (self.report)(self.solution.figures());
        }
    }

    /// Raises the lower bound on the cost, if this one is higher.
    pub fn raise_bound(&mut self, bound: CostBound) {
        self.solution.raise_bound(bound.against(self.solution.cost));
    }

    /// Returns the number of plates of the best packing, or 0 if there is none yet.
    pub fn plates(&self) -> u64 {
        self.solution.assignments.len() as u64
    }

    /// Returns whether a valid packing has been found.
    pub fn has_packing(&self) -> bool {
        self.plates() > 0
    }

    /// Returns whether the number of plates is within a factor of 1 + ε of its lower bound.
    pub fn has_fewest_plates(&self) -> bool {
        let enough = self.solution.fewest_plates as f64 * (1.0 + self.problem.criteria.epsilon);
        self.has_packing() && self.plates() as f64 <= enough
    }

    /// Returns whether to stop: the cost is certified within ε, or the objective has failed.
    pub fn is_done(&self) -> bool {
        self.solution.is_certified(self.problem.criteria.epsilon) || self.problem.has_failed()
    }
}

//! The best packing so far, with the bounds.

use super::batch::{Batch, amount_of};
use super::cost_bound::Bound;
use crate::common::{Assignment, Report, Solution};

pub struct Incumbent<'a> {
    pub batch: Batch<'a>,
    pub solution: Solution,
    pub report: Report<'a>,
}

impl<'a> Incumbent<'a> {
    pub fn new(batch: Batch<'a>, fewest_plates: u64, bound: f64, report: Report<'a>) -> Self {
        let solution = Solution {
            fewest_plates,
            ..Solution::none(bound)
        };
        Self {
            batch,
            solution,
            report,
        }
    }

    /// Keeps the plates if they are a packing, and a better one.
    pub fn offer(&mut self, assignments: &[Assignment]) {
        let cost = self.batch.cost(assignments);
        let plates = assignments.len() as u64;
        let is_packing = cost.is_finite()
            && plates <= self.batch.most_plates
            && amount_of(assignments).covers(self.batch.need());
        let is_better = if self.batch.criteria.chooses_dies() {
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

    pub fn raise_bound(&mut self, bound: Bound) {
        self.solution.raise_bound(bound.against(self.solution.cost));
    }

    pub fn plates(&self) -> u64 {
        self.solution.assignments.len() as u64
    }

    pub fn has_packing(&self) -> bool {
        self.plates() > 0
    }

    /// With an ε, nearly the fewest count too.
    pub fn has_fewest_plates(&self) -> bool {
        let enough = self.solution.fewest_plates as f64 * (1.0 + self.batch.criteria.epsilon);
        self.has_packing() && self.plates() as f64 <= enough
    }

    pub fn is_done(&self) -> bool {
        self.solution.is_certified(self.batch.criteria.epsilon) || self.batch.has_failed()
    }
}

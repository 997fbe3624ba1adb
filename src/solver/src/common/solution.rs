//! What every solver for plates returns: the best packing found, and bounds on any packing.

use super::assignment::Assignment;
use super::criteria::Criteria;
use dicegrid_model::Guarantee;

/// A packing on one or more plates, with what is proven about it.
#[derive(Clone, Debug)]
pub struct Solution {
    /// The assignment of each plate. The list is empty if no packing was found.
    pub assignments: Vec<Assignment>,
    /// The summed cost of the plates, or infinity if no packing was found.
    pub cost: f64,
    /// A lower bound on the cost of any packing. It is infinite if it is proven that none exists.
    pub bound: f64,
    /// A lower bound on the number of plates of any packing.
    pub fewest_plates: u64,
    /// GridPack's approximation guarantee, if that method made the packing.
    pub guarantee: Option<Guarantee>,
}

/// The numbers of a [`Solution`], without its assignments. Progress reports carry them.
#[derive(Clone, Copy, Debug)]
pub struct Figures {
    pub plates: u64,
    pub cost: f64,
    pub bound: f64,
    pub fewest_plates: u64,
}

/// A callback that is told of every better packing or bound.
pub type Report<'a> = &'a (dyn Fn(Figures) + Sync);

/// A callback that does nothing. Subproblems use it, since their figures say nothing about the job.
pub const UNREPORTED: Report = &|_| {};

impl Solution {
    /// Returns a solution without a packing. One may still exist, at a cost of at least `bound`.
    pub fn none(bound: f64) -> Self {
        Self {
            assignments: Vec::new(),
            cost: f64::INFINITY,
            bound,
            fewest_plates: 1,
            guarantee: None,
        }
    }

    /// Returns the solution which says that no packing exists.
    pub fn impossible() -> Self {
        Self::none(f64::INFINITY)
    }

    /// Returns the solution with this one plate. It has no packing if the plate is missing or ruled
    /// out.
    pub fn of_plate(assignment: Option<Assignment>, criteria: &Criteria, bound: f64) -> Self {
        let mut solution = Self::none(bound);
        if let Some(assignment) = assignment
            && let cost = assignment.cost(criteria)
            && cost < f64::INFINITY
        {
            solution.cost = cost;
            solution.assignments.push(assignment);
        }
        solution
    }

    /// Returns the numbers for a progress report.
    pub fn figures(&self) -> Figures {
        Figures {
            plates: self.assignments.len() as u64,
            cost: self.cost,
            bound: self.bound,
            fewest_plates: self.fewest_plates,
        }
    }

    /// Whether the cost is the least, or it is certain that no packing exists.
    pub fn is_proven(&self) -> bool {
        self.bound >= self.cost
    }

    /// Whether the cost is proven to be within a factor 1 + ε of the least.
    pub fn is_certified(&self, epsilon: f64) -> bool {
        self.bound >= certifying_bound(self.cost, epsilon)
    }

    /// Takes another lower bound on the cost, if it is higher.
    pub fn raise_bound(&mut self, bound: f64) {
        self.bound = self.bound.max(bound);
    }
}

/// Returns the least bound that proves `cost` to be within a factor 1 + ε of the best. For a
/// positive cost that is cost / (1 + ε).
pub fn certifying_bound(cost: f64, epsilon: f64) -> f64 {
    if cost.is_finite() {
        cost - cost.abs() * epsilon / (1.0 + epsilon)
    } else {
        cost
    }
}

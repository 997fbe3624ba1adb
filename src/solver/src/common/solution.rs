//! What every method comes back with.

use super::assignment::Assignment;
use super::criteria::Criteria;
use dicegrid_model::Guarantee;

#[derive(Clone, Debug)]
pub struct Solution {
    /// One for each plate. There is none if no packing was found.
    pub assignments: Vec<Assignment>,
    /// Summed over the plates.
    pub cost: f64,
    /// No packing costs less. It is infinite if none exists.
    pub bound: f64,
    /// No packing has fewer plates.
    pub fewest_plates: u64,
    pub guarantee: Option<Guarantee>,
}

/// An solution's figures, without its plates.
#[derive(Clone, Copy, Debug)]
pub struct Figures {
    pub plates: u64,
    pub cost: f64,
    pub bound: f64,
    pub fewest_plates: u64,
}

/// Is told of every better packing or bound.
pub type Report<'a> = &'a (dyn Fn(Figures) + Sync);

/// For a part of the work, whose figures say nothing about the whole.
pub const UNREPORTED: Report = &|_| {};

impl Solution {
    /// No packing was found, though one may exist.
    pub fn none(bound: f64) -> Self {
        Self {
            assignments: Vec::new(),
            cost: f64::INFINITY,
            bound,
            fewest_plates: 1,
            guarantee: None,
        }
    }

    pub fn impossible() -> Self {
        Self::none(f64::INFINITY)
    }

    /// The solution with this one plate. A plate that is missing or ruled out is no packing.
    pub fn of_plate(assignment: Option<Assignment>, criteria: &Criteria, bound: f64) -> Self {
        let mut solution = Self::none(bound);
        if let Some(assignment) =
            assignment.filter(|assignment| assignment.cost(criteria) < f64::INFINITY)
        {
            solution.cost = assignment.cost(criteria);
            solution.assignments.push(assignment);
        }
        solution
    }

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

    pub fn is_certified(&self, epsilon: f64) -> bool {
        self.bound >= certifying_bound(self.cost, epsilon)
    }

    pub fn raise_bound(&mut self, bound: f64) {
        self.bound = self.bound.max(bound);
    }
}

/// The bound that puts `cost` within 1 + ε of the best.
pub fn certifying_bound(cost: f64, epsilon: f64) -> f64 {
    if cost.is_finite() {
        cost - cost.abs() * epsilon / (1.0 + epsilon)
    } else {
        cost
    }
}

//! The best packing so far, with the bounds.

use super::batch::{Batch, haul_of};
use super::cost_bound::Bound;
use crate::common::{Answer, Report, Seating};

pub struct Incumbent<'a> {
    pub batch: Batch<'a>,
    pub answer: Answer,
    pub report: Report<'a>,
}

impl<'a> Incumbent<'a> {
    pub fn new(batch: Batch<'a>, fewest_plates: u64, bound: f64, report: Report<'a>) -> Self {
        let answer = Answer {
            fewest_plates,
            ..Answer::none(bound)
        };
        Self {
            batch,
            answer,
            report,
        }
    }

    /// Keeps the plates if they are a packing, and a better one.
    pub fn offer(&mut self, seatings: &[Seating]) {
        let cost = self.batch.cost(seatings);
        let plates = seatings.len() as u64;
        let is_packing = cost.is_finite()
            && plates <= self.batch.most_plates
            && haul_of(seatings).covers(self.batch.need());
        let is_better = if self.batch.terms.chooses_dies() {
            (cost, plates) < (self.answer.cost, self.plates())
        } else {
            (plates, cost) < (self.plates(), self.answer.cost)
        };
        if is_packing && (is_better || !self.has_packing()) {
            self.answer.seatings = seatings.to_vec();
            self.answer.cost = cost;
            (self.report)(self.answer.standing());
        }
    }

    pub fn raise_bound(&mut self, bound: Bound) {
        self.answer.raise_bound(bound.against(self.answer.cost));
    }

    pub fn plates(&self) -> u64 {
        self.answer.seatings.len() as u64
    }

    pub fn has_packing(&self) -> bool {
        self.plates() > 0
    }

    /// With an ε, nearly the fewest count too.
    pub fn has_fewest_plates(&self) -> bool {
        let enough = self.answer.fewest_plates as f64 * (1.0 + self.batch.terms.epsilon);
        self.has_packing() && self.plates() as f64 <= enough
    }

    pub fn is_done(&self) -> bool {
        self.answer.is_certified(self.batch.terms.epsilon) || self.batch.has_failed()
    }
}

//! The score that a pass looks below.

use crate::common::terms::Score;

/// Every grid that is set aside for its cost is set aside here, so the least cost among them is
/// known.
#[derive(Clone, Copy)]
pub struct Limit {
    pub score: Score,
    pub least_refused: f64,
}

impl Limit {
    pub fn new(score: Score) -> Self {
        Self {
            score,
            least_refused: f64::INFINITY,
        }
    }

    pub fn admits(&mut self, score: Score) -> bool {
        if score >= self.score {
            self.least_refused = self.least_refused.min(score.cost);
        }
        score < self.score
    }
}

//! The score that a pass looks below.

use crate::common::Score;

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

    /// To the score of a grid that was found, which no bound may exceed.
    pub fn lower_to(&mut self, score: Score) {
        self.score = score;
        self.least_refused = self.least_refused.min(score.cost);
    }

    pub fn admits(&mut self, score: Score) -> bool {
        if score >= self.score {
            self.least_refused = self.least_refused.min(score.cost);
        }
        score < self.score
    }
}

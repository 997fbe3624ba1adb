//! The cutoff of the branch and bound: the score that a grid must stay below to be searched for.

use crate::common::Score;

/// A cutoff, with the least cost that has failed it.
///
/// Every step that prunes grids for their cost asks `admits` about a score that none of them beats.
/// So once the whole tree is searched, no grid costs less than `least_pruned`. That may be well
/// above the cutoff itself, as with the next threshold of iterative deepening A*.
#[derive(Clone, Copy)]
pub struct Cutoff {
    /// The least score that is pruned.
    pub score: Score,
    /// The least cost among the scores that were pruned and the grids that were found.
    pub least_pruned: f64,
}

impl Cutoff {
    /// Returns a cutoff that has pruned nothing yet.
    pub fn new(score: Score) -> Self {
        Self {
            score,
            least_pruned: f64::INFINITY,
        }
    }

    /// Lowers the cutoff to the score of a grid that was found. Its cost is recorded too, since no
    /// bound may exceed it.
    pub fn lower_to(&mut self, score: Score) {
        self.score = score;
        self.least_pruned = self.least_pruned.min(score.cost);
    }

    /// Returns whether `score` is below the cutoff, and records its cost if it is not.
    pub fn admits(&mut self, score: Score) -> bool {
        if score >= self.score {
            self.least_pruned = self.least_pruned.min(score.cost);
        }
        score < self.score
    }
}

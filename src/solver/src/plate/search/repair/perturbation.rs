//! The large annealing move for a list that is placed whole. It is one step of iterated local
//! search, and leaves local optima that the small move of `lowering.rs` cannot.
//!
//! 1. Perturb the grid: lower a line, raise one or two, or swap the sizes of a column and a row.
//! 2. Give the evicted dies cells again, by the repair of `lowering.rs`, whatever that costs.
//! 3. Descend: lower every line, in random order, for as long as all dies keep a cell.

use super::state::{Lowered, RepairAnnealer};
use crate::common::{Line, Rank, Turning, log_uniform};
use crate::tuning::repair as tuning;
use dicegrid_model::Nm;

impl RepairAnnealer<'_> {
    /// Makes the move, and returns whether all dies have cells. If not, the caller must undo the
    /// matching's changes.
    pub(super) fn perturb_and_descend(&mut self) -> bool {
        let mut lines = self.shuffled_lines();
        let line = lines[0];
        let mut raised = Vec::new();
        let mut lowered = None;
        self.evicted.clear();
        self.touched.clear();
        // Raising is the likeliest, at four in ten, since no other move does it without need.
        match self.rng.u8(..10) {
            0..3 if self.problem.turning != Turning::None => self.swap_across(line),
            0..6 => {
                let from = self.matching.rank(line);
                let rank = self.after_random_step(line, -1.0);
                self.resize(line, rank);
                lowered = Some(Lowered { line, from });
            }
            _ => {
                raised = lines.split_off(lines.len() - self.rng.usize(1..=2));
                for &line in &raised {
                    let rank = self.after_random_step(line, 1.0) + 1;
                    self.resize(line, rank.min(self.problem.top_rank(line.axis)));
                }
            }
        }
        if self.reinsert_evicted(lowered, f64::INFINITY).is_none() {
            return false;
        }
        // The raised lines come last, or they would only go back to where they were.
        self.descend(lines);
        self.descend(raised);
        true
    }

    /// Lists all lines in random order, with one on each axis that is still absent.
    fn shuffled_lines(&mut self) -> Vec<Line> {
        let mut lines = Vec::new();
        for (axis, count) in self.matching.extent().lines.into_iter().enumerate() {
            let line_at = |position| self.matching.line_at(axis, position);
            lines.extend((0..=count as usize).filter_map(line_at));
        }
        self.rng.shuffle(&mut lines);
        lines
    }

    /// Exchanges a line's size with that of a line of about its size on the other axis, if there is
    /// one. Where dies turn, both axes have the same ranks.
    fn swap_across(&mut self, line: Line) {
        let (rank, other_axis) = (self.matching.rank(line), 1 - line.axis);
        let first_smaller = self.matching.lines_at_least(other_axis, rank);
        let position = first_smaller.saturating_sub(self.rng.usize(..2));
        if let Some(crossing) = self.matching.line_at(other_axis, position) {
            self.resize(line, self.matching.rank(crossing));
            self.resize(crossing, rank);
        }
    }

    /// Returns a line's rank after a random step of at most the mean size of a line.
    fn after_random_step(&mut self, line: Line, direction: f64) -> Rank {
        let extent = self.matching.extent();
        let mean = extent.length[line.axis] as f64 / extent.lines[line.axis] as f64;
        let step = log_uniform(direction * mean, tuning::STEP_OCTAVES, &mut self.rng);
        self.rank_after(line, step as Nm)
    }

    /// Lowers the lines until none can go lower. Half of the time they go down one step each in
    /// turn, and otherwise each goes as far as it can before the next.
    fn descend(&mut self, mut lines: Vec<Line>) {
        let steps = if self.rng.bool() { 1 } else { usize::MAX };
        let mut step_down =
            |line| !self.is_interrupted() && self.matching.step_down(line, &mut self.evicted);
        while !lines.is_empty() {
            lines.retain(|&line| (0..steps).all(|_| step_down(line)));
        }
    }
}

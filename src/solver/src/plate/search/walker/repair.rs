//! Moves that put dies out of their cells, then raise whichever lines take them back in most
//! cheaply.

use super::state::{Corner, Lowered, Walker};
use crate::common::draw::draw;
use crate::common::fit::{DieCopy, Line};
use crate::common::problem::{Rank, Turning};
use crate::plate::search::energy::log_uniform;
use crate::tuning::walker::{self as tuning, Upset};
use crate::tuning::work;
use dicegrid_model::Nm;

/// A column and a row, each with the rank that it must be raised to.
type Opening = [(Line, Rank); 2];

impl Walker<'_> {
    /// The small move: it lowers one line, and takes the dies back in. It gives up once the energy
    /// has clearly risen by over `allowance`.
    pub(super) fn trade(&mut self, allowance: f64) -> bool {
        let Some(lowered @ Lowered { line, from }) = self.lower() else {
            return false;
        };
        let saved = self.problem.size(line.axis, from) - self.size_of(line);
        let funds = tuning::OVERDRAFT * (allowance + saved as f64 * self.price[line.axis]);
        self.touched.clear();
        self.touched.push(line);
        if !self.take_back(Some(lowered), funds) {
            return false;
        }
        while let Some(line) = self.touched.pop() {
            self.matching.trim(line);
        }
        true
    }

    /// The large move: it upsets a line or two, takes the dies back in, then lowers every line as
    /// far as it goes.
    pub(super) fn shake(&mut self) -> bool {
        let mut lines = self.shuffled_lines();
        let line = lines[0];
        let mut raised = Vec::new();
        let mut lowered = None;
        self.homeless.clear();
        self.touched.clear();
        match draw(&tuning::UPSETS, &mut self.rng) {
            Upset::Swap if self.problem.turning != Turning::None => {
                if !self.swap_across(line) {
                    return false;
                }
            }
            Upset::Swap | Upset::Lower => {
                let from = self.matching.rank(line);
                let rank = self.stepped(line, -1.0);
                self.resize(line, rank);
                lowered = Some(Lowered { line, from });
            }
            Upset::Raise => {
                let count = 1 + usize::from(self.rng.bool());
                raised = lines.split_off(lines.len() - count);
                for &line in &raised {
                    let rank = self.stepped(line, 1.0) + 1;
                    self.resize(line, rank.min(self.problem.top_rank(line.axis)));
                }
            }
        }
        if !self.take_back(lowered, f64::INFINITY) {
            return false;
        }
        // The raised lines come last, or they would only sink back to where they were.
        self.tighten(lines);
        self.tighten(raised);
        true
    }

    /// All lines, with one on each axis that is still absent and may be opened.
    fn shuffled_lines(&mut self) -> Vec<Line> {
        let mut lines = Vec::new();
        for (axis, count) in self.matching.footprint().lines.into_iter().enumerate() {
            let line_at = |position| self.matching.line_at(axis, position);
            lines.extend((0..=count as usize).filter_map(line_at));
        }
        // This is the shuffle of Fisher and Yates.
        for index in 1..lines.len() {
            lines.swap(index, self.rng.u32(..=index as u32) as usize);
        }
        lines
    }

    /// Exchanges a line's size with that of a line of about its size on the other axis, if there is
    /// one.
    fn swap_across(&mut self, line: Line) -> bool {
        let rank = self.matching.rank(line);
        let first_smaller = self.matching.reach(1 - line.axis, rank);
        let position = (first_smaller + usize::from(self.rng.bool())).saturating_sub(1);
        let Some(crossing) = self.matching.line_at(1 - line.axis, position) else {
            return false;
        };
        self.resize(line, self.matching.rank(crossing));
        self.resize(crossing, rank);
        true
    }

    /// A line's rank after a random step, of a mean line down to a small part of one.
    fn stepped(&mut self, line: Line, direction: f64) -> Rank {
        let footprint = self.matching.footprint();
        let mean = footprint.length[line.axis] as f64 / footprint.lines[line.axis] as f64;
        let step = log_uniform(direction * mean, tuning::STEP_OCTAVES, &mut self.rng);
        self.rank_after(line, step as Nm)
    }

    /// The lines share the slack step by step, or else each takes all that it can.
    fn tighten(&mut self, mut lines: Vec<Line>) {
        let steps = if self.rng.bool() { 1 } else { usize::MAX };
        while !lines.is_empty() {
            lines.retain(|&line| (0..steps).all(|_| self.step_down(line)));
        }
    }

    fn step_down(&mut self, line: Line) -> bool {
        !self.is_interrupted() && self.matching.step_down(line, &mut self.homeless)
    }

    fn take_back(&mut self, lowered: Option<Lowered>, mut funds: f64) -> bool {
        while let Some(die) = self.homeless.pop() {
            let Some(left) = self.admit(die, lowered, funds) else {
                return false;
            };
            funds = left;
        }
        true
    }

    /// Raises lines until a die has a cell. Gives what is left of the funds, unless they do not
    /// suffice or the move is interrupted.
    pub(super) fn admit(
        &mut self,
        die: DieCopy,
        lowered: Option<Lowered>,
        mut funds: f64,
    ) -> Option<f64> {
        while !self.matching.place(die) {
            if self.is_interrupted() {
                return None;
            }
            self.list_corners(lowered);
            let (cost, opening) = self.cheapest_opening().filter(|&(cost, _)| cost <= funds)?;
            funds -= cost;
            for (line, rank) in opening {
                if rank > self.matching.rank(line) {
                    self.resize(line, rank);
                    self.touched.push(line);
                }
            }
        }
        Some(funds)
    }

    /// Only the inner corners of the staircase are worth opening, since any other cell beyond it is
    /// smaller.
    fn list_corners(&mut self, lowered: Option<Lowered>) {
        let (_, stairs) = self.matching.shortage();
        let ceiling = |line: Line| match lowered {
            Some(lowered) if lowered.line == line => lowered.from,
            _ => Rank::MAX,
        };
        self.corners.clear();
        self.corners_before.clear();
        for (position, &depth) in stairs.iter().enumerate() {
            self.corners_before.push(self.corners.len());
            if (position == 0 || depth < stairs[position - 1])
                && let Some(column) = self.matching.line_at(0, position)
                && let Some(row) = self.matching.line_at(1, depth as usize)
            {
                self.corners.push(Corner {
                    lines: [column, row],
                    sizes: [self.size_of(column), self.size_of(row)],
                    ceiling: [ceiling(column), ceiling(row)],
                });
            }
        }
        self.corners_before.push(self.corners.len());
    }

    /// The cheapest way to give one more cell to the dies that are short of one, with its cost.
    fn cheapest_opening(&mut self) -> Option<(f64, Opening)> {
        let (short, stairs) = self.matching.shortage();
        let bias = tuning::LEAST_BIAS + tuning::BIAS_RANGE * self.rng.f64();
        let price = [self.price[0] * bias, self.price[1] * (2.0 - bias)];
        let mut best = None;
        let mut least = f64::INFINITY;
        for &die in short {
            for pose in self.matching.poses(die) {
                // Only the corners on either side of a die's own can be close to it.
                let next = self.corners_before[self.matching.reach(0, pose[0])];
                let nearby = next.saturating_sub(1)..self.corners.len().min(next + 1);
                let sides = [0, 1].map(|axis| self.problem.size(axis, pose[axis]));
                for corner in &self.corners[nearby] {
                    let rise = |axis: usize| (sides[axis] - corner.sizes[axis]).max(0) as f64;
                    let cost = rise(0) * price[0] + rise(1) * price[1];
                    if cost < least && pose[0] < corner.ceiling[0] && pose[1] < corner.ceiling[1] {
                        least = cost;
                        best = Some([0, 1].map(|axis| (corner.lines[axis], pose[axis])));
                    }
                }
            }
        }
        self.matching.work += work::cheapest_opening(short.len(), stairs.len());
        Some((least, best?))
    }
}

//! Moves that put dies out of their cells, then raise whichever lines take them back in most cheaply.

use super::Walker;
use crate::fit::{DieCopy, Line};
use crate::problem::{Rank, Turning};
use dicegrid_model::Nm;

/// A cell just outside the staircase of a shortage.
pub struct Corner {
    lines: [Line; 2],
    sizes: [Nm; 2],
    /// The ranks that its lines must stay below.
    ceiling: [Rank; 2],
}

impl Walker<'_> {
    /// A line's size after a random step, of a mean line down to a small part of one.
    fn stepped(&mut self, line: Line, direction: f64) -> Rank {
        let extent = self.matching.extent();
        let mean = extent.length[line.axis] as f64 / extent.lines[line.axis] as f64;
        let step = direction * mean * libm::exp2(-6.0 * self.rng.f64());
        self.problem.rank_within(
            line.axis,
            self.problem.size(line.axis, self.matching.rank(line)) + step as Nm,
        )
    }

    /// The large move: upsets a line or two, takes the dies back in, then lowers every line as far as it goes.
    pub(super) fn shake(&mut self) -> bool {
        let counts = self.matching.extent().lines;
        // One line on each axis is still absent, and may be opened.
        let positions = (0..2)
            .flat_map(|axis| (0..=counts[axis] as usize).map(move |position| (axis, position)));
        let mut lines: Vec<Line> = positions
            .filter_map(|(axis, position)| self.matching.line_at(axis, position))
            .collect();
        for index in 1..lines.len() {
            lines.swap(index, self.rng.u32(..=index as u32) as usize);
        }
        let line = lines[0];
        let mut raised = Vec::new();
        let mut barred = None;
        let before = self.matching.rank(line);
        self.homeless.clear();
        self.touched.clear();
        match self.rng.u32(..10) {
            0..3 if self.problem.turning != Turning::None => {
                let neighbour = (self.matching.reach(1 - line.axis, before)
                    + usize::from(self.rng.bool()))
                .saturating_sub(1);
                let Some(crossing) = self.matching.line_at(1 - line.axis, neighbour) else {
                    return false;
                };
                self.matching
                    .resize(line, self.matching.rank(crossing), &mut self.homeless);
                self.matching.resize(crossing, before, &mut self.homeless);
            }
            0..6 => {
                let rank = self.stepped(line, -1.0);
                self.matching.resize(line, rank, &mut self.homeless);
                barred = Some((line, before));
            }
            _ => {
                raised = lines.split_off(lines.len() - 1 - usize::from(self.rng.bool()));
                for &line in &raised {
                    let rank = (self.stepped(line, 1.0) + 1).min(self.problem.top_rank(line.axis));
                    self.matching.resize(line, rank, &mut self.homeless);
                }
            }
        }
        let has_all = self.take_back(barred, f64::INFINITY);
        if has_all {
            self.tighten(lines);
            self.tighten(raised);
        }
        has_all
    }

    /// The lines share the slack step by step, or else each takes all that it can.
    fn tighten(&mut self, mut lines: Vec<Line>) {
        let steps = if self.rng.bool() { 1 } else { usize::MAX };
        while !lines.is_empty() {
            lines.retain(|&line| {
                (0..steps).all(|_| self.matching.step_down(line, &mut self.homeless))
            });
        }
    }

    fn take_back(&mut self, barred: Option<(Line, Rank)>, mut funds: f64) -> bool {
        while let Some(die) = self.homeless.pop() {
            if !self.admit(die, barred, &mut funds) {
                return false;
            }
        }
        true
    }

    /// The move for lists that must be placed whole. It gives up once the energy has clearly risen by over `allowance`.
    pub(super) fn trade(&mut self, allowance: f64) -> bool {
        let Some((line, before)) = self.lower() else {
            return false;
        };
        let gain = self.problem.size(line.axis, before)
            - self.problem.size(line.axis, self.matching.rank(line));
        let funds = 1.5 * (allowance + gain as f64 * self.price[line.axis]);
        self.touched.clear();
        self.touched.push(line);
        if !self.take_back(Some((line, before)), funds) {
            return false;
        }
        while let Some(line) = self.touched.pop() {
            self.matching.trim(line);
        }
        true
    }

    /// Raises lines until a die has a cell, but keeps the `barred` line below its rank.
    pub(super) fn admit(
        &mut self,
        die: DieCopy,
        barred: Option<(Line, Rank)>,
        funds: &mut f64,
    ) -> bool {
        while !self.matching.place(die) {
            let Some((cost, raises)) = self
                .cheapest_opening(barred)
                .filter(|opening| opening.0 <= *funds)
            else {
                return false;
            };
            *funds -= cost;
            for (line, rank) in raises {
                if rank > self.matching.rank(line) {
                    self.matching.resize(line, rank, &mut self.homeless);
                    self.touched.push(line);
                }
            }
        }
        true
    }

    /// The cheapest way to give one more cell to the dies that are short of one: a column and a row, with their ranks.
    fn cheapest_opening(
        &mut self,
        barred: Option<(Line, Rank)>,
    ) -> Option<(f64, [(Line, Rank); 2])> {
        let matching = &self.matching;
        let problem = self.problem;
        let (short, stairs) = matching.shortage();
        // The cells worth opening are the inner corners of the staircase.
        self.corners.clear();
        self.corners_before.clear();
        for (position, &depth) in stairs.iter().enumerate() {
            self.corners_before.push(self.corners.len());
            if let (true, Some(column), Some(row)) = (
                position == 0 || depth < stairs[position - 1],
                matching.line_at(0, position),
                matching.line_at(1, depth as usize),
            ) {
                let lines = [column, row];
                let ceiling = lines.map(|line| {
                    barred
                        .filter(|barred| barred.0 == line)
                        .map_or(Rank::MAX, |barred| barred.1)
                });
                self.corners.push(Corner {
                    lines,
                    ceiling,
                    sizes: lines.map(|line| problem.size(line.axis, matching.rank(line))),
                });
            }
        }
        self.corners_before.push(self.corners.len());

        let bias = 0.7 + 0.6 * self.rng.f64();
        let price = [self.price[0] * bias, self.price[1] * (2.0 - bias)];
        let mut best = None;
        let mut least = f64::INFINITY;
        for &die in short {
            for pose in matching.poses(die) {
                // Only the corners on either side of a die's own can be close to it.
                let next = self.corners_before[matching.reach(0, pose[0])];
                let sides = [0, 1].map(|axis| problem.size(axis, pose[axis]));
                for corner in
                    &self.corners[next.saturating_sub(1)..self.corners.len().min(next + 1)]
                {
                    let rise = |axis: usize| {
                        (sides[axis] - corner.sizes[axis]).max(0) as f64 * price[axis]
                    };
                    let cost = rise(0) + rise(1);
                    if cost < least && pose[0] < corner.ceiling[0] && pose[1] < corner.ceiling[1] {
                        (least, best) = (
                            cost,
                            Some([0, 1].map(|axis| (corner.lines[axis], pose[axis]))),
                        );
                    }
                }
            }
        }
        self.matching.work += (2 * short.len() + stairs.len()) as u64;
        Some((least, best?))
    }
}

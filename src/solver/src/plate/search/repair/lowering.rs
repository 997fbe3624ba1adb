//! Moves that put dies out of their cells, then raise whichever lines take them back in most
//! cheaply.

use super::state::{Corner, Lowered, RepairAnnealer};

use crate::common::{DieCopy, Line, Rank};
use crate::tuning::{repair as tuning, work};

/// A column and a row, each with the rank that it must be raised to.
type Opening = [(Line, Rank); 2];

impl RepairAnnealer<'_> {
    /// The small move: it lowers one line, and takes the dies back in. It gives up once the energy
    /// has clearly risen by over `allowance`.
    pub(super) fn trade(&mut self, allowance: f64) -> bool {
        let Some(lowered @ Lowered { line, from }) = self.lower() else {
            return false;
        };
        let saved = self.problem.size(line.axis, from) - self.size_of(line);
        let mut funds = tuning::OVERDRAFT * (allowance + saved as f64 * self.price[line.axis]);
        self.touched.clear();
        self.touched.push(line);
        while let Some(die) = self.evicted.pop() {
            let Some(left) = self.admit(die, Some(lowered), funds) else {
                return false;
            };
            funds = left;
        }
        while let Some(line) = self.touched.pop() {
            self.matching.trim(line);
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
        let (_, stairs) = self.matching.hall_violator();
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
        let (short, stairs) = self.matching.hall_violator();
        let bias = tuning::LEAST_BIAS + tuning::BIAS_RANGE * self.rng.f64();
        let price = [self.price[0] * bias, self.price[1] * (2.0 - bias)];
        let mut best = None;
        let mut least = f64::INFINITY;
        for &die in short {
            for orientation in self.matching.orientations(die) {
                // Only the corners on either side of a die's own can be close to it.
                let next = self.corners_before[self.matching.reach(0, orientation[0])];
                let nearby = next.saturating_sub(1)..self.corners.len().min(next + 1);
                let sides = [0, 1].map(|axis| self.problem.size(axis, orientation[axis]));
                for corner in &self.corners[nearby] {
                    let rise = |axis: usize| (sides[axis] - corner.sizes[axis]).max(0) as f64;
                    let cost = rise(0) * price[0] + rise(1) * price[1];
                    if cost < least
                        && orientation[0] < corner.ceiling[0]
                        && orientation[1] < corner.ceiling[1]
                    {
                        least = cost;
                        best = Some([0, 1].map(|axis| (corner.lines[axis], orientation[axis])));
                    }
                }
            }
        }
        self.matching.work += work::cheapest_opening(short.len(), stairs.len());
        Some((least, best?))
    }
}

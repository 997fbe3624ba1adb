//! The small annealing move for a list that is placed whole: lower one line, then repair the grid
//! greedily.
//!
//! 1. Lower a random line, which evicts the dies that no longer fit it.
//! 2. Try to place each evicted die again along an augmenting path of the matching.
//! 3. If there is no such path, the search for it has found a *Hall violator*: dies that have one
//!    cell too few among them. Raise a column, a row or both so that one of those dies gains a
//!    cell, choosing the raise that adds the least energy. Then go back to step 2.
//! 4. Shrink each changed line to the largest die in it.
//!
//! With the lines in falling order, the cells that the violator's dies fit form a *staircase* in
//! the corner of the largest cells. The cell to be gained lies outside it. The largest cells
//! outside it, which need the least raising, are those in its inner *corners*.

use super::state::{Corner, Lowered, RepairAnnealer};
use crate::common::{DieCopy, Line, Rank};
use crate::tuning::{repair as tuning, work};

/// A column and a row, each with the rank that it must at least be raised to.
type Raise = [(Line, Rank); 2];

impl RepairAnnealer<'_> {
    /// Lowers one line, and raises others until the evicted dies have cells again. Returns whether
    /// all of them do. If not, the caller must undo the matching's changes.
    ///
    /// It gives up as soon as the energy is estimated to rise by clearly more than `allowed_rise`.
    pub(super) fn lower_and_repair(&mut self, allowed_rise: f64) -> bool {
        let Some(lowered @ Lowered { line, from }) = self.lower() else {
            return false;
        };
        let saved = self.problem.size(line.axis, from) - self.size_of(line);
        let gain = saved as f64 * self.slope[line.axis];
        let allowance = tuning::ALLOWANCE_FACTOR * (allowed_rise + gain);
        self.touched.clear();
        self.touched.push(line);
        if self.reinsert_evicted(Some(lowered), allowance).is_none() {
            return false;
        }
        while let Some(line) = self.touched.pop() {
            self.matching.trim(line);
        }
        true
    }

    /// Gives every evicted die a cell by `insert_die`, all from one allowance.
    pub(super) fn reinsert_evicted(
        &mut self,
        lowered: Option<Lowered>,
        mut left: f64,
    ) -> Option<()> {
        while let Some(die) = self.evicted.pop() {
            left = self.insert_die(die, lowered, left)?;
        }
        Some(())
    }

    /// Raises lines until a die has a cell. The raises may add at most `allowance` to the energy,
    /// and must leave the `lowered` line below its old rank.
    ///
    /// Returns what is left of the allowance. Returns `None` if no raise is within it, or the
    /// budget interrupts the move.
    pub(super) fn insert_die(
        &mut self,
        die: DieCopy,
        lowered: Option<Lowered>,
        mut allowance: f64,
    ) -> Option<f64> {
        while !self.matching.place(die) {
            if self.is_interrupted() {
                return None;
            }
            self.list_corners(lowered);
            let cheapest = self.cheapest_raise();
            let (cost, raise) = cheapest.filter(|&(cost, _)| cost <= allowance)?;
            allowance -= cost;
            for (line, rank) in raise {
                if rank > self.matching.rank(line) {
                    self.resize(line, rank);
                    self.touched.push(line);
                }
            }
        }
        Some(allowance)
    }

    /// Lists the inner corners of the staircase that the last failed `place` has left. Any other
    /// cell outside the staircase is no larger than one of them, so it is no cheaper to raise.
    fn list_corners(&mut self, lowered: Option<Lowered>) {
        let (_, stairs) = self.matching.hall_violator();
        let ceiling = |line: Line| match lowered {
            Some(lowered) if lowered.line == line => lowered.from,
            _ => Rank::MAX,
        };
        self.corners.clear();
        self.corners_before.clear();
        // `stairs` has the number of rows that the staircase covers in each column. There is a
        // corner in the first column, and wherever that number drops.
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

    /// Finds the cheapest raise that gives a die of the Hall violator one of the listed corners.
    /// Returns the energy that it is estimated to add, and the raise.
    fn cheapest_raise(&mut self) -> Option<(f64, Raise)> {
        let (violator, stairs) = self.matching.hall_violator();
        // Tilt the two axes' slopes at random, so that the same repair is not chosen every time.
        let bias = tuning::LEAST_BIAS + tuning::BIAS_RANGE * self.rng.f64();
        let slope = [self.slope[0] * bias, self.slope[1] * (2.0 - bias)];
        let mut best = None;
        let mut least = f64::INFINITY;
        for &die in violator {
            for orientation in self.matching.orientations(die) {
                // Only the corners on either side of a die's own can be close to it.
                let next = self.corners_before[self.matching.lines_at_least(0, orientation[0])];
                let nearby = next.saturating_sub(1)..self.corners.len().min(next + 1);
                let sides = [0, 1].map(|axis| self.problem.size(axis, orientation[axis]));
                for corner in &self.corners[nearby] {
                    let rise = |axis: usize| (sides[axis] - corner.sizes[axis]).max(0) as f64;
                    let cost = rise(0) * slope[0] + rise(1) * slope[1];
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
        self.matching.work += work::cheapest_raise(violator.len(), stairs.len());
        Some((least, best?))
    }
}

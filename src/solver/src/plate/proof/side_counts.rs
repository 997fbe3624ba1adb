//! Limits how many lines of a region (see `region.rs`) may have the same size.
//!
//! Shrinking each line to its largest die never raises the cost. So in some best grid every line
//! has the size of a side of a die in it. A die lies in only one line of an axis, so for that grid
//!
//! ```text
//! lines of size s on an axis  ≤  dies that can lie with a side of length s along that axis
//! ```
//!
//! Other grids need not be searched. Lines are sorted, so one greedy sweep gives the largest ranks
//! that obey this rule, and another the smallest.

use super::region::Region;
use crate::common::{Problem, Rank};

/// For each axis and rank, the number of dies that can lie with a side of that rank along the axis.
pub struct SideCounts([Vec<u64>; 2]);

impl SideCounts {
    /// Counts the sides of the problem's dies.
    pub fn of(problem: &Problem) -> Self {
        Self([0, 1].map(|axis| {
            let mut counts = vec![0; problem.sizes[axis].len()];
            // Rank 0 means that a line is absent, as any number of lines may be.
            counts[0] = u64::MAX;
            for kind in &problem.kinds {
                counts[kind.sides[axis] as usize] += kind.count;
                if kind.may_turn && kind.sides[0] != kind.sides[1] {
                    counts[kind.sides[1 - axis] as usize] += kind.count;
                }
            }
            counts
        }))
    }

    /// Tightens a region on one axis until neither corner repeats a size too often. Returns `None`
    /// if a line's range becomes empty.
    pub fn limit_repeats(&self, region: &mut Region, axis: usize) -> Option<()> {
        let counts = &self.0[axis];
        tighten_high(&mut region.high[axis], counts);
        tighten_low(&mut region.low[axis], &region.high[axis], counts)
    }
}

/// Lowers the upper corner: from the largest line on, each takes the highest rank that the lines
/// before it have not used up.
fn tighten_high(highs: &mut [Rank], counts: &[u64]) {
    let (mut rank, mut used) = (Rank::MAX, 0);
    for high in highs {
        if *high < rank {
            (rank, used) = (*high, 0);
        }
        while used >= counts[rank as usize] {
            (rank, used) = (rank - 1, 0);
        }
        *high = rank;
        used += 1;
    }
}

/// Raises the lower corner: from the smallest line on, each takes the lowest rank that the lines
/// after it have not used up. Returns `None` if that is above the upper corner.
fn tighten_low(lows: &mut [Rank], highs: &[Rank], counts: &[u64]) -> Option<()> {
    let (mut rank, mut used) = (0, 0);
    for (low, &high) in lows.iter_mut().zip(highs).rev() {
        if *low > rank {
            (rank, used) = (*low, 0);
        }
        while rank <= high && used >= counts[rank as usize] {
            (rank, used) = (rank + 1, 0);
        }
        if rank > high {
            return None;
        }
        *low = rank;
        used += 1;
    }
    Some(())
}

//! The nodes of the branch and bound: which ones it starts from, and how it branches.
//!
//! A *region* gives every line a range of ranks, and stands for all grids whose lines lie within
//! their ranges. (A rank is an index into the sorted sizes that a line can have.) The grid of all
//! the lowest ranks is the region's *lower corner*, and that of the highest its *upper corner*.
//!
//! Reordering lines changes neither the cost nor what fits, so only grids with their lines in
//! falling order are searched. A limit on one line therefore limits its neighbours too.

use super::envelope::SizeEnvelope;
use crate::common::{Problem, Rank, RankGrid};
use crate::tuning::proof::{LEAST_DEVIATION_PARTS, SPLIT_PARTS};
use dicegrid_model::Nm;

/// For each axis and line, how far the last bound's relaxed solution was from fixing the line's
/// size: its rise in the dual ascent, or its standard deviation in the Lagrangian relaxation.
pub type Deviations = [Vec<Nm>; 2];

/// The set of grids between two corners.
#[derive(Clone, Debug, Default)]
pub struct Region {
    /// The lower corner, in falling order. A line whose rank here is 0 may be absent.
    pub low: RankGrid,
    /// The upper corner, in falling order.
    pub high: RankGrid,
    /// A further limit on the grids' total width and height, which the Lagrangian bound sets.
    pub envelope: Option<SizeEnvelope>,
}

impl Region {
    /// Returns the number of root regions. Together they contain a best grid.
    pub fn root_count(problem: &Problem) -> u64 {
        let line_counts = match problem.is_monotone() {
            true => problem.total.dies.div_ceil(2),
            false => problem.total.dies + 1,
        };
        line_counts * distinct_axes(problem)
    }

    /// Returns the root region with this index, or `None` if it is empty. The index says which axis
    /// has fewer lines, and how many it has.
    ///
    /// In a monotone problem, some best grid has at most one line more than it has dies. Otherwise
    /// its dies fall into groups that share no line, and two columns of different groups can merge.
    /// In other problems they may not merge, but each line that is not fixed still holds a die.
    pub fn root(problem: &Problem, index: u64) -> Option<Self> {
        let has_fixed_lines = problem.criteria.fixed.is_some();
        let axis = (index % distinct_axes(problem)) as usize;
        let few = index / distinct_axes(problem) + u64::from(!has_fixed_lines);

        // The other axis has from `least` to `most` lines. Grids with as many rows as columns
        // belong to the roots of axis 0.
        let mut least = few + axis as u64;
        if !has_fixed_lines {
            least = least.max(problem.need.dies.div_ceil(few));
        }
        let plate = problem.criteria.plate;
        let longest = plate.map_or(Nm::MAX, |plate| plate.width.max(plate.height));
        let most_on_plate = (longest / problem.size(1 - axis, 1)) as u64;
        let most_by_dies = match problem.is_monotone() {
            true => problem.total.dies + 1 - few,
            false => problem.total.dies,
        };
        let most = most_by_dies.min(most_on_plate);
        if least > most {
            return None;
        }
        let mut region = Self::default();
        for (axis, least, most) in [(axis, few, few), (1 - axis, least, most)] {
            region.low[axis] = (0..most).map(|line| Rank::from(line < least)).collect();
            region.high[axis] = vec![problem.top_rank(axis); most as usize];
        }
        Some(region)
    }

    /// Returns whether both corners are in falling order, and no line's range is empty.
    pub fn is_valid(&self) -> bool {
        let mut corners = self.low.iter().chain(&self.high);
        let mut ranges = self.low.iter().flatten().zip(self.high.iter().flatten());
        corners.all(|lines| lines.iter().rev().is_sorted()) && ranges.all(|(low, high)| low <= high)
    }

    /// Returns the lowest and the highest rank of a line.
    pub fn range(&self, axis: usize, line: usize) -> (Rank, Rank) {
        (self.low[axis][line], self.high[axis][line])
    }

    /// Requires a line, and so all lines before it, to have at least `rank`.
    pub fn set_min(&mut self, axis: usize, line: usize, rank: Rank) {
        let lows = self.low[axis][..=line].iter_mut().rev();
        let too_low = lows.take_while(|low| **low < rank);
        too_low.for_each(|low| *low = rank);
    }

    /// Requires a line, and so all lines after it, to have at most `rank`.
    pub fn set_max(&mut self, axis: usize, line: usize, rank: Rank) {
        let highs = self.high[axis][line..].iter_mut();
        let too_high = highs.take_while(|high| **high > rank);
        too_high.for_each(|high| *high = rank);
    }

    /// Returns how many lines `set_min` would raise, and how much longer the lower corner would
    /// get.
    pub fn growth_to(&self, problem: &Problem, axis: usize, line: usize, rank: Rank) -> (u64, Nm) {
        let lows = self.low[axis][..=line].iter().rev();
        let (mut lines, mut growth) = (0, 0);
        for &low in lows.take_while(|&&low| low < rank) {
            lines += 1;
            growth += problem.size(axis, rank) - problem.size(axis, low);
        }
        (lines, growth)
    }

    /// Returns how much shorter `set_max` would make the upper corner.
    fn shrinkage_to(&self, problem: &Problem, axis: usize, line: usize, rank: Rank) -> Nm {
        let highs = self.high[axis][line..].iter();
        let shrinkage = |&high: &Rank| problem.size(axis, high) - problem.size(axis, rank);
        highs.take_while(|&&high| high > rank).map(shrinkage).sum()
    }

    /// Splits one line's range in two. The region becomes the lower half, and the upper half is
    /// returned. Returns `None` if the region is a single grid.
    ///
    /// It chooses the line for which both halves differ most from the whole, by the area that the
    /// lower half's upper corner loses and the area that the upper half's lower corner gains. Lines
    /// with a large deviation are preferred. The exponents are a heuristic: any split is correct.
    pub fn split(&mut self, problem: &Problem, deviations: Option<Deviations>) -> Option<Self> {
        let length = problem.extent(&self.low).length;
        let mut best = None;
        let mut best_priority = -1.0;
        for axis in 0..2 {
            let area = |width: Nm| width as f64 * length[1 - axis] as f64;
            let lines = self.low[axis].len();
            for line in 0..lines {
                let (low, high) = self.range(axis, line);
                if low >= high {
                    continue;
                }
                // Find the highest rank of the lower half.
                let least = problem.size(axis, low);
                let range = problem.size(axis, high) - least;
                let sizes = &problem.sizes[axis][low as usize..high as usize];
                let split_size = least + range / SPLIT_PARTS;
                let rank = low + sizes.partition_point(|&size| size <= split_size) as Rank - 1;

                // Rate the split at that rank.
                let lost = area(self.shrinkage_to(problem, axis, line, rank));
                let gained = area(self.growth_to(problem, axis, line, rank + 1).1);
                let deviation = match deviations.as_ref().and_then(|all| all[axis].get(line)) {
                    Some(deviation) => area(deviation + range / LEAST_DEVIATION_PARTS + 1),
                    None => 1.0,
                };
                let priority = lost.powi(3) * gained.powi(2) * deviation / (lines as f64).powi(2);
                if priority > best_priority {
                    best_priority = priority;
                    best = Some((axis, line, rank));
                }
            }
        }
        let (axis, line, rank) = best?;
        let mut upper = self.clone();
        upper.set_min(axis, line, rank + 1);
        self.set_max(axis, line, rank);
        Some(upper)
    }
}

/// Returns how many axes must be tried as the one with fewer lines. One is enough where a grid
/// stands for its mirror image too.
fn distinct_axes(problem: &Problem) -> u64 {
    if problem.mirrors() { 1 } else { 2 }
}

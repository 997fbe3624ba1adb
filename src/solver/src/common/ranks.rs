//! Sizes of lines as ranks.
//!
//! Some best grid has every line just as large as a die in it. So a line can only have one of the
//! dies' sides as its size, and the search works with indices into the sorted list of those.

use dicegrid_model::Nm;

/// An index into the rising sizes that the lines of an axis can have. In a `Problem`, rank 0 has
/// size 0 and means that the line is absent.
pub type Rank = u32;

/// A grid as the ranks of its columns and of its rows, each in falling order.
pub type RankGrid = [Vec<Rank>; 2];

/// The range of cell sizes that suit a die in one orientation.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Window {
    /// The ranks of the smallest column and row that hold the die.
    pub least: [Rank; 2],
    /// The ranks of the largest column and row that the die's `max_oversize` allows.
    pub most: [Rank; 2],
}

impl Window {
    /// Whether a cell with these ranks of column and row suits the die.
    pub fn admits(&self, ranks: [Rank; 2]) -> bool {
        (0..2).all(|axis| self.least[axis] <= ranks[axis] && ranks[axis] <= self.most[axis])
    }

    /// Returns the window of the turned die. Both axes must have the same sizes.
    pub fn turned(self) -> Self {
        let [least, most] = [self.least, self.most].map(|[a, b]| [b, a]);
        Self { least, most }
    }
}

/// Returns the rank of the largest of the rising `sizes` that is at most `size`, or 0 if none is.
pub fn rank_within(sizes: &[Nm], size: Nm) -> Rank {
    let within = sizes.partition_point(|&other| other <= size);
    within.saturating_sub(1) as Rank
}

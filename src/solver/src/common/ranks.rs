//! Sizes of lines as ranks.
//!
//! Some best grid has every line just as large as a die in it. So a line can only have one of the
//! dies' sides as its size, and the search works with indices into the sorted list of those.

use dicegrid_model::Nm;

/// An index into an axis's sizes. Rank 0 has size 0: the line is absent.
pub type Rank = u32;

/// Columns, then rows, each by falling rank.
pub type RankGrid = [Vec<Rank>; 2];

/// The cells that suit a die that lies one way.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Window {
    pub least: [Rank; 2],
    pub most: [Rank; 2],
}

impl Window {
    pub fn admits(&self, ranks: [Rank; 2]) -> bool {
        (0..2).all(|axis| self.least[axis] <= ranks[axis] && ranks[axis] <= self.most[axis])
    }

    pub fn turned(self) -> Self {
        let [least, most] = [self.least, self.most].map(|[a, b]| [b, a]);
        Self { least, most }
    }
}

/// The highest rank among rising sizes that is no larger than `size`, or else the lowest.
pub fn rank_within(sizes: &[Nm], size: Nm) -> Rank {
    sizes
        .partition_point(|&other| other <= size)
        .saturating_sub(1) as Rank
}

//! The problem of packing one plate, in the form that the searches and the fit test use.
//!
//! Sizes are replaced by ranks (`ranks.rs`), and items with the same ranks are merged into *kinds*.

use super::criteria::{Criteria, Score};
use super::extent::Extent;
use super::items::{Amount, Item};
use super::ranks::{Rank, RankGrid, Window, rank_within};
use crate::tuning;
use dicegrid_model::{Axis, Nm, Size, Weight};
use std::{cmp::Reverse, ops::Range};

/// Which dies may turn. Squares do not count, since turning does nothing to them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Turning {
    /// No die may turn.
    None,
    /// Some dies may turn, and others may not.
    Some,
    /// Every die may turn, or is a square.
    All,
}

impl Turning {
    /// Finds which of the three cases a list is.
    fn of(items: &[Item]) -> Self {
        let oblong = || items.iter().filter(|item| item.is_oblong());
        if oblong().all(|item| item.may_turn) {
            Self::All
        } else if oblong().any(|item| item.may_turn) {
            Self::Some
        } else {
            Self::None
        }
    }

    /// Whether an item is treated as free to turn. Squares follow the rest of the list.
    fn allows(self, item: &Item) -> bool {
        match self {
            Self::None => false,
            Self::Some => item.may_turn,
            Self::All => true,
        }
    }
}

/// Items that the fit test need not tell apart.
#[derive(Clone, Debug)]
pub struct Kind {
    /// The ranks of its cell's width and height. If it may turn, the longer side comes first.
    pub sides: [Rank; 2],
    /// The ranks of the largest lines that suit those sides.
    pub most: [Rank; 2],
    pub may_turn: bool,
    /// The number of copies of all its items.
    pub count: u64,
    /// The weight of one copy. If all dies must be placed, a kind can mix weights, and this is only
    /// its first item's.
    pub weight: Weight,
    /// The indices of its items in `Problem::items`.
    pub items: Range<usize>,
}

impl Kind {
    /// Returns the range of cells that suit the kind, for each distinct orientation.
    pub fn windows(&self) -> impl Iterator<Item = Window> + use<> {
        let unturned = Window {
            least: self.sides,
            most: self.most,
        };
        let turned = Some(unturned.turned()).filter(|&turned| self.may_turn && turned != unturned);
        std::iter::once(unturned).chain(turned)
    }
}

/// A list of dies for one plate, with the criteria that judge the plate.
pub struct Problem<'a> {
    pub criteria: Criteria<'a>,
    /// The items, sorted so that those of a kind are adjacent.
    pub items: Vec<Item>,
    /// The kinds, by rising sides. If dies may be left out, they are first sorted by falling
    /// weight.
    pub kinds: Vec<Kind>,
    /// The size of each rank on each axis, rising. If any die may turn, both axes have the same.
    pub sizes: [Vec<Nm>; 2],
    pub turning: Turning,
    /// The amount of the whole list.
    pub total: Amount,
    /// The least amount that a plate must hold: the quota, or else the whole list.
    pub need: Amount,
    /// Whether a cell can be too large for a die.
    pub has_largest_cell: bool,
    /// What the fixed lines add to the extent of every grid.
    fixed_extent: Extent,
}

impl<'a> Problem<'a> {
    /// Ranks the items' sides and groups the items into kinds.
    pub fn new(items: &[Item], criteria: Criteria<'a>) -> Self {
        // Sort equal items together. Those that may turn are compared with the longer side first.
        let turning = Turning::of(items);
        let oriented = |size: Size, item: &Item| {
            let size = size.turned(turning.allows(item) && item.is_upright());
            [size.width, size.height]
        };
        let sides = |item: &Item| [oriented(item.cell, item), oriented(item.largest, item)];
        // Weight tells items apart only where some may be left out.
        let identity = |item: &Item| {
            let weight = criteria.quota.map(|_| item.weight);
            (Reverse(weight), sides(item), turning.allows(item))
        };
        let mut items = items.to_vec();
        items.sort_by_key(identity);

        // Make a kind of each run of equal items.
        let sizes = Axis::BOTH.map(|axis| sizes_along(axis, &items, turning, &criteria));
        let ranks = |sides: [Nm; 2]| [0, 1].map(|axis| rank_within(&sizes[axis], sides[axis]));
        let mut kinds = Vec::new();
        let mut start = 0;
        for equal in items.chunk_by(|a, b| identity(a) == identity(b)) {
            let [least, most] = sides(&equal[0]);
            kinds.push(Kind {
                sides: ranks(least),
                most: ranks(most),
                may_turn: turning.allows(&equal[0]),
                count: Amount::of(equal).dies,
                weight: equal[0].weight,
                items: start..start + equal.len(),
            });
            start += equal.len();
        }
        let total = Amount::of(&items);
        Self {
            has_largest_cell: items.iter().any(Item::has_largest_cell),
            fixed_extent: criteria.fixed_extent(),
            criteria,
            items,
            kinds,
            sizes,
            turning,
            total,
            need: criteria.quota.unwrap_or(total),
        }
    }

    /// Whether every die must be placed.
    pub fn places_all(&self) -> bool {
        self.criteria.quota.is_none()
    }

    /// Whether larger lines hold no fewer dies, and no line is fixed. `Sweep`, `Matching` and
    /// `RepairAnnealer` rely on that.
    pub fn is_monotone(&self) -> bool {
        !self.has_largest_cell && self.criteria.fixed.is_none()
    }

    /// Whether a grid holds the same dies as its mirror image, which has columns and rows swapped.
    /// A search then needs to visit only one of the two.
    pub fn mirrors(&self) -> bool {
        self.turning == Turning::All && self.criteria.fixed.is_none()
    }

    /// Returns the kinds' indices in the order in which they should get cells. The heaviest come
    /// first. If all must be placed the largest do, so that those which stay out are small.
    pub fn kinds_by_priority(&self) -> impl Iterator<Item = usize> + use<> {
        let count = self.kinds.len();
        let is_reversed = self.places_all();
        (0..count).map(move |turn| if is_reversed { count - 1 - turn } else { turn })
    }

    /// Whether incremental state is also recomputed from scratch and compared. Debug builds do that
    /// on short lists.
    pub fn is_audited(&self) -> bool {
        tuning::is_audited(self.total.dies)
    }

    /// Returns the size of a line of this rank.
    pub fn size(&self, axis: usize, rank: Rank) -> Nm {
        self.sizes[axis][rank as usize]
    }

    /// Returns the highest rank of an axis.
    pub fn top_rank(&self, axis: usize) -> Rank {
        self.sizes[axis].len() as Rank - 1
    }

    /// Returns the highest rank whose size is at most `size`.
    pub fn rank_within(&self, axis: usize, size: Nm) -> Rank {
        rank_within(&self.sizes[axis], size)
    }

    /// Returns a grid's lengths and numbers of lines, with the fixed lines added.
    pub fn extent(&self, grid: &RankGrid) -> Extent {
        let mut extent = self.fixed_extent;
        for (axis, lines) in grid.iter().enumerate() {
            extent.length[axis] += lines.iter().map(|&rank| self.size(axis, rank)).sum::<Nm>();
            extent.lines[axis] += lines.partition_point(|&rank| rank > 0) as u64;
        }
        extent
    }

    /// Returns the score of a grid that holds `amount`, or that of its mirror image if that is
    /// allowed and better. A grid that holds less than the need is ruled out.
    pub fn score(&self, extent: Extent, amount: Amount) -> Score {
        if !amount.covers(self.need) {
            return Score::RULED_OUT;
        }
        let score = self.criteria.score(extent, amount);
        if !self.mirrors() {
            return score;
        }
        let mirrored = self.criteria.score(extent.transposed(), amount);
        if mirrored < score { mirrored } else { score }
    }
}

/// Returns the sizes that a line on this axis can have, rising: 0, the dies' sides and the fixed
/// lines' sizes. Some best grid has every new line as large as a die in it, so no others are
/// needed.
fn sizes_along(axis: Axis, items: &[Item], turning: Turning, criteria: &Criteria) -> Vec<Nm> {
    let mut sizes = vec![0];
    for (index, other) in Axis::BOTH.into_iter().enumerate() {
        if other == axis || turning != Turning::None {
            sizes.extend(items.iter().map(|item| item.cell.on(other)));
            sizes.extend(criteria.fixed_lines(index).iter().filter(|&&size| size > 0));
        }
    }
    sizes.sort_unstable();
    sizes.dedup();
    sizes
}

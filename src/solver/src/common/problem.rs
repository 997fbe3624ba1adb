//! One plate's worth of a job, as the solver sees it: streets added, sizes ranked, equal dies
//! counted.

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
    None,
    Some,
    All,
}

impl Turning {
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
    /// The longer side comes first if it may turn.
    pub sides: [Rank; 2],
    /// The largest lines that it may have for those sides.
    pub most: [Rank; 2],
    pub may_turn: bool,
    pub count: u64,
    pub weight: Weight,
    /// Its place among the problem's items.
    pub items: Range<usize>,
}

impl Kind {
    /// One for each way that it may lie.
    pub fn windows(&self) -> impl Iterator<Item = Window> + use<> {
        let unturned = Window {
            least: self.sides,
            most: self.most,
        };
        let turned = Some(unturned.turned()).filter(|&turned| self.may_turn && turned != unturned);
        std::iter::once(unturned).chain(turned)
    }
}

pub struct Problem<'a> {
    pub criteria: Criteria<'a>,
    pub items: Vec<Item>,
    /// By falling weight, where dies may be left out.
    pub kinds: Vec<Kind>,
    /// Rising, for each axis. Once a die may turn, both axes have the same.
    pub sizes: [Vec<Nm>; 2],
    pub turning: Turning,
    pub total: Amount,
    pub need: Amount,
    /// Whether a cell can be too large for a die.
    pub has_largest_cell: bool,
    /// What the fixed lines add to every grid's.
    fixed_extent: Extent,
}

impl<'a> Problem<'a> {
    pub fn new(items: &[Item], criteria: Criteria<'a>) -> Self {
        let turning = Turning::of(items);
        let laid = |size: Size, item: &Item| {
            let size = size.turned(turning.allows(item) && item.is_upright());
            [size.width, size.height]
        };
        let sides = |item: &Item| [laid(item.cell, item), laid(item.largest, item)];
        // Weight tells items apart only where some may be left out.
        let identity = |item: &Item| {
            let weight = criteria.quota.map(|_| item.weight);
            (Reverse(weight), sides(item), turning.allows(item))
        };
        let mut items = items.to_vec();
        items.sort_by_key(identity);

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

    pub fn places_all(&self) -> bool {
        self.criteria.quota.is_none()
    }

    /// Whether larger lines hold no less, and all lines are free. The sweep, the matching and the
    /// walker rely on that.
    pub fn is_monotone(&self) -> bool {
        !self.has_largest_cell && self.criteria.fixed.is_none()
    }

    /// Whether a grid stands for its mirror image too, which halves every search.
    pub fn mirrors(&self) -> bool {
        self.turning == Turning::All && self.criteria.fixed.is_none()
    }

    /// The kinds' indices, in the order in which they should get cells. The heaviest come first.
    /// Where weight does not count the largest do, so that those which stay out are small.
    pub fn kinds_by_priority(&self) -> impl Iterator<Item = usize> + use<> {
        let count = self.kinds.len();
        let is_reversed = self.places_all();
        (0..count).map(move |turn| if is_reversed { count - 1 - turn } else { turn })
    }

    /// Whether state that is kept up to date is also rebuilt from scratch and compared, as it is in
    /// debug builds.
    pub fn is_audited(&self) -> bool {
        tuning::is_audited(self.total.dies)
    }

    pub fn size(&self, axis: usize, rank: Rank) -> Nm {
        self.sizes[axis][rank as usize]
    }

    pub fn top_rank(&self, axis: usize) -> Rank {
        self.sizes[axis].len() as Rank - 1
    }

    /// The highest rank that is no larger than `size`.
    pub fn rank_within(&self, axis: usize, size: Nm) -> Rank {
        rank_within(&self.sizes[axis], size)
    }

    /// Fixed lines included.
    pub fn extent(&self, grid: &RankGrid) -> Extent {
        let mut extent = self.fixed_extent;
        for (axis, lines) in grid.iter().enumerate() {
            extent.length[axis] += lines.iter().map(|&rank| self.size(axis, rank)).sum::<Nm>();
            extent.lines[axis] += lines.partition_point(|&rank| rank > 0) as u64;
        }
        extent
    }

    /// That of the grid or of its mirror image, whichever is better.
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

/// Some best grid has every new line as large as a die in it, so no other sizes are needed.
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

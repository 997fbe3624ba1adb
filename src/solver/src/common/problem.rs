//! One plate's worth of a job, as the solver sees it: streets added, sizes ranked, equal dies
//! counted.

use super::items::{Haul, Item};
use super::terms::{Footprint, Score, Terms};
use crate::tuning;
use dicegrid_model::{Axis, Nm, Weight};
use std::{cmp::Reverse, ops::Range};

/// An index into an axis's sizes. Rank 0 has size 0: the line is absent.
pub type Rank = u32;

/// Columns, then rows, each by falling rank.
pub type Grid = [Vec<Rank>; 2];

/// Which dies may turn. Squares do not count, since turning does nothing to them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Turning {
    None,
    Some,
    All,
}

impl Turning {
    fn of(items: &[Item]) -> Self {
        let oblong = || {
            items
                .iter()
                .filter(|item| item.cell.width != item.cell.height)
        };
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
    pub may_turn: bool,
    pub count: u64,
    pub weight: Weight,
    /// Its place among the problem's items.
    pub items: Range<usize>,
}

pub struct Problem<'a> {
    pub terms: Terms<'a>,
    pub items: Vec<Item>,
    /// By falling weight, where dies may be left out.
    pub kinds: Vec<Kind>,
    /// Rising, for each axis. Once a die may turn, both axes have the same.
    pub sizes: [Vec<Nm>; 2],
    pub turning: Turning,
    pub total: Haul,
    pub need: Haul,
}

impl<'a> Problem<'a> {
    pub fn new(items: &[Item], terms: Terms<'a>) -> Self {
        let turning = Turning::of(items);
        let sides = |item: &Item| {
            let cell = item.cell.turned(turning.allows(item) && item.is_upright());
            [cell.width, cell.height]
        };
        // Weight tells items apart only where some may be left out.
        let identity = |item: &Item| {
            let weight = terms.quota.map(|_| item.weight);
            (Reverse(weight), sides(item), turning.allows(item))
        };
        let mut items = items.to_vec();
        items.sort_by_key(identity);

        let sizes = Axis::BOTH.map(|axis| sizes_along(axis, &items, turning));
        let rank = |axis: usize, side: Nm| sizes[axis].partition_point(|&size| size < side) as Rank;
        let mut kinds = Vec::new();
        let mut start = 0;
        for equal in items.chunk_by(|a, b| identity(a) == identity(b)) {
            let [width, height] = sides(&equal[0]);
            kinds.push(Kind {
                sides: [rank(0, width), rank(1, height)],
                may_turn: turning.allows(&equal[0]),
                count: Haul::of(equal).dies,
                weight: equal[0].weight,
                items: start..start + equal.len(),
            });
            start += equal.len();
        }
        let total = Haul::of(&items);
        Self {
            terms,
            items,
            kinds,
            sizes,
            turning,
            total,
            need: terms.quota.unwrap_or(total),
        }
    }

    pub fn places_all(&self) -> bool {
        self.terms.quota.is_none()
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
        let within = self.sizes[axis].partition_point(|&other| other <= size);
        within.saturating_sub(1) as Rank
    }

    pub fn footprint(&self, grid: &Grid) -> Footprint {
        let length = |axis: usize| grid[axis].iter().map(|&rank| self.size(axis, rank)).sum();
        let lines = |axis: usize| grid[axis].partition_point(|&rank| rank > 0) as u64;
        Footprint {
            length: [0, 1].map(length),
            lines: [0, 1].map(lines),
        }
    }

    /// Where all dies may turn, a grid stands for its mirror image too, which halves every search.
    pub fn score(&self, footprint: Footprint, haul: Haul) -> Score {
        if !haul.covers(self.need) {
            return Score::RULED_OUT;
        }
        let score = self.terms.score(footprint, haul);
        if self.turning != Turning::All {
            return score;
        }
        let mirrored = self.terms.score(footprint.transposed(), haul);
        if mirrored < score { mirrored } else { score }
    }
}

/// Some best grid has every line as large as a die in it, so no other sizes are needed.
fn sizes_along(axis: Axis, items: &[Item], turning: Turning) -> Vec<Nm> {
    let mut sizes = vec![0];
    sizes.extend(items.iter().map(|item| item.cell.on(axis)));
    if turning != Turning::None {
        sizes.extend(items.iter().map(|item| item.cell.on(axis.other())));
    }
    sizes.sort_unstable();
    sizes.dedup();
    sizes
}

//! The right-hand sides W, H, S and N and the multipliers p, μ and λ of the Lagrangian relaxation
//! in `mod.rs`, and the warm start in which a region passes its multipliers on to its halves.
//!
//! All numbers are in the units of `scaled_dies.rs`.

use super::line_groups::LineGroups;
use super::scaled_dies::{ScaledDies, ScaledKind};
use super::table::Table;
use crate::tuning::lagrangian::MOST_RANKS_KEPT;

/// The right-hand sides of the programme: what a grid must meet to be below the cutoff.
#[derive(Clone, Copy, Debug, Default)]
pub struct Targets {
    /// The greatest width W and the greatest height H.
    pub max_size: [f64; 2],
    /// The greatest sum S of the width as a fraction of W and the height as a fraction of H.
    pub max_sum: f64,
    /// The least value N that must be placed.
    pub need: f64,
}

/// The multipliers that all cells share. The link multipliers t differ from cell to cell, and are
/// kept in a `Table`.
#[derive(Clone, Debug, Default)]
pub struct Multipliers {
    /// For each kind k, the multiplier pₖ: what a cell gains by holding one of its dies.
    pub kinds: Vec<f32>,
    /// The multiplier μ of the need: what a unit of value is worth. It is never negative.
    pub need: f64,
    /// The multipliers λ₀ and λ₁ of the greatest width and height. They are never negative.
    pub lengths: [f64; 2],
}

impl Multipliers {
    /// Returns first multipliers, from the fractional knapsack problem that ignores the grid.
    ///
    /// The objective H·w + W·h counts a die's area about twice, in its column and in its row. Kinds
    /// are taken by rising doubled area per value until they cover the need, and μ is that ratio
    /// for the last one taken.
    pub fn by_area(dies: &ScaledDies, need: f64) -> Self {
        let ratio = |kind: &ScaledKind| 2.0 * kind.area / kind.value;
        let mut by_ratio: Vec<_> = dies.kinds.iter().filter(|kind| kind.value > 0.0).collect();
        by_ratio.sort_by(|a, b| ratio(a).total_cmp(&ratio(b)));
        let mut missing = need;
        let taken = by_ratio.into_iter().take_while(|kind| {
            let is_needed = missing > 0.0;
            missing -= kind.count * kind.value;
            is_needed
        });
        let last_ratio = taken.last().map_or(0.0, ratio);
        let of_kind = |kind: &ScaledKind| (2.0 * kind.area).min(last_ratio * kind.value) as f32;
        Self {
            kinds: dies.kinds.iter().map(of_kind).collect(),
            need: last_ratio,
            lengths: [0.0; 2],
        }
    }

    /// Returns whether no multiplier is infinite or NaN.
    pub fn is_finite(&self) -> bool {
        let others = self.need + self.lengths[0] + self.lengths[1];
        others.is_finite() && self.kinds.iter().all(|of_kind| of_kind.is_finite())
    }
}

/// The multipliers of a region, from which the descent in its halves starts.
///
/// The columns' link multipliers are left out, since a round of the descent begins by computing
/// them.
#[derive(Debug)]
pub struct WarmStart {
    pub multipliers: Multipliers,
    /// The region's groups of lines, which say what block of `row_links` a cell belongs to.
    groups: LineGroups,
    /// The rows' link multipliers at every `stride`th rank. Keeping all ranks would take much
    /// memory, since many regions are open at a time.
    row_links: Table,
    stride: usize,
}

impl WarmStart {
    /// Stores a region's multipliers, with at most `MOST_RANKS_KEPT` ranks of the links.
    pub fn new(multipliers: Multipliers, groups: LineGroups, row_links: &Table) -> Self {
        let stride = row_links.ranks().div_ceil(MOST_RANKS_KEPT);
        Self {
            multipliers,
            groups,
            row_links: row_links.thinned(stride),
            stride,
        }
    }

    /// Returns t_c, as a function of the row's rank, for the cell c with this column and row.
    pub fn row_link(&self, cell: [usize; 2]) -> impl Fn(usize) -> f32 {
        let groups = [0, 1].map(|axis| self.groups.group_of(axis, cell[axis]));
        let block = self.groups.block(groups);
        let highest = self.groups.0[1][groups[1]].ranks.end - 1;
        move |rank| self.row_links.at(rank.min(highest) / self.stride)[block]
    }
}

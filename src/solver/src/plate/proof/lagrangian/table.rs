//! The tables that hold the link multipliers t_c(r) and the cells' profits b_c(r) of the Lagrangian
//! relaxation (`mod.rs`), and the inner loops over them.
//!
//! A table has a number for every rank r and every block of cells c (see `line_groups.rs`). The
//! loops use SIMD vectors, and so handle eight blocks at once.

use super::line_groups::LineGroups;
use super::maximum::{Maximum, Smooth};
use super::scaled_dies::{Orientation, ScaledDies};
use wide::bytemuck::{cast_slice, cast_slice_mut};
use wide::f32x8;

/// The number of blocks in one SIMD vector.
const LANES: usize = 8;

/// The link multiplier for a side that is too long for a line, which no cell will choose. It stands
/// for −∞, which would turn differences into NaN.
const FORBIDDEN: f32x8 = f32x8::splat(-1e30);

/// A number for every rank and every block.
#[derive(Clone, Debug, Default)]
pub struct Table {
    /// The vectors of rank 0, then those of rank 1, and so on.
    numbers: Vec<f32x8>,
    /// The number of vectors for each rank.
    width: usize,
}

impl Table {
    /// Resizes the table, and sets every number to `FORBIDDEN`.
    pub fn reset(&mut self, ranks: usize, blocks: usize) {
        self.width = blocks.div_ceil(LANES);
        self.numbers.clear();
        self.numbers.resize(ranks * self.width, FORBIDDEN);
    }

    /// Returns the number of ranks.
    pub fn ranks(&self) -> usize {
        self.numbers.len() / self.width
    }

    /// Returns the numbers of all blocks at one rank.
    pub fn at(&self, rank: usize) -> &[f32] {
        cast_slice(self.vectors(rank))
    }

    /// Returns the numbers of one block, from `rank` upwards.
    pub fn of_block(&self, block: usize, rank: usize) -> impl Iterator<Item = f32> {
        let numbers: &[f32] = cast_slice(&self.numbers[rank * self.width..]);
        let ranks = numbers.chunks_exact(self.width * LANES);
        ranks.map(move |blocks| blocks[block])
    }

    /// Returns the numbers of one block, from `rank` upwards, for writing.
    pub fn of_block_mut(&mut self, block: usize, rank: usize) -> impl Iterator<Item = &mut f32> {
        let numbers: &mut [f32] = cast_slice_mut(&mut self.numbers[rank * self.width..]);
        let ranks = numbers.chunks_exact_mut(self.width * LANES);
        ranks.map(move |blocks| &mut blocks[block])
    }

    /// Returns whether no number is infinite or NaN.
    pub fn is_finite(&self) -> bool {
        // Zero times such a number is NaN, which a sum keeps.
        let zeros = self.numbers.iter().map(|&numbers| numbers * 0.0);
        let sum = zeros.fold(f32x8::ZERO, |sum, zeros| sum + zeros);
        sum.is_finite().all()
    }

    /// Returns a copy that has only every `stride`th rank.
    pub fn thinned(&self, stride: usize) -> Self {
        let ranks = self.numbers.chunks_exact(self.width);
        Self {
            numbers: Vec::from_iter(ranks.step_by(stride)).concat(),
            width: self.width,
        }
    }

    /// Fills the table with the cells' profits for each rank r of their line on `axis`:
    ///
    /// ```text
    /// b_c(r)  =  max over orientations with a side of at most r on `axis` of  pₖ + t_c(other side)
    /// ```
    ///
    /// `of_kinds` holds the multipliers pₖ, and `links` the multipliers t_c of the crossing lines.
    /// The orientations are sorted by their side, so this is a running maximum.
    pub fn set_cell_profits(
        &mut self,
        dies: &ScaledDies,
        axis: usize,
        of_kinds: &[f32],
        links: &Self,
        maximum: impl Maximum,
    ) {
        self.width = links.width;
        let length = dies.sizes[axis].len() * self.width;
        self.numbers.resize(length, FORBIDDEN);
        // At rank 0 the cell is empty, which counts as a die with no size and p = 0.
        let (mut previous, rest) = self.numbers.split_at_mut(self.width);
        previous.copy_from_slice(links.vectors(0));
        let profits_of = |orientation: &Orientation| {
            let of_kind = f32x8::splat(of_kinds[orientation.kind as usize]);
            let links = links.vectors(orientation.crossing as usize);
            links.iter().map(move |&link| of_kind + link)
        };
        let mut orientations = dies.orientations[axis].iter().peekable();
        for (rank, current) in (1..).zip(rest.chunks_exact_mut(self.width)) {
            // Most ranks have one orientation, so the first is merged with the previous rank
            // directly, which saves a copy.
            if let Some(first) = orientations.next_if(|next| next.own == rank) {
                let pairs = current.iter_mut().zip(&*previous);
                for ((best, &previous), profit) in pairs.zip(profits_of(first)) {
                    *best = maximum.of(previous, profit);
                }
            } else {
                current.copy_from_slice(previous);
            }
            while let Some(further) = orientations.next_if(|next| next.own == rank) {
                for (best, profit) in current.iter_mut().zip(profits_of(further)) {
                    *best = maximum.of(*best, profit);
                }
            }
            previous = current;
        }
    }

    /// Replaces each number by the maximum over its own and all higher ranks, so that no block's
    /// numbers rise with the rank. For links, that says that a side may use any line large enough.
    pub fn take_suffix_maxima(&mut self, maximum: impl Maximum) {
        let ranks = self.numbers.chunks_exact_mut(self.width).rev();
        ranks.reduce(|higher, current| {
            for (number, &higher) in current.iter_mut().zip(&*higher) {
                *number = maximum.of(*number, higher);
            }
            current
        });
    }

    /// Returns the vectors of one rank.
    fn vectors(&self, rank: usize) -> &[f32x8] {
        &self.numbers[rank * self.width..][..self.width]
    }
}

/// The buffers for counting how many cells choose each kind in the smoothed relaxation.
#[derive(Default)]
pub struct ChoiceCounter {
    /// For each orientation, its profit and then its softmax weight in the current eight blocks.
    weights: Vec<f32x8>,
    /// For each orientation, the expected number of cells that choose it, summed lane by lane.
    counts: Vec<f32x8>,
}

impl ChoiceCounter {
    /// Returns, for each kind, the expected number of cells that choose one of its dies.
    ///
    /// Each cell chooses an orientation, or to stay empty, by softmax over the profits. The profit
    /// is the kind's multiplier in `of_kinds`, plus the links to the cell's column and to its row.
    pub fn expected_counts(
        &mut self,
        dies: &ScaledDies,
        groups: &LineGroups,
        of_kinds: &[f32],
        [column_links, row_links]: &[Table; 2],
        smooth: Smooth,
    ) -> Vec<f32> {
        let orientations = &dies.orientations[0];
        self.weights.resize(orientations.len(), f32x8::ZERO);
        self.counts.clear();
        self.counts.resize(orientations.len(), f32x8::ZERO);
        for (index, cells) in cells_by_block(groups).into_iter().enumerate() {
            // Compute the profits, and the greatest of them.
            let link =
                |table: &Table, rank: u32| table.numbers[rank as usize * table.width + index];
            let empty = link(column_links, 0) + link(row_links, 0);
            let mut most = empty;
            for (profit, sides) in self.weights.iter_mut().zip(orientations) {
                let links = link(column_links, sides.own) + link(row_links, sides.crossing);
                *profit = links + of_kinds[sides.kind as usize];
                most = most.fast_max(*profit);
            }
            // Turn them into weights. Subtracting the greatest keeps those from overflowing.
            let mut total = smooth.weights(empty - most);
            for weight in &mut self.weights {
                *weight = smooth.weights(*weight - most);
                total += *weight;
            }
            // Share each block's cells out in proportion to the weights.
            let cells_per_weight = cells / total;
            for (count, &weight) in self.counts.iter_mut().zip(&self.weights) {
                *count += weight * cells_per_weight;
            }
        }
        let mut by_kind = vec![0.0; dies.kinds.len()];
        for (orientation, count) in orientations.iter().zip(&self.counts) {
            // `reduce_add` would add in an order that depends on the processor.
            by_kind[orientation.kind as usize] += count.to_array().iter().sum::<f32>();
        }
        by_kind
    }
}

/// Returns the number of cells in each block, laid out like one rank of a table.
fn cells_by_block(groups: &LineGroups) -> Vec<f32x8> {
    let mut vectors = vec![f32x8::ZERO; groups.blocks().div_ceil(LANES)];
    let by_block: &mut [f32] = cast_slice_mut(&mut vectors);
    for (index, group) in groups.0[0].iter().enumerate() {
        for (block, cells) in groups.blocks_of(0, index) {
            by_block[block] = (group.count() * cells) as f32;
        }
    }
    vectors
}

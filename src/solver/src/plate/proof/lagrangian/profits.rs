//! The lines' subproblems in the Lagrangian relaxation: the profits Pᵢ(r) and Qⱼ(r) of `mod.rs`.
//!
//! ```text
//! profit of a line at rank r  =  ± Σ over its cells of table(cell, r)  −  unit cost · size(r)
//! ```
//!
//! The table holds either the cells' profits b, which are added, or the link multipliers t, which
//! are subtracted. All lines of a group (see `line_groups.rs`) have the same profits.

use super::line_groups::LineGroups;
use super::maximum::Maximum;
use super::scaled_dies::ScaledDies;
use super::table::Table;
use crate::common::greater;

/// For each group of one axis, the profit of one of its lines at each rank of the group's range.
#[derive(Default)]
pub struct Profits(pub Vec<Vec<f64>>);

impl Profits {
    /// Sets each profit to the sum of `table` over the line's cells, times `sign`.
    pub fn sum_cells(&mut self, axis: usize, groups: &LineGroups, table: &Table, sign: f64) {
        self.0.resize(groups.0[axis].len(), Vec::new());
        for (index, (group, profits)) in groups.0[axis].iter().zip(&mut self.0).enumerate() {
            profits.clear();
            profits.resize(group.ranks.len(), 0.0);
            for (block, cells) in groups.blocks_of(axis, index) {
                let numbers = table.of_block(block, group.ranks.start);
                for (profit, number) in profits.iter_mut().zip(numbers) {
                    *profit += sign * cells * f64::from(number);
                }
            }
        }
    }

    /// Subtracts from each profit the line's size times `cost`, the cost of a unit of length.
    pub fn charge_size(&mut self, axis: usize, groups: &LineGroups, dies: &ScaledDies, cost: f64) {
        for (group, profits) in groups.0[axis].iter().zip(&mut self.0) {
            let sizes = &dies.sizes[axis][group.ranks.clone()];
            for (profit, size) in profits.iter_mut().zip(sizes) {
                *profit -= cost * size;
            }
        }
    }

    /// Sets the link multipliers between the lines of this axis and their cells, which is one block
    /// step of the coordinate descent. `self` must have been summed from `cell_profits`.
    ///
    /// ```text
    /// t_c(r)  =  max over ranks s ≥ r of  P(s) / m − b_c(s)
    /// ```
    ///
    /// P is the line's profit, m its number of cells, and b_c the profit of cell c. So at each rank
    /// every cell is left with an equal share of P, and all agree on the line's best rank. The
    /// maximum makes t_c never rise with r, as the bound requires.
    pub fn update_links(
        &self,
        axis: usize,
        groups: &LineGroups,
        cell_profits: &Table,
        links: &mut Table,
        maximum: impl Maximum,
    ) {
        links.reset(cell_profits.ranks(), groups.blocks());
        let per_cell = 1.0 / groups.lines(1 - axis);
        let mut shares = Vec::new();
        for (index, (group, profits)) in groups.0[axis].iter().zip(&self.0).enumerate() {
            shares.clear();
            shares.extend(profits.iter().map(|profit| (profit * per_cell) as f32));
            for (block, _) in groups.blocks_of(axis, index) {
                let of_cell = cell_profits.of_block(block, group.ranks.start);
                let links = links.of_block_mut(block, group.ranks.start);
                for ((link, of_cell), share) in links.zip(of_cell).zip(&shares) {
                    *link = share - of_cell;
                }
            }
        }
        links.take_suffix_maxima(maximum);
    }

    /// Returns, for each group, the profit of all its lines together at their best rank.
    pub fn maxima(&self, axis: usize, groups: &LineGroups) -> impl Iterator<Item = f64> {
        let of_groups = groups.0[axis].iter().zip(&self.0);
        of_groups.map(|(group, profits)| group.count() * greatest(profits))
    }
}

/// Returns the greatest of some profits.
pub fn greatest(profits: &[f64]) -> f64 {
    profits.iter().copied().fold(f64::MIN, greater)
}

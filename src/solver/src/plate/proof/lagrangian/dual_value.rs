//! Computes what given multipliers prove about a region. `mod.rs` defines the symbols, and shows
//! that no grid of the region is below the cutoff if this number is negative:
//!
//! ```text
//! slack  =  S·W·H − L
//!        =  S·W·H + λ₀·W + λ₁·H − μ·N + Σ nₖ·max(0, μ·vₖ − pₖ) + Σ max Pᵢ + Σ max Qⱼ
//! ```
//!
//! That holds however the multipliers were found, as long as they are finite, μ and λ are not
//! negative, and the links t never rise with the rank. So nothing is smoothed here, and the slack
//! is rounded up by more than the error of its floats.
//!
//! The same proof holds with a grid's own profits in place of the maxima. So in a grid below the
//! cutoff, the lines together fall short of their maxima by at most the slack. `tighten` removes
//! the ranks that would break this (reduced-cost fixing).

use super::dual_solver::DualSolver;
use super::maximum::Exact;
use super::profits::{Profits, greatest};
use super::scaled_dies::ScaledDies;
use super::table::Table;
use crate::common::Rank;
use crate::plate::proof::region::Region;

/// The margin for the sums in double precision, relative to their terms. It is far above their
/// rounding errors.
const ROUNDING: f64 = 1e-9;

/// The dual value of a region, as its slack, with the profits that it was summed from.
#[derive(Default)]
pub struct DualValue {
    /// S·W·H − L, rounded up. The region can be pruned if it is negative.
    pub slack: f64,
    /// The axis whose lines play the part that the columns have in `mod.rs`. The lines of the other
    /// axis are the *crossing* lines.
    axis: usize,
    /// The cells' profits b.
    cell_profits: Table,
    /// The profits P of the lines of `axis`.
    profits: Profits,
    /// The link multipliers t between the cells and the crossing lines.
    links: Table,
    /// The profits Q of the crossing lines.
    crossing_profits: Profits,
}

impl DualValue {
    /// Computes the slack for the solver's multipliers, after one exact update of the links.
    /// Afterwards `tighten` applies to the rows.
    pub fn compute(&mut self, dies: &ScaledDies, solver: &DualSolver) {
        self.links.clone_from(&solver.links[1]);
        self.compute_profits(dies, solver, 0);
        self.swap_axes(dies, solver);
    }

    /// Swaps the roles of columns and rows, and computes the slack anew. The new links come from an
    /// exact step of coordinate descent, so the slack does not rise but for rounding.
    pub fn swap_axes(&mut self, dies: &ScaledDies, solver: &DualSolver) {
        let (profits, links) = (&self.profits, &mut self.links);
        profits.update_links(self.axis, &solver.groups, &self.cell_profits, links, Exact);
        self.compute_profits(dies, solver, 1 - self.axis);
        // A maximum may pass over NaN, so the sum alone would not show one.
        self.slack = match solver.multipliers.is_finite() && self.links.is_finite() {
            true => self.sum_slack(dies, solver),
            false => f64::INFINITY,
        };
    }

    /// Removes, from both ends of each range on the current axis, the ranks that would lose more
    /// profit than the slack. Returns `None` if the slack is negative or a range gets empty.
    ///
    /// Lines stay in falling order. So if a line has one of the lowest ranks, the later lines of
    /// its group do too, and each loses as well. The same goes for high ranks and earlier lines.
    pub fn tighten(&self, solver: &DualSolver, region: &mut Region) -> Option<()> {
        if self.slack < 0.0 {
            return None;
        }
        let axis = self.axis;
        for (group, profits) in solver.groups.0[axis].iter().zip(&self.profits.0) {
            let most = greatest(profits);
            let loses_too_much =
                |lines: usize| move |profit: &&f64| (most - *profit) * lines as f64 > self.slack;
            for line in group.lines.clone() {
                let with_later = loses_too_much(group.lines.end - line);
                let with_earlier = loses_too_much(line + 1 - group.lines.start);
                let too_small = profits.iter().take_while(with_later).count();
                let too_large = profits.iter().rev().take_while(with_earlier).count();
                region.set_min(axis, line, (group.ranks.start + too_small) as Rank);
                region.set_max(axis, line, (group.ranks.end - 1 - too_large) as Rank);
            }
        }
        let mut ranges = region.low[axis].iter().zip(&region.high[axis]);
        ranges.all(|(low, high)| low <= high).then_some(())
    }

    /// Makes `axis` the current axis, and computes b and P for it from the links.
    fn compute_profits(&mut self, dies: &ScaledDies, solver: &DualSolver, axis: usize) {
        self.axis = axis;
        let cells = &mut self.cell_profits;
        cells.set_cell_profits(dies, axis, &solver.multipliers.kinds, &self.links, Exact);
        let unit_cost = solver.unit_cost(axis);
        let profits = &mut self.profits;
        profits.sum_cells(axis, &solver.groups, cells, 1.0);
        profits.charge_size(axis, &solver.groups, dies, unit_cost);
    }

    /// Computes Q, and returns the sum of the slack's terms with the margins for rounding.
    fn sum_slack(&mut self, dies: &ScaledDies, solver: &DualSolver) -> f64 {
        let (groups, multipliers) = (&solver.groups, &solver.multipliers);
        let other = 1 - self.axis;
        let crossing = &mut self.crossing_profits;
        crossing.sum_cells(other, groups, &self.links, -1.0);
        crossing.charge_size(other, groups, dies, solver.unit_cost(other));

        // The terms are in the order of the formula at the top of this file.
        let [widest, tallest] = solver.targets.max_size;
        let mut terms = vec![
            solver.targets.max_sum * widest * tallest,
            multipliers.lengths[0] * widest + multipliers.lengths[1] * tallest,
            -multipliers.need * solver.targets.need,
        ];
        for (kind, &of_kind) in dies.kinds.iter().zip(&multipliers.kinds) {
            terms.push(kind.count * (multipliers.need * kind.value - f64::from(of_kind)).max(0.0));
        }
        terms.extend(self.profits.maxima(self.axis, groups));
        terms.extend(crossing.maxima(other, groups));
        let scale: f64 = terms.iter().map(|term| term.abs()).sum();
        terms.iter().sum::<f64>() + ROUNDING * scale + self.rounding_of_cells(solver)
    }

    /// Returns a bound on the rounding error of all cells' profits together.
    ///
    /// Each profit b is one addition in single precision. It never falls with the rank, so its
    /// magnitude is greatest at an end of the line's range.
    fn rounding_of_cells(&self, solver: &DualSolver) -> f64 {
        let mut rounding = 0.0;
        for (index, group) in solver.groups.0[self.axis].iter().enumerate() {
            for (block, cells) in solver.groups.blocks_of(self.axis, index) {
                let magnitude = |rank| self.cell_profits.at(rank)[block].abs();
                let largest = magnitude(group.ranks.start).max(magnitude(group.ranks.end - 1));
                rounding += group.count() * cells * f64::from(largest * f32::EPSILON);
            }
        }
        rounding
    }
}

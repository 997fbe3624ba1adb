//! Builds first grids whose lines lie at the quantiles of the dies' sides.
//!
//! If a grid has c columns and n dies, each column holds about n / c of them. So the widths are
//! sorted, and the columns take every (n / c)-th one. The rows do the same with the heights:
//!
//! 1. Choose the numbers of columns and rows, the *shape* ([`shapes`]).
//! 2. Choose an orientation for each die by a simple rule, and sort the widths and the heights.
//! 3. Give each line the side at its quantile.
//! 4. That grid seldom holds all dies, so *shift* every line to a side some places earlier in the
//!    sorted list. Bisection finds the least shift at which the dies fit.

use crate::common::{Item, OrientationRule, Problem, Rank, RankGrid, Turning, least_passing};
use rayon::prelude::*;

/// A grid's numbers of columns and of rows.
pub type Shape = [usize; 2];

/// The widths and the heights of all copies under one orientation rule, each by falling rank.
pub struct Quantiles([Vec<Rank>; 2]);

impl Quantiles {
    /// Sorts the sides once for each orientation rule, or just once if no die may turn.
    pub fn all(problem: &Problem, items: &[Item]) -> Vec<Self> {
        use OrientationRule::{Flat, Mixed, Upright};
        let rules: &[OrientationRule] = match problem.turning {
            Turning::None => &[Flat],
            Turning::Some | Turning::All => &[Flat, Upright, Mixed],
        };
        let under_rule = |&rule| Self::new(problem, items, rule);
        rules.par_iter().map(under_rule).collect()
    }

    /// Orients every copy by the rule, as far as the die and the plate allow, and sorts the sides.
    fn new(problem: &Problem, items: &[Item], rule: OrientationRule) -> Self {
        let mut widths = Vec::new();
        let mut heights = Vec::new();
        for item in items {
            for _ in 0..item.count {
                let turned = problem.criteria.turns(item, rule.turns(item, widths.len()));
                let cell = item.cell.turned(turned);
                widths.push(problem.rank_within(0, cell.width));
                heights.push(problem.rank_within(1, cell.height));
            }
        }
        widths.sort_unstable_by(|a, b| b.cmp(a));
        heights.sort_unstable_by(|a, b| b.cmp(a));
        Self([widths, heights])
    }

    /// Returns the grid in which each line has the side that lies `shift` places before its own
    /// quantile. A greater shift never makes a line smaller.
    pub fn grid(&self, shape: Shape, shift: u32) -> RankGrid {
        [0, 1].map(|axis| {
            let sides = &self.0[axis];
            let quantile = |line: usize| line * sides.len() / shape[axis];
            let side = |line: usize| sides[quantile(line).saturating_sub(shift as usize)];
            (0..shape[axis]).map(side).collect()
        })
    }

    /// Returns the grid of least shift that passes the test `holds`. Shifts are tried in `steps`
    /// equal steps.
    ///
    /// The shape must have a cell for each die. The greatest shift then passes without a test,
    /// since it gives every line the largest side.
    pub fn holding(
        &self,
        shape: Shape,
        steps: u32,
        mut holds: impl FnMut(&RankGrid) -> bool,
    ) -> RankGrid {
        let dies = self.0[0].len() as u32;
        let stride = dies.div_ceil(steps);
        let grid = |step: u32| self.grid(shape, step * stride);
        let least_step = least_passing(0, dies.div_ceil(stride), |step| holds(&grid(step)));
        grid(least_step)
    }
}

/// Lists shapes from the square one down to a single line, in both directions. `slacks` has the
/// numbers of cells per die to try. From one shape to the next, the smaller number of lines is
/// divided by about `growth`.
pub fn shapes(dies: u64, growth: f64, slacks: &[f64]) -> Vec<Shape> {
    let mut shapes = Vec::new();
    let mut short = dies.isqrt() as usize + 1;
    while short > 0 {
        for slack in slacks {
            let long = ((dies as f64 * slack) as usize).div_ceil(short);
            shapes.extend([[short, long], [long, short]]);
        }
        short = (short - 1).min((short as f64 / growth).round() as usize);
    }
    shapes.sort_unstable();
    shapes.dedup();
    shapes
}

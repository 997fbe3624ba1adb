//! First grids: for a number of columns and rows, lines at the quantiles of the dies' sides.

use crate::common::{Item, OrientationRule, Problem, Rank, RankGrid, Turning, least_passing};
use rayon::prelude::*;

/// The numbers of columns and rows.
pub type Shape = [usize; 2];

/// The sides that would lie along each axis, by falling rank, for one way to lay the dies.
pub struct Quantiles([Vec<Rank>; 2]);

impl Quantiles {
    /// One for each way to lay the dies.
    pub fn all(problem: &Problem, items: &[Item]) -> Vec<Self> {
        let rules: &[OrientationRule] = match problem.turning {
            Turning::None => &[OrientationRule::Flat],
            Turning::Some | Turning::All => &[
                OrientationRule::Flat,
                OrientationRule::Upright,
                OrientationRule::Mixed,
            ],
        };
        rules
            .par_iter()
            .map(|&rule| Self::new(problem, items, rule))
            .collect()
    }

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

    /// Each line takes the side that lies `shift` dies above its own quantile.
    pub fn grid(&self, shape: Shape, shift: u32) -> RankGrid {
        [0, 1].map(|axis| {
            let sides = &self.0[axis];
            let quantile = |line: usize| line * sides.len() / shape[axis];
            let side = |line: usize| sides[quantile(line).saturating_sub(shift as usize)];
            (0..shape[axis]).map(side).collect()
        })
    }

    /// The grid of least shift that `holds` the dies, found to within `1 / steps` of the list. The
    /// shape must have a cell for each die.
    pub fn holding(
        &self,
        shape: Shape,
        steps: u32,
        mut holds: impl FnMut(&RankGrid) -> bool,
    ) -> RankGrid {
        let dies = self.0[0].len() as u32;
        let stride = dies.div_ceil(steps);
        let grid = |step: u32| self.grid(shape, step * stride);
        grid(least_passing(0, dies.div_ceil(stride), |step| {
            holds(&grid(step))
        }))
    }
}

/// Shapes with `slacks` times as many cells as dies. The shorter axis grows by `growth` from one to
/// the next.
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

//! First grids: for a number of columns and rows, lines at the quantiles of the dies' sides.

use crate::common::bisect::least_passing;
use crate::common::items::Item;
use crate::common::problem::{Grid, Problem, Rank, Turning};
use rayon::prelude::*;

/// The numbers of columns and rows.
pub type Shape = [usize; 2];

/// How the dies that may turn are laid.
#[derive(Clone, Copy)]
enum Lay {
    Flat,
    Upright,
    HalfEachWay,
}

/// The sides that would lie along each axis, by falling rank, for one way to lay the dies.
pub struct Quantiles([Vec<Rank>; 2]);

impl Quantiles {
    /// One for each way to lay the dies.
    pub fn all(problem: &Problem, items: &[Item]) -> Vec<Self> {
        let lays: &[Lay] = match problem.turning {
            Turning::None => &[Lay::Flat],
            Turning::Some | Turning::All => &[Lay::Flat, Lay::Upright, Lay::HalfEachWay],
        };
        lays.par_iter()
            .map(|&lay| Self::new(problem, items, lay))
            .collect()
    }

    fn new(problem: &Problem, items: &[Item], lay: Lay) -> Self {
        let mut widths = Vec::new();
        let mut heights = Vec::new();
        for item in items {
            let flat = pose(problem, item, false);
            let upright = pose(problem, item, true);
            for _ in 0..item.count {
                let [width, height] = match lay {
                    Lay::Upright => upright,
                    Lay::HalfEachWay if widths.len() % 2 == 0 => upright,
                    Lay::HalfEachWay | Lay::Flat => flat,
                };
                widths.push(width);
                heights.push(height);
            }
        }
        widths.sort_unstable_by(|a, b| b.cmp(a));
        heights.sort_unstable_by(|a, b| b.cmp(a));
        Self([widths, heights])
    }

    /// Each line takes the side that lies `shift` dies above its own quantile.
    pub fn grid(&self, shape: Shape, shift: u32) -> Grid {
        [0, 1].map(|axis| {
            let sides = &self.0[axis];
            let quantile = |line: usize| line * sides.len() / shape[axis];
            let side = |line: usize| sides[quantile(line).saturating_sub(shift as usize)];
            (0..shape[axis]).map(side).collect()
        })
    }

    /// The grid of least shift that `holds` the dies, found to within `1 / steps` of the list. The
    /// shape must have a cell for each die.
    pub fn holding(&self, shape: Shape, steps: u32, mut holds: impl FnMut(&Grid) -> bool) -> Grid {
        let dies = self.0[0].len() as u32;
        let stride = dies.div_ceil(steps);
        let grid = |step: u32| self.grid(shape, step * stride);
        grid(least_passing(0, dies.div_ceil(stride), |step| {
            holds(&grid(step))
        }))
    }
}

/// The ranks of an item's sides. It lies as is wished if it may, and if it fits the plate that way.
fn pose(problem: &Problem, item: &Item, upright: bool) -> [Rank; 2] {
    let mut turned = item.may_turn && upright != item.is_upright();
    if item.may_turn && !problem.terms.holds_cell(item.cell.turned(turned)) {
        turned = !turned;
    }
    let cell = item.cell.turned(turned);
    [
        problem.rank_within(0, cell.width),
        problem.rank_within(1, cell.height),
    ]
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

//! GridPack, the approximation scheme of Andersson, Gudmundsson and Levcopoulos, in any number of dimensions.
//!
//! The names are the paper's. `docs/gridpack.md` maps its results to these files, and gives the corrections.

mod boxes;
mod classes;
mod family;
mod network;
mod plane;
#[cfg(test)]
mod tests;
mod tiling;
mod walk;

pub use boxes::pack_boxes;
pub(crate) use plane::solve;

use crate::budget::Budget;
use crate::problem::Haul;
use classes::Classes;
use dicegrid_model::{Nm, Weight, limits::DIMENSIONS};
use family::Family;

/// One value for each axis. Those beyond the problem's dimensions stay at their default.
type Axes<T> = [T; DIMENSIONS];

/// Copies of one rectangle or box.
#[derive(Clone, Copy, Debug)]
struct Piece {
    sides: Axes<Nm>,
    may_turn: bool,
    count: u64,
    weight: Weight,
}

struct Instance<'a> {
    dimensions: usize,
    pieces: &'a [Piece],
    /// The least that must be placed. Without it, all must.
    quota: Option<Haul>,
    /// Whether the test is the weighted one of §5.1.
    is_weighted: bool,
    /// Of a grid with these lengths, numbers of lines and haul. It is monotone, as objectives are.
    cost: &'a dyn Fn(Axes<Nm>, Axes<u64>, Haul) -> f64,
}

/// One copy of a piece in its cell.
struct Placed {
    piece: usize,
    lines: Axes<u32>,
    /// As placed.
    sides: Axes<Nm>,
}

struct Packed {
    /// Empty if no member of the family was found to hold enough.
    placed: Vec<Placed>,
    /// If the walk finished: no grid at all costs less.
    floor: Option<f64>,
    /// The ratio of the weight classes.
    tau: f64,
}

/// Algorithm GridPack of §2. Every grid is included in a member whose sides are at most `stretch` times as long.
fn grid_pack(instance: &Instance, stretch: f64, budget: &Budget) -> Packed {
    // A little is kept in hand for the rounding of padded outlines.
    let stretch = libm::pow(stretch, 0.998);
    let (unit, scaling) = classes::scale(instance, stretch);
    let family = Family::within(stretch / scaling);
    let classes = Classes::new(instance, unit, family.alpha);
    let (best, floor) = walk::walk(
        instance,
        &family,
        &classes,
        scaling * family.factor(),
        budget,
    );
    let grid = best.and_then(|codes| {
        codes
            .iter()
            .map(|code| family.generate_grid(code))
            .collect::<Option<Vec<_>>>()
    });
    let placed = grid
        .map(|grid| network::pack_into_grid(instance, &classes, &classes.counts(&family, &grid)));
    Packed {
        placed: placed.unwrap_or_default(),
        floor,
        tau: family.alpha,
    }
}

//! The ways in which the annealing holds the places of its tiles.
//!
//! | Module | For | What it holds |
//! | --- | --- | --- |
//! | `nested_grid` | `dicing: blocks` | The cell of each tile in the first grid, and in its block's grid |
//! | `strips` | `dicing: blocks`, many dies | A good first arrangement for `nested_grid` |
//! | `skyline` | `dicing: free` | A list of the tiles, from which a greedy rule places them |
//! | `pair` | `dicing: free`, few dies | The floorplanner's sequence pair, which can express any placement |

mod nested_grid;
mod pair;
mod skyline;
mod strips;

pub use nested_grid::NestedGrid;
pub use pair::Pair;
pub use skyline::Skyline;
pub use strips::tight_strips;

use crate::common::Criteria;
use crate::floorplan::Tile;
use dicegrid_model::{Nm, Plate, Size};
use fastrand::Rng;

/// What an arrangement should keep within, at its present width.
#[derive(Clone, Copy)]
pub struct Limits {
    /// The *ceiling*: the greatest height at which the plate would be better than the best so far.
    pub ceiling: Nm,
    pub most_blocks: u64,
    /// The part of the annealing that is done, from 0 to 1. Penalties may rise with it.
    pub progress: f64,
}

/// Tiles at their places. A change that returns `None` was not possible, and must be undone like any
/// other, by [`Arrangement::copy_from`].
pub trait Arrangement: Clone + Send {
    /// The first and the last temperature of an annealing, as fractions of a tile's mean area.
    const TEMPERATURES: [f64; 2];

    /// Makes a random change that keeps the same copies.
    fn change(&mut self, rng: &mut Rng) -> Option<()>;

    /// Adds a tile at a random place.
    fn insert(&mut self, tile: Tile, rng: &mut Rng) -> Option<()>;

    /// Takes a random tile out, puts `successor` in its place if there is one, and returns it.
    fn take(&mut self, successor: Option<Tile>, rng: &mut Rng) -> Option<Tile>;

    /// Makes this arrangement equal to another. The two were equal before the last change to either.
    fn copy_from(&mut self, other: &mut Self);

    /// The width within which the tiles are meant to lie.
    fn width(&self) -> Nm;

    /// Returns by which area the arrangement exceeds its limits, in nm², and the work that this took. The
    /// area may be negative.
    fn excess(&mut self, limits: Limits) -> (f64, u64);

    /// Returns the size that the tiles took at the last call of [`Arrangement::excess`], if they kept about
    /// within these limits.
    fn size_within(&self, limits: Limits) -> Option<Size>;

    /// Builds the plate, with its padding. Returns `None` if it breaks a rule for its cells or its blocks.
    fn plate(&mut self, criteria: &Criteria) -> Option<Plate>;
}

//! The input and the output of GridPack (see `scheme.rs`), in any number of dimensions.
//!
//! A *piece* is a rectangle or a box. A *line* is a column or a row, or in more dimensions a slab
//! of cells.

use crate::common::Amount;
use dicegrid_model::{Nm, Weight, limits::DIMENSIONS};

/// One value for each axis. Those beyond the problem's dimensions stay at their default.
pub type Axes<T> = [T; DIMENSIONS];

/// A function that gives the cost of a grid from its lengths, its numbers of lines and the amount
/// placed. It must never fall as the grid grows, and never rise as more is placed.
pub type Cost<'a> = &'a dyn Fn(Axes<Nm>, Axes<u64>, Amount) -> f64;

/// Copies of one rectangle or box.
#[derive(Clone, Copy, Debug)]
pub struct Piece {
    /// The sides as given, before any turning.
    pub sides: Axes<Nm>,
    /// Whether the sides may be assigned to the axes in any order.
    pub may_turn: bool,
    pub count: u64,
    /// The weight of one copy.
    pub weight: Weight,
}

impl Piece {
    /// Returns the shortest of the piece's sides in this many dimensions.
    pub fn shortest_side(&self, dimensions: usize) -> Option<Nm> {
        self.sides[..dimensions].iter().copied().min()
    }
}

/// A problem for GridPack: the pieces, how much of them to place, and the cost to minimise.
pub struct Instance<'a> {
    pub dimensions: usize,
    pub pieces: &'a [Piece],
    /// The least amount that must be placed, or `None` if all pieces must be.
    pub quota: Option<Amount>,
    /// Whether the pieces' weights matter (§5.1), or only their number.
    pub is_weighted: bool,
    pub cost: Cost<'a>,
}

/// One copy of a piece in its cell.
pub struct Placed {
    /// An index into `Instance::pieces`.
    pub piece: usize,
    /// The index of the cell's line on each axis.
    pub lines: Axes<u32>,
    /// The piece's side along each axis, after any turning.
    pub sides: Axes<Nm>,
}

/// Returns the sides as `Axes`, filled up with zeros.
pub fn axes(sides: &[Nm]) -> Axes<Nm> {
    std::array::from_fn(|axis| sides.get(axis).copied().unwrap_or(0))
}

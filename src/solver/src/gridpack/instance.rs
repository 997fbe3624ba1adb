//! What GridPack is given and what it gives, in any number of dimensions.

use crate::common::Amount;
use dicegrid_model::{Nm, Weight, limits::DIMENSIONS};

/// One value for each axis. Those beyond the problem's dimensions stay at their default.
pub type Axes<T> = [T; DIMENSIONS];

/// The cost of a grid with these lengths, numbers of lines and amount. It is monotone, as objectives
/// are.
pub type Cost<'a> = &'a dyn Fn(Axes<Nm>, Axes<u64>, Amount) -> f64;

/// Copies of one rectangle or box.
#[derive(Clone, Copy, Debug)]
pub struct Piece {
    pub sides: Axes<Nm>,
    pub may_turn: bool,
    pub count: u64,
    pub weight: Weight,
}

pub struct Instance<'a> {
    pub dimensions: usize,
    pub pieces: &'a [Piece],
    /// The least that must be placed. Without it, all must.
    pub quota: Option<Amount>,
    /// Whether the test is the weighted one of §5.1.
    pub is_weighted: bool,
    pub cost: Cost<'a>,
}

/// One copy of a piece in its cell.
pub struct Placed {
    pub piece: usize,
    pub lines: Axes<u32>,
    /// As placed.
    pub sides: Axes<Nm>,
}

pub fn axes(sides: &[Nm]) -> Axes<Nm> {
    std::array::from_fn(|axis| sides.get(axis).copied().unwrap_or(0))
}

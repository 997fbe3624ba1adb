//! A *target* is a copy on the plate that the plans try to win.

use dicegrid_model::{Nm, Rect};

/// One copy of a wanted die on the plate.
pub struct Target {
    /// The die's index among the wanted dies.
    pub die: usize,
    /// The copy's own edges.
    pub outline: Rect,
    /// The smallest piece that the saw can cut around the copy.
    pub least_piece: Rect,
    /// The longest width and height that the copy's piece may have.
    pub longest: [Nm; 2],
    /// A rectangle around the least piece that holds no other die.
    pub room: Rect,
}

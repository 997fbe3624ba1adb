//! The room that is left to sell on a plate.

use crate::Rect;

/// A place for one further die, which moves no copy that the orders need and adds no wafer. It lies
/// in an empty cell, in that of a copy that is not needed, or in a line that the plate can add.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Room {
    /// The plate's number, from 1.
    pub plate: usize,
    /// The largest die that fits there, in the plate's coordinates.
    pub outline: Rect,
}

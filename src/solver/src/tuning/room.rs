//! The numbers that limit the search for the room that is left to sell, in `room.rs`. That search
//! comes after the time limit, so it must stay short.

use dicegrid_model::{MICROMETRE, Size};

/// The most places that are reported.
pub const MOST_ROOMS: usize = 5;
/// The smallest die that is reported. Nobody sells less, since it could not be picked.
pub const SMALLEST_DIE: Size = Size::new(200 * MICROMETRE, 200 * MICROMETRE);
/// The most empty cells that are looked at, on all plates together.
pub const MOST_CELLS: usize = 100_000;
/// The most good chips on a wafer for which new lines are tried. Each try counts them all.
pub const MOST_CHIPS: u64 = 50_000;
/// The steps of the bisection for a new line's size. They find it to 1/32 of the room in the field.
pub const HALVINGS: usize = 5;
/// The most rows of dies that the search for the offset of one try may look at.
pub const ROWS_FOR_AN_OFFSET: u64 = 20_000;
/// The most dies on a plate without a grid whose empty rectangles are sought. That takes about a second.
pub const MOST_DIES_WITHOUT_A_GRID: usize = super::tight::MOST_COPIES as usize;

//! The numbers for problems that are not monotone: a cell can be too large for a die, or some lines
//! are fixed. A die's *window* is the range of cell sizes that suit it.
//!
//! They steer the grids of classes (`common/classes.rs`), the annealer with a penalty
//! (`plate/search/penalty.rs`), and `plates/around_fixed.rs`. Temperatures are in
//! units of energy, in which one die costs about 1.

use crate::common::OrientationRule;

/// The most items for which such a problem is searched. Each fit test looks at every kind in every
/// cell, so a longer list only gets a grid of classes.
pub const MOST_KINDS: usize = 2_000;

/// The greatest size of a fit test for which such a problem is searched. The size is the number of
/// sizes that lines can have, times the number of different cells. A test this large takes 30 MB.
pub const MOST_SIZES_BY_CELLS: usize = 60_000_000;
/// The number of items and fixed lines up to which a fit test is small enough without estimating
/// its size.
pub const SURELY_FEW_SIZES: usize = 100;
/// The most dies that the search gets to choose from, where a long list is cut down to its best
/// dies.
pub const SHORTLIST: u64 = 600;
/// The most kinds for which a proof is tried. Its fit tests look at ranges of far more lines than a
/// good grid has, so it reaches its limit far sooner than the search.
pub const MOST_KINDS_TO_PROVE: usize = 200;
/// The most kinds for which a first grid is also built by adding lines to an empty one. Each line
/// takes several fit tests, and the result beats the grid of classes only on short lists.
pub const MOST_KINDS_FOR_EMPTY_START: usize = 300;

/// The ways to sort dies into classes. Each is an orientation rule, and the greatest factor by
/// which a class's lines may exceed a die's side. Long lists gain by narrow classes, and short ones
/// by few.
pub const CLASS_RULES: [(OrientationRule, f64); 10] = [
    (OrientationRule::Flat, 1e6),
    (OrientationRule::Upright, 1e6),
    (OrientationRule::Flat, 1.5),
    (OrientationRule::Upright, 1.5),
    (OrientationRule::Mixed, 1.5),
    (OrientationRule::Flat, 1.2),
    (OrientationRule::Mixed, 1.2),
    (OrientationRule::Flat, 1.1),
    (OrientationRule::Mixed, 1.1),
    (OrientationRule::Mixed, 1.04),
];
/// The numbers of columns that a grid of classes tries, as multiples of those of a square grid.
pub const COLUMN_FACTORS: [f64; 9] = [1.0, 0.8, 1.25, 0.6, 1.6, 0.4, 2.5, 0.2, 5.0];

/// The share of the budget for solving the same list without largest cells, which gives a bound and
/// a start.
pub const SHARE_FOR_NO_LIMITS: f64 = 0.2;

/// The work that adding a grid's missing lines may take even when time is up. It is some hundredths
/// of a second.
pub const WORK_TO_COMPLETE: u64 = 2_000_000;
/// The highest first temperature of a run. Unless the objective chooses dies, it is multiplied by
/// the square root of the number of dies, which is about what a line costs.
pub const FIRST_TEMPERATURE: f64 = 0.5;
/// The number of halvings below the highest first temperature over which a run draws its own.
pub const OCTAVES: f64 = 4.0;
/// The last temperature of a run. It still lets a line move to a neighbouring size.
pub const LAST_TEMPERATURE: f64 = 0.03;
/// The penalty for a die that is out, at the start and at the end of a run. It is a multiple of
/// what a column and a row of the die's own would cost, so in the end no die gains by staying out.
pub const PENALTIES: [f64; 2] = [0.2, 1.2];

/// A change that the annealer with a penalty makes to a grid.
#[derive(Clone, Copy)]
pub enum Move {
    /// Makes a random line larger or smaller.
    Resize,
    /// Removes a random line.
    Remove,
    /// Gives the grid a column and a row that suit one die.
    MakeCell,
    /// Turns a random column into a row of the same size, or a row into a column.
    Transpose,
}

/// The changes that the annealer draws from. One that is listed twice is twice as likely.
pub const MOVES: [Move; 8] = {
    use Move::{MakeCell, Remove, Resize, Transpose};
    [
        Resize, Resize, Resize, Remove, MakeCell, MakeCell, MakeCell, Transpose,
    ]
};
/// One `Resize` in this many removes its line instead, and one duplicates it. Both are seldom kept.
pub const MOVES_PER_REMOVAL: u32 = 30;

/// Returns the most ranks by which `Resize` moves a line. A line can pass its nearest neighbours in
/// one move, but hardly ever gains by going further.
pub fn furthest_step(top_rank: u32, lines: usize) -> f64 {
    let ranks = f64::from(top_rank);
    (ranks * 4.0 / lines as f64).clamp(2.0, ranks + 1.0)
}

/// The probability that a move makes one more change before it is tested. Most changes pay only
/// together with another.
pub const FURTHER_CHANGE_PROBABILITY: f64 = 0.4;

/// The share of the budget for trying to put all dies on the one fixed plate, where further plates
/// are allowed.
pub const SHARE_FOR_ONE_PLATE: f64 = 0.4;
/// The share of the budget for filling the fixed plates. The rest is for the further plates.
pub const SHARE_FOR_FIXED_PLATES: f64 = 0.5;

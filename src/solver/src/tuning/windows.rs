//! Grids in which a cell can be too large for a die, or some lines are fixed. Temperatures are in
//! dies' worth of cost.

use crate::common::OrientationRule;

/// Each test of such a grid looks at every kind in every cell, so beyond this the classes must do.
pub const MOST_KINDS: usize = 2_000;

/// The same holds beyond this product of the sizes that lines can have and the sizes of the cells.
/// A test then takes 30 MB.
pub const MOST_SIZES_BY_CELLS: usize = 60_000_000;
/// With no more kinds and fixed lines than this, that product need not be looked at.
pub const SURELY_FEW_SIZES: usize = 100;
/// Where far fewer dies are placed than listed, the search gets so many of the best.
pub const SHORTLIST: u64 = 600;
/// A proof's tests look at ranges of far more lines than a good grid has, so it stops far sooner.
pub const MOST_KINDS_TO_PROVE: usize = 200;
/// Adding line after line to an empty grid takes several tests for each, and beats the classes only
/// on short lists.
pub const MOST_KINDS_FROM_NOTHING: usize = 300;

/// Each with the most that a class's lines exceed a die's side, as a factor. Long lists gain by
/// narrow classes, and short ones by few.
pub const SORTINGS: [(OrientationRule, f64); 10] = [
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
/// The columns that are tried, as multiples of those of a square grid.
pub const BREADTHS: [f64; 9] = [1.0, 0.8, 1.25, 0.6, 1.6, 0.4, 2.5, 0.2, 5.0];

/// The same list without limits on its cells gives a bound and a start. That is worth this share.
pub const SHARE_FOR_NO_LIMITS: f64 = 0.2;

/// Some hundredths of a second. A grid may take this to get its last lines when time is up.
pub const WORK_TO_COMPLETE: u64 = 2_000_000;
/// The first temperature is drawn up to this many times the root of the dies, which is about what a
/// line costs.
pub const HOTTEST: f64 = 0.5;
pub const HEAT_OCTAVES: f64 = 4.0;
/// The last temperature still lets a line move to a neighbouring size.
pub const COLD: f64 = 0.03;
/// The fine for a die that is out, first and last, as a part of what a column and a row of its own
/// would cost. In the end no die gains by staying out.
pub const FINES: [f64; 2] = [0.2, 1.2];

#[derive(Clone, Copy)]
pub enum Move {
    Nudge,
    Remove,
    /// Gives a die its column and its row.
    Host,
    /// Takes a line to the other axis.
    Cross,
}

/// One that is listed twice is twice as likely.
pub const MOVES: [Move; 8] = [
    Move::Nudge,
    Move::Nudge,
    Move::Nudge,
    Move::Remove,
    Move::Host,
    Move::Host,
    Move::Host,
    Move::Cross,
];
/// One move in so many removes a line, and one doubles it. Both are seldom kept.
pub const MOVES_PER_REMOVAL: u32 = 30;

/// In ranks. A line can pass its nearest neighbours in one move, but hardly ever gains by going
/// further.
pub fn furthest_step(top_rank: u32, lines: usize) -> f64 {
    let ranks = f64::from(top_rank);
    (ranks * 4.0 / lines as f64).clamp(2.0, ranks + 1.0)
}

/// Most changes pay only together with another.
pub const ODDS_OF_A_FURTHER_MOVE: f64 = 0.4;

/// With fixed lines on several plates, this share goes to a try without a further plate.
pub const SHARE_FOR_ONE_PLATE: f64 = 0.4;
/// This share fills the fixed plates, and the rest is for the further ones.
pub const SHARE_FOR_FIXED_PLATES: f64 = 0.5;

/// For the fewest wafers around fixed dies, all depends on a first plate with the fewest copies.
pub const SHARE_FOR_THE_FEWEST: f64 = 0.3;
/// Each further plate aims this much below the last one's load.
pub const FIRST_STRIDE: f64 = 0.15;
/// A stride that is halved to this brings no more than one copy.
pub const LEAST_STRIDE: f64 = 0.002;
/// Some twenty plates are solved on the way.
pub const SHARE_FOR_A_STRIDE: f64 = 0.08;

//! The numbers that steer the search for an objective's packing cost, `rearrange/mod.rs`.

use super::work;

// The whole job.

/// The most copies that are rearranged. A single move takes a tenth of a second then.
pub const MOST_COPIES: usize = 20_000;
/// The share for a first, quick packing, and then that for rearranging it. A run that is stopped early thus has
/// a packing that the objective allows.
pub const SHARE_FOR_A_FIRST_ANSWER: f64 = 0.04;
/// Under a time limit, the share for the second, thorough packing.
pub const SHARE_FOR_THE_PLATES: f64 = 0.4;
/// The share for rearranging that one.
pub const SHARE_FOR_A_FIRST_ROUND: f64 = 0.08;
/// The share for the packings of all other shapes together.
pub const SHARE_FOR_OTHER_SHAPES: f64 = 0.4;
/// Under dicing plans, the share for a plate that needs only one.
pub const SHARE_FOR_ONE_PLAN: f64 = 0.15;
/// The share for the job's own search, where it runs with the objective's rule instead.
pub const SHARE_FOR_A_SEARCH_WITH_THE_RULE: f64 = 0.85;
/// The fractions of a side of the best plate that those shapes are limited to.
pub const SHORTER_SIDES: [f64; 2] = [0.72, 0.45];
/// The shares of the last rounds. Each round has about twice the work of the one before.
pub const SHARES_FOR_ROUNDS: [f64; 4] = [1.0 / 15.0, 1.0 / 7.0, 1.0 / 3.0, 1.0];

// One round.

/// The fractions by which an annealing may exceed the main goal of its start.
pub const SLACKS: [f64; 6] = [0.0, 0.005, 0.02, 0.08, 0.4, f64::INFINITY];
/// The share of a round that finds good dicing plans for its best plate, if the job has plans.
pub const SHARE_FOR_PLANS: f64 = 0.4;
/// The first and the last temperature, as fractions of the mean rise that a move causes.
pub const TEMPERATURES: [f64; 2] = [0.3, 0.001];
/// The weight of the latest rise in that mean.
pub const WEIGHT_OF_A_RISE: f64 = 0.02;

/// Returns the most work for one annealing of so many copies. Short lists gain nothing from more.
pub fn most_work(copies: usize) -> u64 {
    let moves = 500 + 100 * (copies as u64).pow(2);
    moves.saturating_mul(work::judging_plates(copies))
}

/// The share of the moves that are exposed on the wafer although they do not lower the violation.
pub const SHARE_OF_MOVES_WITHOUT_PROGRESS: f32 = 0.03;
/// The rows of shots that the search for an offset may look at, when a move has changed a plate's size.
pub const ROWS_FOR_AN_OFFSET: u64 = 3_000;

// One move.

/// A change to a packing.
#[derive(Clone, Copy)]
pub enum Move {
    /// Puts lines into another order, or mirrors a part of a plate. The plate keeps its size.
    Reorder,
    /// Lets two copies take each other's places.
    Exchange,
    /// Moves a copy to any place on any plate.
    Relocate,
    Turn,
    /// Makes a line or a gap wider or narrower.
    Resize,
    /// Takes away the room that no die needs.
    Tighten,
    AddCopy,
    RemoveCopy,
    /// Moves a plate's shots on the wafer.
    ShiftShots,
}

/// The moves to draw from. Reordering costs no area, so it is drawn most often.
pub const MOVES: &[Move] = {
    use Move::*;
    &[
        Reorder, Reorder, Reorder, Reorder, Reorder, Exchange, Exchange, Exchange, Relocate,
        Relocate, Relocate, Turn, Resize, Resize, Tighten, AddCopy, RemoveCopy, ShiftShots,
    ]
};
/// The largest change of a length as a multiple of the plate's side, and the octaves from there to the smallest.
pub const CHANGE_OF_A_LENGTH: (f64, f64) = (4.0, 13.0);
/// A copy that moves in a grid opens a new column one time in so many, and likewise a new row.
pub const ONE_NEW_LINE_IN: u32 = 5;

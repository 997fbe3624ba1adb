//! Lists that are too long to anneal.

use dicegrid_model::Nm;

/// From so many dies on, annealing gets nowhere within the usual budget.
pub const LONG_LIST: u64 = 10_000;
/// The search needs no head start to place fewer dies than this.
pub const HEAD_START_DIES: u64 = 500;
/// Within this ε of the bound, another kind of start could gain too little to be worth its work.
pub const CLOSE_ENOUGH: f64 = 0.04;

/// The rest is kept for the bound.
pub const SHARE_FOR_PLACING: f64 = 0.9;
/// Most of the budget is left for lowering the lines.
pub const SHARE_FOR_STARTS: f64 = 0.3;
/// Where only some dies turn, the two ways to lay them get equal shares.
pub const SHARE_AS_GIVEN: f64 = 0.5;

/// Neighbouring shapes of a long list hardly differ, so they lie further apart than the search's.
pub const SHAPE_GROWTH: f64 = 1.3;
/// A long list has a die for nearly every cell, so few cells need be empty.
pub const SHAPE_SLACKS: [f64; 3] = [1.0, 1.01, 1.05];
/// Shapes beyond these are too slender to be of use.
pub const MOST_SHAPES: usize = 48;
/// A first packing is reported after this many shapes. With three lays each, they keep a few cores
/// busy.
pub const SHAPES_AT_ONCE: usize = 2;
/// A first grid's lines are raised in this many steps, since the results differ by fractions of a
/// percent.
pub const SHIFT_STEPS: u32 = 512;

/// Small blocks take many fit tests, so fewer grids go on as the blocks shrink.
pub fn grids_kept(block: usize) -> usize {
    (block / 16).clamp(2, 8)
}

/// A step is a small part of the spread of a block's lines, so that no block takes all the slack.
pub fn descent_step(largest_line: Nm, lines: usize, block: usize) -> Nm {
    let block = block as Nm;
    largest_line * block / (32 * lines as Nm).max(256 * block) + 1
}

/// This gives about 800 bundles. Fewer would hide too much of their dies' sizes, and more would
/// anneal too slowly.
pub fn bundle_side(dies: u64) -> usize {
    (dies / 800).isqrt().max(2) as usize
}

/// The bundles get what their annealing needs, but never more than is left for lowering the lines.
pub fn share_for_bundles(dies: u64, work_left: u64) -> f64 {
    (30_000.0 * dies.min(20_000) as f64 / work_left as f64).min(0.5)
}

/// Where few dies will be placed, the search chooses them from so many times as many.
pub const SHORTLIST_PER_PLACE: u64 = 4;
/// Of the dies whose own area would fill the plate. Long lists waste little, so the steps start
/// small. The last try is with no more dies than the quota asks for.
pub const PERCENTS_TRIED: [u64; 12] = [100, 98, 95, 90, 80, 70, 60, 45, 30, 15, 5, 0];
/// The first few tries are the likely ones, so they get most of the budget.
pub const SHARE_FOR_A_TRY: f64 = 0.3;

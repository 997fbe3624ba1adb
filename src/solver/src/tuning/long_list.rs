//! The numbers that steer `plate/long_list`, which packs lists that are too long to anneal.

use dicegrid_model::Nm;

/// The number of dies from which a list counts as long. Annealing then gets nowhere within the
/// usual budget.
pub const LONG_LIST: u64 = 10_000;
/// The fewest placed dies for which the search gets a first grid from the method for long lists.
pub const WARM_START_DIES: u64 = 500;
/// The relative gap to the bound within which another sort of start is not worth its work.
pub const CLOSE_ENOUGH: f64 = 0.04;

/// The share of the budget for finding the grid. The rest is kept for the bound.
pub const SHARE_FOR_PLACING: f64 = 0.9;
/// The share of the budget for the first grids. Most is left for lowering their lines.
pub const SHARE_FOR_STARTS: f64 = 0.3;
/// The share of the budget for the dies in their given orientations, where only some may turn. The
/// rest is for the same dies laid flat.
pub const SHARE_AS_GIVEN: f64 = 0.5;

/// The factor between the smaller numbers of lines of neighbouring first shapes. Such shapes hardly
/// differ on a long list, so it is greater than the search's.
pub const SHAPE_GROWTH: f64 = 1.3;
/// The numbers of cells per die that first shapes have. A long list has a die for nearly every
/// cell, so few cells need be empty.
pub const SHAPE_SLACKS: [f64; 3] = [1.0, 1.01, 1.05];
/// The most shapes that are tried. Those beyond are too slender to be of use.
pub const MOST_SHAPES: usize = 48;
/// The number of shapes that are built in parallel between two reports. With three orientation
/// rules each, they keep a few cores busy.
pub const SHAPES_AT_ONCE: usize = 2;
/// The number of steps in which a first grid's lines can be raised. It is large, since the results
/// differ by fractions of a percent.
pub const SHIFT_STEPS: u32 = 512;

/// Returns how many grids go on to be lowered in blocks of this many lines. Small blocks take many
/// fit tests, so fewer grids go on as the blocks shrink.
pub fn grids_kept(block: usize) -> usize {
    (block / 16).clamp(2, 8)
}

/// Returns the length by which one step lowers the lines of a block. It is a small part of the
/// spread of those lines, so that no block takes all the slack.
pub fn descent_step(largest_line: Nm, lines: usize, block: usize) -> Nm {
    let block = block as Nm;
    largest_line * block / (32 * lines as Nm).max(256 * block) + 1
}

/// Returns k for bundles of k × k dies, such that a long list has about 800 bundles. Fewer would
/// hide too much of their dies' sizes, and more would anneal too slowly.
pub fn bundle_side(dies: u64) -> usize {
    (dies / 800).isqrt().max(2) as usize
}

/// Returns the share of the budget for annealing the bundles. They get what they need, but never
/// more than is left for lowering the lines.
pub fn share_for_bundles(dies: u64, work_left: u64) -> f64 {
    (30_000.0 * dies.min(20_000) as f64 / work_left as f64).min(0.5)
}

/// The number of dies that the search gets to choose from, for each die that might be placed.
pub const SHORTLIST_PER_PLACE: u64 = 4;
/// The numbers of dies that are tried in turn, in percent of the most that the plate has area for.
/// Long lists waste little, so the steps start small. The last try has just the dies that the quota
/// asks for.
pub const PERCENTS_TRIED: [u64; 12] = [100, 98, 95, 90, 80, 70, 60, 45, 30, 15, 5, 0];
/// The share of the remaining budget for each of those tries. The first few are the likely ones,
/// and so get the most.
pub const SHARE_FOR_A_TRY: f64 = 0.3;

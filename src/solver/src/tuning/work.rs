//! What each step counts as. Work is counted rather than timed, so that a run repeats on any
//! machine.
//!
//! A unit is about one look at a die or a cell. The figures only have to keep units of different
//! steps about equally long.

use super::lagrangian::ROUNDS_PER_STAGE;
use std::time::Duration;

/// Two slow cores do this many units in a second.
pub const PER_SECOND: f64 = 1e8;
/// A step that is not needed for a packing may end this long after a time limit.
pub const GRACE: Duration = Duration::from_millis(120);
/// So little work is always done, however late it is.
pub const NEGLIGIBLE: u64 = 10_000;
/// The first steps of a run use one core, so they say little about the later ones.
pub const SECONDS_TO_MEASURE_THE_SPEED: f64 = 0.2;
/// Without a time limit, a run gets the work of this many such seconds. That is about as long as
/// people wait.
pub const DEFAULT_SECONDS: f64 = 10.0;
/// The rows of dies that the offsets of all plates together may look at. Usual plates need a small
/// part of it.
pub const FOR_OFFSETS: u64 = 6_000_000;

// The fit test. Filling or shifting an array is divided down, since it handles several entries at
// once.

pub const fn clearing_a_matching(cells: usize, ranks: usize) -> u64 {
    (cells / 8 + ranks) as u64
}

pub const fn augmenting(dies_tried: usize, dies_reached: usize, columns: usize) -> u64 {
    (4 + dies_tried + dies_reached / 2 + columns / 16) as u64
}

pub const fn moving_a_line(ranks: u32) -> u64 {
    4 + ranks as u64 / 32
}

pub const fn preparing_a_sweep(lines: usize, ranks: usize) -> u64 {
    (2 * lines + ranks / 32) as u64
}

/// Each line that is admitted touches every word of the bit sets.
pub const fn sweeping(dies: usize, lines: usize, words: usize) -> u64 {
    (dies + lines * words / 4) as u64
}

/// There is a set of pools for each rank.
pub const fn sorting_pools(ranks: usize, pools: usize) -> u64 {
    (ranks * pools.div_ceil(64) / 2) as u64
}

// The search. A move draws random numbers, takes a logarithm and asks the objective, beside its fit
// test.

pub const STARTING_TO_ANNEAL: u64 = 100;
pub const A_REPAIR_MOVE: u64 = 20;
/// A move of the penalty annealer also copies the grid.
pub const A_PENALTY_MOVE: u64 = 30;

/// Each die is tried in two orientations.
pub const fn cheapest_opening(dies: usize, columns: usize) -> u64 {
    (2 * dies + columns) as u64
}

// The proof.

pub const SPLITTING_A_LINE: u64 = 8;
/// Each corner is passed once.
pub const LIMITING_A_LINE: u64 = 2;
pub const ASKING_FOR_A_CEILING: u64 = 6;
pub const ASKING_FOR_A_SIZE: u64 = 8;

/// Finding the fewest turns is seldom worse than this.
pub const fn assignment(dies: u64) -> u64 {
    4 * dies * dies
}

/// The same for a large plate and its mirror image.
pub const fn assigning(dies: u64, cells: u64) -> u64 {
    dies * dies * cells / 3
}

pub const fn adding_up(lines: u64) -> u64 {
    1 + lines / 4
}

pub const fn finding_openings(orientations: usize, looks: usize, openings: usize) -> u64 {
    (orientations / 4 + looks / 2 + 2 * openings) as u64
}

/// One stage of rounds and its verdict. `entries` counts the orientations and the ranks.
pub const fn coordinate_descent(entries: usize, blocks: usize) -> u64 {
    (entries * blocks.div_ceil(8) * (2 * ROUNDS_PER_STAGE + 3)) as u64
}

/// About what the bound on the waste within lines takes, beside one look at each item.
pub const BOUND_WITH_WASTE: u64 = 2_500_000;

/// One step of the simplex method, with the search for its column.
pub const fn pivoting(lots: usize, knots: usize) -> u64 {
    (lots * lots / 32 + knots * knots) as u64
}

/// Nothing interrupts the passes over the list that come before the first linear programme.
pub const fn starting_to_branch(items: usize) -> u64 {
    BOUND_WITH_WASTE + 50 * items as u64
}

/// A long list's run ends long before its budget, and should not wait for the bound's last percent.
pub const MOST_FOR_BRANCHING: u64 = 150_000_000;

// Long lists and several plates. These steps sort and copy whole lists.

/// This is kept back from a long list's budget, since it must still be done when time is up.
pub const ASSIGNING_A_DIE: u64 = 100;
pub const HANDLING_AN_ITEM: u64 = 10;
pub const OFFERING_A_DIE: u64 = 100;
pub const STARTING_A_FILL: u64 = 1_000;

// The fewest wafers.

/// A move copies the lines, draws random numbers and takes a logarithm.
pub const CHANGING_LINES: u64 = 20;
pub const GRANTING_CELLS: u64 = 1;
pub const REACHING_A_HOLDER: u64 = 1;

pub const fn reaching_a_kind(words: usize) -> u64 {
    (words / 4) as u64
}

/// `words` counts those of all orientations' sets.
pub const fn laying_out_pools(pools: usize, words: usize) -> u64 {
    (15 + pools / 2 + words / 2) as u64
}

/// Each orientation is tried in the doubtful cells four at a time, and in the obstructed ones singly.
pub const fn trying_dies(orientations: usize, quartets: usize, obstructed: usize) -> u64 {
    (orientations * (quartets + 4 * obstructed) / 5) as u64
}

pub const fn sorting_cells(columns: usize, rows: usize) -> u64 {
    (columns + rows + columns * rows / 6) as u64
}

pub const fn queueing_a_kind(kinds: usize) -> u64 {
    1 + kinds.ilog2() as u64 / 3
}

pub const fn rating(kinds: usize) -> u64 {
    4 + kinds as u64 / 3
}

pub const fn exposing(shots: usize) -> u64 {
    10 + shots as u64 / 4
}

pub const fn counting_chips(partial_shots: usize) -> u64 {
    1 + partial_shots as u64 / 16
}

pub const fn bounding_a_lattice(rows: usize) -> u64 {
    6 + 2 * rows as u64
}

pub const fn filling_a_row(widths: usize) -> u64 {
    2 + widths as u64 / 16
}

/// Both halves of the wafer try each piece at each step.
pub const fn stacking_rows(steps: usize, pieces: usize) -> u64 {
    (steps * pieces / 4) as u64
}

// GridPack. Each test and each phase of it builds a graph anew.

pub const STARTING_A_FLOW: u64 = 200;
pub const AN_EDGE_OF_A_FLOW: u64 = 25;
pub const A_CLASS_IN_THE_WALK: u64 = 30;

// The whole job.

/// Where cells had to be rounded, the packing gets this share, and its bound the rest.
pub const SHARE_FOR_STRICT_CELLS: f64 = 0.6;
/// A plate that may be too long for its wafer leaves the rest for a search within limits.
pub const SHARE_FOR_ANY_SHAPE: f64 = 0.8;
/// Most often the first limit that holds the dies also suits the wafer.
pub const SHARE_FOR_A_LIMIT: f64 = 0.6;
/// The limits are squares with these parts of the usable diameter as their side. The first lies
/// wholly on the wafer.
pub const SIDES_OF_LIMITS: [f64; 5] = [0.7, 0.77, 0.85, 0.92, 1.0];

//! How much work each step of the solver counts as, and how a job's work is divided.
//!
//! Work is counted rather than timed, so that a run repeats on any machine. The steps charge these
//! amounts to a `Budget` (`common/budget.rs`). A unit is about one look at a die or a cell. The
//! formulas only have to keep the units of different steps about equally long. `lib.rs` has the
//! glossary.

use super::lagrangian::ROUNDS_PER_STAGE;
use std::time::Duration;

/// The units of work that two slow cores do in a second.
pub const PER_SECOND: f64 = 1e8;
/// How long after a time limit an optional step may end, if it cannot be interrupted.
pub const GRACE: Duration = Duration::from_millis(120);
/// The work up to which an optional step is always done, however late it is.
pub const NEGLIGIBLE: u64 = 10_000;
/// How long a run must last before its measured speed is trusted. The first steps use one core, so
/// they say little about the later ones.
pub const SECONDS_TO_MEASURE_THE_SPEED: f64 = 0.2;
/// The budget of a run without a time limit, in seconds of `PER_SECOND` units. That is about as
/// long as people wait.
pub const DEFAULT_SECONDS: f64 = 10.0;
/// The budget for the wafer offsets of all plates together (`wafer/offset.rs`). A unit is one die
/// in one row of shots. Usual plates need a small part of it.
pub const FOR_OFFSETS: u64 = 6_000_000;

// The fit test. Filling or shifting an array is divided down, since it handles several entries at
// once.

/// The work of emptying a `Matching` and loading another grid into it.
pub const fn clearing_a_matching(cells: usize, ranks: usize) -> u64 {
    (cells / 8 + ranks) as u64
}

/// The work of one search for an augmenting path in a `Matching`.
pub const fn augmenting(dies_tried: usize, dies_reached: usize, columns: usize) -> u64 {
    (4 + dies_tried + dies_reached / 2 + columns / 16) as u64
}

/// The work of changing the size of a `Matching`'s line by so many ranks.
pub const fn moving_a_line(ranks: u32) -> u64 {
    4 + ranks as u64 / 32
}

/// The work of listing a grid's lines for a `Sweep`.
pub const fn preparing_a_sweep(lines: usize, ranks: usize) -> u64 {
    (2 * lines + ranks / 32) as u64
}

/// The work of one pass of a `Sweep`. Each line that is admitted touches every word of the bit
/// sets.
pub const fn sweeping(dies: usize, lines: usize, words: usize) -> u64 {
    (dies + lines * words / 4) as u64
}

/// The work of building, for each rank, the bit set of the pools that are large enough.
pub const fn sorting_pools(ranks: usize, pools: usize) -> u64 {
    (ranks * pools.div_ceil(64) / 2) as u64
}

// The search. A move draws random numbers, takes a logarithm and asks the objective, beside its fit
// test.

/// The work of setting up one run of annealing.
pub const STARTING_TO_ANNEAL: u64 = 100;
/// The work of one move of the `RepairAnnealer`, without its fit test.
pub const A_REPAIR_MOVE: u64 = 20;
/// The work of one move of the `PenaltyAnnealer`, without its fit test. It also copies the grid.
pub const A_PENALTY_MOVE: u64 = 30;

/// The work of finding the cheapest growth of lines that gives a Hall violator one more cell. Each
/// die is tried in two orientations.
pub const fn cheapest_raise(dies: usize, columns: usize) -> u64 {
    (2 * dies + columns) as u64
}

// The proof.

/// The work of splitting a region of grids in two, for each of its lines.
pub const SPLITTING_A_LINE: u64 = 8;
/// The work of tightening one line's range of sizes. Both ends of the range are passed once.
pub const LIMITING_A_LINE: u64 = 2;
/// The work of one call of the objective, while the largest affordable size of a line is sought.
pub const ASKING_FOR_A_GROWTH: u64 = 6;
/// The work of one call of the objective, while the proof seeks the largest affordable grid.
pub const ASKING_FOR_A_SIZE: u64 = 8;

/// The work of assigning the dies to a grid that the proof has found, with the fewest turns. It
/// seldom takes longer than this.
pub const fn trying_a_grid(dies: u64) -> u64 {
    4 * dies * dies
}

/// The work of minimising the turns of a finished plate and its mirror image (`common/turns.rs`).
pub const fn minimising_turns(dies: u64, cells: u64) -> u64 {
    dies * dies * cells / 3
}

/// The work of adding up the sizes of a grid's lines.
pub const fn adding_up(lines: u64) -> u64 {
    1 + lines / 4
}

/// The work of listing the cells whose growth would give a Hall violator one more cell.
pub const fn finding_raises(orientations: usize, looks: usize, raises: usize) -> u64 {
    (orientations / 4 + looks / 2 + 2 * raises) as u64
}

/// The work of one stage of coordinate descent on the Lagrangian multipliers, and of evaluating the
/// bound after it. `entries` counts the orientations and the ranks.
pub const fn coordinate_descent(entries: usize, blocks: usize) -> u64 {
    (entries * blocks.div_ceil(8) * (2 * ROUNDS_PER_STAGE + 3)) as u64
}

/// The rough work of `bounds::with_waste`, beside one look at each item.
pub const BOUND_WITH_WASTE: u64 = 2_500_000;

/// The work of one simplex pivot in `common/bounds/shares`, with the search for its column.
pub const fn pivoting(classes: usize, knots: usize) -> u64 {
    (classes * classes / 32 + knots * knots) as u64
}

/// The work that the bound in `common/bounds/shares` does before its first linear programme.
/// Nothing interrupts those passes over the list.
pub const fn starting_to_branch(items: usize) -> u64 {
    BOUND_WITH_WASTE + 50 * items as u64
}

/// The most work that this bound gets on a long list. Such a run ends long before its budget, and
/// should not wait for the bound's last percent.
pub const MOST_FOR_BRANCHING: u64 = 150_000_000;

// Long lists and several plates. These steps sort and copy whole lists.

/// The work of giving one die of a long list its cell. It is reserved from the budget, since it
/// must still be done when time is up.
pub const ASSIGNING_A_DIE: u64 = 100;
/// The work of copying and sorting one item, when a plate is filled or refilled.
pub const HANDLING_AN_ITEM: u64 = 10;
/// The work for each die of the list, when regrouped plates are offered to `BestPacking`.
pub const OFFERING_A_DIE: u64 = 100;
/// The work of setting up the search that fills one plate.
pub const STARTING_A_FILL: u64 = 1_000;

// The fewest wafers.

/// The work of one annealing move, without its evaluation. It copies the lines, draws random
/// numbers and takes a logarithm.
pub const CHANGING_LINES: u64 = 20;
/// The work of one attempt of a `PoolFlow` to give a kind more cells.
pub const ASSIGNING_CELLS: u64 = 1;
/// The work of following one edge from a pool to a kind, in a `PoolFlow`'s search.
pub const REACHING_AN_EDGE: u64 = 1;

/// The work of looking for a free pool for a kind that this search has reached.
pub const fn reaching_a_kind(words: usize) -> u64 {
    (words / 4) as u64
}

/// The work of resetting a `PoolFlow`. `words` counts the words of all orientations' bit sets.
pub const fn laying_out_pools(pools: usize, words: usize) -> u64 {
    (15 + pools / 2 + words / 2) as u64
}

/// The work of finding which dies are good in the cells near the wafer's rim or an obstacle. Each
/// orientation is tried in the former four cells at a time, and in the latter singly.
pub const fn trying_dies(orientations: usize, batches: usize, obstructed: usize) -> u64 {
    (orientations * (batches + 4 * obstructed) / 5) as u64
}

/// The work of grouping the cells of a grid that spans the wafer into pools.
pub const fn sorting_cells(columns: usize, rows: usize) -> u64 {
    (columns + rows + columns * rows / 6) as u64
}

/// The work of one step of a priority queue over the kinds.
pub const fn queueing_a_kind(kinds: usize) -> u64 {
    1 + kinds.ilog2() as u64 / 3
}

/// The work of computing how well the chips of all kinds fill their orders.
pub const fn rating(kinds: usize) -> u64 {
    4 + kinds as u64 / 3
}

/// The work of finding which shots lie on the wafer, for one size and offset of the plate.
pub const fn classifying_shots(shots: usize) -> u64 {
    10 + shots as u64 / 4
}

/// The work of counting one cell's good chips. Only shots that lie partly on the wafer need a look.
pub const fn counting_chips(partial_shots: usize) -> u64 {
    1 + partial_shots as u64 / 16
}

/// The work of bounding the good chips of one lattice of dies on the wafer.
pub const fn bounding_a_lattice(rows: usize) -> u64 {
    6 + 2 * rows as u64
}

/// The work of adding one die to the dynamic programme that fills a row of the wafer.
pub const fn filling_a_row(widths: usize) -> u64 {
    2 + widths as u64 / 16
}

/// The work of the dynamic programme that stacks rows on the wafer. Both halves of the wafer try
/// each die at each step.
pub const fn stacking_rows(steps: usize, dies: usize) -> u64 {
    (steps * dies / 4) as u64
}

// GridPack. Each test and each phase of it builds a graph anew.

/// The work of setting up one flow network, without its edges.
pub const STARTING_A_FLOW: u64 = 200;
/// The work for each edge of a flow network.
pub const AN_EDGE_OF_A_FLOW: u64 = 25;
/// The work for each size class, in one step of GridPack's enumeration of grids.
pub const A_CLASS_IN_THE_WALK: u64 = 30;

// The whole job.

/// The share of the budget for the packing, where cells had to be rounded (`common/cells.rs`). The
/// bound gets the rest.
pub const SHARE_FOR_STRICT_CELLS: f64 = 0.6;
/// The share of the budget for the first search, where its plate may turn out too long for the
/// wafer or unable to take its padding. The rest is kept for searches within tighter limits.
pub const SHARE_FOR_ANY_SHAPE: f64 = 0.8;
/// The share of the remaining budget for each search within a tighter limit. It is large, since the
/// first limit that holds the dies most often suits the wafer too.
pub const SHARE_FOR_A_LIMIT: f64 = 0.6;
/// The sides of the squares that serve as those limits, as fractions of the wafer's usable
/// diameter. The first square lies wholly on the wafer.
pub const SIDES_OF_LIMITS: [f64; 5] = [0.7, 0.77, 0.85, 0.92, 1.0];

// Dicing plans.

/// The work of valuing a slice that keeps so many targets, and of weighing it against the others.
pub const fn valuing_a_slice(targets: usize) -> u64 {
    1 + targets as u64 / 2
}

/// About the work of choosing a line's slices among so many.
pub const fn choosing_a_line(slices: usize) -> u64 {
    16 + slices as u64
}

/// The work of updating the crossing lines once a line has taken up or let go of some targets.
pub const fn changing_a_line(targets: usize, crossings: usize) -> u64 {
    (4 + targets * (4 + crossings) / 8) as u64
}

/// The work of counting the slots that a plan's lines need, at so many slices in a line.
pub const fn counting_slots(lines: usize, slices: usize) -> u64 {
    (20 + lines * slices) as u64
}

/// The work of finding out whether the orders for so many dies are filled.
pub const fn checking_orders(dies: usize) -> u64 {
    4 + dies as u64 / 16
}

/// The work of one search for an independent set.
pub const fn finding_an_independent_set(vertices: usize, branches: u64) -> u64 {
    vertices as u64 / 2 + branches
}

/// The work of solving the linear programme for the prices again, with one more constraint.
pub const fn solving_for_prices(dies: usize, constraints: usize) -> u64 {
    (1_000 + 8 * dies * constraints) as u64
}

/// The work of finding the good targets in so many shots.
pub const fn exposing(shots: usize, targets: usize) -> u64 {
    (shots * targets) as u64
}

/// The work of estimating the wafers of a floorplan, which compares all pairs of its dies.
pub const fn estimating_wafers(tiles: usize) -> u64 {
    (10 + tiles + tiles * tiles / 10) as u64
}

// Floorplans.

/// The work of changing a sequence pair, and of finding its dies' places.
pub const fn decoding_a_sequence_pair(tiles: usize) -> u64 {
    (8 + 3 * tiles) as u64
}

/// The work of turning a sequence pair into a plate, and of asking the objective about it.
pub const fn building_a_plate(tiles: usize) -> u64 {
    (40 + 20 * tiles) as u64
}

// Blocks and free placement.

/// The work of drawing a move, of undoing it, and of the Metropolis rule.
pub const A_TIGHT_MOVE: u64 = 4;

/// The work of placing so many copies on a skyline.
pub const fn placing_on_a_skyline(copies: usize) -> u64 {
    (4 + copies * (6 + copies.isqrt() / 4) / 2) as u64
}

/// The work of finding the lines that the tiles in one cell of a nested grid need.
pub const fn measuring_a_cell(tiles: usize) -> u64 {
    1 + tiles as u64 / 3
}

/// The work of comparing each cell in a row of a nested grid with its column.
pub const fn measuring_a_row(columns: usize) -> u64 {
    1 + columns as u64 / 4
}

/// The work of copying and adding up the rows of a nested grid.
pub const fn adding_up_rows(rows: usize) -> u64 {
    1 + rows as u64 / 8
}

/// The work of making a first arrangement of so many copies, and of building its plate.
pub const fn starting_an_arrangement(copies: usize) -> u64 {
    (100 + 30 * copies) as u64
}

/// The work of sorting so many copies for a strip, and of so many looks at them.
pub const fn filling_a_strip(copies: usize, looks: usize) -> u64 {
    (5 + 2 * copies + looks / 4) as u64
}

// Rearranging for a packing cost.

/// The work of changing plates with so many copies, checking them, and asking the objective about them.
pub const fn judging_plates(copies: usize) -> u64 {
    (300 + 40 * copies + copies * copies / 40) as u64
}

/// The further work for a packing whose wafers have so many chips in all.
pub const fn judging_wafers(chips: usize) -> u64 {
    (1_000 + 12 * chips) as u64
}

/// The further work for each of its dicing plans.
pub const fn judging_a_plan(chips: usize) -> u64 {
    (500 + 3 * chips) as u64
}

/// The work for each row of shots that the search for an offset counts.
pub const A_ROW_OF_SHOTS: u64 = 6;

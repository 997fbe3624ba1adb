//! The numbers that steer the search for the fewest wafers, in `orders`. Check a change against
//! `benchmarks/orders.py`.
//!
//! `orders/rating.rs` defines load, soft load and energy, and `orders/halving.rs` the population. A
//! *share* is a part of the budget that is left, and `work.rs` defines the unit of work.
//! Temperatures come in pairs: the first and the last of a run.

use super::work::{DEFAULT_SECONDS, PER_SECOND};

// The budget.

/// Returns the greatest share for the search. The bounds get the rest.
///
/// The search for a stepped plate settles early, while its bound keeps rising with work. For one
/// grid it is the other way round.
pub fn most_share_for_search(is_stepped: bool) -> f64 {
    if is_stepped { 0.55 } else { 0.9 }
}

/// Returns the share that the search can make use of. It grows with the job's orientations and its
/// lines, and is above 1 for all but small jobs.
pub fn usable_share(orientations: usize, lines: usize, work: u64) -> f64 {
    let usable = 3e6 + 1e4 * (orientations as f64).powi(2) * (lines as f64).powi(3);
    usable / (work as f64).min(DEFAULT_SECONDS * PER_SECOND)
}

/// Returns how many starts `work` allows at `each` units for one, but no more than `most`.
fn population(work: u64, each: usize, most: usize) -> usize {
    ((work / each as u64) as usize).clamp(FINAL_POPULATION, most)
}

/// The population of the last round of successive halving. It keeps two cores busy.
pub const FINAL_POPULATION: usize = 2;

// The rating. The soft load is a weighted power mean of the kinds' loads.

/// A kind's weight in the mean is proportional to this power of the area of its order. At 1, small
/// orders are neglected, and at 0 they decide too much.
pub const WEIGHT_EXPONENT: f64 = 0.5;
/// The exponent of the power mean. At 32, a kind with 10% more chips for its order than the worst
/// kind still counts a twentieth as much.
pub const EXPONENT: u32 = 32;
/// The exponent of the power mean for arrangements of a stepped plate. They differ by single chips,
/// so their soft load must be nearly the true load.
pub const EXPONENT_FOR_ARRANGEMENTS: u32 = 256;
/// During the search, a kind gets no more cells once its load is below this part of the highest. It
/// then counts less than a thousandth as much in the mean.
pub const CUTOFF_RATIO: f64 = 0.8;
/// During the search, a kind's batch of new cells grows by one for every so many copies that it
/// has. The load is then off by less than 1%.
pub const COPIES_PER_BATCH_CELL: u32 = 128;
/// The energy that each required die adds while it has no cell. It is several times the usual
/// highest temperature, so that a run does not lose the dies that it has placed.
pub const ENERGY_OF_A_MISSING_DIE: f64 = 0.05;

// The lines, for both searches.

/// A move to a nearby size goes at most the number of sizes, divided by this, up or down in rank.
pub const NEAR_RANKS: u32 = 10;
/// The probability that a move goes on with another change. Some changes only pay in pairs.
pub const FURTHER_CHANGE_PROBABILITY: f64 = 0.25;
/// The most sizes of line on one axis of a start. More would waste less, but take longer to rate.
pub const QUANTILES: usize = 32;

// One grid across the wafer.

/// About the part of the square around the wafer that a good grid covers with dies.
pub const LIKELY_USE: f64 = 0.6;
/// The number of scales of a shift of the grid. The largest is an average line, and each next one
/// is half as large.
pub const SCALES_OF_A_SHIFT: u8 = 7;
/// The share for the search without a limit on the saw's slots, where the default number may be too
/// few. The rest is kept for a search within that number.
pub const SHARE_FOR_ANY_SLOTS: f64 = 0.6;
/// The share that is kept for minimising the slots. It is small, since most moves there fail before
/// any cell is looked at.
pub const SHARE_FOR_FEWEST_SLOTS: f64 = 0.08;
/// The temperatures for minimising the slots, in slots. At first, a move that needs one more passes
/// one time in four.
pub const TEMPERATURES_FOR_SLOTS: [f64; 2] = [0.7, 0.2];
/// The powers that `orders::lines::at_quantiles` is tried with for the first grid. A lower one
/// gives more large lines.
pub const POWERS_OF_A_FIRST_GRID: [f64; 4] = [1.0, 0.85, 0.7, 0.5];

/// Returns the work for minimising the slots. It is little if the search for the load ended early.
pub fn work_for_fewest_slots(spent: u64, left: u64) -> u64 {
    left.min(spent / 4)
}

/// Returns the number of starts for one grid. Runs end in different local optima, so small jobs get
/// many. Large jobs need all the work for a few.
pub fn starts_of_one_grid(orientations: usize, lines: usize, work: u64) -> usize {
    population(work, 20_000 * orientations * lines, 32)
}

/// Whether there is enough work to start from random grids. With less, such a run ends worse than
/// one from `LoadSearch::first_grid`.
pub fn can_improve_a_random_grid(orientations: usize, lines: usize, work: u64) -> bool {
    work > 2_000 * (orientations * lines) as u64
}

/// Returns the temperatures for one grid: from about the energy that one cell is worth to a tenth
/// of it.
pub fn temperatures_for_one_grid(cells: usize) -> [f64; 2] {
    [1.5, 0.15].map(|part| part / cells as f64)
}

// Stepped plates.

/// The share for a quick try at the plate with the fewest copies. That plate is seldom the best.
pub const SHARE_FOR_THE_MINIMAL: f64 = 0.05;
/// The share for choosing the sizes of the lines. They decide most of the load, and their
/// arrangement the last 1 or 2%.
pub const SHARE_FOR_SIZES: f64 = 0.6;
/// The share, of the work for the sizes, that goes to the starts from the solver for one plate.
pub const SHARE_FOR_STARTS: f64 = 0.3;
/// The largest part by which a random start is shorter than the limit. Most are shorter by little.
pub const MOST_SHORTFALL: f64 = 0.8;
/// The search for sizes may pass through plates that are too long by the limit divided by this.
pub const EXCESS_DIVISOR: i64 = 10;
/// The penalty for a plate that is too large: each 1% over the limit counts as this many percent
/// more load. That is more than the larger plate can gain in the long run.
pub const PENALTY_FOR_EXCESS: f64 = 0.7;
/// A move of the offset is at most the pitch, halved at least once and fewer than this many times.
pub const SCALES_OF_AN_OFFSET: u8 = 9;
/// The most rows of dies that the search for one plate's exact offset may look at.
pub const ROWS_FOR_AN_OFFSET: u64 = 200_000;

/// Returns the number of starts that the solver for one plate makes. Each needs work that grows
/// with about the square of the kinds.
pub fn proportional_starts(kinds: usize, work: u64) -> usize {
    population(work, 10_000 * kinds * kinds, 48).max(4)
}

/// Returns the part of the field that the dies of such a start cover. The `count` starts spread
/// from 95% down to 40%, since long, thin dies leave half of the field empty.
pub fn fullness_of_start(index: usize, count: usize) -> f64 {
    0.95 - 0.55 * (index as f64 + 0.5) / count as f64
}

/// Returns the number of random starts of the search for sizes.
pub fn random_starts(orientations: usize, work: u64) -> usize {
    population(work, 40_000 * orientations, 96)
}

/// Returns the temperatures of the search for sizes: from about a fifth of the energy that one line
/// is worth to a fiftieth.
pub fn temperatures_for_sizes(cells: usize) -> [f64; 2] {
    [0.2, 0.02].map(|part| part / (cells as f64).sqrt())
}

/// Returns the number of starts of the search for an arrangement. Grids with equal average yields
/// differ in their true ones, and only arranging them shows it.
pub fn starts_of_arrangements(cells: usize, work: u64) -> usize {
    population(work, 20_000 * cells, 64)
}

/// Returns the temperatures of the search for an arrangement. They lie on either side of the energy
/// that one chip is worth, which is about a thirtieth of a cell's.
pub fn temperatures_for_arrangements(cells: usize) -> [f64; 2] {
    [0.1, 0.005].map(|part| part / cells as f64)
}

/// Returns the probability that a move shifts the offset or swaps lines. Such a move counts every
/// cell again, so it is made rarer in proportion to the cells.
pub fn recount_probability(cells: usize) -> f64 {
    4.0 / (4.0 + cells as f64)
}

/// Returns how many of the best arrangements get their exact offset. That can still change which is
/// best, but is costly for plates of thousands of dies.
pub fn arrangements_to_finish(cells: usize) -> usize {
    (4_000 / cells).clamp(1, 6)
}

/// Returns how many offsets are tried for a plate that is repeated within the field. Each try
/// counts all the wafer's chips, and can save only a few shots.
pub fn offsets_of_repeats(chips: u64) -> usize {
    (200_000 / chips).clamp(1, 16) as usize
}

// Stepped plates around fixed dies.

/// The share of the budget for the first plate, with the fewest copies, when the fewest wafers are
/// sought around fixed dies. All later plates build on it.
pub const SHARE_FOR_THE_FEWEST: f64 = 0.3;
/// The first *stride* of that search: the part by which each plate aims below the last one's load.
/// It is halved whenever a plate fails.
pub const FIRST_STRIDE: f64 = 0.15;
/// The stride below which that search ends. One so small adds no more than one copy.
pub const LEAST_STRIDE: f64 = 0.002;
/// The share of the budget for each plate after the first. Some twenty are solved on the way.
pub const SHARE_FOR_A_STRIDE: f64 = 0.08;
/// The share for the search that keeps every copy, where a late die could also take some of their
/// cells. The search with those cells taken gets the rest.
pub const SHARE_FOR_KEEPING_ALL: f64 = 0.5;

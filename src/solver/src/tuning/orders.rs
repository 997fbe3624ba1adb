//! The fewest wafers. Hold a change against `benchmarks/orders.py`.

use super::work::{DEFAULT_SECONDS, PER_SECOND};

// The budget.

/// The share for the search; the bounds get the rest. The search for a stepped plate settles early,
/// and its bound keeps rising with work. For one grid it is the other way round.
///
/// A small job cannot use that much. What it can grows with its orientations and its lines.
pub fn share_for_search(is_stepped: bool, orientations: usize, lines: usize, work: u64) -> f64 {
    let most = if is_stepped { 0.55 } else { 0.9 };
    let usable = 3e6 + 1e4 * (orientations as f64).powi(2) * (lines as f64).powi(3);
    (usable / (work as f64).min(DEFAULT_SECONDS * PER_SECOND)).min(most)
}

/// The entrants of a tournament with this much work, if each should have `each` in all its rounds.
fn entrants(work: u64, each: usize, most: usize) -> usize {
    ((work / each as u64) as usize).clamp(FINALISTS, most)
}

/// The last round of a tournament keeps two cores busy.
pub const FINALISTS: usize = 2;

// The soft load is a weighted mean of a high power of the kinds' loads.

/// A kind's weight is this power of the area of its order. At 1 small orders are forgotten, and at
/// 0 they decide too much.
pub const EMPHASIS: f64 = 0.5;
/// The power. At this, a kind that is 10% more plentiful than the scarcest still counts a
/// twentieth.
pub const SHARPNESS: u32 = 32;
/// Arrangements differ by single chips, so theirs must nearly be the true load.
pub const SHARPNESS_OF_ARRANGEMENTS: u32 = 256;
/// Kinds whose load is below this part of the largest count for less than a thousandth.
pub const PLENTIFUL: f64 = 0.8;
/// A kind gets one more cell at a time for every so many that it has. The load is then off by less
/// than 1%, and only during the search.
pub const COPIES_PER_STRIDE: u32 = 128;
/// This is several times the hottest temperature, so that a walk does not lose what it has placed.
pub const ENERGY_OF_A_LACKING_DIE: f64 = 0.05;

/// A size is near another if no more than one in so many of all sizes lie between them.
pub const NEAR_RANKS: u32 = 10;

// One grid across the wafer.

/// Good grids cover about this part of the square around the wafer with dies.
pub const LIKELY_USE: f64 = 0.6;
/// The odds that a move goes on with another change. Some only pay in pairs.
pub const ODDS_OF_A_FURTHER_CHANGE: f64 = 0.25;
/// A shift is up to an average line, halved fewer than this many times.
pub const SCALES_OF_A_SHIFT: u8 = 7;
/// Where the usual saw's slots may not suffice, the rest is kept for a search within them.
pub const SHARE_FOR_ANY_SLOTS: f64 = 0.6;
/// Shortening the tables takes little, since most moves fail before any cell is looked at.
pub const SHARE_FOR_TIDYING: f64 = 0.08;
/// In slots. At first a move that needs one more passes one time in four.
pub const TEMPERATURES_OF_TIDYING: [f64; 2] = [0.7, 0.2];

/// A search that has ended early is not followed by a long tidying.
pub fn work_for_tidying(spent: u64, left: u64) -> u64 {
    left.min(spent / 4)
}

/// Walks end in different optima, so small jobs get many. Large ones need all the work for a few.
pub fn grids(orientations: usize, lines: usize, work: u64) -> usize {
    entrants(work, 20_000 * orientations * lines, 32)
}

/// Whether there is enough work left to start from random grids. With less, such a walk ends worse
/// than one from `Walk::first_grid`.
pub fn can_improve_a_random_grid(orientations: usize, lines: usize, work: u64) -> bool {
    work > 2_000 * (orientations * lines) as u64
}

/// The first grid has so many sizes of line on an axis. More waste less, but take longer to rate.
pub const CLASSES_OF_A_FIRST_GRID: usize = 32;
/// See `lines::at_quantiles`.
pub const POWERS_OF_A_FIRST_GRID: [f64; 4] = [1.0, 0.85, 0.7, 0.5];

/// From about what one cell is worth to a tenth of it.
pub fn temperatures_of_one_grid(cells: usize) -> [f64; 2] {
    [1.5, 0.15].map(|part| part / cells as f64)
}

// Stepped plates.

/// The plate with the fewest copies is seldom the best, so it gets little unless it is hard to
/// find.
pub const SHARE_FOR_THE_PLAINEST: f64 = 0.05;
/// The lines decide most of the load, and their arrangement the last 1 or 2%.
pub const SHARE_FOR_SKETCHES: f64 = 0.6;
pub const SHARE_FOR_SEEDS: f64 = 0.3;
/// A start is shorter than the limit by up to this part, and most often by little.
pub const SPREAD_OF_STARTS: f64 = 0.8;
/// A sketch may pass through plates that are too long by one part in this many.
pub const EXCESS: i64 = 10;
/// Growing by 1% then costs this many percent of load. That is more than it can gain in the long
/// run.
pub const FINE_FOR_EXCESS: f64 = 0.7;
/// An offset moves by half the plate, halved fewer than this many times.
pub const SCALES_OF_AN_OFFSET: u8 = 9;
/// The rows of dies that the search for one plate's exact offset may look at.
pub const ROWS_FOR_AN_OFFSET: u64 = 200_000;

/// The solver for one plate needs work that grows with about the square of the kinds.
pub fn seeds(kinds: usize, work: u64) -> usize {
    entrants(work, 10_000 * kinds * kinds, 48).max(4)
}

/// The part of the field that a seed's dies cover. Long, thin dies leave half of it empty.
pub fn fullness_of_seed(step: usize, steps: usize) -> f64 {
    0.95 - 0.55 * (step as f64 + 0.5) / steps as f64
}

pub fn random_sketches(orientations: usize, work: u64) -> usize {
    entrants(work, 40_000 * orientations, 96)
}

/// From about a fifth of what one line is worth to a fiftieth.
pub fn temperatures_of_sketches(cells: usize) -> [f64; 2] {
    [0.2, 0.02].map(|part| part / (cells as f64).sqrt())
}

/// Sketches of like promise step differently well, and only arranging them shows it.
pub fn arrangements(cells: usize, work: u64) -> usize {
    entrants(work, 20_000 * cells, 64)
}

/// One chip is worth about a thirtieth of a cell, and these lie on either side of that.
pub fn temperatures_of_arrangements(cells: usize) -> [f64; 2] {
    [0.1, 0.005].map(|part| part / cells as f64)
}

/// Such a move counts every cell again, so it is as much rarer than a move of one or two dies.
pub fn odds_of_reshaping(cells: usize) -> f64 {
    4.0 / (4.0 + cells as f64)
}

/// An exact offset can still change their order. It is dear for plates of thousands of dies.
pub fn arrangements_to_finish(cells: usize) -> usize {
    (4_000 / cells).clamp(1, 6)
}

/// Each start counts every chip of the wafer, and spares only a few shots.
pub fn starts_of_repeats(chips: u64) -> usize {
    (200_000 / chips).clamp(1, 16) as usize
}

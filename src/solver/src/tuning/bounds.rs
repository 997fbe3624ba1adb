//! How finely the lower bounds from area are computed. Coarser bounds are still true, but lower.
//!
//! Each section names the file that explains its method and its terms.

/// Returns how many lengths of a plate's shorter side are tried when a bound on area is turned into
/// a bound on cost, in `common/bounds/mod.rs`.
///
/// Trying every possible side can prove a packing without waste, which is hardly ever found where
/// dies may be left out. Tiny jobs are solved by the thousand, so they get few samples.
pub fn side_samples(dies: u64, places_all: bool) -> u64 {
    let most = if places_all { 1 << 20 } else { 1 << 12 };
    (8 * dies.pow(2)).min(most)
}

// The bound by parts of lengths: `common/bounds/parts.rs`. Its work grows with the parts and the
// rounds, and with the square of the knots.

/// The number of parts that every length is split into.
pub const PARTS: usize = 32;
/// About how many knots an axis has.
pub const KNOTS: usize = 64;
/// The number of rounds that look for a better split.
pub const SPLIT_ROUNDS: usize = 150;
/// The size of the sample of items, for each knot. The knots only have to follow the sides roughly.
pub const ITEMS_PER_KNOT: usize = 64;
/// Twice the variance of the bell that each part starts with, measured in parts.
pub const BELL_WIDTH: f64 = 4.0;
/// What each part starts with of every interval, since the rounds only multiply fractions.
pub const FIRST_FRACTION: f64 = 0.01;
/// The least fraction, so that each can grow again and no part's area is zero.
pub const LEAST_FRACTION: f64 = 1e-9;

// The Lagrangian bound on the waste within lines: `common/bounds/waste.rs`.

/// The most items for which the waste is bounded. On a longer list it is below one percent.
pub const MOST_ITEMS_FOR_WASTE: usize = 3_000;
/// The multipliers' first value, in units of the mean side over the number of lines that the dies
/// would fill.
pub const FIRST_MULTIPLIER: f64 = 0.7;
/// The number of rounds that improve the multipliers. More rounds gain nothing.
pub const MULTIPLIER_ROUNDS: usize = 5;
/// The most distinct sides that one multiplier may span. A line has far fewer dies, so a larger
/// multiplier would only cost time.
pub const MOST_SIDES_SPANNED: usize = 128;
/// The factors by which an axis's multipliers are scaled. Long lines need large multipliers and
/// short lines small ones, so each pair of factors suits another shape of grid.
pub const SCALES: [f64; 13] = [
    0.0, 0.25, 0.4, 0.55, 0.7, 0.85, 1.0, 1.2, 1.4, 1.8, 2.5, 4.0, 8.0,
];
/// The number of ranges of a grid's width that are tried on either side of a square's width.
pub const WIDTH_STEPS: i32 = 200;
/// The ratio between the ends of each such range.
pub const WIDTH_GROWTH: f64 = 1.01;

// Branch and bound on the rows' shares of the height: `common/bounds/shares/mod.rs`.

/// The most knots, which are the sizes that sides are rounded to. More knots lose less of the dies'
/// shapes, but need far more splits.
pub const SHARE_KNOTS: usize = 10;
/// The size of the sample of sides that the knots are chosen from.
pub const SIDES_FOR_KNOTS: usize = 400;
/// The number of linear programmes in a batch, which is solved in parallel.
pub const BATCH: usize = 8;
/// The number of batches in the first round. Each further round has twice as many.
pub const FIRST_BATCHES: u64 = 4;
/// The most rounds.
pub const MOST_ROUNDS: u32 = 12;
/// The least rise of the bound that justifies another round, as a fraction of the dies' own area.
pub const LEAST_GAIN: f64 = 0.002;
/// The expected gain of all later rounds together, as a multiple of the last round's gain.
pub const GAINS_TO_COME: f64 = 4.0;
/// The least disagreement among the columns for which a node is split, as a fraction of the dies'
/// own area. Columns that disagree less are as good as a grid.
pub const LEAST_DISAGREEMENT: f64 = 1e-4;
/// How far a split is moved from the columns' mean share towards the middle of its range, so that
/// neither half is tiny.
pub const PULL_TO_THE_MIDDLE: f64 = 0.25;
/// The cost of the simplex method's artificial variables (the "big M"), and so the first price of
/// every die class. A higher one only slows the start.
pub const FIRST_PRICE: f64 = 10.0;
/// The relative gap between a linear programme's value and its bound at which it counts as solved.
pub const CLOSE_GAP: f64 = 0.001;
/// The most simplex pivots for each die class. The limit only serves to end cycling.
pub const MOST_PIVOTS_PER_CLASS: usize = 30;

// The bound on the cost of several plates: `plates/cost_bound.rs`. It samples one plate's least
// cost, and with n samples it loses about one part in n.

/// The number of areas at which one plate's least cost is sampled.
pub const AREAS: i128 = 512;
/// The number of lengths of the plate's shorter side that are tried for each area.
pub const SIDES_PER_AREA: u64 = 256;
/// The number of such lengths where every plate must be full. There is then only one area to try.
pub const SIDES_OF_A_FULL_PLATE: u64 = 1 << 16;
/// The most samples of the number or the weight of the dies on a plate. Up to this many, every
/// possible value has a sample of its own.
pub const AMOUNTS: u128 = 1 << 16;

// The bound on the number of plates: `plates/count_bound.rs`. It rescales lengths by dual feasible
// functions, and every pair of functions takes a pass over the list.

/// The most items for which lengths are rescaled. Longer lists are bounded by area alone.
pub const MOST_ITEMS_RESCALED: usize = 5_000;
/// The largest k for which lengths are rounded to k-ths of the plate's side. Dies of which more fit
/// along a side waste too little for that to show.
pub const MOST_SHARES: i64 = 12;

/// Returns about how many threshold functions are tried on each axis. A longer list gets fewer, so
/// that the passes stay within a fraction of a second.
pub const fn thresholds(items: usize) -> usize {
    if items > 300 { 8 } else { 60 }
}

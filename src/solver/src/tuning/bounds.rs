//! How finely the bounds are computed. Coarser ones are still true, but lower.

/// The lengths of a plate's shorter side that are tried. A bound that steps through every possible
/// side can prove a perfect packing, which a choice of dies hardly ever is. Tiny jobs are solved by
/// the thousand, so they get few.
pub fn side_samples(dies: u64, places_all: bool) -> u64 {
    let most = if places_all { 1 << 20 } else { 1 << 12 };
    (8 * dies.pow(2)).min(most)
}

// The waste within lines. Its work grows with the items, and with the sides in a reach.

/// On a longer list it is below one percent.
pub const MOST_ITEMS_WITH_REACHES: usize = 3_000;
/// As a part of the mean side, over the number of lines that all sides would fill.
pub const FIRST_REACH: f64 = 0.7;
/// More rounds gain nothing.
pub const REACH_ROUNDS: usize = 5;
/// A line has far fewer dies, so a longer reach is of no use.
pub const MOST_SIDES_IN_REACH: usize = 128;
/// Long lines need long reaches, and short ones short. So a grid's shape takes a pair of these.
pub const REACH_SCALES: [f64; 13] = [
    0.0, 0.25, 0.4, 0.55, 0.7, 0.85, 1.0, 1.2, 1.4, 1.8, 2.5, 4.0, 8.0,
];
/// Widths are tried in so many steps on either side of the square's, each by this factor.
pub const WIDTH_STEPS: i32 = 200;
pub const WIDTH_GROWTH: f64 = 1.01;

// Branching on the rows' shares.

/// More knots lose less of the dies' shapes, but need far more splits.
pub const SHARE_KNOTS: usize = 10;
/// The knots are chosen from a sample of this many sides.
pub const SIDES_FOR_KNOTS: usize = 400;
/// So many linear programmes are solved side by side.
pub const BATCH: usize = 8;
/// The gain is judged after so many batches, then after twice as many, and so on.
pub const FIRST_BATCHES: u64 = 4;
pub const MOST_DOUBLINGS: u32 = 12;
/// As a part of the dies' own area. A doubling that gains less is the last.
pub const LEAST_GAIN: f64 = 0.002;
/// Gains shrink from doubling to doubling. All later ones add up to about this many of the last.
pub const GAINS_TO_COME: f64 = 4.0;
/// Columns that disagree on less than this part of the dies' own area are as good as a grid.
pub const LEAST_DISAGREEMENT: f64 = 1e-4;
/// A split lies this far from the columns' mean to the middle of its range, so that no half is tiny.
pub const PULL_TO_THE_MIDDLE: f64 = 0.25;
/// No lot's price is higher, in multiples of its area. Higher ones only slow the start.
pub const HIGHEST_PRICE: f64 = 10.0;
/// A linear programme ends when its bound is within this part of its value.
pub const CLOSE_GAP: f64 = 0.001;
/// This only ends one that runs in circles.
pub const MOST_PIVOTS_PER_LOT: usize = 30;

// The cost of several plates. Each sample gives away about one part in their number.

pub const AREAS: i128 = 512;
pub const SIDES_PER_AREA: u64 = 256;
/// Where every plate must be full there is one area, so its sides can be stepped through finely.
pub const SIDES_OF_A_FULL_PLATE: u64 = 1 << 16;
/// Up to this many, every number of dies or sum of weights has a sample of its own.
pub const AMOUNTS: u128 = 1 << 16;

// The number of plates. Every pair of rescalings takes a pass over the list.

/// Longer lists are bounded by area alone.
pub const MOST_ITEMS_RESCALED: usize = 5_000;
/// Dies of which more than this many fit along a side waste too little for that to show.
pub const MOST_SHARES: i64 = 12;

/// A longer list gets fewer thresholds, so that the passes stay within a fraction of a second.
pub const fn thresholds(items: usize) -> usize {
    if items > 300 { 8 } else { 60 }
}

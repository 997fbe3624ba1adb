//! How finely the bounds are computed. Coarser ones are still true, but lower.

/// The lengths of a plate's shorter side that are tried. A bound that steps through every possible
/// side can prove a perfect packing, which a choice of dies hardly ever is. Tiny jobs are solved by
/// the thousand, so they get few.
pub fn side_samples(dies: u64, places_all: bool) -> u64 {
    let most = if places_all { 1 << 20 } else { 1 << 12 };
    (8 * dies.pow(2)).min(most)
}

// The bound with waste. Its work grows with the parts and the rounds, and with the square of the
// knots.

/// The parts that every length is split into.
pub const PARTS: usize = 32;
/// The lengths at which a split may bend.
pub const KNOTS: usize = 64;
/// The rounds that look for a better split.
pub const SPLIT_ROUNDS: usize = 150;
/// The knots only have to follow the sides roughly, so they are placed by a sample of this many
/// items each.
pub const ITEMS_PER_KNOT: usize = 64;
/// At first each part takes a bell-shaped band of the lengths. This is twice its variance, in
/// parts.
pub const BAND_SPREAD: f64 = 4.0;
/// Each part starts with some share of every length, since the rounds only multiply shares.
pub const FIRST_SHARE: f64 = 0.01;
/// No share quite dies, so that it can come back and no root is zero.
pub const LEAST_SHARE: f64 = 1e-9;

// The cost of several plates. Each sample gives away about one part in their number.

pub const AREAS: i128 = 512;
pub const SIDES_PER_AREA: u64 = 256;
/// Where every plate must be full there is one area, so its sides can be stepped through finely.
pub const SIDES_OF_A_FULL_PLATE: u64 = 1 << 16;
/// Up to this many, every number of dies or sum of weights has a sample of its own.
pub const HAULS: u128 = 1 << 16;

// The number of plates. Every pair of rescalings takes a pass over the list.

/// Longer lists are bounded by area alone.
pub const MOST_ITEMS_RESCALED: usize = 5_000;
/// Dies of which more than this many fit along a side waste too little for that to show.
pub const MOST_SHARES: i64 = 12;

/// A longer list gets fewer thresholds, so that the passes stay within a fraction of a second.
pub const fn thresholds(items: usize) -> usize {
    if items > 300 { 8 } else { 60 }
}

//! The prices that bound a choice of dies. Lengths are in sides of a die of mean area, and heats and
//! prices in its area.

/// An easy list is proven sooner without prices, and so are most lists of few kinds.
pub const fn work_without_prices(kinds: usize) -> u64 {
    if kinds > 40 { 4_000_000 } else { 200_000_000 }
}

/// A round takes milliseconds on a longer list, so that no pass would end.
pub const MOST_KINDS: usize = 1_000;

/// Two bands join if their lines' ranges grow by less than this part of one range in all.
pub const SLIGHT_LOSS: f64 = 0.3;
/// On each axis. A round's work grows with the square.
pub const MOST_BANDS: usize = 16;
/// The tolls that a region hands down are only a start, so they need not be finer than this.
pub const MOST_RANKS_KEPT: usize = 256;

/// A frame's cut corner is checked at this many widths. It gives away one part in so many of their
/// range.
pub const FRAME_STEPS: i64 = 256;
/// A frame with more slack is split before it is priced, since its base prices are far off.
pub const MOST_SLACK: f64 = 0.05;
/// Otherwise it is split once its slack is this part of what keeps the region open.
pub const SLACK_BY_SURPLUS: f64 = 0.3;
/// Each split doubles the regions, which a smaller gain does not repay.
pub const LEAST_SLACK: f64 = 0.005;

/// Prices move by about the heat in a round, and the bound loses about as much for each cell.
#[derive(Clone, Copy)]
pub struct Cooling {
    pub heat: f32,
    pub stages: usize,
    /// With this part of the frame's area as its surplus, a region is better split than priced on.
    pub hopeless: f64,
}

/// For prices that are handed down, and are nearly right.
pub const WARM: Cooling = Cooling {
    heat: 0.03,
    stages: 2,
    hopeless: 0.05,
};
/// For the first prices, which all later ones come from.
pub const COLD: Cooling = Cooling {
    heat: 0.06,
    stages: 10,
    hopeless: f64::INFINITY,
};
pub const LEAST_HEAT: f32 = 0.006;
/// A verdict takes about as long as a round.
pub const ROUNDS_PER_STAGE: usize = 5;

/// The part of its last move that a lot's price keeps.
pub const MOMENTUM: f32 = 0.6;
// Odds are far from linear, so a step is cut off after so many heats.
pub const FURTHEST_FOR_A_LOT: f32 = 7.0;
pub const FURTHEST_FOR_WORTH: f64 = 3.0;
/// This one is for a length of one standard deviation, which counts as at least `LEAST_SPREAD`.
pub const FURTHEST_FOR_LENGTH: f64 = 3.0;
pub const LEAST_SPREAD: f64 = 0.03;

//! The limits on the effort spent to turn as few dies as possible. `common/turns.rs` has the
//! method.

/// The most dies for which the number of turned dies breaks ties during the search. On longer
/// lists, no proof gets as far as comparing grids of equal cost.
pub const MOST_DIES_IN_TIES: u64 = 100;

/// Whether a plate is small enough to minimise its turns exactly. That takes up to dies² · cells
/// steps. The limit allows 500 dies in a full grid, which take some tenths of a second.
pub const fn is_affordable(dies: u64, cells: u64) -> bool {
    dies <= 500 && dies * dies * cells <= 1 << 28
}

/// The largest share of a time limit that is reserved for minimising turns. It is small, since
/// fewer turns only break a tie.
pub const MOST_SHARE: f64 = 0.2;

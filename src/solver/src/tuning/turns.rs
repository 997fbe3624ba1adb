//! Turning the fewest dies.

/// While the search runs, turns break ties on lists of up to so many dies. Beyond it, no proof gets
/// as far as the ties.
pub const MOST_DIES_IN_TIES: u64 = 100;

/// The assignment takes up to the square of the dies for each cell. This allows 500 dies in a full
/// grid, and some tenths of a second.
pub const fn is_affordable(dies: u64, cells: u64) -> bool {
    dies <= 500 && dies * dies * cells <= 1 << 28
}

/// Fewer turns only break a tie, so they never get more of a time limit than this.
pub const MOST_SHARE: f64 = 0.2;

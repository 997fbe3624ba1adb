//! How the search and the proof share the work on one plate.

/// The first grids only have to be rough, so most of the budget is left for improving them.
pub const SHARE_FOR_STARTS: f64 = 0.1;
/// A head start is mostly done far sooner. This only keeps it from leaving the search nothing.
pub const SHARE_FOR_HEAD_START: f64 = 0.5;

/// On a shorter list the proof soon gets beyond the bound from branching on the rows' shares.
pub const LEAST_DIES_FOR_SHARES: u64 = 150;
/// That bound gains ever less, while the search needs all that it can get.
pub const SHARE_FOR_SHARES: f64 = 0.15;

/// Proofs seldom finish for more kinds of die than this, so beyond it their share falls with the
/// square.
pub const PROVABLE_KINDS: u64 = 100;
/// The proof's work for each unit of the search's. While the search improves, the proof's limit is
/// not final yet.
pub const LEAST_PROOF_SHARE: f64 = 0.5;
/// Once the search has stalled it is still given a little, since a better grid shortens the proof
/// too.
pub const MOST_PROOF_SHARE: f64 = 20.0;

/// The work without a better grid after which the search counts as stalled. Moves get dearer and
/// more are needed as the list grows, hence the square.
pub const fn patience(dies: u64) -> u64 {
    2_000 * dies * dies
}

/// On a long list even the proof's first step is dear, so it counts as having had this much
/// already.
pub const fn proof_handicap(kinds: usize) -> u64 {
    (kinds as u64).saturating_sub(PROVABLE_KINDS).pow(2) * 20
}

/// The proof's turns grow with the run, so that switching costs little but a better grid is still
/// heard of soon.
pub const fn proof_turn(searched: u64) -> u64 {
    searched / 4
}

/// Once the cost is proven, breaking ties gets as much work again, and some hundredths of a second
/// for tiny jobs.
pub const fn work_for_ties(work_for_the_cost: u64) -> u64 {
    work_for_the_cost + (1 << 22)
}

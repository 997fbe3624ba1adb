//! The numbers that divide the work on one plate between the search and the proof, in
//! `plate/short_list.rs`.

/// The share of the budget for the search's first grids. They only have to be rough, so most is
/// left for improving them.
pub const SHARE_FOR_STARTS: f64 = 0.1;
/// The share of the budget for the first grid that the method for long lists builds. That mostly
/// ends far sooner, and the share only makes sure that something is left for the search.
pub const SHARE_FOR_WARM_START: f64 = 0.5;

/// The fewest dies for which the bound in `common/bounds/shares` is computed. On a shorter list the
/// proof soon gets beyond it.
pub const LEAST_DIES_FOR_SHARES: u64 = 150;
/// The share of the budget for that bound. It gains ever less with more work, while the search
/// needs all that it can get.
pub const SHARE_FOR_SHARES: f64 = 0.15;

/// The number of kinds of die beyond which proofs seldom finish. Beyond it, the proof's share of
/// the work falls with the square of the kinds.
pub const PROVABLE_KINDS: u64 = 100;
/// The proof's work per unit of the search's, while the search still improves. It is low because
/// the cost that the proof must reach is not final yet.
pub const LEAST_PROOF_SHARE: f64 = 0.5;
/// The proof's work per unit of the search's, once the search has long stalled. The search still
/// gets a little, since a better grid shortens the proof too.
pub const MOST_PROOF_SHARE: f64 = 20.0;

/// Returns the work without a better grid after which the search counts as stalled. On a longer
/// list moves are costlier and more are needed, hence the square.
pub const fn patience(dies: u64) -> u64 {
    2_000 * dies * dies
}

/// Returns the work that the proof is charged in advance, which delays its start. On a list of many
/// kinds even its first step is costly.
pub const fn proof_delay(kinds: usize) -> u64 {
    (kinds as u64).saturating_sub(PROVABLE_KINDS).pow(2) * 20
}

/// Returns the work of one slice of the proof, given the search's work so far. Slices grow with the
/// run, so that switching costs little but the proof still learns of a better grid soon.
pub const fn proof_slice(searched: u64) -> u64 {
    searched / 4
}

/// Returns the work for breaking ties once the cost is proven. It is as much as the cost took, plus
/// some hundredths of a second for tiny jobs.
pub const fn work_for_ties(work_for_the_cost: u64) -> u64 {
    work_for_the_cost + (1 << 22)
}

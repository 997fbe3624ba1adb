//! The numbers that steer `plates`, which packs dies on several plates. `plates/mod.rs` lists its
//! steps, and `plates/repack.rs` defines rounds, attempts, profits and values.

/// The share of the budget for the exact method. If it fails, the other methods must still have
/// enough.
pub const SHARE_FOR_EXACT: f64 = 0.5;
/// The most subsets of the list for which the exact method is tried. Twelve different dies have
/// this many. The method's time grows with the square of their number.
pub const MOST_SUBSETS: u64 = 4_096;
/// The most dies for which the exact method is tried. The best plate for every subset must be
/// proven at once.
pub const MOST_DIES_FOR_EXACT: u64 = 24;
/// The work that one subset may take, as a multiple of an equal share. Most subsets take next to
/// nothing.
pub const FAIR_SHARES_FOR_A_SUBSET: u64 = 8;

/// The share of the budget for trying a single plate, where the bound allows one. It is large,
/// since one plate beats anything on two.
pub const SHARE_FOR_ONE_PLATE: f64 = 0.6;
/// The share of the budget for reducing the number of plates, which matters more than their cost.
pub const SHARE_FOR_SAVING: f64 = 0.85;
/// The share of the budget for the best single plate, where the objective chooses dies. It is
/// small, since that plate mainly gives a bound.
pub const SHARE_FOR_THE_BEST_PLATE: f64 = 0.15;
/// The share of the budget for repacking, where the objective chooses dies. Solving each plate
/// again can still exchange dies afterwards, so a fair part is left for that.
pub const SHARE_FOR_CHOOSING: f64 = 0.6;
/// The share of the budget for the first pass that solves each plate again. It may be rough, since
/// regrouping pairs will change the plates.
pub const SHARE_FOR_EACH_PLATE: f64 = 0.3;
/// The share of the budget for regrouping pairs of plates. The rest is for solving each plate a
/// last time.
pub const SHARE_FOR_PAIRS: f64 = 0.8;

/// The numbers of rows that the first packing tries, in percent of those that its first column
/// allows. 0 stands for one row.
pub const PERCENTS_OF_ROWS: [usize; 7] = [100, 97, 93, 87, 75, 50, 0];

/// The number of parallel attempts in a round. It does not depend on the number of threads, so that
/// results repeat.
pub const ATTEMPTS: usize = 4;
/// The numbers of plates to empty, of which each attempt draws one. Few are quick to refill, and
/// many get out of a dead end.
pub const PLATES_EMPTIED: [usize; 7] = [1, 2, 2, 3, 3, 4, 8];
/// The strengths of the extra profit for large dies, of which each attempt draws one. Placing large
/// dies first keeps the small ones, which fit anywhere, for last.
pub const SIZE_BIASES: [f64; 4] = [0.0, 0.0, 0.1, 0.3];
/// The greatest relative noise on a profit, of which each attempt draws one. Noise keeps an attempt
/// from just rebuilding the plates that it emptied.
pub const NOISES: [f64; 4] = [0.0, 0.0, 0.02, 0.1];
/// The value that a round may lose, for each round in a row that has gained nothing. A full plate
/// has a value of about 1.
pub const LOSS_PER_STALLED_ROUND: f64 = 2e-4;
/// The value that an attempt gains by leaving no die unplaced. That is the goal itself, so it
/// outweighs any other gain.
pub const BONUS_FOR_PLACING_ALL: f64 = 10.0;
/// The divisor of the profit from area under a quota. Area then only breaks ties: the larger of two
/// equal choices leaves the easier dies for the other plates.
pub const AREA_DISCOUNT_UNDER_A_QUOTA: f64 = 1_000.0;

/// The most copies on the shortlist from which one plate is filled. More would anneal too slowly.
pub const SHORTLIST_COPIES: u64 = 2_000;
/// The total area at which that shortlist ends, in plates. It leaves the search enough choice.
pub const SHORTLIST_PLATES: i128 = 12;
/// The number of dies up to which the work for filling a plate grows with their square. Beyond it,
/// more choice makes the task no harder.
const DIES_FOR_FULL_WORK: u64 = 200;

/// Returns the work for filling one plate from so many dies, in the round of this number. Every
/// other round is as quick as can be, every fourth takes twice as long, and so on. So no single
/// effort has to be right.
pub fn refilling_work(dies: u64, round: u64) -> u64 {
    let effort = 1 << round.trailing_zeros().min(10);
    effort * 100 * dies.min(DIES_FOR_FULL_WORK).pow(2)
}

/// The number of plates up to which they are not all rebuilt first. Rounds reach each of so few
/// soon enough.
pub const FEW_PLATES: usize = 8;
/// Rebuilding all plates takes the budget divided by this number, and leaves the rest to the
/// rounds.
pub const PARTS_FOR_REBUILDING: u64 = 3;
/// The work per plate that a rebuild must exceed to be tried. With less, it would not beat the
/// first packing.
pub const LEAST_REBUILDING_WORK: u64 = 100_000;

/// Returns the most work for one plate of a rebuild. The last plates have few dies to choose from,
/// and need no more.
pub const fn most_rebuilding_work(dies: u64) -> u64 {
    2_000 * dies * dies
}

/// Returns the least work for each new plate when a pair with so many dies is regrouped. It is more
/// than a refill's least, since the new pair must beat two plates that are already good.
pub fn regrouping_work(dies: u64) -> u64 {
    400 * dies.min(DIES_FOR_FULL_WORK).pow(2)
}

/// The number of levels of effort for regrouping, of which each attempt draws one. Each has twice
/// the work of the one before.
pub const REGROUPING_EFFORTS: u32 = 4;
/// The greatest part of each side that is cut off the tightly filled plate of a new pair. Two full
/// plates are not always the cheapest.
pub const MOST_CUT_OFF: f64 = 0.7;
/// The greatest relative noise on a profit when a pair is regrouped, which keeps the old pair from
/// coming out again.
pub const REGROUPING_NOISE: f64 = 0.1;

/// The work for packing a plate again after it has taken dies from others. It holds few, so about a
/// tenth of a second suffices.
pub const WORK_FOR_EVENING_A_PLATE: u64 = (0.1 * super::work::PER_SECOND) as u64;

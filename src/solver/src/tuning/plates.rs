//! Several plates.

/// If the exact method fails, the others must still have enough.
pub const SHARE_FOR_EXACT: f64 = 0.5;
/// The exact method takes time in the square of the parts. These are all parts of twelve different
/// dies.
pub const MOST_PARTS: u64 = 4_096;
/// Each part must be proven at once.
pub const MOST_DIES_IN_PARTS: u64 = 24;
/// Most parts take next to nothing, so a hard one may take this many times its fair share.
pub const FAIR_SHARES_FOR_A_PART: u64 = 8;

/// Where one plate may do, that is worth most of the budget: it beats anything on two.
pub const SHARE_FOR_ONE_PLATE: f64 = 0.6;
/// Fewer plates come before less cost.
pub const SHARE_FOR_SAVING: f64 = 0.85;
/// Where dies are chosen, the best single plate only gives a bound.
pub const SHARE_FOR_THE_BEST_PLATE: f64 = 0.15;
/// Polishing can still exchange dies afterwards, so it keeps a fair part.
pub const SHARE_FOR_CHOOSING: f64 = 0.6;
/// The first polish is rough, since regrouping will change the plates again.
pub const SHARE_FOR_POLISHING: f64 = 0.3;
/// The rest is for the last polish.
pub const SHARE_FOR_PAIRS: f64 = 0.8;

/// A first packing tries these parts of the rows that its first column would allow. 0 stands for
/// one row.
pub const PERCENTS_OF_ROWS: [usize; 7] = [100, 97, 93, 87, 75, 50, 0];

/// A round makes this many attempts, whatever the number of threads, so that results repeat.
pub const ATTEMPTS: usize = 4;
/// The plates that an attempt empties. Few are quick to refill, and many get out of a dead end.
pub const VICTIMS: [usize; 7] = [1, 2, 2, 3, 3, 4, 8];
/// How much more a large die is worth. Favouring those keeps the small ones, which fit anywhere,
/// for last.
pub const FAVOURS: [f64; 4] = [0.0, 0.0, 0.1, 0.3];
/// How much prices are blurred, so that an attempt does not just rebuild the plates that it
/// emptied.
pub const NOISES: [f64; 4] = [0.0, 0.0, 0.02, 0.1];
/// The longer nothing is gained, the more may be given up. A full plate is worth about 1.
pub const LOSS_PER_STALLED_ROUND: f64 = 2e-4;
/// To leave no die is the aim itself, so it outweighs what the plates of an attempt could gain
/// otherwise.
pub const PRIZE_FOR_LEAVING_NOTHING: f64 = 10.0;
/// Under a quota, area only breaks ties: the larger of two equal choices leaves the easier dies for
/// the other plates.
pub const AREA_DISCOUNT_UNDER_A_QUOTA: f64 = 1_000.0;

/// A fill's search sees no more copies than this, since it would anneal too slowly.
pub const COPIES_IN_VIEW: u64 = 2_000;
/// Nor does it see more than so many plates could hold, which leaves it enough choice.
pub const PLATES_IN_VIEW: i128 = 12;
/// A fill's work grows with the square of the dies up to here. Beyond it, more choice makes a fill
/// no harder.
const HARDEST_POOL: u64 = 200;

/// Every other round is as quick as can be, every fourth takes twice as long, and so on. So no one
/// effort has to be right.
pub fn refilling_work(dies: u64, round: u64) -> u64 {
    let effort = 1 << round.trailing_zeros().min(10);
    effort * 100 * dies.min(HARDEST_POOL).pow(2)
}

/// Rounds reach each of so few plates soon enough without a rebuild.
pub const FEW_PLATES: usize = 8;
/// A rebuild takes one of so many parts of the budget, and leaves the others to the rounds.
pub const PARTS_FOR_REBUILDING: u64 = 3;
/// With less work for a plate than this, a fill would not beat the first packing.
pub const LEAST_REBUILDING_WORK: u64 = 100_000;

/// The last plates of a rebuild have few dies to choose from, and are done with this.
pub const fn most_rebuilding_work(dies: u64) -> u64 {
    2_000 * dies * dies
}

/// A new pair must beat two polished plates, so it gets more work than a refill.
pub fn regrouping_work(dies: u64) -> u64 {
    400 * dies.min(HARDEST_POOL).pow(2)
}

/// That work is doubled a random number of times, below this.
pub const REGROUPING_EFFORTS: u32 = 4;
/// The tight plate of a pair has up to this part of each side cut off, since two full plates are
/// not always cheapest.
pub const MOST_CUT_OFF: f64 = 0.7;
/// As for `NOISES`.
pub const REGROUPING_NOISE: f64 = 0.1;

/// A plate that takes dies from others holds few, so about a tenth of a second packs it.
pub const WORK_FOR_EVENING_A_PLATE: u64 = (0.1 * super::work::PER_SECOND) as u64;

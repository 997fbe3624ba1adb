//! Branch and bound, and the thresholds of its passes.

/// The work is dealt to this many provers, whatever the number of threads, so that results repeat.
pub const PROVERS: usize = 16;
/// Lists this short are proven at once, so they need one prover and no pass but the last.
pub const FEW_DIES: u64 = 12;

/// A prover looks at the budget no more often than this.
pub const SHORTEST_TURN: u64 = 1 << 14;
/// On a long list one region can take so long that the budget must be looked at within it.
pub const LONGEST_STEP: u64 = 1 << 20;

/// Turns are short at first, while there are too few regions to go round. Later they last some
/// milliseconds.
pub fn turn(work_of_the_pass: u64) -> u64 {
    (work_of_the_pass / 64).clamp(SHORTEST_TURN, 1 << 19)
}

/// Where prices follow, a line is lifted in so many parts of its range.
pub const GRAINS: u32 = 10;

/// A range is split after the first of so many parts, since the lower corner is the one that bounds
/// the cost.
pub const SPLIT_PARTS: i64 = 3;
/// A line that no die presses on still counts with one of so many parts of its range, so that it is
/// split in the end.
pub const LEAST_PRESSURE_PARTS: i64 = 10;

/// The line of an allowance is checked at this many points. It gives away one part in so many of
/// the funds.
pub const ALLOWANCE_STEPS: u32 = 48;
/// Where a point is not refused, the funds grow by this factor, which gives away about as much.
pub const ALLOWANCE_GROWTH: f64 = 1.02;

/// Each pass should take this many times the work of the last. All earlier ones then take a third
/// of its work.
pub const GROWTH: f64 = 4.0;
/// The exponent of the work itself rises with the threshold, by about this factor in a step.
pub const STEEPENING: f64 = 1.3;
/// It rises by these on the way to a near goal and to a far one.
pub const NEAR_STEEPENING: f64 = 1.6;
pub const FAR_STEEPENING: f64 = 2.5;
/// A goal is near if it is within this part of the bound, and within so many of the last step.
pub const NEAR: f64 = 0.05;
pub const NEAR_IN_STEPS: f64 = 1.2;
/// A pass that took hardly more than the one before says little, so at least this growth is
/// assumed.
pub const LEAST_GROWTH: f64 = 1.3;
/// As a part of the gap. It keeps two passes with the same threshold from dividing by zero.
pub const LEAST_RISE: f64 = 1e-6;
/// A step covers the gap in at least this many passes, since a pass that is cut short proves
/// nothing.
pub const FEWEST_PASSES: f64 = 3.0;
/// It covers the gap in at most this many, since smaller steps would only repeat the same work.
pub const MOST_PASSES: f64 = 30.0;
/// The estimate of a pass is rough, so the last one is planned to take no more than this share.
pub const SHARE_FOR_THE_LAST_PASS: f64 = 0.7;
/// Up to this many times the work of a pass is too little for two more.
pub const MOST_GROWTH: f64 = 7.5;

/// The estimate for a far goal can be a hundred times too low, and a leap saves only a few small
/// passes. So it must seem to need no more than this.
pub fn work_for_a_leap(work_left: u64) -> f64 {
    (work_left / 5).min(200_000_000) as f64
}

/// Before this much work, the search has not stalled yet, so the proof's share says little.
pub const WORK_TO_TELL_THE_SHARE: u64 = 150_000_000;

/// A pass that has taken this much is unlikely to end with what is left, unless its limit falls.
pub const fn patience(work_left: u64) -> u64 {
    work_left.saturating_mul(3)
}

/// A proof that runs by itself looks this often whether a grid that it has met ends it.
pub const TURN_WITHOUT_SEARCH: u64 = 20_000;

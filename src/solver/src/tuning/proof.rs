//! The numbers that steer the branch and bound for one plate. `plate/proof/mod.rs` defines regions,
//! passes and the cutoff.

// Workers: `plate/proof/mod.rs` and `worker.rs`.

/// The number of workers that share a pass. It does not depend on the number of threads, so that
/// results repeat.
pub const WORKERS: usize = 16;
/// The most dies of a list that is proven at once, with one worker and no intermediate cutoffs.
pub const FEW_DIES: u64 = 12;

/// The least work that a worker does between two looks at the budget.
pub const SHORTEST_SLICE: u64 = 1 << 14;
/// The work after which a worker looks at the budget even in the middle of a region. On a long
/// list, one region can take that long.
pub const LONGEST_STEP: u64 = 1 << 20;

/// Returns the work that each worker does before regions are distributed again. Slices are short
/// at first, while there are too few regions for all workers. Later they last some milliseconds.
pub fn slice(work_of_the_pass: u64) -> u64 {
    (work_of_the_pass / 64).clamp(SHORTEST_SLICE, 1 << 19)
}

/// The number of strides in which the fit test searches a line's range, where the Lagrangian bound
/// follows.
pub const STRIDES_PER_RANGE: u32 = 10;

// Branching: `plate/proof/region.rs`.

/// A line's range of sizes is split after the first of this many equal parts. The lower half is the
/// smaller one, since the lower corner is what bounds the cost.
pub const SPLIT_PARTS: i64 = 3;
/// A line's range, divided by this, is added to its deviation when a line is chosen for splitting.
/// So a line with no deviation is still split in the end.
pub const LEAST_DEVIATION_PARTS: i64 = 10;

// The linear limit on growth: `plate/proof/growth_limit.rs`.

/// The number of points at which the limit is checked. It is too loose by one part in this many.
pub const GROWTH_LIMIT_STEPS: u32 = 48;
/// The factor by which the limit is raised while a point is not pruned. It loosens the limit about
/// as much as the steps do.
pub const GROWTH_LIMIT_FACTOR: f64 = 1.02;

// The cutoffs of the passes: `plate/proof/schedule.rs`. The *goal* is the bound that would end the
// proof, and the *gap* is its distance from the bound so far.

/// The intended ratio of a pass's work to that of the pass before. All earlier passes together then
/// take a third of the last one's work.
pub const WORK_RATIO: f64 = 4.0;
/// The least ratio of work that is assumed or planned. A pass that took hardly more than the one
/// before says little about the next.
pub const LEAST_WORK_RATIO: f64 = 1.3;
/// The ratio of the work left to that of the last pass, above which two more passes are planned
/// rather than one.
pub const RATIO_FOR_TWO_PASSES: f64 = 7.5;
/// The factor by which the slope of log(work) against the cutoff is expected to rise in one step.
pub const STEEPENING: f64 = 1.3;
/// The factor by which that slope is expected to rise on the way to a near goal.
pub const NEAR_STEEPENING: f64 = 1.6;
/// The factor by which that slope is expected to rise on the way to a far goal.
pub const FAR_STEEPENING: f64 = 2.5;
/// The greatest gap to a near goal, as a fraction of the bound.
pub const NEAR: f64 = 0.05;
/// The greatest gap to a near goal, as a multiple of the last step. Both limits must hold.
pub const NEAR_IN_STEPS: f64 = 1.2;
/// The least rise of the bound that is assumed between two passes, as a fraction of the gap. It
/// avoids a division by zero.
pub const LEAST_RISE: f64 = 1e-6;
/// The gap divided by this is the usual step. Longer steps are risky, since an unfinished pass
/// proves nothing.
pub const FEWEST_PASSES: f64 = 3.0;
/// The gap divided by this is the shortest step. Shorter ones would only repeat the same work.
pub const MOST_PASSES: f64 = 30.0;
/// The share of the work left that the last pass is planned to take, since its estimate is rough.
pub const SHARE_FOR_THE_LAST_PASS: f64 = 0.7;

/// Returns the most work that a pass straight to a far goal may be estimated to take. The estimate
/// can be a hundred times too low, and going straight there saves only a few small passes.
pub fn work_for_a_far_goal(work_left: u64) -> f64 {
    (work_left / 5).min(200_000_000) as f64
}

/// The work that the proof must have done before its share of the budget so far predicts its future
/// share. Until then the search for grids has not stalled, and takes more than it will later.
pub const WORK_TO_TELL_THE_SHARE: u64 = 150_000_000;

/// Returns the work after which a running pass lowers its cutoff. A pass that has taken this much
/// is unlikely to finish with the work that is left.
pub const fn work_before_lowering(work_left: u64) -> u64 {
    work_left.saturating_mul(3)
}

/// The work after which a proof that runs without a search checks whether it has found a grid that
/// ends it.
pub const SLICE_WITHOUT_SEARCH: u64 = 20_000;

//! The numbers that steer the choice of one chip for each die, in `same_chip`. A *share* is a part
//! of the budget that is left, and `work.rs` defines the unit of work.

/// The share for the job without the rule, which gives the bounds.
pub const SHARE_FOR_THE_BOUNDS: f64 = 0.3;
/// The share for the annealing that proposes sizes of chips.
pub const SHARE_FOR_SIZES: f64 = 0.3;
/// The share for trying each choice of chips briefly. The best choice gets the rest.
pub const SHARE_FOR_TRIALS: f64 = 0.6;

/// The number of runs of that annealing.
pub const RUNS: usize = 16;
/// The number of their best results that the solver tries.
pub const PROPOSALS: usize = 4;
/// The most widths of chips, and likewise the most heights. More would waste less in each cell, but
/// leave more cells empty.
pub const MOST_CLASSES: usize = 12;
/// The probability that a move goes on with another change. A die that changes its class seldom
/// pays unless the number of columns changes too.
pub const FURTHER_CHANGE_PROBABILITY: f64 = 0.5;
/// The energy of a grid rises by this times the part by which it is too long for the plate.
pub const PENALTY_FOR_EXCESS: f64 = 2.0;
/// The energy that each die adds whose chip is larger than its `max_oversize` allows.
pub const PENALTY_FOR_OVERSIZE: f64 = 0.5;
/// The part of the field that the dies of a first grid cover.
pub const FULLNESS_OF_A_START: f64 = 0.6;
/// The side of the square that stands for a wafer, as a part of its usable diameter. Both have the
/// same area.
pub const SIDE_OF_A_WAFER: f64 = 0.886;

/// Returns the most work that one run can make use of.
pub fn work_of_a_run(dies: usize) -> u64 {
    100_000 * (dies as u64).pow(2)
}

/// Returns the work of one move.
pub fn work_of_a_move(dies: usize, classes: usize) -> u64 {
    (10 + 2 * dies + classes * classes / 4) as u64
}

/// Returns the first and the last temperature: from about half the energy that one die is worth to
/// a fiftieth.
pub fn temperatures(dies: usize) -> [f64; 2] {
    [0.5, 0.02].map(|part| part / dies as f64)
}

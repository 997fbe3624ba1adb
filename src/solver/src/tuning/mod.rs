//! Every number that steers the solver, with its reason. A file has those of one part.
//!
//! None of them can make a packing or a bound wrong. They decide how good a result is and how soon
//! it comes, so hold a change against `benchmarks/solver.py` and `benchmarks/scale.py`. Any change
//! may give other packings for the same job.
//!
//! Margins for the rounding of floats are no tuning, since bounds depend on them. They stand beside
//! their sums.
//!
//! A *share* is a part of the budget that is left at that moment. `work` says what a unit of work
//! is.

pub mod annealing;
pub mod bounds;
pub mod gridpack;
pub mod lagrangian;
pub mod load_bounds;
pub mod long_list;
pub mod orders;
pub mod plates;
pub mod proof;
pub mod repair;
pub mod search;
pub mod short_list;
pub mod turns;
pub mod windows;
pub mod work;

/// An audit takes longer than the step that it follows, so debug builds audit only short lists.
pub const fn is_audited(dies: u64) -> bool {
    cfg!(debug_assertions) && dies <= 64
}

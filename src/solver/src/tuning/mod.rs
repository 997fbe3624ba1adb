//! Every number that steers the solver, with its reason. Each file serves one part of the solver.
//!
//! None of these numbers can make a packing or a bound wrong. They decide how good a result is and
//! how soon it comes, so check a change with `benchmarks/solver.py` and `benchmarks/scale.py`. Any
//! change may give other packings for the same job.
//!
//! Margins for the rounding of floats are not tuning, since bounds depend on them. They are defined
//! beside the sums that they protect.
//!
//! A *share* of a budget is a fraction of what is left at that moment. `work.rs` defines the unit
//! of work, and `lib.rs` has the glossary.

pub mod annealing;
pub mod bounds;
pub mod floorplan;
pub mod gridpack;
pub mod lagrangian;
pub mod load_bounds;
pub mod long_list;
pub mod orders;
pub mod plans;
pub mod plates;
pub mod proof;
pub mod rearrange;
pub mod repair;
pub mod room;
pub mod same_chip;
pub mod search;
pub mod short_list;
pub mod tight;
pub mod turns;
pub mod windows;
pub mod work;

/// Whether incremental state is recomputed from scratch and compared, for a list of so many dies.
/// Such an audit takes longer than the step that it checks, so only debug builds do it, and only on
/// short lists.
pub const fn is_audited(dies: u64) -> bool {
    cfg!(debug_assertions) && dies <= 64
}

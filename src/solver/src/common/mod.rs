//! What the solvers of all problems share. `lib.rs` has the glossary.
//!
//! - The input: `cells` turns dies into `items`, `problem` groups those into kinds with `ranks`,
//!   and `fixed` holds the lines and dies that may not move.
//! - Judging a grid: `fit` finds how many dies it holds, and `criteria` what its `extent` costs.
//!   `surrogate` has objectives for subproblems, and `bounds` has lower bounds on the cost.
//! - The output: an `assignment` is one plate, and a `solution` all of them. `turns` turns the
//!   fewest dies of a plate, and `classes` builds a plate without a search.
//! - Tools: `annealing`, `bisect`, `budget`, `greater`, `quiet` and `random`.

mod annealing;
mod assignment;
mod bisect;
pub mod bounds;
mod budget;
pub mod cells;
pub mod classes;
mod criteria;
mod extent;
mod fit;
pub mod fixed;
mod greater;
mod items;
mod problem;
mod quiet;
mod random;
mod ranks;
mod solution;
mod surrogate;
pub mod turns;

pub use annealing::{Annealer, anneal, geometric};
pub use assignment::{Assignment, Occupant};
pub use bisect::{gallop, greatest_passing, least_passing, narrowed};
pub use bounds::{LONGEST, PlateSizes};
pub use budget::{Aim, Budget};
pub use cells::Rounding;
pub use criteria::{Criteria, Score, Violation};
pub use extent::Extent;
pub use fit::{CellPool, DieCopy, Fit, KindWindows, Line, Matching, PoolFlow, Sweep, WindowFit};
pub use fixed::Fixed;
pub use greater::greater;
pub use items::{
    Amount, Item, Measure, OrientationRule, by_density, copies_within, first_to_cover,
    first_to_fill, own_area,
};
pub use problem::{Kind, Problem, Turning};
pub use quiet::Quiet;
pub use random::{draw, log_uniform, run_seeded};
pub use ranks::{Rank, RankGrid, Window, rank_within};
pub use solution::{Figures, Report, Solution, UNREPORTED, certifying_bound};
pub use surrogate::{PlateCostOnly, Surrogate};

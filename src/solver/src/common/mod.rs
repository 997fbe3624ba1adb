//! What the solvers of all problems share: the problem as they see it, the fit test, bounds and the
//! budget.

mod annealing;
mod answer;
mod bisect;
pub mod bounds;
mod budget;
pub mod cells;
pub mod classes;
mod fit;
pub mod fixed;
mod footprint;
mod greater;
mod items;
mod problem;
mod random;
mod ranks;
mod seating;
mod surrogate;
mod terms;
pub mod turns;

pub use annealing::{Annealer, anneal, geometric};
pub use answer::{Answer, Report, Standing, UNREPORTED, certifying_bound};
pub use bisect::{gallop, greatest_passing, least_passing, narrowed};
pub use bounds::{LONGEST, Sizes};
pub use budget::Budget;
pub use cells::Rounding;
pub use fit::{DieCopy, Fit, Flow, Line, Matching, Pool, Pools, Sweep, Takers};
pub use fixed::Fixed;
pub use footprint::Footprint;
pub use greater::greater;
pub use items::{
    Haul, Item, Lay, Measure, by_merit, copies_within, first_to_cover, first_to_fill, own_area,
};
pub use problem::{Kind, Problem, Turning};
pub use random::{draw, log_uniform, run_seeded};
pub use ranks::{Grid, Rank, Window, rank_within};
pub use seating::{Seat, Seating};
pub use surrogate::Surrogate;
pub use terms::{Score, Terms};

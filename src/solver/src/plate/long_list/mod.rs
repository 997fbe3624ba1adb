//! One plate for a list too long to anneal or to prove: a few starts, their lines lowered in ever
//! smaller blocks.
//!
//! It also gives the search a head start on lists that are somewhat shorter.

mod bundles;
mod choice;
mod descent;
mod whole;

pub use choice::Choice;
pub use whole::place_all;

use super::candidate::Candidate;
use crate::common::answer::{Answer, UNREPORTED};
use crate::common::budget::Budget;
use crate::common::fit::Fit;
use crate::common::problem::Problem;
use crate::tuning::long_list::HEAD_START_DIES;

/// A grid for a search that has come this far, if it is likely to need one.
pub fn head_start(problem: &Problem, so_far: &Answer, budget: &Budget) -> Option<Candidate> {
    let Problem { items, terms, .. } = problem;
    let bound = so_far.bound;
    if problem.total.dies < HEAD_START_DIES || whole::is_close(so_far.cost, bound, terms) {
        return None;
    }
    let answer = match Choice::of(items, terms) {
        None => place_all(items, terms, bound, budget, UNREPORTED),
        Some(choice) if choice.most < HEAD_START_DIES => return None,
        Some(choice) => choice.place(terms, bound, budget, UNREPORTED),
    };
    let seating = answer.seatings.first()?;
    let grid = [0, 1].map(|axis| {
        let rank = |&size| problem.rank_within(axis, size);
        seating.lines(axis).iter().map(rank).collect()
    });
    let haul = Fit::new(problem).haul(&grid)?;
    Some(Candidate::new(problem, grid, haul))
}

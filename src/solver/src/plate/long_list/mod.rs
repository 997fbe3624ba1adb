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
use crate::common::classes;
use crate::common::fit::Fit;
use crate::common::items::Item;
use crate::common::problem::Problem;
use crate::common::seating::Seating;
use crate::common::terms::Terms;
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
    let grid = answer.seatings.first()?.grid(problem);
    let haul = Fit::new(problem).haul(&grid)?;
    Some(Candidate::new(problem, grid, haul))
}

/// A grid at once, even where the problem is not plain.
pub fn by_classes(items: &[Item], terms: &Terms) -> Option<Seating> {
    match Choice::of(items, terms) {
        None => classes::pack(items, terms),
        Some(choice) => choice.pack_by_classes(terms),
    }
}

//! One plate for a list too long to anneal or to prove: a few starts, their lines lowered in ever
//! smaller blocks.
//!
//! It also gives the search a head start on lists that are somewhat shorter.

mod bundles;
mod choice;
mod descent;
mod whole;

pub use choice::Choice;

use super::candidate::Candidate;
use crate::common::answer::{Answer, Report, UNREPORTED};
use crate::common::bounds;
use crate::common::budget::Budget;
use crate::common::classes;
use crate::common::fit::Fit;
use crate::common::items::Item;
use crate::common::problem::Problem;
use crate::common::seating::Seating;
use crate::common::terms::Terms;
use crate::tuning::long_list::{HEAD_START_DIES, SHARE_FOR_PLACING};
use crate::tuning::{windows, work};
use std::collections::HashSet;
use whole::place_all;

/// Places all dies. If the grid is far from the bound, what is left of the budget raises that.
pub fn place_and_bound(
    items: &[Item],
    terms: &Terms,
    bound: f64,
    budget: &Budget,
    report: Report,
) -> Answer {
    let mut answer = place_all(
        items,
        terms,
        bound,
        &budget.share(SHARE_FOR_PLACING),
        report,
    );
    let has_time = budget.left() > work::starting_to_branch(items.len()) && !budget.is_over();
    if has_time && !whole::is_close(answer.cost, bound, terms) {
        let budget = budget.task(work::MOST_FOR_BRANCHING.min(budget.left()));
        answer.raise_bound(bounds::by_branching(items, terms, &budget));
    }
    answer
}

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

/// Whether the fit test for a problem that is not plain would take too long, or too much memory.
pub fn is_beyond_the_flow(items: &[Item], terms: &Terms) -> bool {
    let fixed_lines = terms.fixed_lines(0).len() + terms.fixed_lines(1).len();
    if items.len() + fixed_lines <= windows::SURELY_FEW_SIZES {
        return false;
    }
    // The search may pass through grids that are over the limit, unless it can leave dies out.
    let terms = if terms.chooses_dies() {
        *terms
    } else {
        terms.unlimited()
    };
    let is_too_large = |seating: Seating| {
        let [widths, heights] =
            [0, 1].map(|axis| HashSet::<_>::from_iter(seating.lines(axis)).len());
        (2 * items.len() + widths + heights) * widths * heights > windows::MOST_SIZES_BY_CELLS
    };
    items.len() > windows::MOST_KINDS || by_classes(items, &terms).is_some_and(is_too_large)
}

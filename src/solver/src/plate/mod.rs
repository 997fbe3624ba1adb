//! One plate.
//!
//! On a short list, a search and a proof take turns until they meet. A long list allows neither, so
//! it gets a few starts whose lines are lowered, and a bound from area.
//!
//! Where a cell can be too large for a die, or some lines are fixed, the problem is not *plain*. It
//! then has another fit test and another walk, and on a long list only a grid of classes.

mod candidate;
mod choice;
mod long_list;
mod proof;
mod quantiles;
mod search;
mod short_list;

pub use search::Tournament;

use crate::common::{
    Answer, Budget, Haul, Item, Problem, Report, Score, Seating, Standing, Terms, UNREPORTED,
    bounds,
};
use crate::tuning::long_list::LONG_LIST;
use crate::tuning::proof::TURN_WITHOUT_SEARCH;
use crate::tuning::windows::SHORTLIST;
use choice::{Choice, by_classes};
use proof::Proof;

pub fn solve(items: &[Item], terms: &Terms, budget: &Budget, report: Report) -> Answer {
    if items.is_empty() {
        return only_fixed(terms);
    }
    let is_plain = terms.fixed.is_none() && !items.iter().any(Item::is_picky);
    let is_long = Haul::of(items).dies >= LONG_LIST
        || (!is_plain && long_list::is_beyond_the_flow(items, terms));
    let bound = match terms.fixed {
        Some(fixed) => terms.cost(fixed.footprint(), Haul::of(items)),
        None if is_long => bounds::with_waste(items, terms),
        None => bounds::on_one_plate(items, terms),
    };
    if bound == f64::INFINITY {
        return Answer::impossible();
    }
    if !is_long {
        return short_list::solve(&Problem::new(items, *terms), bound, budget, report);
    }

    // What is proven about a part of the list does not hold for the whole, so only `bound` is
    // passed on.
    let report = |standing: Standing| report(Standing { bound, ..standing });
    let longest = if is_plain { LONG_LIST - 1 } else { SHORTLIST };
    let is_shortened = |choice: &Choice| choice.most <= longest && longest < Haul::of(items).dies;
    let answer = match Choice::of(items, terms) {
        Some(choice) if is_shortened(&choice) => {
            solve(&choice.shortlist(longest), terms, budget, &report)
        }
        _ if !is_plain => Answer::of_plate(by_classes(items, terms), terms, bound),
        Some(choice) => long_list::place_chosen(&choice, terms, bound, budget, &report),
        None => return long_list::place_and_bound(items, terms, bound, budget, &report),
    };
    Answer { bound, ..answer }
}

/// The best plate that `solve` finds, for a subproblem whose bound is of no interest.
pub fn best(items: &[Item], terms: &Terms, budget: &Budget) -> Option<Seating> {
    solve(items, terms, budget, UNREPORTED).seatings.pop()
}

/// The plate to which nothing is added.
fn only_fixed(terms: &Terms) -> Answer {
    let seating = Seating::around(Vec::new(), terms);
    let is_enough = terms
        .quota
        .is_none_or(|quota| Haul::default().covers(quota));
    if !is_enough || terms.fixed_haul().dies == 0 {
        return Answer::impossible();
    }
    let cost = seating.cost(terms);
    Answer::of_plate(Some(seating), terms, cost)
}

/// Raises a true `bound` on the cost by the proof alone. It stops once the bound is `enough`, or a
/// grid turns up that costs no more than `too_little`.
pub fn prove(
    items: &[Item],
    terms: Terms,
    bound: f64,
    [too_little, enough]: [f64; 2],
    budget: &Budget,
) -> f64 {
    let problem = Problem::new(items, terms);
    let mut proof = Proof::new(&problem, bound);
    let mut limit = enough;
    while proof.bound < limit && limit > too_little && !budget.is_over() {
        let found = proof.advance(Score::below(limit), false, TURN_WITHOUT_SEARCH, budget);
        limit = found.map_or(limit, |grid| grid.cost().min(limit));
    }
    proof.bound
}

//! One plate.
//!
//! On a short list, a search and a proof take turns until they meet. A long list allows neither, so
//! it gets a few starts whose lines are lowered, and a bound from area.

mod candidate;
mod long_list;
mod proof;
mod quantiles;
mod search;
mod short_list;

pub use search::Tournament;

use crate::common::answer::{Answer, Report, Standing};
use crate::common::bounds;
use crate::common::budget::Budget;
use crate::common::items::{Haul, Item};
use crate::common::problem::Problem;
use crate::common::terms::{Score, Terms};
use crate::tuning::long_list::LONG_LIST;
use crate::tuning::proof::TURN_WITHOUT_SEARCH;
use long_list::Choice;
use proof::Proof;

pub fn solve(items: &[Item], terms: &Terms, budget: &Budget, report: Report) -> Answer {
    let is_long = Haul::of(items).dies >= LONG_LIST;
    let bound = if is_long {
        bounds::with_waste(items, terms)
    } else {
        bounds::on_one_plate(items, terms)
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
    let answer = match Choice::of(items, terms) {
        None => long_list::place_all(items, terms, bound, budget, &report),
        Some(choice) if choice.most < LONG_LIST => {
            solve(&choice.shortlist(), terms, budget, &report)
        }
        Some(choice) => choice.place(terms, bound, budget, &report),
    };
    Answer { bound, ..answer }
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

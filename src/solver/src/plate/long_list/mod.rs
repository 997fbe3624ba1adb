//! One plate for a list too long to anneal or to prove: a few starts, their lines lowered in ever
//! smaller blocks.
//!
//! It also gives the search a head start on lists that are somewhat shorter.

mod bundles;

mod descent;
mod whole;

use super::choice::{Choice, by_classes};

use super::candidate::Candidate;
use crate::common::{
    Answer, Budget, Fit, Haul, Item, Problem, Report, Seating, Terms, UNREPORTED, bounds,
    first_to_cover,
};

use crate::tuning::long_list::{self as tuning, HEAD_START_DIES, SHARE_FOR_PLACING};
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
        Some(choice) => place_chosen(&choice, terms, bound, budget, UNREPORTED),
    };
    let grid = answer.seatings.first()?.grid(problem);
    let haul = Fit::new(problem).haul(&grid)?;
    Some(Candidate::new(problem, grid, haul))
}

/// Tries ever fewer of the first dies.
pub fn place_chosen(
    choice: &Choice,
    terms: &Terms,
    bound: f64,
    budget: &Budget,
    report: Report,
) -> Answer {
    let is_one_try = choice.most == choice.least;
    let share = if is_one_try {
        1.0
    } else {
        tuning::SHARE_FOR_A_TRY
    };
    let whole = terms.with_quota(None);
    let mut best = Answer::none(bound);
    for percent in tuning::PERCENTS_TRIED {
        let dies = (choice.most * percent / 100).max(choice.least);
        let budget = budget.share(share);
        let chosen = first_to_cover(
            &choice.items,
            Haul {
                dies,
                ..choice.quota
            },
        );
        let answer = place_all(&chosen, &whole, bound, &budget, UNREPORTED);
        if answer.cost < best.cost {
            best = answer;
            report(best.standing());
        }
        // Once some dies fit the plate, fewer would only bring less.
        let has_filled_the_plate = terms.plate.is_some() && best.cost.is_finite();
        if dies == choice.least || has_filled_the_plate {
            break;
        }
    }
    best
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

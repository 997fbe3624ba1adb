//! The loads that a packing can have: each is an order over a whole number of chips.

use crate::common::narrowed;
use crate::orders::problem::{OrderKind, OrderProblem};

/// This covers the rounding of the sums in any bound.
pub const ROUNDING: f64 = 1e-9;

/// The fewest good chips of a kind on a wafer whose load is at most this.
pub fn chips_for(problem: &OrderProblem, kind: &OrderKind, load: f64) -> f64 {
    // A stepped plate may hold copies that are never good.
    let fewest = if problem.job.rules.stepping {
        1
    } else {
        kind.fewest
    };
    chips_to_fill(kind, load).max(fewest.into())
}

/// It divides as a packing's load does, so that both round alike.
fn chips_to_fill(kind: &OrderKind, load: f64) -> f64 {
    let chips = (kind.order / load).floor().max(1.0);
    if kind.order / chips <= load {
        chips
    } else {
        chips + 1.0
    }
}

/// The least load above a refuted one. It is infinite if even one chip of each kind is refuted.
pub fn above(problem: &OrderProblem, refuted: f64) -> f64 {
    let ordered = problem.kinds.iter().filter(|kind| kind.order > 0.0);
    let with_one_less = |kind: &OrderKind| kind.order / (chips_to_fill(kind, refuted) - 1.0);
    ordered.map(with_one_less).fold(f64::INFINITY, f64::min)
}

/// The least load that is possible, if the chips on a wafer are worth at most `most` at these
/// prices.
pub fn least_priced_within(problem: &OrderProblem, prices: &[f64], most: f64) -> f64 {
    const HALVINGS: usize = 60;
    let is_refuted = |load: f64| {
        let mut worth = 0.0;
        for (kind, price) in problem.kinds.iter().zip(prices) {
            let chips = chips_for(problem, kind, load);
            if !problem.job.rules.stepping && chips > kind.most.into() {
                return true;
            }
            worth += chips * price;
        }
        worth > most * (1.0 + ROUNDING)
    };
    let largest_order = problem.largest_order();
    if is_refuted(largest_order) {
        return f64::INFINITY;
    }
    // No wafer holds that many chips of a kind.
    let loads = [largest_order / 1e15, largest_order];
    let [refuted, _] = narrowed(loads, HALVINGS, |load| !is_refuted(load));
    above(problem, refuted)
}

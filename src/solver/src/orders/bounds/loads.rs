//! Converts between loads and numbers of chips, for the lower bounds.
//!
//! The load is the largest order over its die's good chips on one wafer. So a load of at most L
//! needs
//!
//! ```text
//! n(k, L) = ⌈order(k) / L⌉
//! ```
//!
//! good chips of each kind k, and never fewer than the job requires. Chips are whole, so every load
//! is an order over a whole number. Once a load is *refuted*, which is to say proven too low, the
//! next such quotient above it is a bound.

use crate::common::narrowed;
use crate::orders::kinds::OrderKind;
use crate::orders::problem::OrderProblem;

/// The relative margin by which the bounds allow for the rounding of floats.
pub const ROUNDING: f64 = 1e-9;

/// Returns n(k, L): the fewest good chips of a kind on a wafer whose load is at most `load`.
pub fn chips_for(problem: &OrderProblem, kind: &OrderKind, load: f64) -> f64 {
    // One grid holds only good dies, but a stepped plate may hold copies that are never good.
    let fewest = if problem.is_stepped() { 1 } else { kind.fewest };
    chips_for_order(kind, load).max(fewest.into())
}

/// Returns the kind's order over `load`, rounded up, and at least 1.
///
/// It decides by the same division that computes a packing's load, so that both round alike.
fn chips_for_order(kind: &OrderKind, load: f64) -> f64 {
    let chips = (kind.order / load).floor().max(1.0);
    match kind.order / chips <= load {
        true => chips,
        false => chips + 1.0,
    }
}

/// Returns the least load above a refuted one that a packing can have. That is infinite if even one
/// chip of each kind is refuted.
pub fn next_above(problem: &OrderProblem, refuted: f64) -> f64 {
    let with_one_less = |kind: &OrderKind| kind.order / (chips_for_order(kind, refuted) - 1.0);
    let loads = problem.ordered_kinds().map(with_one_less);
    loads.fold(f64::INFINITY, f64::min)
}

/// Returns a lower bound on the load, given that the chips of any wafer have a total value of at
/// most `most`. `values` holds the value of one chip of each kind.
///
/// It bisects for the highest load L that is refuted by Σ value(k) · n(k, L) > `most`.
pub fn least_within(problem: &OrderProblem, values: &[f64], most: f64) -> f64 {
    const HALVINGS: usize = 60;
    let is_refuted = |load: f64| {
        let mut total = 0.0;
        for (kind, value) in problem.kinds.iter().zip(values) {
            let chips = chips_for(problem, kind, load);
            // In one grid each chip is a copy, so the limit on copies can refute a load too.
            if !problem.is_stepped() && chips > kind.most.into() {
                return true;
            }
            total += chips * value;
        }
        total > most * (1.0 + ROUNDING)
    };
    let largest_order = problem.largest_order();
    if is_refuted(largest_order) {
        return f64::INFINITY;
    }
    // The low end is refuted without a test, since no wafer holds 10¹⁵ chips of a kind.
    let loads = [largest_order / 1e15, largest_order];
    let [refuted, _] = narrowed(loads, HALVINGS, |load| !is_refuted(load));
    next_above(problem, refuted)
}

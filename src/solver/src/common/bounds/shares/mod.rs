//! A lower bound on the area of one grid that holds all the dies, by branch and bound with column
//! generation. It sees the waste of lists that mix very different shapes, such as bars and squares.
//!
//! All sides are first rounded to about ten sizes, the *knots*, so that the dies fall into a few
//! *classes* (`pricing.rs`). If it is known which share of the grid's height lies in rows of each
//! knot, the least area of the columns is a linear programme:
//!
//! ```text
//! minimise    Σ_p z_p
//! subject to  Σ_p c_pj · z_p ≥ A_j   for every class j,   and z ≥ 0
//! ```
//!
//! Here p is a way to fill a column, z_p is the area of the columns that are filled so, and c_pj is
//! the fraction of that area which dies of class j cover. A_j is the class's own area. Every real
//! grid is a solution, so none has less area than the minimum.
//!
//! The shares are not known, so the search branches on them:
//!
//! 1. A node has a range for each share (`ranges.rs`). The root allows all shares.
//! 2. Relax the node by letting each column choose its own shares within the ranges, and bound that
//!    programme (`simplex.rs`). The columns of a real grid all have the same shares.
//! 3. Take the nodes with the least bounds, and split each at the share on which its columns
//!    disagree most.
//! 4. Repeat in rounds of doubling length, until the bound hardly rises or the budget is over.
//!
//! The open nodes always cover all grids, so the least of their bounds is true at any time.

mod pricing;
mod ranges;
mod simplex;

use crate::common::budget::Budget;
use crate::common::items::{Item, own_area};
use crate::tuning::bounds as tuning;
use pricing::DieClasses;
use ranges::{ShareRanges, Split};
use rayon::prelude::*;

/// The relative margin for rounding. It is far above the errors of sums over millions of dies.
const ROUNDING: f64 = 1e-8;

/// A node of the branch and bound: the grids whose rows' shares lie within some ranges.
struct Node {
    ranges: ShareRanges,
    /// A lower bound on the area of these grids, as a multiple of the dies' own area.
    bound: f64,
    /// Where to split the node, or `None` if its columns agree on the shares.
    split: Option<Split>,
}

/// Returns a lower bound on the area of a grid that holds all the items, in nm². The result is at
/// least `known`, a bound that the caller has. The search stops early if it is unlikely to beat
/// that.
pub fn least_area(items: &[Item], known: i128, budget: &Budget) -> i128 {
    let Some(classes) = DieClasses::of(items) else {
        return known;
    };
    let own_area = own_area(items) as f64 * (1.0 - ROUNDING);
    let root = ShareRanges::any(classes.knots);
    // The open nodes, by falling bound.
    let mut open = vec![solve(&classes, root, 1.0, budget)];
    let least = |open: &[Node]| open.last().map_or(1.0, |node| node.bound);
    for round in 0..tuning::MOST_ROUNDS {
        let before = least(&open);
        for _ in 0..tuning::FIRST_BATCHES << round {
            if budget.is_over() {
                break;
            }
            split_the_least(&classes, &mut open, budget);
        }
        let gain = least(&open) - before;
        let forecast = (least(&open) + tuning::GAINS_TO_COME * gain) * own_area;
        if gain < tuning::LEAST_GAIN || forecast < known as f64 {
            break;
        }
    }
    known.max((least(&open) * own_area) as i128)
}

/// Replaces the nodes with the least bounds by their halves. The batch has a fixed size, so that
/// the number of threads cannot affect the result.
fn split_the_least(classes: &DieClasses, open: &mut Vec<Node>, budget: &Budget) {
    let mut halves = Vec::new();
    while halves.len() < tuning::BATCH
        && let Some(split) = open.last().and_then(|node| node.split)
        && let Some(node) = open.pop()
    {
        halves.extend(node.ranges.halves(split).map(|half| (half, node.bound)));
    }
    let solve = |(ranges, bound)| solve(classes, ranges, bound, budget);
    for node in halves.into_par_iter().map(solve).collect::<Vec<_>>() {
        open.insert(open.partition_point(|other| other.bound > node.bound), node);
    }
}

/// Makes a node by solving the relaxation for these ranges. `known` is its parent's bound.
fn solve(classes: &DieClasses, ranges: ShareRanges, known: f64, budget: &Budget) -> Node {
    let optimum = simplex::solve(classes, &ranges.shares());
    budget.spend(optimum.work);
    Node {
        split: ranges.best_split(&optimum.columns),
        bound: optimum.bound.max(known),
        ranges,
    }
}

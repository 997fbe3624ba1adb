//! A bound on the area of one grid that holds all the dies, by branching on how its height is
//! shared among thin and tall rows. It sees the waste of lists that mix very different shapes.
//!
//! With those shares given, the columns are a linear programme. Where the shares are only known
//! within ranges, each column may choose them for itself, which gives a bound. The ranges with the
//! least bound are split where the columns disagree most.

mod lots;
mod profile;
mod simplex;

use crate::common::budget::Budget;
use crate::common::items::{Item, own_area};
use crate::tuning::bounds as tuning;
use lots::Lots;
use profile::{Profile, Split};
use rayon::prelude::*;

/// This is far above the rounding errors of sums over millions of dies.
const ROUNDING: f64 = 1e-8;

struct Node {
    profile: Profile,
    /// As a multiple of the dies' own area.
    bound: f64,
    /// There is none if the columns agree.
    split: Option<Split>,
}

/// In nm². It gives up once it is unlikely to exceed `known`, or gains hardly any more.
pub fn least_area(items: &[Item], known: i128, budget: &Budget) -> i128 {
    let Some(lots) = Lots::of(items) else {
        return known;
    };
    let own_area = own_area(items) as f64 * (1.0 - ROUNDING);
    // By falling bound.
    let mut open = vec![solve(&lots, Profile::any(lots.knots), 1.0, budget)];
    let least = |open: &[Node]| open.last().map_or(1.0, |node| node.bound);
    for doubling in 0..tuning::MOST_DOUBLINGS {
        let before = least(&open);
        for _ in 0..tuning::FIRST_BATCHES << doubling {
            if budget.is_over() {
                break;
            }
            split_the_least(&lots, &mut open, budget);
        }
        let gain = least(&open) - before;
        let hope = (least(&open) + tuning::GAINS_TO_COME * gain) * own_area;
        if gain < tuning::LEAST_GAIN || hope < known as f64 {
            break;
        }
    }
    known.max((least(&open) * own_area) as i128)
}

/// A fixed number of nodes is split side by side, so that threads cannot affect the result.
fn split_the_least(lots: &Lots, open: &mut Vec<Node>, budget: &Budget) {
    let mut halves = Vec::new();
    while halves.len() < tuning::BATCH
        && let Some(split) = open.last().and_then(|node| node.split)
        && let Some(node) = open.pop()
    {
        halves.extend(node.profile.halves(split).map(|half| (half, node.bound)));
    }
    let solve = |(profile, bound)| solve(lots, profile, bound, budget);
    for node in halves.into_par_iter().map(solve).collect::<Vec<_>>() {
        open.insert(open.partition_point(|other| other.bound > node.bound), node);
    }
}

fn solve(lots: &Lots, profile: Profile, known: f64, budget: &Budget) -> Node {
    let optimum = simplex::solve(lots, &profile.bands());
    budget.spend(optimum.work);
    Node {
        split: profile.best_split(&optimum.columns),
        bound: optimum.bound.max(known),
        profile,
    }
}

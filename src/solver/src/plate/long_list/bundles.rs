//! A start for a long list, from the search on a short one.
//!
//! Similar dies are tied into square bundles, each of which counts as one large die. Any grid that
//! holds the bundles holds the dies, once each of its lines is cut into as many as a bundle has
//! dies along its side.

use crate::common::{Budget, Item, Problem, Turning};
use crate::plate::candidate::Candidate;
use crate::plate::search::Search;
use crate::tuning::long_list as tuning;
use dicegrid_model::{Nm, Size};
use std::iter::repeat_n;

/// For a problem that places all its dies, of which all turn or none does.
pub fn start(problem: &Problem, budget: &Budget) -> Option<Candidate> {
    let dies = problem.total.dies;
    let budget = budget.share(tuning::share_for_bundles(dies, budget.left()));
    let side = tuning::bundle_side(dies);
    let short = Problem::new(&bundles(problem, side), problem.criteria);
    let mut search = Search::new(&short, &budget);
    while search.best().is_some() && !budget.is_over() {
        search.round(&budget);
    }
    let grid = &search.best()?.grid;
    let cut_lines = |axis: usize| {
        let part = |&rank| problem.rank_within(axis, short.size(axis, rank) / side as Nm);
        let parts = grid[axis].iter().map(part).filter(|&rank| rank > 0);
        parts.flat_map(|rank| repeat_n(rank, side)).collect()
    };
    Some(Candidate::new(
        problem,
        [0, 1].map(cut_lines),
        problem.total,
    ))
}

/// Each has so many dies along its side.
fn bundles(problem: &Problem, side: usize) -> Vec<Item> {
    let mut copies = Vec::new();
    for kind in &problem.kinds {
        let sides = [0, 1].map(|axis| problem.size(axis, kind.sides[axis]));
        copies.extend(repeat_n(sides, kind.count as usize));
    }
    let mut bundles = Vec::new();
    tie(&mut copies, side * side, &mut |[width, height]| {
        bundles.push(Item {
            die: bundles.len(),
            cell: Size::new(width * side as Nm, height * side as Nm),
            largest: Size::UNLIMITED,
            may_turn: problem.turning == Turning::All,
            count: 1,
            weight: problem.total.mean_weight() * (side * side) as u64,
        });
    });
    bundles
}

/// Halves the dies by the side in which they differ most, until each part is one bundle. Gives each
/// one's largest sides.
fn tie(dies: &mut [[Nm; 2]], bundle: usize, add: &mut impl FnMut([Nm; 2])) {
    let Some(&first) = dies.first() else { return };
    let [least, most] = [Nm::min, Nm::max].map(|pick| {
        dies.iter().fold(first, |sides, die| {
            [0, 1].map(|axis| pick(sides[axis], die[axis]))
        })
    });
    if dies.len() <= bundle {
        return add(most);
    }
    let waste = |axis: usize| i128::from(most[axis] - least[axis]) * i128::from(most[1 - axis]);
    let axis = usize::from(waste(1) > waste(0));
    let middle = dies.len().div_ceil(bundle) / 2 * bundle;
    // The largest come first, so that the bundle that is not full has small dies.
    dies.select_nth_unstable_by_key(middle, |die| (-die[axis], -die[1 - axis]));
    let (larger, smaller) = dies.split_at_mut(middle);
    tie(larger, bundle, add);
    tie(smaller, bundle, add);
}

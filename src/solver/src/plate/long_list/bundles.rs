//! Builds a first grid for a long list by coarsening: it solves a short list that stands for the
//! long one.
//!
//! 1. Group the dies into *bundles* of k × k similar ones, by median splits as in a k-d tree.
//! 2. Replace each bundle by one large die, k times as wide as its widest die and k times as high
//!    as its highest.
//! 3. Search for a grid that holds the large dies (`plate/search`).
//! 4. Cut each line of that grid into k equal lines.
//!
//! A cell that holds a large die thereby becomes k × k cells that each hold any die of its bundle.
//! So the new grid holds all dies, and needs no fit test.

use crate::common::{Budget, Item, Problem, Turning};
use crate::plate::candidate::Candidate;
use crate::plate::search::HalvingSearch;
use crate::tuning::long_list as tuning;
use dicegrid_model::{Nm, Size};
use std::iter::repeat_n;

/// Returns a grid that holds all dies, or `None` if the search finds none for the bundles. The
/// problem must place all its dies, and either all of them may turn or none.
pub fn start(problem: &Problem, budget: &Budget) -> Option<Candidate> {
    let dies = problem.total.dies;
    let budget = budget.share(tuning::share_for_bundles(dies, budget.left()));
    let side = tuning::bundle_side(dies);
    let short = Problem::new(&bundles(problem, side), problem.criteria);
    let mut search = HalvingSearch::new(&short, &budget);
    while search.best().is_some() && !budget.is_over() {
        search.run_round(&budget);
    }
    let grid = &search.best()?.grid;
    let cut_lines = |axis: usize| {
        let part = |&rank| problem.rank_within(axis, short.size(axis, rank) / side as Nm);
        let parts = grid[axis].iter().map(part).filter(|&rank| rank > 0);
        parts.flat_map(|rank| repeat_n(rank, side)).collect()
    };
    let grid = [0, 1].map(cut_lines);
    Some(Candidate::new(problem, grid, problem.total))
}

/// Returns the large dies that stand for bundles of `side` × `side` dies.
fn bundles(problem: &Problem, side: usize) -> Vec<Item> {
    let mut copies = Vec::new();
    for kind in &problem.kinds {
        let sides = [0, 1].map(|axis| problem.size(axis, kind.sides[axis]));
        copies.extend(repeat_n(sides, kind.count as usize));
    }
    let mut bundles = Vec::new();
    split_into_bundles(&mut copies, side * side, &mut |[width, height]| {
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

/// Splits the dies recursively into groups of `bundle` dies, and calls `add` with each group's
/// greatest width and height. Each split is near the median of the side whose spread wastes more
/// area.
fn split_into_bundles(dies: &mut [[Nm; 2]], bundle: usize, add: &mut impl FnMut([Nm; 2])) {
    let Some(&first) = dies.first() else { return };
    let fold_sides = |pick: fn(Nm, Nm) -> Nm| {
        let both = |a: [Nm; 2], b: &[Nm; 2]| [pick(a[0], b[0]), pick(a[1], b[1])];
        dies.iter().fold(first, both)
    };
    let [least, most] = [fold_sides(Nm::min), fold_sides(Nm::max)];
    if dies.len() <= bundle {
        return add(most);
    }
    let waste = |axis: usize| i128::from(most[axis] - least[axis]) * i128::from(most[1 - axis]);
    let axis = usize::from(waste(1) > waste(0));
    let middle = dies.len().div_ceil(bundle) / 2 * bundle;
    // The largest come first, so that the bundle that is not full has small dies.
    dies.select_nth_unstable_by_key(middle, |die| (-die[axis], -die[1 - axis]));
    let (larger, smaller) = dies.split_at_mut(middle);
    split_into_bundles(larger, bundle, add);
    split_into_bundles(smaller, bundle, add);
}

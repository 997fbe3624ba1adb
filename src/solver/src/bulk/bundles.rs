//! A start for a long list, from the search on a short one.
//!
//! Similar dies are tied into square bundles, each of which counts as one large die. Any grid that holds the bundles
//! holds the dies, once each of its lines is cut into as many as a bundle has dies along its side.

use crate::budget::Budget;
use crate::problem::{Item, Kind, Problem, Turning};
use crate::search::{Found, Search};
use dicegrid_model::{Nm, Size, Weight};
use std::iter::repeat_n;

/// About so many bundles: fewer would hide too much of their dies' sizes, and more would anneal too slowly.
const BUNDLES: u64 = 800;

/// For a problem that places all its dies, of which all turn or none does. Takes up to half the budget.
pub fn start(problem: &Problem, budget: &Budget) -> Option<Found> {
    let dies = problem.total.dies;
    let budget =
        &budget.share((30_000.0 * dies.min(20_000) as f64 / budget.left() as f64).min(0.5));
    let side = (dies / BUNDLES).isqrt().max(2) as usize;
    let weight = Weight(problem.total.weight.0 / u128::from(dies)) * (side * side) as u64;
    let sides = |kind: &Kind| [0, 1].map(|axis| problem.size(axis, kind.sides[axis]));
    let mut copies: Vec<_> = problem
        .kinds
        .iter()
        .flat_map(|kind| repeat_n(sides(kind), kind.count as usize))
        .collect();
    let mut bundles = Vec::new();
    let may_turn = problem.turning == Turning::All;
    tie(&mut copies, side * side, &mut |[width, height]| {
        let cell = Size::new(width * side as Nm, height * side as Nm);
        bundles.push(Item {
            die: bundles.len(),
            cell,
            may_turn,
            count: 1,
            weight,
        });
    });
    let short = Problem::new(&bundles, problem.terms);
    let mut search = Search::new(&short, budget);
    while search.best().is_some() && !budget.is_over() {
        search.round(budget);
    }
    let grid = &search.best()?.grid;
    let cut = |axis: usize| {
        let ranks = grid[axis]
            .iter()
            .map(|&rank| problem.rank_within(axis, short.size(axis, rank) / side as Nm));
        ranks
            .filter(|&rank| rank > 0)
            .flat_map(|rank| repeat_n(rank, side))
            .collect()
    };
    Some(Found::new(problem, [0, 1].map(cut), problem.total))
}

/// Halves the dies by the side in which they differ most, until each part is one bundle. Gives each one's largest sides.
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

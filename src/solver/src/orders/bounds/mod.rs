//! Lower bounds on the load, which is the largest order over its die's good chips on one wafer.
//!
//! A load L needs at least n(k, L) good chips of each kind k on a wafer (`loads`). Each argument
//! *refutes* a load: it shows that no wafer has that many. The bound is then the next load above
//! that a packing can have. From the cheapest to the costliest, the arguments are:
//!
//! 1. Area: the chips' cells must fit the wafer ([`by_area`]).
//! 2. Waste: they must lie in one grid within the box around the wafer ([`by_waste`]).
//! 3. Plates, only when stepping: no area of plate holds the copies that it would need (`plates`).
//! 4. Rows: a Lagrangian relaxation in which each row of the wafer is a knapsack (`rows`).
//!
//! They hold for any sizes of lines, and for any position of a die in its cell.

mod lattice;
mod loads;
mod plates;
mod rows;

use super::incumbent::Incumbent;
use super::problem::OrderProblem;
use crate::common::{Budget, bounds, own_area};
use crate::tuning::load_bounds as tuning;
use dicegrid_model::Size;
use loads::ROUNDING;
use std::f64::consts::PI;

/// Bounds the load by area. An infinite bound proves that no packing exists.
///
/// ```text
/// Σ a(k) · n(k, L)  ≤  A
/// ```
///
/// Here a(k) is the area of the least cell of kind k, and A is the area that such cells can cover.
/// It is true because the cells of different chips do not overlap.
pub fn by_area(problem: &OrderProblem) -> f64 {
    let areas = Vec::from_iter(problem.kinds.iter().map(|kind| kind.area));
    let mut room = room_for_cells(problem);
    if !problem.is_stepped() {
        room = room.min(problem.longest(0) as f64 * problem.longest(1) as f64);
    }
    loads::least_within(problem, &areas, room)
}

/// Raises the incumbent's bound until it is close enough to the load, or the arguments or the
/// budget are used up.
pub fn tighten(problem: &OrderProblem, budget: &Budget, incumbent: &mut Incumbent) {
    if incumbent.is_good_enough() || budget.is_over() {
        return;
    }
    let grid_area = grid_area_of_orders(problem, budget);
    incumbent.raise_bound(by_waste(problem, grid_area));
    if problem.is_stepped() {
        let budget = budget.share(tuning::SHARE_FOR_PLATES);
        plates::tighten(problem, grid_area, &budget, incumbent);
    }
    if !incumbent.is_good_enough() {
        let bound = rows::bound(problem, incumbent.bound(), incumbent.load(), budget);
        incumbent.raise_bound(bound);
    }
}

/// Bounds the load by the area that every grid wastes.
///
/// ```text
/// G / L  ≤  W · H
/// ```
///
/// Here G is `grid_area`, from [`grid_area_of_orders`]. W and H are the usable width and height plus
/// the overhang on both sides. It is true because a wafer of load L has at least 1/L of every order,
/// and its chips lie in one grid within that box. That also holds for stepped plates, whose lines
/// continue from shot to shot.
fn by_waste(problem: &OrderProblem, grid_area: f64) -> f64 {
    let [width, height] =
        [0, 1].map(|axis| problem.usable_length(axis) as f64 + 2.0 * overhang(problem));
    loads::next_above(problem, grid_area / (width * height) * (1.0 - ROUNDING))
}

/// Returns a lower bound on the area of a grid that holds every ordered chip, in nm².
///
/// It comes from branching on the rows' shares of the height, in `common/bounds/shares`. That is a
/// linear relaxation, so a grid for some part of every order needs at least that part of the area.
fn grid_area_of_orders(problem: &OrderProblem, budget: &Budget) -> f64 {
    let ordered = problem.ordered_kinds();
    let items = Vec::from_iter(ordered.map(|kind| kind.item.with_count(kind.order as u64)));
    let budget = budget.share(tuning::SHARE_FOR_WASTE);
    bounds::least_area_by_shares(&items, own_area(&items), &budget) as f64
}

/// Returns the most area that the least cells of good dies can cover, in nm².
///
/// That is the usable area without the segment beyond the flat, grown by the overhang h along both
/// axes. Growing a convex shape of at most W × H so adds at most 2(W + H)h + 4h².
fn room_for_cells(problem: &OrderProblem) -> f64 {
    let radius = problem.radius();
    let to_the_flat = (-problem.wafer.usable_bottom() as f64).clamp(-radius, radius);
    let half_flat = (radius * radius - to_the_flat * to_the_flat).sqrt();
    let segment = radius * radius * libm::acos(to_the_flat / radius) - to_the_flat * half_flat;
    let usable = match problem.wafer.piece {
        Some(_) => problem.good_area(Size::default()),
        None => PI * radius * radius - segment,
    };
    let sides = (problem.usable_length(0) + problem.usable_length(1)) as f64;
    let overhang = overhang(problem);
    usable + 2.0 * sides * overhang + 4.0 * overhang * overhang
}

/// Returns the *overhang*: the most by which a die's least cell can reach beyond the die on one
/// side.
fn overhang(problem: &OrderProblem) -> f64 {
    let half_street = problem.job.rules.street.half();
    let mut most = 0;
    for orientation in &problem.orientations {
        // At least half a street of the difference lies on the opposite side.
        let extra = orientation.cell - orientation.die;
        most = most.max((extra.width - half_street.x).max(extra.height - half_street.y));
    }
    most as f64
}

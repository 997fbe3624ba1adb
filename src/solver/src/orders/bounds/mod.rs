//! True bounds on the load. Each argument *refutes* a load: it shows that no packing has one as
//! low. `docs/orders.md` gives the arguments in full.

mod lattice;
mod loads;
mod plates;
mod rows;

use super::incumbent::Incumbent;
use super::problem::OrderProblem;
use crate::common::{Budget, bounds, own_area};
use crate::tuning::load_bounds as tuning;
use dicegrid_model::Nm;
use loads::{ROUNDING, least_priced_within};
use std::f64::consts::PI;

/// The chips' own area must fit the wafer. The bound is infinite if no packing exists.
pub fn by_area(problem: &OrderProblem) -> f64 {
    let areas: Vec<f64> = problem.kinds.iter().map(|kind| kind.area).collect();
    let mut room = room_for_cells(problem);
    if !problem.job.rules.stepping {
        room = room.min(problem.longest(0) as f64 * problem.longest(1) as f64);
    }
    least_priced_within(problem, &areas, room)
}

/// Raises the bound until it is close enough, or the arguments or the budget are used up.
pub fn tighten(problem: &OrderProblem, budget: &Budget, incumbent: &mut Incumbent) {
    if incumbent.is_good_enough() || budget.is_over() {
        return;
    }
    let grid_area = grid_area_of_orders(problem, budget);
    let across = 2.0 * (problem.radius() + overhang(problem));
    incumbent.raise_bound(loads::above(
        problem,
        grid_area / (across * across) * (1.0 - ROUNDING),
    ));

    if problem.job.rules.stepping {
        plates::tighten(
            problem,
            grid_area,
            &budget.share(tuning::SHARE_FOR_PLATES),
            incumbent,
        );
    }
    if !incumbent.is_good_enough() {
        let bound = rows::bound(problem, incumbent.bound(), incumbent.load(), budget);
        incumbent.raise_bound(bound);
    }
}

/// No rectangular grid that holds every ordered chip has less area. The bound depends only on the
/// orders' proportions, so a part of each order needs that part of it.
fn grid_area_of_orders(problem: &OrderProblem, budget: &Budget) -> f64 {
    let ordered = problem.kinds.iter().filter(|kind| kind.order > 0.0);
    let items = Vec::from_iter(ordered.map(|kind| kind.item.with_count(kind.order as u64)));
    let budget = budget.share(tuning::SHARE_FOR_WASTE);
    bounds::least_area_by_shares(&items, own_area(&items), &budget) as f64
}

/// The area that the least cells of good dies can cover: the usable wafer, grown by their overhang.
fn room_for_cells(problem: &OrderProblem) -> f64 {
    let radius = problem.radius();
    let to_the_flat = (-problem.wafer.usable_bottom() as f64).clamp(-radius, radius);
    let half_flat = (radius * radius - to_the_flat * to_the_flat).sqrt();
    let beyond_the_flat =
        radius * radius * libm::acos(to_the_flat / radius) - to_the_flat * half_flat;
    let overhang = overhang(problem);
    PI * radius * radius - beyond_the_flat + 8.0 * radius * overhang + 4.0 * overhang * overhang
}

/// The most by which a die's least cell can reach beyond the die.
fn overhang(problem: &OrderProblem) -> f64 {
    let half_street = problem.job.rules.street.half();
    let of_orientation = |orientation: &super::problem::Orientation| {
        let spare = orientation.cell - orientation.die;
        (spare.width - half_street.x).max(spare.height - half_street.y)
    };
    problem
        .orientations
        .iter()
        .map(of_orientation)
        .fold(0, Nm::max) as f64
}

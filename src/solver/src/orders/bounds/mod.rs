//! True bounds on the load. Each argument *refutes* a load: it shows that no packing has one as
//! low. `docs/orders.md` gives the arguments in full.

mod lattice;
mod loads;
mod plates;
mod rows;

use super::catalogue::Catalogue;
use super::incumbent::Incumbent;
use crate::common::{Budget, bounds, own_area};
use crate::tuning::load_bounds as tuning;
use dicegrid_model::Nm;
use loads::{ROUNDING, least_priced_within};
use std::f64::consts::PI;

/// The chips' own area must fit the wafer. The bound is infinite if no packing exists.
pub fn by_area(catalogue: &Catalogue) -> f64 {
    let areas: Vec<f64> = catalogue.kinds.iter().map(|kind| kind.area).collect();
    let mut room = room_for_cells(catalogue);
    if !catalogue.job.rules.stepping {
        room = room.min(catalogue.longest(0) as f64 * catalogue.longest(1) as f64);
    }
    least_priced_within(catalogue, &areas, room)
}

/// Raises the bound until it is close enough, or the arguments or the budget are used up.
pub fn tighten(catalogue: &Catalogue, budget: &Budget, incumbent: &mut Incumbent) {
    if incumbent.is_good_enough() || budget.is_over() {
        return;
    }
    let grid_area = grid_area_of_orders(catalogue, budget);
    let across = 2.0 * (catalogue.radius() + overhang(catalogue));
    incumbent.raise_bound(loads::above(
        catalogue,
        grid_area / (across * across) * (1.0 - ROUNDING),
    ));

    if catalogue.job.rules.stepping {
        plates::tighten(
            catalogue,
            grid_area,
            &budget.share(tuning::SHARE_FOR_PLATES),
            incumbent,
        );
    }
    if !incumbent.is_good_enough() {
        let bound = rows::bound(catalogue, incumbent.bound(), incumbent.load(), budget);
        incumbent.raise_bound(bound);
    }
}

/// No rectangular grid that holds every ordered chip has less area. The bound depends only on the
/// orders' proportions, so a part of each order needs that part of it.
fn grid_area_of_orders(catalogue: &Catalogue, budget: &Budget) -> f64 {
    let ordered = catalogue.kinds.iter().filter(|kind| kind.order > 0.0);
    let items = Vec::from_iter(ordered.map(|kind| kind.item.with_count(kind.order as u64)));
    let budget = budget.share(tuning::SHARE_FOR_WASTE);
    bounds::least_area_by_shares(&items, own_area(&items), &budget) as f64
}

/// The area that the least cells of good dies can cover: the usable wafer, grown by their overhang.
fn room_for_cells(catalogue: &Catalogue) -> f64 {
    let radius = catalogue.radius();
    let to_the_flat = (-catalogue.wafer.usable_bottom() as f64).clamp(-radius, radius);
    let half_flat = (radius * radius - to_the_flat * to_the_flat).sqrt();
    let beyond_the_flat =
        radius * radius * libm::acos(to_the_flat / radius) - to_the_flat * half_flat;
    let overhang = overhang(catalogue);
    PI * radius * radius - beyond_the_flat + 8.0 * radius * overhang + 4.0 * overhang * overhang
}

/// The most by which a die's least cell can reach beyond the die.
fn overhang(catalogue: &Catalogue) -> f64 {
    let half_street = catalogue.job.rules.street.half();
    let of_pose = |pose: &super::catalogue::Pose| {
        let spare = pose.cell - pose.die;
        (spare.width - half_street.x).max(spare.height - half_street.y)
    };
    catalogue.poses.iter().map(of_pose).fold(0, Nm::max) as f64
}

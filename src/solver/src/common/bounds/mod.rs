//! Lower bounds on the cost of one plate, from the area that its dies need. They take no search, so
//! they also serve lists that are too long for a proof.
//!
//! 1. Find an area A that every valid grid has at least. It is the greatest of the dies' own area
//!    and three bounds on waste: within lines (`waste.rs`), by parts of lengths (`parts.rs`), and
//!    by the rows' shares of the height (`shares/mod.rs`). Each is the best on some lists.
//! 2. Find an amount M of dies that no plate exceeds, by the fractional knapsack bound.
//! 3. Find the least cost of any size with that area.
//!
//! ```text
//! cost of any plate ≥ min { cost(W × H, M) : W · H ≥ A }
//! ```
//!
//! Here W × H is a grid of one cell with that width and height. The inequality holds because a cost
//! never falls as a grid grows or gains lines, and never rises as more is placed.

mod knots;
mod parts;
mod shares;
#[cfg(test)]
mod tests;
mod waste;

pub use shares::least_area as least_area_by_shares;
pub use waste::Waste;

use super::budget::Budget;
use super::criteria::Criteria;
use super::extent::Extent;
use super::items::{
    Amount, Item, by_density, copies_within, first_to_cover, own_area, weight_step,
};
use crate::tuning::bounds as tuning;
use dicegrid_model::{Axis, Nm, Size, Weight, ceil_to, gcd};

/// The length at which computed lengths are cut off, so that a few can be added without overflow.
pub const LONGEST: Nm = Nm::MAX / 8;

/// Returns a lower bound on the cost of one plate, from the dies' own area.
pub fn on_one_plate(items: &[Item], criteria: &Criteria) -> f64 {
    of_area(items, criteria, least_area(items, criteria))
}

/// Returns a lower bound on the cost of one plate that also counts waste that no grid avoids. That
/// waste counts only if all dies must be placed.
pub fn with_waste(items: &[Item], criteria: &Criteria) -> f64 {
    let area = match criteria.quota {
        None => least_area_with_waste(items),
        Some(_) => least_area(items, criteria),
    };
    of_area(items, criteria, area)
}

/// Returns the tightest and most costly of the bounds on one plate's cost. It gains most on lists
/// that mix very different shapes. All dies must be placed.
pub fn by_row_shares(items: &[Item], criteria: &Criteria, budget: &Budget) -> f64 {
    let area = shares::least_area(items, least_area_with_waste(items), budget);
    of_area(items, criteria, area)
}

/// Returns a lower bound on the area of a grid that holds all the items, in nm². There must be an
/// item.
fn least_area_with_waste(items: &[Item]) -> i128 {
    let within_lines = Waste::of(items, own_area(items)).map_or(0, |waste| waste.least_area());
    let by_parts = parts::least_area(items);
    own_area(items).max(within_lines).max(by_parts)
}

/// Turns a lower bound on a grid's area into one on its cost. That is infinite if the largest plate
/// cannot hold the need.
fn of_area(items: &[Item], criteria: &Criteria, area: i128) -> f64 {
    let total = Amount::of(items);
    let largest = criteria.most_area();
    let most = largest.map_or(total, |area| most_within(items, area));
    if !most.covers(criteria.quota.unwrap_or(total)) {
        return f64::INFINITY;
    }
    let places_all = criteria.quota.is_none();
    let samples = tuning::side_samples(total.dies, places_all);
    PlateSizes::of(items, places_all).least_cost(criteria, area, most, samples)
}

/// Returns a lower bound on the own area of the dies in any packing, in nm². A quota takes at least
/// the smallest dies that reach its number, and the densest that reach its weight.
pub fn least_area(items: &[Item], criteria: &Criteria) -> i128 {
    let Some(quota) = criteria.quota else {
        return own_area(items);
    };
    let smallest = first_to_cover(&by_density(items, false), Amount::of_dies(quota.dies));
    let densest = first_to_cover(&by_density(items, true), Amount { dies: 0, ..quota });
    // The last die may be needed only in part, so it is left out.
    let last = densest.last().map_or(0, |last| last.cell.area());
    own_area(&smallest).max(own_area(&densest) - last)
}

/// Returns upper bounds on the number and on the weight of dies that have this area together.
///
/// The weight is the fractional knapsack bound: the densest copies that fit, and a fraction of the
/// next one. It is rounded down to a multiple of the weights' greatest common divisor.
pub fn most_within(items: &[Item], area: i128) -> Amount {
    const ROUNDING: f64 = 1e-12;
    let densest = by_density(items, true);
    let copies = copies_within(&densest, area);
    let whole = first_to_cover(&densest, Amount::of_dies(copies));
    let one_more = first_to_cover(&densest, Amount::of_dies(copies + 1));
    let mut weight = Amount::of(&whole).weight.0;
    let has_more = Amount::of(&one_more).dies > copies;
    if has_more && let Some(next) = one_more.last() {
        let share = (area - own_area(&whole)) as f64 / next.cell.area() as f64;
        weight += (next.weight.0 as f64 * share * (1.0 + ROUNDING)).ceil() as u128;
    }
    let step = weight_step(items);
    Amount {
        dies: copies_within(&by_density(items, false), area),
        weight: Weight(weight / step * step),
    }
}

/// What the dies' sides imply for the size of any grid whose lines are as large as dies in them.
pub struct PlateSizes {
    /// The greatest common divisor of the dies' sides, which divides the grid's sides too.
    step: Nm,
    /// The least width and the least height of a grid.
    least: [Nm; 2],
}

impl PlateSizes {
    /// Derives the sizes from a list. `all_on_one` says that a plate holds every item, and not just
    /// at least one.
    pub fn of(items: &[Item], all_on_one: bool) -> Self {
        let sides_of = |item: &Item| [item.cell.width, item.cell.height];
        let sides = items.iter().flat_map(sides_of);
        let least = |axis: Axis| {
            let needs = items.iter().map(|item| match item.may_turn {
                true => item.cell.width.min(item.cell.height),
                false => item.cell.on(axis),
            });
            let least = if all_on_one { needs.max() } else { needs.min() };
            least.unwrap_or(1)
        };
        Self {
            step: sides.fold(0, gcd).max(1),
            least: Axis::BOTH.map(least),
        }
    }

    /// Returns an extent that no grid is below.
    pub fn least(&self) -> Extent {
        Extent::of_one_cell(self.least)
    }

    /// Returns a lower bound on the cost of a plate that has at least this area and holds at most
    /// `amount`. More `samples` of the shorter side give a tighter bound.
    ///
    /// Each sample stands for a range of sides. It takes the range's shortest side, with the other
    /// side that the range's longest needs. So no plate of the range is smaller on either axis.
    pub fn least_cost(&self, criteria: &Criteria, area: i128, amount: Amount, samples: u64) -> f64 {
        let root = ceil_to(area.isqrt() as Nm + 1, self.step);
        let mut least = f64::INFINITY;
        for axis in 0..2 {
            let cost = |own: Nm, other: Nm| {
                let other = other.max(self.least[1 - axis]);
                let Size { width, height } = Size::new(own, other).turned(axis == 1);
                criteria.cost(Extent::of_one_cell([width, height]), amount)
            };
            // Step through this axis's side in geometric ranges, up to the side of a square.
            let mut side = self.least[axis];
            let growth = libm::log(root as f64 / side as f64) / samples as f64;
            while side < root {
                let stride = ceil_to((side as f64 * growth) as Nm + 1, self.step);
                let longest = i128::from(side + stride - self.step);
                let other = ((area + longest - 1) / longest).min(LONGEST.into()) as Nm;
                least = least.min(cost(side, ceil_to(other, self.step)));
                side += stride;
            }
            // This covers the plates whose sides are both at least the square's.
            least = least.min(cost(side, root));
        }
        least
    }
}

/// Adds a multiple of each number to its sum.
#[inline]
fn add(sums: &mut [f64], times: f64, numbers: &[f64]) {
    for (sum, number) in sums.iter_mut().zip(numbers) {
        *sum += times * number;
    }
}

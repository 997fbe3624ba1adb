//! Bounds that follow from the dies' area.

mod waste;

mod shares;
#[cfg(test)]
mod tests;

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

/// A length is cut off here, so that a few of them can still be added.
pub const LONGEST: Nm = Nm::MAX / 8;

/// No packing on one plate costs less.
pub fn on_one_plate(items: &[Item], criteria: &Criteria) -> f64 {
    of_area(items, criteria, least_area(items, criteria))
}

/// The same, with waste that no grid avoids. It is dearer, and tighter where all dies are placed.
pub fn with_waste(items: &[Item], criteria: &Criteria) -> f64 {
    let area = match criteria.quota {
        None => least_area_with_waste(items),
        Some(_) => least_area(items, criteria),
    };
    of_area(items, criteria, area)
}

/// Dearer and tighter again, for lists that mix very different shapes. All dies must be placed.
pub fn by_row_shares(items: &[Item], criteria: &Criteria, budget: &Budget) -> f64 {
    let area = shares::least_area(items, least_area_with_waste(items), budget);
    of_area(items, criteria, area)
}

/// No grid that holds all the items has less area, in nm². There must be an item.
fn least_area_with_waste(items: &[Item]) -> i128 {
    let within_lines = Waste::of(items, own_area(items)).map_or(0, |waste| waste.least_area());
    within_lines.max(own_area(items))
}

fn of_area(items: &[Item], criteria: &Criteria, area: i128) -> f64 {
    let total = Amount::of(items);
    let most = criteria
        .most_area()
        .map_or(total, |area| most_within(items, area));
    if !most.covers(criteria.quota.unwrap_or(total)) {
        return f64::INFINITY;
    }
    let places_all = criteria.quota.is_none();
    let samples = tuning::side_samples(total.dies, places_all);
    PlateSizes::of(items, places_all).least_cost(criteria, area, most, samples)
}

/// The least area that the dies of any packing have, in nm².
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

/// No dies of this area together are more, or weigh more. It is the bound of the fractional
/// knapsack.
pub fn most_within(items: &[Item], area: i128) -> Amount {
    const ROUNDING: f64 = 1e-12;
    let densest = by_density(items, true);
    let copies = copies_within(&densest, area);
    let whole = first_to_cover(&densest, Amount::of_dies(copies));
    let one_more = first_to_cover(&densest, Amount::of_dies(copies + 1));
    let mut weight = Amount::of(&whole).weight.0;
    if let Some(next) = one_more
        .last()
        .filter(|_| Amount::of(&one_more).dies > copies)
    {
        let share = (area - own_area(&whole)) as f64 / next.cell.area() as f64;
        weight += (next.weight.0 as f64 * share * (1.0 + ROUNDING)).ceil() as u128;
    }
    let step = weight_step(items);
    Amount {
        dies: copies_within(&by_density(items, false), area),
        weight: Weight(weight / step * step),
    }
}

/// What is known of every plate's size.
pub struct PlateSizes {
    /// Every side is a multiple of this.
    step: Nm,
    least: [Nm; 2],
}

impl PlateSizes {
    /// `all_on_one` tells whether each plate holds every item.
    pub fn of(items: &[Item], all_on_one: bool) -> Self {
        let sides = items
            .iter()
            .flat_map(|item| [item.cell.width, item.cell.height]);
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

    pub fn least(&self) -> Extent {
        Extent::of_one_cell(self.least)
    }

    /// No plate of at least this area costs less. More `samples` of the shorter side give a tighter
    /// bound.
    ///
    /// Each sample stands for a range of sides. It takes the range's least side, with the other
    /// side that its longest needs, so no plate of the range is smaller on either axis.
    pub fn least_cost(&self, criteria: &Criteria, area: i128, amount: Amount, samples: u64) -> f64 {
        let root = ceil_to(area.isqrt() as Nm + 1, self.step);
        let mut least = f64::INFINITY;
        for axis in 0..2 {
            let cost = |own: Nm, other: Nm| {
                let other = other.max(self.least[1 - axis]);
                let Size { width, height } = Size::new(own, other).turned(axis == 1);
                criteria.cost(Extent::of_one_cell([width, height]), amount)
            };
            let mut side = self.least[axis];
            let growth = libm::log(root as f64 / side as f64) / samples as f64;
            while side < root {
                let stride = ceil_to((side as f64 * growth) as Nm + 1, self.step);
                let longest = i128::from(side + stride - self.step);
                let other = ((area + longest - 1) / longest).min(LONGEST.into()) as Nm;
                least = least.min(cost(side, ceil_to(other, self.step)));
                side += stride;
            }
            least = least.min(cost(side, root));
        }
        least
    }
}

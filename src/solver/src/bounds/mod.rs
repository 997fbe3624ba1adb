//! Bounds that follow from the dies' area.

mod parts;

pub use parts::WORK as WASTE_WORK;

use crate::own_area;
use crate::problem::{Extent, Haul, Item, Terms};
use crate::search::start::{by_merit, copies_within, first_to_cover};
use dicegrid_model::{Nm, Size, Weight, ceil_to, gcd};

/// The least area that the dies of any packing have, in nm².
pub fn least_area(items: &[Item], terms: &Terms) -> i128 {
    let Some(quota) = terms.quota else {
        return own_area(items);
    };
    let by_count = own_area(&first_to_cover(
        &by_merit(items, false),
        Haul {
            weight: Weight::ZERO,
            ..quota
        },
    ));
    // The last die may be needed only in part, so it is left out.
    let heavy = first_to_cover(&by_merit(items, true), Haul { dies: 0, ..quota });
    by_count.max(own_area(&heavy) - heavy.last().map_or(0, |last| last.cell.area()))
}

/// No dies of this area together are more, or weigh more.
pub fn most_within(items: &[Item], area: i128) -> Haul {
    let dense = by_merit(items, true);
    let whole = first_to_cover(
        &dense,
        Haul {
            dies: copies_within(&dense, area),
            weight: Weight::ZERO,
        },
    );
    let next = first_to_cover(
        &dense,
        Haul {
            dies: Haul::of(&whole).dies + 1,
            weight: Weight::ZERO,
        },
    );
    let part = next
        .last()
        .filter(|_| Haul::of(&next) != Haul::of(&whole))
        .map_or(0, |item| {
            let share = (area - own_area(&whole)) as f64 / item.cell.area() as f64;
            (item.weight.0 as f64 * share * (1.0 + 1e-12)).ceil() as u128
        });
    let step = weight_step(items);
    Haul {
        dies: copies_within(&by_merit(items, false), area),
        weight: Weight((Haul::of(&whole).weight.0 + part) / step * step),
    }
}

/// Every sum of weights is a multiple of this.
pub fn weight_step(items: &[Item]) -> u128 {
    fn gcd(a: u128, b: u128) -> u128 {
        if b == 0 { a } else { gcd(b, a % b) }
    }
    items
        .iter()
        .fold(0, |step, item| gcd(item.weight.0, step))
        .max(1)
}

/// What is known of every plate's size.
pub struct Sizes {
    /// Every side is a multiple of this.
    step: Nm,
    least: [Nm; 2],
}

impl Sizes {
    /// `all_on_one` tells whether each plate holds every item.
    pub fn of(items: &[Item], all_on_one: bool) -> Self {
        let step = items
            .iter()
            .fold(0, |step, item| {
                gcd(item.cell.width, gcd(item.cell.height, step))
            })
            .max(1);
        let least = [false, true].map(|across| {
            let side = |Item { cell, may_turn, .. }: &Item| {
                if *may_turn {
                    cell.width.min(cell.height)
                } else {
                    cell.turned(across).width
                }
            };
            if all_on_one {
                items.iter().map(side).max()
            } else {
                items.iter().map(side).min()
            }
            .unwrap_or(1)
        });
        Self { step, least }
    }

    pub fn least(&self) -> Extent {
        Extent::least(self.least)
    }

    /// No plate of at least this area costs less. More `samples` of the shorter side give a tighter bound.
    pub fn least_cost(&self, terms: &Terms, area: i128, haul: Haul, samples: u64) -> f64 {
        let root = ceil_to(area.isqrt() as Nm + 1, self.step);
        let mut least = f64::INFINITY;
        for axis in 0..2 {
            let cost = |own: Nm, other: Nm| {
                let Size { width, height } =
                    Size::new(own, other.max(self.least[1 - axis])).turned(axis == 1);
                terms.key(Extent::least([width, height]).facts(haul)).cost
            };
            let mut side = self.least[axis];
            let growth = libm::log(root as f64 / side as f64) / samples as f64;
            while side < root {
                let stride = ceil_to((side as f64 * growth) as Nm + 1, self.step);
                let longest = side + stride - self.step;
                let other = ((area + i128::from(longest) - 1) / i128::from(longest))
                    .min(i128::from(Nm::MAX / 8)) as Nm;
                least = least.min(cost(side, ceil_to(other, self.step)));
                side += stride;
            }
            least = least.min(cost(side, root));
        }
        least
    }
}

/// No packing on one plate costs less.
pub fn on_one_plate(items: &[Item], terms: &Terms) -> f64 {
    of_area(items, terms, least_area(items, terms))
}

/// The same, with waste that no grid avoids. It is dearer, and tighter where all dies are placed.
pub fn with_waste(items: &[Item], terms: &Terms) -> f64 {
    let with_waste = if terms.quota.is_none() {
        parts::least_area(items)
    } else {
        0
    };
    of_area(items, terms, least_area(items, terms).max(with_waste))
}

fn of_area(items: &[Item], terms: &Terms, area: i128) -> f64 {
    let total = Haul::of(items);
    let most = terms
        .plate
        .map_or(total, |plate| most_within(items, plate.area()));
    if !most.covers(terms.quota.unwrap_or(total)) {
        return f64::INFINITY;
    }
    let samples = (8 * total.dies.pow(2)).min(if terms.quota.is_none() {
        1 << 20
    } else {
        1 << 12
    });
    Sizes::of(items, terms.quota.is_none()).least_cost(terms, area, most, samples)
}

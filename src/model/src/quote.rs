//! The price of a run, and each customer's share of it.
//!
//! The price is divided in proportion to the silicon that each customer's chips take. The shares
//! are rounded to cents by the largest remainder method, so that they add up to the price.

use crate::{Cents, Customer, Job, Packing, Prices, Workpiece, limits};
use std::cmp::Reverse;

/// The price of a run, and who pays which part of it.
#[derive(Clone, Debug, PartialEq)]
pub struct Quote {
    pub prices: Prices,
    /// The number of plates whose masks are charged. A recut has none, since its masks exist.
    pub masks: u64,
    pub wafers: u64,
    pub total: Cents,
    /// The shares, in the order of [`Job::customers`].
    pub costs: Vec<Cost>,
}

/// One customer's share of the price.
#[derive(Clone, Debug, PartialEq)]
pub struct Cost {
    /// The customer's name. A die without a customer pays for itself, under its own name.
    pub customer: String,
    /// The area of the chips that are charged, with their streets, in nm².
    pub silicon: u128,
    pub amount: Cents,
}

impl Packing {
    /// Lists each customer's share of the price. The list is empty if the job has no prices.
    pub fn costs(&self, job: &Job) -> Vec<Cost> {
        self.quote(job).map_or_else(Vec::new, |quote| quote.costs)
    }

    /// Returns the quote for this packing, if the job has prices.
    pub fn quote(&self, job: &Job) -> Option<Quote> {
        let prices = job.rules.prices?;
        let masks = match job.rules.is_recut {
            true => 0,
            false => self.plates.len() as u64,
        };
        let wafers = self.wafers_needed();
        let for_masks = prices.mask.0.saturating_mul(masks);
        let total = Cents(for_masks.saturating_add(prices.wafer.0.saturating_mul(wafers)));

        // Add up the silicon of each customer's dies.
        let silicon = self.charged_silicon(job);
        let cost = |customer: Customer| Cost {
            customer: customer.name.into(),
            silicon: customer.dies.iter().map(|&die| silicon[die]).sum(),
            amount: Cents(0),
        };
        let mut costs = Vec::from_iter(job.customers().into_iter().map(cost));

        let weights = Vec::from_iter(costs.iter().map(|cost| cost.silicon));
        for (cost, cents) in costs.iter_mut().zip(apportioned(total.0, &weights)) {
            cost.amount = Cents(cents);
        }
        Some(Quote {
            prices,
            masks,
            wafers,
            total,
            costs,
        })
    }

    /// Returns the area that each die is charged for, in nm².
    ///
    /// Where the customer has chosen the copies, that is the area of all their good chips, without
    /// the spares. Where the copies or the dicing plans follow from the orders, it is that of the
    /// chips needed, since nobody has asked for the others.
    fn charged_silicon(&self, job: &Job) -> Vec<u128> {
        let mut areas = vec![0; job.dies.len()];
        let mut chips = vec![0; job.dies.len()];
        for workpiece in Workpiece::all_sawn(job, self) {
            let times = match workpiece.is_wafer() {
                true => u128::from(workpiece.wafers().min(limits::ORDER)),
                false => 1,
            };
            for chip in workpiece.good_chips().filter(|chip| !chip.placement.spare) {
                // The limits here keep the sums of a damaged result from overflowing.
                let area = chip
                    .piece
                    .size()
                    .area()
                    .clamp(0, i128::from(limits::SIDE).pow(2));
                areas[chip.placement.die] += area as u128 * times;
                chips[chip.placement.die] += times;
            }
        }
        let follows_orders = job.is_reorder() || job.rules.has_plans();
        let wanted = job.chips_to_win(&self.plates);
        let charged = |(index, die)| match follows_orders || job.chooses_copies_of(die) {
            true => {
                let mean_area = u128::checked_div(areas[index], chips[index]).unwrap_or(0);
                mean_area * u128::from(job.needed(die).unwrap_or(wanted[index]))
            }
            false => areas[index],
        };
        job.dies.iter().enumerate().map(charged).collect()
    }
}

/// Divides a whole number in proportion to the weights, by the largest remainder method. Each part
/// is rounded down, and the parts that lose most by that get one more.
fn apportioned(total: u64, weights: &[u128]) -> Vec<u64> {
    // The weights are scaled down to 64 bits, so that their products with the total fit.
    let excess_bits = 64u32.saturating_sub(weights.iter().sum::<u128>().leading_zeros());
    let weights = Vec::from_iter(weights.iter().map(|weight| weight >> excess_bits));
    let sum = weights.iter().sum::<u128>().max(1);
    let scaled = |index: usize| u128::from(total) * weights[index];

    let mut parts = Vec::from_iter((0..weights.len()).map(|index| (scaled(index) / sum) as u64));
    let left = total - parts.iter().sum::<u64>();
    let mut by_remainder = Vec::from_iter(0..weights.len());
    by_remainder.sort_by_key(|&index| Reverse(scaled(index) % sum));
    for index in by_remainder.into_iter().take(left as usize) {
        parts[index] += 1;
    }
    parts
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_parts_add_up_and_the_largest_remainders_get_the_odd_cents() {
        assert_eq!(apportioned(100, &[1, 1, 1]), [34, 33, 33]);
        assert_eq!(apportioned(10, &[0, 14, 27, 59]), [0, 1, 3, 6]);
        assert_eq!(apportioned(9, &[1 << 100, 1 << 101]), [3, 6]);
    }
}

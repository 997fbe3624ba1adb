//! What a market's prices prove. Any finite prices will do, however they were found.
//!
//! Let each cell take the die that pays it best after its tolls, and each line the size at which it
//! makes most, without regard to the others. A larger side never pays a lower toll, so for any grid:
//!
//! ```text
//! prices of its dies − cost of its length  ≤  the lines' best profits
//! ```
//!
//! Below the limit, the left side is at least what the need brings, less what the lots keep and what
//! the frame costs. The *surplus* is by how much the right side exceeds that.

use super::blend::Hard;
use super::market::Market;
use super::profits::{Profits, greatest};
use super::stock::Stock;
use super::table::Table;
use crate::common::Rank;
use crate::plate::proof::region::Region;

/// This is far above the rounding errors of the sums in double precision.
const ROUNDING: f64 = 1e-9;

#[derive(Default)]
pub struct Verdict {
    /// No grid in the region is below the limit if this is negative.
    pub surplus: f64,
    /// The lines of this axis collect what their cells get. The others collect only their tolls.
    axis: usize,
    profits: Profits,
    best: Table,
    crossing_tolls: Table,
    crossing_profits: Profits,
}

impl Verdict {
    pub fn reach(&mut self, stock: &Stock, market: &Market) {
        self.crossing_tolls.clone_from(&market.tolls[1]);
        self.weigh(stock, market, 0);
        self.change_axis(stock, market);
    }

    /// The surplus can only fall by it.
    pub fn change_axis(&mut self, stock: &Stock, market: &Market) {
        let tolls = &mut self.crossing_tolls;
        self.profits
            .share_out(self.axis, &market.bands, &self.best, tolls, Hard);
        self.weigh(stock, market, 1 - self.axis);
        // A maximum may pass over NaN, so the sum alone would not show it.
        let is_finite = market.prices.is_finite() && self.crossing_tolls.is_finite();
        self.surplus = if is_finite {
            self.add_up(stock, market)
        } else {
            f64::INFINITY
        };
    }

    /// Takes from the lines of its axis the sizes that would give up more than the surplus. Lines
    /// stay in falling order, so a large one takes those before it along, and a small one those
    /// after it.
    pub fn trim(&self, market: &Market, region: &mut Region) -> Option<()> {
        if self.surplus < 0.0 {
            return None;
        }
        let axis = self.axis;
        for (band, profits) in market.bands.0[axis].iter().zip(&self.profits.0) {
            let most = greatest(profits);
            let is_too_poor =
                |lines: usize| move |profit: &&f64| (most - *profit) * lines as f64 > self.surplus;
            for line in band.lines.clone() {
                let from_it_on = band.lines.end - line;
                let up_to_it = line + 1 - band.lines.start;
                let too_small = profits.iter().take_while(is_too_poor(from_it_on)).count();
                let too_large = profits
                    .iter()
                    .rev()
                    .take_while(is_too_poor(up_to_it))
                    .count();
                region.raise_floor(axis, line, (band.ranks.start + too_small) as Rank);
                region.lower_ceiling(axis, line, (band.ranks.end - 1 - too_large) as Rank);
            }
        }
        let mut ranges = region.low[axis].iter().zip(&region.high[axis]);
        ranges.all(|(low, high)| low <= high).then_some(())
    }

    fn weigh(&mut self, stock: &Stock, market: &Market, axis: usize) {
        let Market {
            bands,
            prices,
            demands,
            ..
        } = market;
        self.axis = axis;
        self.best
            .choose_dies(stock, axis, &prices.lots, &self.crossing_tolls, Hard);
        self.profits.add_up(axis, bands, &self.best, 1.0);
        self.profits
            .charge_for_length(axis, bands, stock, prices.of_length(axis, demands));
    }

    fn add_up(&mut self, stock: &Stock, market: &Market) -> f64 {
        let Market {
            bands,
            prices,
            demands,
            ..
        } = market;
        let other = 1 - self.axis;
        let crossing = &mut self.crossing_profits;
        crossing.add_up(other, bands, &self.crossing_tolls, -1.0);
        crossing.charge_for_length(other, bands, stock, prices.of_length(other, demands));

        let [widest, tallest] = demands.most;
        let mut summands = vec![
            demands.funds * widest * tallest,
            prices.surcharges[0] * widest + prices.surcharges[1] * tallest,
            -prices.worth * demands.need,
        ];
        for (lot, &price) in stock.lots.iter().zip(&prices.lots) {
            summands.push(lot.count * (prices.worth * lot.worth - f64::from(price)).max(0.0));
        }
        summands.extend(self.profits.at_best(self.axis, bands));
        summands.extend(crossing.at_best(other, bands));
        let scale: f64 = summands.iter().map(|term| term.abs()).sum();
        summands.iter().sum::<f64>() + ROUNDING * scale + self.rounding_of_cells(market)
    }

    /// What a cell gets is one sum in single precision, and never falls with its line's size.
    fn rounding_of_cells(&self, market: &Market) -> f64 {
        let mut rounding = 0.0;
        for (index, band) in market.bands.0[self.axis].iter().enumerate() {
            for (block, cells) in market.bands.blocks_of(self.axis, index) {
                let [least, most] =
                    [band.ranks.start, band.ranks.end - 1].map(|rank| self.best.at(rank)[block]);
                rounding +=
                    band.count() * cells * f64::from(least.abs().max(most.abs()) * f32::EPSILON);
            }
        }
        rounding
    }
}

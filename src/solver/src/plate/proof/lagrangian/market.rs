//! The search for good prices in one region. None of it can make a bound wrong.
//!
//! Cells choose dies and lines choose sizes by odds, and each step sets some prices so that those
//! choices agree. This is coordinate descent on the smoothed dual of a linear programme.

use super::bands::Bands;
use super::blend::Soft;
use super::prices::{Demands, Legacy, Prices};
use super::profits::{Profits, greatest};
use super::stock::Stock;
use super::table::{Census, Table};
use crate::tuning::lagrangian as tuning;
use std::f64::consts::LN_2;

/// Keeps a step of Newton's method from dividing by zero.
const LEAST_SLOPE: f64 = 1e-9;

#[derive(Default)]
pub struct Market {
    pub bands: Bands,
    pub demands: Demands,
    pub prices: Prices,
    /// What a cell pays to its column and to its row for a die's side, as negative numbers.
    pub tolls: [Table; 2],
    /// For each axis and band, the standard deviation of the sizes that its lines choose.
    pub spreads: [Vec<f64>; 2],
    /// How each lot's price moved last.
    drifts: Vec<f32>,
    // These are kept for their memory.
    best: Table,
    profits: Profits,
    census: Census,
}

impl Market {
    /// Without a legacy, the cells of a row share its cost equally.
    pub fn open(&mut self, stock: &Stock, bands: Bands, demands: Demands, legacy: Option<&Legacy>) {
        self.prices = match legacy {
            Some(legacy) => legacy.prices.clone(),
            None => Prices::by_area(stock, demands.need),
        };
        self.drifts = vec![0.0; stock.lots.len()];
        self.tolls[1].reset(stock.sizes[1].len(), bands.blocks());
        let per_length = demands.most[0] / bands.lines(0);
        for (x, column) in bands.0[0].iter().enumerate() {
            for (y, row) in bands.0[1].iter().enumerate() {
                let old =
                    legacy.map(|legacy| legacy.row_toll([column.lines.start, row.lines.start]));
                let tolls = self.tolls[1].down_mut(bands.block([x, y]), 0);
                for (rank, toll) in (0..row.ranks.end).zip(tolls) {
                    let rank = rank.max(row.ranks.start);
                    *toll = match &old {
                        Some(old) => old(rank),
                        None => -(per_length * stock.sizes[1][rank]) as f32,
                    };
                }
            }
        }
        self.bands = bands;
        self.demands = demands;
    }

    pub fn legacy(&self) -> Legacy {
        Legacy::new(self.prices.clone(), self.bands.clone(), &self.tolls[1])
    }

    /// One round through all prices.
    pub fn haggle(&mut self, stock: &Stock, soft: Soft) {
        for axis in 0..2 {
            self.best
                .choose_dies(stock, axis, &self.prices.lots, &self.tolls[1 - axis], soft);
            self.profits.add_up(axis, &self.bands, &self.best, 1.0);
            let price = self.prices.of_length(axis, &self.demands);
            self.profits
                .charge_for_length(axis, &self.bands, stock, price);
            self.reprice_length(stock, axis, soft);
            self.profits
                .share_out(axis, &self.bands, &self.best, &mut self.tolls[axis], soft);
        }
        let fair = self.fair_prices(stock, soft);
        self.reprice_worth(stock, &fair, soft);
        self.reprice_lots(stock, &fair);
    }

    /// One step of Newton's method, towards lines that together just fit the frame.
    fn reprice_length(&mut self, stock: &Stock, axis: usize, soft: Soft) {
        // A line's profit is that of all its cells.
        let heat = f64::from(soft.heat) * self.bands.lines(1 - axis);
        let mut excess = -self.demands.most[axis];
        let mut variance = 0.0;
        self.spreads[axis].clear();
        for (band, profits) in self.bands.0[axis].iter().zip(&self.profits.0) {
            let sizes = &stock.sizes[axis][band.ranks.clone()];
            let [mean, spread] = choice_among(sizes, profits, Soft::new(heat as f32));
            excess += band.count() * mean;
            variance += band.count() * spread * spread;
            self.spreads[axis].push(spread);
        }
        let spread = (variance / self.spreads[axis].len() as f64).sqrt();
        let furthest = tuning::FURTHEST_FOR_LENGTH / spread.max(tuning::LEAST_SPREAD);
        let heats = excess / (variance * LN_2 + LEAST_SLOPE);
        let step = (heats.clamp(-furthest, furthest) * heat).max(-self.prices.surcharges[axis]);
        self.prices.surcharges[axis] += step;
        self.profits
            .charge_for_length(axis, &self.bands, stock, step);
    }

    /// For each lot, the price at which the cells would take just all of it.
    fn fair_prices(&mut self, stock: &Stock, soft: Soft) -> Vec<f32> {
        let prices = &self.prices.lots;
        let demand = self
            .census
            .demand(stock, &self.bands, prices, &self.tolls, soft);
        let furthest = tuning::FURTHEST_FOR_A_LOT * soft.heat;
        let lots = stock.lots.iter().zip(demand);
        let excesses = lots.map(|(lot, demand)| soft.value(demand / lot.count as f32));
        let fair = |(price, excess): (&f32, f32)| price - excess.max(-furthest);
        prices.iter().zip(excesses).map(fair).collect()
    }

    /// One step of Newton's method, towards cells that take just the need.
    fn reprice_worth(&mut self, stock: &Stock, fair: &[f32], soft: Soft) {
        let mut lack = self.demands.need;
        let mut slope = LEAST_SLOPE;
        for (lot, &fair) in stock.lots.iter().zip(fair) {
            let underpaid = (self.prices.worth * lot.worth) as f32 - fair;
            let taken = lot.count * lot.worth * f64::from(soft.odds(underpaid.min(0.0)));
            lack -= taken;
            if underpaid < 0.0 {
                slope += taken * lot.worth * LN_2;
            }
        }
        let heats = (lack / slope).clamp(-tuning::FURTHEST_FOR_WORTH, tuning::FURTHEST_FOR_WORTH);
        self.prices.worth = (self.prices.worth + heats * f64::from(soft.heat)).max(0.0);
    }

    /// A price keeps some of its last move, since small steps would take long to cross the list.
    fn reprice_lots(&mut self, stock: &Stock, fair: &[f32]) {
        for (index, (lot, fair)) in stock.lots.iter().zip(fair).enumerate() {
            let most = (self.prices.worth * lot.worth) as f32;
            let price = (fair + tuning::MOMENTUM * self.drifts[index]).min(most);
            self.drifts[index] = price - self.prices.lots[index];
            self.prices.lots[index] = price;
        }
    }
}

/// The mean and the standard deviation of the size that a line chooses.
fn choice_among(sizes: &[f64], profits: &[f64], soft: Soft) -> [f64; 2] {
    let most = greatest(profits);
    let [mut all, mut sum, mut squares] = [0.0; 3];
    for (size, profit) in sizes.iter().zip(profits) {
        let odds = f64::from(soft.odds((profit - most) as f32));
        all += odds;
        sum += odds * size;
        squares += odds * size * size;
    }
    let mean = sum / all;
    [mean, (squares / all - mean * mean).max(0.0).sqrt()]
}

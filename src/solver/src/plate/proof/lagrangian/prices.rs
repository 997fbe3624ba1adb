//! The prices that a region hands down to its halves.

use super::bands::Bands;
use super::stock::{Lot, Stock};
use super::table::Table;
use crate::tuning::lagrangian::MOST_RANKS_KEPT;

/// What a grid must meet to be below the limit, in the units of the stock.
#[derive(Clone, Copy, Debug, Default)]
pub struct Demands {
    /// As in the frame.
    pub most: [f64; 2],
    pub funds: f64,
    /// The least worth.
    pub need: f64,
}

#[derive(Clone, Debug, Default)]
pub struct Prices {
    /// What a cell gets for a die of each lot.
    pub lots: Vec<f32>,
    /// What a unit of worth brings. A lot whose price is lower keeps the difference.
    pub worth: f64,
    /// What a unit of length costs on each axis, beyond its base price. They are never negative.
    pub surcharges: [f64; 2],
}

impl Prices {
    /// A cell pays for its area twice, in its column and in its row. A unit of worth brings what
    /// the last one pays that the need takes.
    pub fn by_area(stock: &Stock, need: f64) -> Self {
        let toll_by_worth = |lot: &Lot| 2.0 * lot.area / lot.worth;
        let mut by_density: Vec<_> = stock.lots.iter().filter(|lot| lot.worth > 0.0).collect();
        by_density.sort_by(|a, b| toll_by_worth(a).total_cmp(&toll_by_worth(b)));
        let mut left = need;
        let needed = by_density.into_iter().take_while(|lot| {
            let is_needed = left > 0.0;
            left -= lot.count * lot.worth;
            is_needed
        });
        let worth = needed.last().map_or(0.0, toll_by_worth);
        let price = |lot: &Lot| (2.0 * lot.area).min(worth * lot.worth) as f32;
        Self {
            lots: stock.lots.iter().map(price).collect(),
            worth,
            surcharges: [0.0; 2],
        }
    }

    pub fn is_finite(&self) -> bool {
        let others = self.worth + self.surcharges[0] + self.surcharges[1];
        others.is_finite() && self.lots.iter().all(|price| price.is_finite())
    }

    /// The base price is the frame's length on the other axis.
    pub fn of_length(&self, axis: usize, demands: &Demands) -> f64 {
        demands.most[1 - axis] + self.surcharges[axis]
    }
}

#[derive(Debug)]
pub struct Legacy {
    pub prices: Prices,
    bands: Bands,
    /// Only every so many ranks are kept, since many regions are open at a time.
    row_tolls: Table,
    stride: usize,
}

impl Legacy {
    pub fn new(prices: Prices, bands: Bands, row_tolls: &Table) -> Self {
        let stride = row_tolls.ranks().div_ceil(MOST_RANKS_KEPT);
        Self {
            prices,
            bands,
            row_tolls: row_tolls.thinned(stride),
            stride,
        }
    }

    /// What the cell of a column and a row paid, by the row's rank.
    pub fn row_toll(&self, cell: [usize; 2]) -> impl Fn(usize) -> f32 {
        let bands = [0, 1].map(|axis| self.bands.around(axis, cell[axis]));
        let block = self.bands.block(bands);
        let highest = self.bands.0[1][bands[1]].ranks.end - 1;
        move |rank| self.row_tolls.at(rank.min(highest) / self.stride)[block]
    }
}

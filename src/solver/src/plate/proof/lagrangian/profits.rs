//! What the lines of one axis would make at each size.

use super::bands::Bands;
use super::blend::Blend;
use super::stock::Stock;
use super::table::Table;
use crate::common::greater;

/// For each band and each of its ranks: what one line's cells bring, less what its length costs.
#[derive(Default)]
pub struct Profits(pub Vec<Vec<f64>>);

impl Profits {
    /// Each cell brings its number in `table`, times `sign`.
    pub fn add_up(&mut self, axis: usize, bands: &Bands, table: &Table, sign: f64) {
        self.0.resize(bands.0[axis].len(), Vec::new());
        for (index, (band, profits)) in bands.0[axis].iter().zip(&mut self.0).enumerate() {
            profits.clear();
            profits.resize(band.ranks.len(), 0.0);
            for (block, cells) in bands.blocks_of(axis, index) {
                let numbers = table.down(block, band.ranks.start);
                for (profit, number) in profits.iter_mut().zip(numbers) {
                    *profit += sign * cells * f64::from(number);
                }
            }
        }
    }

    pub fn charge_for_length(&mut self, axis: usize, bands: &Bands, stock: &Stock, price: f64) {
        for (band, profits) in bands.0[axis].iter().zip(&mut self.0) {
            let sizes = &stock.sizes[axis][band.ranks.clone()];
            for (profit, size) in profits.iter_mut().zip(sizes) {
                *profit -= price * size;
            }
        }
    }

    /// Sets the tolls that leave all cells of a line an equal share of its profit, at every size.
    /// The cells then agree on the best size, and together pay for it.
    pub fn share_out(
        &self,
        axis: usize,
        bands: &Bands,
        best: &Table,
        tolls: &mut Table,
        blend: impl Blend,
    ) {
        tolls.reset(best.ranks(), bands.blocks());
        let per_cell = 1.0 / bands.lines(1 - axis);
        let mut shares = Vec::new();
        for (index, (band, profits)) in bands.0[axis].iter().zip(&self.0).enumerate() {
            shares.clear();
            shares.extend(profits.iter().map(|profit| (profit * per_cell) as f32));
            for (block, _) in bands.blocks_of(axis, index) {
                let best = best.down(block, band.ranks.start);
                let tolls = tolls.down_mut(block, band.ranks.start);
                for ((toll, best), share) in tolls.zip(best).zip(&shares) {
                    *toll = share - best;
                }
            }
        }
        tolls.allow_larger_lines(blend);
    }

    /// What each band's lines make together, at their best size.
    pub fn at_best(&self, axis: usize, bands: &Bands) -> impl Iterator<Item = f64> {
        let of_bands = bands.0[axis].iter().zip(&self.0);
        of_bands.map(|(band, profits)| band.count() * greatest(profits))
    }
}

pub fn greatest(profits: &[f64]) -> f64 {
    profits.iter().copied().fold(f64::MIN, greater)
}

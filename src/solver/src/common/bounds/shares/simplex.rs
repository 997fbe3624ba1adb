//! The least area of columns that cover all lots, by the simplex method with columns made on demand.
//!
//! The bound does not rest on the method's arithmetic. At any prices, the area is at least what all
//! lots are worth over what the best column earns.

use super::lots::{Band, Column, Lots};
use crate::tuning::{bounds as tuning, work};

/// Smaller numbers count as zero.
const TINY: f64 = 1e-9;

pub struct Optimum {
    /// As a multiple of the dies' own area.
    pub bound: f64,
    /// Each with its area.
    pub columns: Vec<(Column, f64)>,
    pub work: u64,
}

pub fn solve(lots: &Lots, bands: &[Band]) -> Optimum {
    let mut basis = Basis::new(&lots.areas);
    let mut bound: f64 = 0.0;
    let mut work = 0;
    for _ in 0..tuning::MOST_PIVOTS_PER_LOT * lots.areas.len() {
        work += work::pivoting(lots.areas.len(), lots.knots);
        let has_pivoted = match basis.prices.iter().position(|&price| price < -TINY) {
            // A lot may be covered more than it must.
            Some(lot) => basis.pivot(None, &[(lot, -1.0)], basis.prices[lot]),
            None => {
                let (earnings, column) = lots.best_column(bands, &basis.prices);
                let worth: f64 = lots
                    .areas
                    .iter()
                    .zip(&basis.prices)
                    .map(|(area, price)| area * price)
                    .sum();
                if earnings > TINY {
                    bound = bound.max(worth / earnings);
                }
                let covers: Vec<_> = column.cells.iter().filter_map(|cell| cell.dies).collect();
                worth > bound * (1.0 + tuning::CLOSE_GAP)
                    && basis.pivot(Some(column), &covers, 1.0 - earnings)
            }
        };
        if !has_pivoted {
            break;
        }
    }
    let members = basis.columns.into_iter().zip(basis.amounts);
    Optimum {
        bound,
        columns: members
            .filter_map(|(column, amount)| Some((column?, amount)))
            .collect(),
        work,
    }
}

/// It has a member for each lot.
struct Basis {
    /// There is none where a member stands for what is covered too much, or bought in.
    columns: Vec<Option<Column>>,
    amounts: Vec<f64>,
    /// Member after member.
    inverse: Vec<f64>,
    prices: Vec<f64>,
}

impl Basis {
    /// At first every lot is bought in at a high price.
    fn new(areas: &[f64]) -> Self {
        let size = areas.len();
        let mut inverse = vec![0.0; size * size];
        inverse
            .iter_mut()
            .step_by(size + 1)
            .for_each(|diagonal| *diagonal = 1.0);
        Self {
            columns: vec![None; size],
            amounts: areas.to_vec(),
            inverse,
            prices: vec![tuning::HIGHEST_PRICE; size],
        }
    }

    /// Takes in a member that covers these areas of lots, at a reduced cost. Tells whether another
    /// has left for it.
    fn pivot(
        &mut self,
        column: Option<Column>,
        covers: &[(usize, f64)],
        reduced_cost: f64,
    ) -> bool {
        let size = self.amounts.len();
        let fall = |row: &[f64]| covers.iter().map(|&(lot, area)| row[lot] * area).sum();
        let falls: Vec<f64> = self.inverse.chunks_exact(size).map(fall).collect();
        let falling = (0..size).filter(|&member| falls[member] > TINY);
        let steps = falling.map(|member| (self.amounts[member] / falls[member], member));
        let Some((step, leaving)) = steps.min_by(|a, b| a.0.total_cmp(&b.0)) else {
            return false;
        };

        let old_row = &self.inverse[leaving * size..][..size];
        let new_row: Vec<f64> = old_row.iter().map(|entry| entry / falls[leaving]).collect();
        let rows = self.inverse.chunks_exact_mut(size).zip(&mut self.amounts);
        for ((row, amount), &fall) in rows.zip(&falls).filter(|&(_, &fall)| fall != 0.0) {
            add(row, -fall, &new_row);
            *amount = (*amount - step * fall).max(0.0);
        }
        add(&mut self.prices, reduced_cost, &new_row);
        self.inverse[leaving * size..][..size].copy_from_slice(&new_row);
        self.amounts[leaving] = step;
        self.columns[leaving] = column;
        true
    }
}

fn add(sums: &mut [f64], times: f64, summands: &[f64]) {
    for (sum, term) in sums.iter_mut().zip(summands) {
        *sum += times * term;
    }
}

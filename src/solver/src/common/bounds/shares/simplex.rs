//! Bounds the linear programme of `mod.rs`: the least area of grid columns that cover the area of
//! every die class. The method is the revised simplex method with column generation.
//!
//! 1. Start with an artificial variable for each class, which covers it at a high cost.
//! 2. If a class has a negative price (dual value), pivot its surplus variable into the basis.
//! 3. Otherwise find the column that is worth most at the prices (`pricing.rs`), and pivot it in.
//! 4. Stop when the programme's value is close to the bound below.
//!
//! The bound does not rely on the pivots being exact or finished. For any prices π ≥ 0,
//!
//! ```text
//! area ≥ (Σ_j π_j · A_j) / v
//! ```
//!
//! where A_j is the area of class j, and v is the greatest value that a column of unit area can
//! hold. That is Farley's bound. It is true because the columns together must hold the value of all
//! dies, and each unit of their area holds at most v.

use super::pricing::{Column, DieClasses, HeightShare};
use crate::common::bounds::add;
use crate::tuning::{bounds as tuning, work};

/// The size below which a number counts as zero.
const TINY: f64 = 1e-9;

/// The result of solving one programme.
pub struct Optimum {
    /// A lower bound on the area, as a multiple of the dies' own area.
    pub bound: f64,
    /// The columns of the last basis, each with its area.
    pub columns: Vec<(Column, f64)>,
    /// The work that the pivots took.
    pub work: u64,
}

/// Solves the programme in which every column may choose its rows' knots within these shares.
pub fn solve(classes: &DieClasses, shares: &[HeightShare]) -> Optimum {
    let mut basis = Basis::new(&classes.areas);
    let mut bound: f64 = 0.0;
    let mut work = 0;
    for _ in 0..tuning::MOST_PIVOTS_PER_CLASS * classes.areas.len() {
        work += work::pivoting(classes.areas.len(), classes.knots);
        let has_pivoted = match basis.prices.iter().position(|&price| price < -TINY) {
            // The surplus variable lets a class be covered more than it must be.
            Some(class) => basis.pivot(None, &[(class, -1.0)], basis.prices[class]),
            None => {
                let (best_value, column) = classes.best_column(shares, &basis.prices);
                let priced = classes.areas.iter().zip(&basis.prices);
                let all_dies: f64 = priced.map(|(area, price)| area * price).sum();
                if best_value > TINY {
                    bound = bound.max(all_dies / best_value);
                }
                let covers: Vec<_> = column.cells.iter().filter_map(|cell| cell.dies).collect();
                // By duality, the value of all dies is also the cost of the current basis.
                all_dies > bound * (1.0 + tuning::CLOSE_GAP)
                    && basis.pivot(Some(column), &covers, 1.0 - best_value)
            }
        };
        if !has_pivoted {
            break;
        }
    }
    let basics = basis.columns.into_iter().zip(basis.amounts);
    let columns = basics.filter_map(|(column, amount)| Some((column?, amount)));
    Optimum {
        bound,
        columns: columns.collect(),
        work,
    }
}

/// A basis of the simplex method. It has as many variables as there are classes.
struct Basis {
    /// The grid column of each basic variable, or `None` for a surplus or an artificial variable.
    columns: Vec<Option<Column>>,
    /// The value of each basic variable.
    amounts: Vec<f64>,
    /// The inverse of the basis matrix, with one row for each basic variable.
    inverse: Vec<f64>,
    /// The dual value of each class: the price of a unit of its area.
    prices: Vec<f64>,
}

impl Basis {
    /// Returns the basis of artificial variables, for classes with these areas.
    fn new(areas: &[f64]) -> Self {
        let size = areas.len();
        let mut inverse = vec![0.0; size * size];
        for diagonal in inverse.iter_mut().step_by(size + 1) {
            *diagonal = 1.0;
        }
        Self {
            columns: vec![None; size],
            amounts: areas.to_vec(),
            inverse,
            prices: vec![tuning::FIRST_PRICE; size],
        }
    }

    /// Brings a variable into the basis. `covers` has its coefficients, each with its class, and
    /// `cost` is its reduced cost. Returns false, and changes nothing, if no variable can leave.
    fn pivot(&mut self, column: Option<Column>, covers: &[(usize, f64)], cost: f64) -> bool {
        // The ratio test: find the basic variable that falls to zero first as the new one grows.
        let size = self.amounts.len();
        let fall = |row: &[f64]| covers.iter().map(|&(class, area)| row[class] * area).sum();
        let falls: Vec<f64> = self.inverse.chunks_exact(size).map(fall).collect();
        let falling = (0..size).filter(|&basic| falls[basic] > TINY);
        let steps = falling.map(|basic| (self.amounts[basic] / falls[basic], basic));
        let Some((step, leaving)) = steps.min_by(|a, b| a.0.total_cmp(&b.0)) else {
            return false;
        };

        // Update the inverse, the values and the prices by one step of Gauss–Jordan elimination.
        let old_row = &self.inverse[leaving * size..][..size];
        let new_row: Vec<f64> = old_row.iter().map(|entry| entry / falls[leaving]).collect();
        let rows = self.inverse.chunks_exact_mut(size).zip(&mut self.amounts);
        for ((row, amount), &fall) in rows.zip(&falls).filter(|&(_, &fall)| fall != 0.0) {
            add(row, -fall, &new_row);
            *amount = (*amount - step * fall).max(0.0);
        }
        add(&mut self.prices, cost, &new_row);
        self.inverse[leaving * size..][..size].copy_from_slice(&new_row);
        self.amounts[leaving] = step;
        self.columns[leaving] = column;
        true
    }
}

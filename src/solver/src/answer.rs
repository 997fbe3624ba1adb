//! What every method comes back with.

use crate::sheet::Sheet;
use dicegrid_model::Guarantee;

#[derive(Clone, Debug)]
pub struct Answer {
    /// Empty if no packing was found.
    pub sheets: Vec<Sheet>,
    /// Summed over the sheets.
    pub cost: f64,
    /// No packing costs less. Infinite if none exists.
    pub bound: f64,
    /// No packing has fewer plates.
    pub fewest_plates: u64,
    pub guarantee: Option<Guarantee>,
}

/// An answer's figures, without its sheets.
#[derive(Clone, Copy, Debug)]
pub struct Standing {
    pub plates: u64,
    pub cost: f64,
    pub bound: f64,
    pub fewest_plates: u64,
}

/// Told of every better packing or bound.
pub type Report<'a> = &'a (dyn Fn(Standing) + Sync);

impl Answer {
    pub fn standing(&self) -> Standing {
        let Self {
            cost,
            bound,
            fewest_plates,
            ..
        } = *self;
        Standing {
            plates: self.sheets.len() as u64,
            cost,
            bound,
            fewest_plates,
        }
    }

    pub fn none(bound: f64) -> Self {
        Self {
            sheets: Vec::new(),
            cost: f64::INFINITY,
            bound,
            fewest_plates: 1,
            guarantee: None,
        }
    }

    /// Whether the cost is the least, or it is certain that no packing exists.
    pub fn is_proven(&self) -> bool {
        self.bound >= self.cost
    }

    pub fn is_certified(&self, epsilon: f64) -> bool {
        self.bound >= certifying_bound(self.cost, epsilon)
    }
}

/// The bound that puts `cost` within 1 + ε of the best.
pub fn certifying_bound(cost: f64, epsilon: f64) -> f64 {
    if cost.is_finite() {
        cost - cost.abs() * epsilon / (1.0 + epsilon)
    } else {
        cost
    }
}

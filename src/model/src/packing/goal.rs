//! How good a packing is, and how much better any other could be.

use crate::GoalKind;

/// A figure that the solver optimises, with a bound that shows how far from the best it can be.
#[derive(Clone, Debug, PartialEq)]
pub struct Goal {
    pub name: String,
    pub unit: String,
    pub value: f64,
    /// No packing is better than this.
    pub bound: f64,
}

impl Goal {
    /// The goal of a packing that costs `cost`, where none costs less than `bound`.
    pub fn of_cost(kind: &GoalKind, cost: f64, bound: f64) -> Self {
        let name = kind.name.clone();
        let unit = kind.unit.clone();
        Self {
            name,
            unit,
            value: kind.shown(cost),
            bound: kind.shown(bound.min(cost)),
        }
    }

    pub fn of_plates(plates: u64, bound: u64) -> Self {
        Self {
            name: "plates".into(),
            unit: String::new(),
            value: plates as f64,
            bound: bound as f64,
        }
    }

    /// The two goals of a job for the fewest wafers, where no packing has a load below `bound`.
    pub fn of_load(load: f64, bound: f64) -> Vec<Self> {
        let goal = |name: &str, value: f64, bound: f64| Self {
            name: name.into(),
            unit: String::new(),
            value,
            bound: bound.min(value),
        };
        vec![
            goal("wafers", load.ceil(), bound.ceil().max(1.0)),
            goal("load", load, bound),
        ]
    }

    pub fn is_proven(&self) -> bool {
        self.value == self.bound
    }

    /// How far value and bound lie apart, as a share of the smaller.
    pub fn gap(&self) -> f64 {
        if self.is_proven() {
            0.0
        } else {
            (self.value - self.bound).abs() / self.value.abs().min(self.bound.abs())
        }
    }
}

/// What the approximation scheme promises about a packing.
#[derive(Clone, Debug, PartialEq)]
pub struct Guarantee {
    /// The result of the paper that it rests on.
    pub source: String,
    pub factor: f64,
    pub statement: String,
}

//! Goals, which say how good a packing is, and how much better any other could be.

use crate::GoalKind;

/// A figure that the solver optimises, with a bound that shows how far from the best it can be.
#[derive(Clone, Debug, PartialEq)]
pub struct Goal {
    pub name: String,
    pub unit: String,
    pub value: f64,
    /// The proven limit on the value: no packing is better than this.
    pub bound: f64,
}

impl Goal {
    /// Makes the goal of a packing that costs `cost`, where none costs less than `bound`.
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

    /// Makes the goal of a packing with so many plates, where none has fewer than `bound`.
    pub fn of_plates(plates: u64, bound: u64) -> Self {
        Self {
            name: "plates".into(),
            unit: String::new(),
            value: plates as f64,
            bound: bound as f64,
        }
    }

    /// Makes the two goals of a job with dicing plans, where nothing fills the orders with fewer than
    /// `bound` wafers. The only bound on the plans is that a wafer needs one.
    pub fn of_plans(wafers: u64, bound: u64, plans: u64) -> Vec<Self> {
        let goal = |name: &str, value: u64, bound: u64| Self {
            name: name.into(),
            unit: String::new(),
            value: value as f64,
            bound: bound.min(value) as f64,
        };
        vec![goal("wafers", wafers, bound), goal("plans", plans, 1)]
    }

    /// Makes the two goals of a job for the fewest wafers, where no packing has a load below
    /// `bound`. The load is the number of wafers that fill the orders, before it is rounded up.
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

    /// Whether the value meets its bound, and so is optimal.
    pub fn is_proven(&self) -> bool {
        self.value == self.bound
    }

    /// Returns the relative gap: the distance between value and bound, divided by the smaller of
    /// their magnitudes.
    pub fn gap(&self) -> f64 {
        if self.is_proven() {
            0.0
        } else {
            (self.value - self.bound).abs() / self.value.abs().min(self.bound.abs())
        }
    }
}

/// The guarantee that the approximation scheme gives for a packing.
#[derive(Clone, Debug, PartialEq)]
pub struct Guarantee {
    /// The theorem of the paper that the guarantee rests on.
    pub source: String,
    /// The approximation factor.
    pub factor: f64,
    /// The guarantee in words.
    pub statement: String,
}

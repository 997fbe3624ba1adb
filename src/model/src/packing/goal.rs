//! Goals, which say how good a packing is, and how much better any other could be.

/// A description of how an objective's cost appears as a goal in a result. A *goal* is a figure
/// that a result reports with its bound, such as the area or the number of plates.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct GoalKind {
    pub name: String,
    pub unit: String,
    /// Whether the goal is maximised, so that the value shown is minus the cost.
    pub is_gain: bool,
    /// Whether dies may be left out to lower the cost.
    pub chooses_dies: bool,
}

impl GoalKind {
    /// Converts a cost to the value that a result shows. The conversion is its own inverse.
    pub fn shown(&self, cost: f64) -> f64 {
        // Negation would show a cost of zero as -0.
        if self.is_gain { 0.0 - cost } else { cost }
    }
}

/// A figure that the solver optimises, with a bound that shows how far from the best it can be.
#[derive(Clone, Debug, PartialEq)]
pub struct Goal {
    pub name: String,
    pub unit: String,
    pub value: f64,
    /// The proven limit on the value: no packing is better than this. Where nothing is proven, it is the
    /// least or the greatest finite number, since JSON has no infinity.
    pub bound: f64,
    /// Whether the value is an objective's cost of the whole packing.
    pub is_packing_cost: bool,
}

impl Goal {
    /// The bound on a cost of which nothing is proven.
    pub const NO_BOUND: f64 = f64::MIN;

    /// Makes a goal without a unit, of which less is better.
    fn of_number(name: &str, value: f64, bound: f64) -> Self {
        Self {
            name: name.into(),
            unit: String::new(),
            value,
            bound: bound.min(value),
            is_packing_cost: false,
        }
    }

    /// Makes the goal of a packing that costs `cost`, where none costs less than `bound`.
    pub fn of_cost(kind: &GoalKind, cost: f64, bound: f64) -> Self {
        Self {
            name: kind.name.clone(),
            unit: kind.unit.clone(),
            value: kind.shown(cost),
            bound: kind.shown(bound.min(cost)),
            is_packing_cost: false,
        }
    }

    /// Makes the goal of a packing with so many plates, where none has fewer than `bound`.
    pub fn of_plates(plates: u64, bound: u64) -> Self {
        Self::of_number("plates", plates as f64, bound as f64)
    }

    /// Makes the two goals of a job with dicing plans, where nothing fills the orders with fewer than
    /// `bound` wafers. The only bound on the plans is that a wafer needs one.
    pub fn of_plans(wafers: u64, bound: u64, plans: u64) -> Vec<Self> {
        vec![
            Self::of_number("wafers", wafers as f64, bound as f64),
            Self::of_number("plans", plans as f64, 1.0),
        ]
    }

    /// Makes the two goals of a job for the fewest wafers, where no packing has a load below
    /// `bound`. The load is the number of wafers that fill the orders, before it is rounded up.
    pub fn of_load(load: f64, bound: f64) -> Vec<Self> {
        vec![
            Self::of_number("wafers", load.ceil(), bound.ceil().max(1.0)),
            Self::of_number("load", load, bound),
        ]
    }

    pub fn has_bound(&self) -> bool {
        self.bound.abs() < Self::NO_BOUND.abs()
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

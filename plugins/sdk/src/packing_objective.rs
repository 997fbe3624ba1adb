//! The trait of an objective that also sees whole packings.

use crate::{Objective, Packing, abi};

/// An [`Objective`] that also gives a cost to a whole packing, or rules it out. Implementing this trait is
/// all that it takes: [`export!`](crate::export) then offers it to dicegrid.
///
/// The solver first packs the dies by [`Objective::cost`], and then rearranges them for this cost.
pub trait PackingObjective: Objective {
    /// Returns how a result shows the packing cost, and what may be given up for it.
    fn packing_goal(&self) -> PackingGoal;

    /// Judges a packing. The verdict must depend on the packing and the parameters alone, but need not be
    /// monotone. An error fails the job with its message, and so do NaN and a panic.
    fn packing_cost(&self, packing: &Packing) -> Result<Verdict, String>;
}

/// What an objective says of a whole packing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    /// The packing is allowed, at this cost. Less is better, and it may be negative.
    Cost(f64),
    /// The packing is not allowed.
    RuledOut {
        /// A positive measure of how far the packing is from an allowed one, in any unit. The search lowers
        /// it. Give 1 if there is no such measure.
        violation: f64,
    },
}

/// The name, unit and priority of the packing cost.
///
/// By default that cost is lowered as far as the job's *main goal* gets no worse. The main goal is the number
/// of wafers if the job seeks that, and otherwise [`Objective::cost`].
#[derive(Clone, Debug)]
pub struct PackingGoal {
    pub(crate) name: String,
    pub(crate) unit: String,
    pub(crate) flags: u32,
}

impl PackingGoal {
    /// A quantity to minimise. The result shows the cost itself.
    pub fn least(name: &str, unit: &str) -> Self {
        Self {
            name: name.into(),
            unit: unit.into(),
            flags: 0,
        }
    }

    /// A quantity to maximise. The result shows minus the cost.
    pub fn most(name: &str, unit: &str) -> Self {
        Self::least(name, unit).with(abi::PACKING_GAIN)
    }

    /// No goal at all: the objective only rules packings out, and the cost of the others does not count.
    pub fn rule_only() -> Self {
        Self::least("", "").with(abi::PACKING_RULE_ONLY)
    }

    /// Puts the packing cost before the main goal, so that the solver gives up area or wafers for it.
    pub fn first(self) -> Self {
        self.with(abi::PACKING_FIRST)
    }

    /// Promises that the packing cost is never below the sum of [`Objective::cost`] over the plates. Only
    /// then can the goal have a bound, and be proven. A cost that breaks the promise fails the job.
    pub fn bounded_by_plates(self) -> Self {
        self.with(abi::PACKING_BOUNDED)
    }

    /// Says that the cost depends on the plates alone. The packing is then shown as if the job had no
    /// wafer, which makes the search faster.
    pub fn ignoring_wafers(self) -> Self {
        self.with(abi::PACKING_IGNORES_WAFERS)
    }

    fn with(self, flag: u32) -> Self {
        let flags = self.flags | flag;
        Self { flags, ..self }
    }
}

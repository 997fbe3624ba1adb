//! The IDs of a run's wafers.

use crate::{Job, Workpiece};
use std::ops::Range;

impl<S> Job<S> {
    /// Returns the ID of the run's wafer of this index. Without `wafer_ids`, the wafers are called
    /// W01, W02 and so on.
    pub fn wafer_id(&self, index: u64) -> String {
        match self.rules.handover.wafer_ids.get(index as usize) {
            Some(id) => id.clone(),
            None => format!("W{:02}", index + 1),
        }
    }
}

impl Workpiece<'_> {
    /// Returns the indices, among all wafers of the run, of those that this workpiece stands for. The
    /// wafers of a plate's first plan come first.
    pub fn wafer_indices(self) -> Range<u64> {
        let earlier_plates = &self.packing.plates[..self.number - 1];
        let of_earlier_plates = earlier_plates.iter().flat_map(|plate| &plate.plans);
        let of_this_plate = &self.plate.plans[..self.plan_index.unwrap_or(0)];
        let earlier_plans = of_earlier_plates.chain(of_this_plate);
        let first = earlier_plans.map(|plan| plan.wafers).sum();
        first..first + self.wafers()
    }
}

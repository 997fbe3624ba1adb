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
    /// Returns the indices, among all wafers of the run, of those that are made from this plate.
    pub fn wafer_indices(self) -> Range<u64> {
        let earlier_plates = &self.packing.plates[..self.number - 1];
        let first = earlier_plates
            .iter()
            .map(|plate| plate.wafers_needed())
            .sum();
        first..first + self.plate.wafers_needed()
    }
}

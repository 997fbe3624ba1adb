//! The problem of packing several plates, and arithmetic on the lists of dies that plates hold.

use crate::common::{Amount, Assignment, Criteria, Item};
use dicegrid_model::Size;

/// The dies to pack on several plates, with the limits on those plates.
#[derive(Clone, Copy)]
pub struct PlatesProblem<'a> {
    /// The items in the order of the job, which [`without`] relies on.
    pub items: &'a [Item],
    pub criteria: &'a Criteria<'a>,
    /// The greatest size of a plate's grid.
    pub plate: Size,
    /// The greatest area of a plate's grid, in nm². A lens can make it less than that of `plate`.
    pub area: i128,
    /// The most plates that a packing may have.
    pub most_plates: u64,
}

impl<'a> PlatesProblem<'a> {
    /// States the problem. The criteria must limit the plate's size.
    pub fn new(items: &'a [Item], criteria: &'a Criteria<'a>, most_plates: u64) -> Self {
        Self {
            items,
            criteria,
            plate: criteria.plate.unwrap_or_default(),
            area: criteria.most_area().unwrap_or_default(),
            // No plate is empty.
            most_plates: most_plates.min(Amount::of(items).dies),
        }
    }

    /// Returns the amount that the plates must hold together: the quota, or else all dies.
    pub fn need(&self) -> Amount {
        let all_dies = || Amount::of(self.items);
        self.criteria.quota.unwrap_or_else(all_dies)
    }

    /// Returns the summed cost of the plates.
    pub fn cost<'s>(&self, assignments: impl IntoIterator<Item = &'s Assignment>) -> f64 {
        let cost = |assignment: &Assignment| assignment.cost(self.criteria);
        assignments.into_iter().map(cost).sum()
    }

    /// Returns the copies that are on none of the plates.
    pub fn unplaced(&self, assignments: &[Assignment]) -> Vec<Item> {
        without(self.items, assignments)
    }

    /// Returns the part of a plate's area that one copy of an item covers.
    pub fn share_of(&self, item: &Item) -> f64 {
        item.cell.area() as f64 / self.area as f64
    }

    /// Returns whether the objective has reported a failure, after which searching is pointless.
    pub fn has_failed(&self) -> bool {
        self.criteria.objective.failure().is_some()
    }
}

/// Returns the dies and the weight that the plates hold together.
pub fn amount_of(assignments: &[Assignment]) -> Amount {
    assignments.iter().map(Assignment::amount).sum()
}

/// Returns the items less the copies on the plates. The items must be in the order of the job, and
/// must include those copies.
pub fn without<'s>(
    items: &[Item],
    assignments: impl IntoIterator<Item = &'s Assignment>,
) -> Vec<Item> {
    let mut unplaced = items.to_vec();
    for occupant in assignments.into_iter().flat_map(Assignment::occupants) {
        unplaced[items.partition_point(|item| item.die < occupant.item.die)].count -= 1;
    }
    unplaced.retain(|item| item.count > 0);
    unplaced
}

/// Returns the items together with the copies on the plates, with one item for each die, in the
/// order of the job.
pub fn merged<'s>(
    items: &[Item],
    assignments: impl IntoIterator<Item = &'s Assignment>,
) -> Vec<Item> {
    let mut all = [items, &Assignment::items_on(assignments)].concat();
    all.sort_by_key(|item| item.die);
    all.chunk_by(|a, b| a.die == b.die)
        .map(|same| same[0].with_count(Amount::of(same).dies))
        .collect()
}

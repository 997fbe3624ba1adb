//! A job for several plates, and sums over its plates.

use crate::common::{Amount, Assignment, Criteria, Item};
use dicegrid_model::Size;

#[derive(Clone, Copy)]
pub struct Batch<'a> {
    /// In the order of the job, which `without` relies on.
    pub items: &'a [Item],
    pub criteria: &'a Criteria<'a>,
    pub plate: Size,
    /// No plate's grid has more, in nm².
    pub area: i128,
    pub most_plates: u64,
}

impl<'a> Batch<'a> {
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

    pub fn need(&self) -> Amount {
        self.criteria
            .quota
            .unwrap_or_else(|| Amount::of(self.items))
    }

    pub fn cost<'s>(&self, assignments: impl IntoIterator<Item = &'s Assignment>) -> f64 {
        assignments
            .into_iter()
            .map(|assignment| assignment.cost(self.criteria))
            .sum()
    }

    /// The copies that are on none of the plates.
    pub fn left(&self, assignments: &[Assignment]) -> Vec<Item> {
        without(self.items, assignments)
    }

    /// The part of a plate that one copy covers.
    pub fn share_of(&self, item: &Item) -> f64 {
        item.cell.area() as f64 / self.area as f64
    }

    pub fn has_failed(&self) -> bool {
        self.criteria.objective.failure().is_some()
    }
}

pub fn amount_of(assignments: &[Assignment]) -> Amount {
    assignments.iter().map(Assignment::amount).sum()
}

/// The items less the copies on the plates. They must be in the order of the job.
pub fn without<'s>(
    items: &[Item],
    assignments: impl IntoIterator<Item = &'s Assignment>,
) -> Vec<Item> {
    let mut left = items.to_vec();
    for occupant in assignments.into_iter().flat_map(Assignment::occupants) {
        left[items.partition_point(|item| item.die < occupant.item.die)].count -= 1;
    }
    left.retain(|item| item.count > 0);
    left
}

/// The items and the copies on the plates together, in the order of the job.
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

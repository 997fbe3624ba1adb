//! A job for several plates, and sums over its plates.

use crate::common::{Haul, Item, Seating, Terms};
use dicegrid_model::Size;

#[derive(Clone, Copy)]
pub struct Batch<'a> {
    /// In the order of the job, which `without` relies on.
    pub items: &'a [Item],
    pub terms: &'a Terms<'a>,
    pub plate: Size,
    /// No plate's grid has more, in nm².
    pub area: i128,
    pub most_plates: u64,
}

impl<'a> Batch<'a> {
    pub fn new(items: &'a [Item], terms: &'a Terms<'a>, most_plates: u64) -> Self {
        Self {
            items,
            terms,
            plate: terms.plate.unwrap_or_default(),
            area: terms.most_area().unwrap_or_default(),
            // No plate is empty.
            most_plates: most_plates.min(Haul::of(items).dies),
        }
    }

    pub fn need(&self) -> Haul {
        self.terms.quota.unwrap_or_else(|| Haul::of(self.items))
    }

    pub fn cost<'s>(&self, seatings: impl IntoIterator<Item = &'s Seating>) -> f64 {
        seatings
            .into_iter()
            .map(|seating| seating.cost(self.terms))
            .sum()
    }

    /// The copies that are on none of the plates.
    pub fn left(&self, seatings: &[Seating]) -> Vec<Item> {
        without(self.items, seatings)
    }

    /// The part of a plate that one copy covers.
    pub fn share_of(&self, item: &Item) -> f64 {
        item.cell.area() as f64 / self.area as f64
    }

    pub fn has_failed(&self) -> bool {
        self.terms.objective.failure().is_some()
    }
}

pub fn haul_of(seatings: &[Seating]) -> Haul {
    seatings.iter().map(Seating::haul).sum()
}

/// The items less the copies on the plates. They must be in the order of the job.
pub fn without<'s>(items: &[Item], seatings: impl IntoIterator<Item = &'s Seating>) -> Vec<Item> {
    let mut left = items.to_vec();
    for seat in seatings.into_iter().flat_map(Seating::seats) {
        left[items.partition_point(|item| item.die < seat.item.die)].count -= 1;
    }
    left.retain(|item| item.count > 0);
    left
}

/// The items and the copies on the plates together, in the order of the job.
pub fn merged<'s>(items: &[Item], seatings: impl IntoIterator<Item = &'s Seating>) -> Vec<Item> {
    let mut all = [items, &Seating::items_on(seatings)].concat();
    all.sort_by_key(|item| item.die);
    all.chunk_by(|a, b| a.die == b.die)
        .map(|same| same[0].with_count(Haul::of(same).dies))
        .collect()
}

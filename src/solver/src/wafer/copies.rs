//! Counts the copies of each die on the plates, and divides a die's demand among the plates.
//!
//! A die's *demand* is the number of chips that are wanted of it. A die on several plates is wanted
//! from each in proportion to its copies there.

use dicegrid_model::{Job, Plate};
use std::collections::BTreeMap;

/// Counts the copies on all plates, by the dies' indices in the job.
pub fn on_all(job: &Job, plates: &[Plate]) -> Vec<u64> {
    let mut copies = vec![0; job.dies.len()];
    for placement in plates.iter().flat_map(|plate| &plate.dies) {
        copies[placement.die] += 1;
    }
    copies
}

/// Counts the copies on one plate, by the dies' indices in the job. Only the dies on the plate are
/// listed, since a job may have far more.
pub fn on_one(plate: &Plate) -> BTreeMap<usize, u64> {
    let mut copies = BTreeMap::new();
    for placement in &plate.dies {
        *copies.entry(placement.die).or_default() += 1;
    }
    copies
}

/// Returns each die on the plate, in the order of the job, with the chips that are wanted of it
/// from this plate. `on_all` has each die's copies on all plates.
pub fn demands(job: &Job, plate: &Plate, on_all: &[u64]) -> Vec<(usize, f64)> {
    let demand = |(die, here): (usize, u64)| {
        let chips = job.demand(&job.dies[die]) as f64 * here as f64 / on_all[die] as f64;
        (die, chips)
    };
    on_one(plate).into_iter().map(demand).collect()
}

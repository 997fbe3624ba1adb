//! Chooses how many copies of each die a plate should hold, for the fewest wafers.
//!
//! On average over all offsets, one copy of a die k gives G(k) / P good chips, where G(k) is the area in which
//! it is good and P that of the pitch. So with c(k) copies the load is about
//!
//! ```text
//! P · max over the dies k of  order(k) / (c(k) · G(k))
//! ```
//!
//! Only another copy of the die that has that maximum can lower it. Adding those one by one gives a chain of
//! choices that contains the best one for every area.

use crate::common::Criteria;
use crate::tight::tiles::Tiles;
use crate::tuning::tight as tuning;
use crate::wafer::good_area;
use dicegrid_model::{Nm, Plate, Size, Wafer};
use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

/// Lists choices for several areas of plate, the most promising first. A choice has the die of each copy that
/// is added to the `kept` plate.
pub fn choices(
    tiles: &Tiles,
    criteria: &Criteria,
    wafer: &Wafer,
    kept: Option<&Plate>,
) -> Vec<Vec<usize>> {
    let job = tiles.job;
    let mut copies = kept.map_or(vec![0; job.dies.len()], |kept| kept.copies(job));
    let area_of = |copies: &[u64]| {
        copies
            .iter()
            .zip(0..)
            .map(|(&count, die)| i128::from(count) * tiles.area_of(die))
            .sum::<i128>()
    };
    let mut chain = Vec::new();
    for (index, die) in job.dies.iter().enumerate() {
        chain.extend(vec![
            index;
            die.count.saturating_sub(copies[index]) as usize
        ]);
        copies[index] = copies[index].max(die.count);
    }
    let (mut area, field) = (area_of(&copies), criteria.most_area().unwrap_or(1));

    // The bits of floats that are not negative sort as the floats do.
    let scarcity = |die: usize, copies: u64| {
        let needed = job.needed(&job.dies[die]).unwrap_or(0) as f64;
        let good = good_area(wafer, job.dies[die].size).max(1.0);
        ((needed / (copies as f64 * good)).to_bits(), Reverse(die))
    };
    let mut scarcest_first =
        BinaryHeap::from_iter((0..copies.len()).map(|die| scarcity(die, copies[die])));

    // For each band of areas, keep the least estimate and its length of the chain.
    let mut best_in_bands = BTreeMap::new();
    while let Some((scarcest, Reverse(die))) = scarcest_first.pop() {
        let estimate = f64::from_bits(scarcest) * pitch_area(criteria, wafer, kept, area);
        let has_a_shot = copies.iter().sum::<u64>() >= wafer.min_dies_per_shot;
        let band = tuning::FILLINGS.partition_point(|&part| area as f64 <= part * field as f64);
        let best = best_in_bands
            .entry(band)
            .or_insert((!has_a_shot, estimate, chain.len()));
        if (!has_a_shot, estimate) <= (best.0, best.1) {
            *best = (!has_a_shot, estimate, chain.len());
        }
        area += tiles.area_of(die);
        let may_add = copies[die] < job.most_copies(&job.dies[die]) && tiles.area_of(die) > 0;
        if !may_add || area > field || chain.len() as u64 >= tuning::MOST_COPIES {
            break;
        }
        chain.push(die);
        copies[die] += 1;
        scarcest_first.push(scarcity(die, copies[die]));
    }
    let mut bests = Vec::from_iter(best_in_bands.into_values());
    bests.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    bests
        .into_iter()
        .map(|(.., length)| chain[..length].to_vec())
        .collect()
}

/// Estimates the area of the pitch for dies that have this area, in nm².
fn pitch_area(criteria: &Criteria, wafer: &Wafer, kept: Option<&Plate>, area: i128) -> f64 {
    let area =
        (area as f64 * tuning::LIKELY_WASTE).max(kept.map_or(0.0, |kept| kept.size.area() as f64));
    let side = area.sqrt() as Nm;
    let square = Size::new(side, side) + criteria.margins;
    wafer.pitch.unwrap_or(square).area() as f64
}

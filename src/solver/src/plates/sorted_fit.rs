//! A first packing in about linear time: the dies are sorted, so that those of like size share a
//! plate, and laid out column by column.

use super::batch::Batch;
use crate::common::{Amount, Assignment, Extent, Item, Occupant, classes, own_area};
use crate::tuning::plates::PERCENTS_OF_ROWS;
use std::cmp::Reverse;
use std::iter::repeat_n;

/// Dies that the objective rules out even alone stay out.
pub fn pack(items: &[Item], batch: &Batch) -> Vec<Assignment> {
    let occupants = sorted(items, batch);
    let has_largest_cell = items.iter().any(Item::has_largest_cell);
    let mut assignments = Vec::new();
    let mut rest = occupants.as_slice();
    while !rest.is_empty() {
        let assignment = if has_largest_cell {
            by_classes(rest, batch)
        } else {
            Assignment::around(fullest_plate(rest, batch), batch.criteria)
        };
        let assigned = assignment.occupants().len();
        rest = &rest[assigned.max(1)..];
        assignments.extend((assigned > 0).then_some(assignment));
    }
    assignments
}

/// Columns of neighbours would give some dies cells that are too large.
fn by_classes(occupants: &[Occupant], batch: &Batch) -> Assignment {
    let mut area = 0;
    let still_fits = |item: &Item| {
        area += item.area();
        area <= batch.area
    };
    let items: Vec<Item> = occupants
        .iter()
        .map(|occupant| occupant.item)
        .take_while(still_fits)
        .collect();
    let assignment = classes::pack_first(&items, items.len() as u64, batch.criteria);
    assignment.unwrap_or_else(|| Assignment::around(Vec::new(), batch.criteria))
}

/// The dies lie flat, in bands by height. The bands run from wide to narrow and back, so that
/// neighbours are alike.
fn sorted(items: &[Item], batch: &Batch) -> Vec<Occupant> {
    let mut occupants = Vec::new();
    for item in items {
        let criteria = batch.criteria;
        let fits = |turned: bool| {
            criteria.fits_plate(criteria.padded(item.cell.turned(turned) + criteria.widening))
        };
        let occupant = Occupant {
            item: item.with_count(1),
            at: [0, 0],
            turned: item.may_turn && fits(true) && (item.is_upright() || !fits(false)),
        };
        occupants.extend(repeat_n(occupant, item.count as usize));
    }
    occupants.sort_by_key(|occupant| Reverse(occupant.cell().height));
    let bands = (own_area(items) / batch.area).isqrt().max(1) as usize;
    let band_length = occupants.len().div_ceil(bands).max(1);
    for (band, direction) in occupants
        .chunks_mut(band_length)
        .zip([-1, 1].into_iter().cycle())
    {
        band.sort_by_key(|occupant| direction * occupant.cell().width);
    }
    occupants
}

/// Tries a few numbers of rows, since a later column may be taller than the first.
fn fullest_plate(occupants: &[Occupant], batch: &Batch) -> Vec<Occupant> {
    let mut height = 0;
    let still_fits = |occupant: &&Occupant| {
        height += occupant.cell().height;
        height <= batch.plate.height
    };
    let most_rows = occupants.iter().take_while(still_fits).count();
    let mut rows = PERCENTS_OF_ROWS
        .map(|percent| (most_rows * percent / 100).max(1))
        .to_vec();
    rows.dedup();
    let plates = rows
        .into_iter()
        .map(|rows| in_columns(occupants, rows, batch));
    plates.max_by_key(Vec::len).unwrap_or_default()
}

/// As many of the first dies as fit the plate in columns of `rows`.
fn in_columns(occupants: &[Occupant], rows: usize, batch: &Batch) -> Vec<Occupant> {
    let mut assigned = Vec::new();
    let mut heights = vec![0; rows];
    let mut width = 0;
    let mut amount = Amount::default();
    for (index, column) in occupants.chunks(rows).enumerate() {
        let mut column = column.to_vec();
        column.sort_by_key(|occupant| Reverse(occupant.cell().height));
        width += column
            .iter()
            .map(|occupant| occupant.cell().width)
            .max()
            .unwrap_or(0);
        for (row, occupant) in column.iter_mut().enumerate() {
            occupant.at = [index, row];
            amount = amount.plus(1, occupant.item.weight);
            heights[row] = occupant.cell().height.max(heights[row]);
        }
        let extent = Extent {
            length: [width, heights.iter().sum()],
            lines: [index as u64 + 1, rows as u64],
        };
        if !batch.criteria.cost(extent, amount).is_finite() {
            break;
        }
        assigned.extend(column);
    }
    assigned
}

//! Builds a first packing on several plates in about linear time, by next fit on a sorted list.
//!
//! 1. Lay the dies flat, and sort them so that neighbours in the list have similar sizes.
//! 2. Fill a plate with the first dies of the list, column by column, until the next column does
//!    not fit. Try a few numbers of rows, and keep the one that takes the most dies.
//! 3. Go on with the rest of the list on a new plate.
//!
//! Where a cell can be too large for a die, step 2 builds a grid of classes instead
//! (`common/classes.rs`).

use super::problem::PlatesProblem;
use crate::common::{Amount, Assignment, Extent, Item, Occupant, classes, own_area};
use crate::tuning::plates::PERCENTS_OF_ROWS;
use std::cmp::Reverse;
use std::iter::repeat_n;

/// Packs the items on as many plates as it takes. A die for which no allowed plate is found stays
/// out.
pub fn pack(items: &[Item], problem: &PlatesProblem) -> Vec<Assignment> {
    let occupants = sorted(items, problem);
    let has_largest_cell = items.iter().any(Item::has_largest_cell);
    let mut assignments = Vec::new();
    let mut rest = occupants.as_slice();
    while !rest.is_empty() {
        let assignment = match has_largest_cell {
            true => by_classes(rest, problem),
            false => Assignment::around(fullest_plate(rest, problem), problem.criteria),
        };
        let assigned = assignment.occupants().len();
        rest = &rest[assigned.max(1)..];
        assignments.extend((assigned > 0).then_some(assignment));
    }
    assignments
}

/// Fills one plate with the first dies, giving each class of similar dies lines of its own. Columns
/// of neighbours would give some dies cells that are too large. The plate is empty if that fails.
fn by_classes(occupants: &[Occupant], problem: &PlatesProblem) -> Assignment {
    let mut area = 0;
    let still_fits = |item: &Item| {
        area += item.area();
        area <= problem.area
    };
    let items = occupants.iter().map(|occupant| occupant.item);
    let items: Vec<Item> = items.take_while(still_fits).collect();
    let assignment = classes::pack_first(&items, items.len() as u64, problem.criteria);
    assignment.unwrap_or_else(|| Assignment::around(Vec::new(), problem.criteria))
}

/// Lists every copy, laid flat if it may be and the plate allows it, with similar ones next to each
/// other. The copies are divided into bands by height. The bands are sorted by falling and by
/// rising width in turn, so that the ends of two bands are alike too.
fn sorted(items: &[Item], problem: &PlatesProblem) -> Vec<Occupant> {
    let mut occupants = Vec::new();
    for item in items {
        let criteria = problem.criteria;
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
    let bands = (own_area(items) / problem.area).isqrt().max(1) as usize;
    let band_length = occupants.len().div_ceil(bands).max(1);
    let directions = [-1, 1].into_iter().cycle();
    for (band, direction) in occupants.chunks_mut(band_length).zip(directions) {
        band.sort_by_key(|occupant| direction * occupant.cell().width);
    }
    occupants
}

/// Fills one plate with as many of the first dies as it can. It tries a few numbers of rows up to
/// what the first column allows, since a later column may be taller than the first.
fn fullest_plate(occupants: &[Occupant], problem: &PlatesProblem) -> Vec<Occupant> {
    let mut height = 0;
    let still_fits = |occupant: &&Occupant| {
        height += occupant.cell().height;
        height <= problem.plate.height
    };
    let most_rows = occupants.iter().take_while(still_fits).count();
    let rows = PERCENTS_OF_ROWS.map(|percent| (most_rows * percent / 100).max(1));
    let mut rows = rows.to_vec();
    rows.dedup();
    let plate = |rows| in_columns(occupants, rows, problem);
    let plates = rows.into_iter().map(plate);
    plates.max_by_key(Vec::len).unwrap_or_default()
}

/// Lays the first dies out in columns of `rows` dies, each sorted by falling height. Returns the
/// dies of as many columns as the plate allows, with their cells.
fn in_columns(occupants: &[Occupant], rows: usize, problem: &PlatesProblem) -> Vec<Occupant> {
    let mut assigned = Vec::new();
    let mut heights = vec![0; rows];
    let mut width = 0;
    let mut amount = Amount::default();
    for (index, column) in occupants.chunks(rows).enumerate() {
        let mut column = column.to_vec();
        column.sort_by_key(|occupant| Reverse(occupant.cell().height));
        let widths = column.iter().map(|occupant| occupant.cell().width);
        width += widths.max().unwrap_or(0);
        for (row, occupant) in column.iter_mut().enumerate() {
            occupant.at = [index, row];
            amount = amount.plus(1, occupant.item.weight);
            heights[row] = occupant.cell().height.max(heights[row]);
        }
        let extent = Extent {
            length: [width, heights.iter().sum()],
            lines: [index as u64 + 1, rows as u64],
        };
        if !problem.criteria.cost(extent, amount).is_finite() {
            break;
        }
        assigned.extend(column);
    }
    assigned
}

//! A first packing in about linear time: the dies are sorted, so that those of like size share a
//! plate, and laid out column by column.

use super::batch::Batch;
use crate::common::{Footprint, Haul, Item, Seat, Seating, classes, own_area};
use crate::tuning::plates::PERCENTS_OF_ROWS;
use std::cmp::Reverse;
use std::iter::repeat_n;

/// Dies that the objective rules out even alone stay out.
pub fn pack(items: &[Item], batch: &Batch) -> Vec<Seating> {
    let seats = sorted(items, batch);
    let is_picky = items.iter().any(Item::is_picky);
    let mut seatings = Vec::new();
    let mut rest = seats.as_slice();
    while !rest.is_empty() {
        let seating = if is_picky {
            by_classes(rest, batch)
        } else {
            Seating::around(fullest_plate(rest, batch), batch.terms)
        };
        let seated = seating.seats().len();
        rest = &rest[seated.max(1)..];
        seatings.extend((seated > 0).then_some(seating));
    }
    seatings
}

/// Columns of neighbours would give some dies cells that are too large.
fn by_classes(seats: &[Seat], batch: &Batch) -> Seating {
    let mut area = 0;
    let still_fits = |item: &Item| {
        area += item.area();
        area <= batch.area
    };
    let items: Vec<Item> = seats
        .iter()
        .map(|seat| seat.item)
        .take_while(still_fits)
        .collect();
    let seating = classes::pack_first(&items, items.len() as u64, batch.terms);
    seating.unwrap_or_else(|| Seating::around(Vec::new(), batch.terms))
}

/// The dies lie flat, in bands by height. The bands run from wide to narrow and back, so that
/// neighbours are alike.
fn sorted(items: &[Item], batch: &Batch) -> Vec<Seat> {
    let mut seats = Vec::new();
    for item in items {
        let terms = batch.terms;
        let fits = |turned: bool| {
            terms.fits_plate(terms.padded(item.cell.turned(turned) + terms.widening))
        };
        let seat = Seat {
            item: item.with_count(1),
            at: [0, 0],
            turned: item.may_turn && fits(true) && (item.is_upright() || !fits(false)),
        };
        seats.extend(repeat_n(seat, item.count as usize));
    }
    seats.sort_by_key(|seat| Reverse(seat.cell().height));
    let bands = (own_area(items) / batch.area).isqrt().max(1) as usize;
    let band_length = seats.len().div_ceil(bands).max(1);
    for (band, direction) in seats
        .chunks_mut(band_length)
        .zip([-1, 1].into_iter().cycle())
    {
        band.sort_by_key(|seat| direction * seat.cell().width);
    }
    seats
}

/// Tries a few numbers of rows, since a later column may be taller than the first.
fn fullest_plate(seats: &[Seat], batch: &Batch) -> Vec<Seat> {
    let mut height = 0;
    let still_fits = |seat: &&Seat| {
        height += seat.cell().height;
        height <= batch.plate.height
    };
    let most_rows = seats.iter().take_while(still_fits).count();
    let mut rows = PERCENTS_OF_ROWS
        .map(|percent| (most_rows * percent / 100).max(1))
        .to_vec();
    rows.dedup();
    let plates = rows.into_iter().map(|rows| in_columns(seats, rows, batch));
    plates.max_by_key(Vec::len).unwrap_or_default()
}

/// As many of the first dies as fit the plate in columns of `rows`.
fn in_columns(seats: &[Seat], rows: usize, batch: &Batch) -> Vec<Seat> {
    let mut seated = Vec::new();
    let mut heights = vec![0; rows];
    let mut width = 0;
    let mut haul = Haul::default();
    for (index, column) in seats.chunks(rows).enumerate() {
        let mut column = column.to_vec();
        column.sort_by_key(|seat| Reverse(seat.cell().height));
        width += column
            .iter()
            .map(|seat| seat.cell().width)
            .max()
            .unwrap_or(0);
        for (row, seat) in column.iter_mut().enumerate() {
            seat.at = [index, row];
            haul = haul.plus(1, seat.item.weight);
            heights[row] = seat.cell().height.max(heights[row]);
        }
        let footprint = Footprint {
            length: [width, heights.iter().sum()],
            lines: [index as u64 + 1, rows as u64],
        };
        if !batch.terms.cost(footprint, haul).is_finite() {
            break;
        }
        seated.extend(column);
    }
    seated
}

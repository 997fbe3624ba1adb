//! A first packing in about linear time: dies of like size share a plate, column by column.

use super::Order;
use crate::own_area;
use crate::problem::{Extent, Haul, Item};
use crate::sheet::{Seat, Sheet};
use dicegrid_model::{Nm, Size};
use std::cmp::Reverse;

/// Dies that the objective rules out even alone stay out.
pub fn pack(items: &[Item], order: &Order) -> Vec<Sheet> {
    let seat = |item: &Item| {
        let fits = |turned: bool| {
            order
                .terms
                .outline(item.cell.turned(turned))
                .fits_in(order.plate)
        };
        let turned =
            item.may_turn && fits(true) && (item.cell.width < item.cell.height || !fits(false));
        std::iter::repeat_n(
            Seat {
                item: Item { count: 1, ..*item },
                at: [0, 0],
                turned,
            },
            item.count as usize,
        )
    };
    let mut seats: Vec<Seat> = items.iter().flat_map(seat).collect();
    seats.sort_by_key(|seat| Reverse(cell(seat).height));
    let bands = (own_area(items) / order.plate.area()).isqrt().max(1) as usize;
    let band = seats.len().div_ceil(bands).max(1);
    for (index, band) in seats.chunks_mut(band).enumerate() {
        band.sort_by_key(|seat| {
            if index % 2 == 0 {
                -cell(seat).width
            } else {
                cell(seat).width
            }
        });
    }

    let mut sheets = Vec::new();
    let mut rest = seats.as_slice();
    while !rest.is_empty() {
        let stacked = rest.iter().scan(0, |height, seat| {
            *height += cell(seat).height;
            (*height <= order.plate.height).then_some(())
        });
        let most_rows = stacked.count();
        let mut rows = [100, 97, 93, 87, 75, 50, 0]
            .map(|percent| (most_rows * percent / 100).max(1))
            .to_vec();
        rows.dedup();
        let seats = rows
            .into_iter()
            .map(|rows| table(rest, rows, order))
            .max_by_key(Vec::len)
            .unwrap_or_default();
        rest = &rest[seats.len().max(1)..];
        sheets.extend((!seats.is_empty()).then(|| Sheet::around(seats)));
    }
    sheets
}

fn cell(seat: &Seat) -> Size {
    seat.item.cell.turned(seat.turned)
}

/// As many of the first dies as fit the plate in columns of `rows`.
fn table(seats: &[Seat], rows: usize, order: &Order) -> Vec<Seat> {
    let mut table = Vec::new();
    let mut heights = vec![0; rows];
    let mut width = 0;
    let mut haul = Haul::default();
    for (index, column) in seats.chunks(rows).enumerate() {
        let mut column = column.to_vec();
        column.sort_by_key(|seat| Reverse(cell(seat).height));
        width += column
            .iter()
            .map(|seat| cell(seat).width)
            .max()
            .unwrap_or(0);
        for (row, seat) in column.iter_mut().enumerate() {
            (seat.at, haul) = ([index, row], haul.plus(1, seat.item.weight));
            heights[row] = cell(seat).height.max(heights[row]);
        }
        let extent = Extent {
            length: [width, heights.iter().sum::<Nm>()],
            lines: [index as u64 + 1, rows as u64],
        };
        if !order.terms.key(extent.facts(haul)).cost.is_finite() {
            break;
        }
        table.extend(column);
    }
    table
}

//! Corollary 3, as corrected: one grid that is as little larger than the plate as can be, cut into plates.

use super::{Axes, plane};
use crate::answer::Answer;
use crate::budget::Budget;
use crate::plates;
use crate::problem::{Item, Terms};
use crate::sheet::{Seat, Sheet};
use dicegrid_model::{Axis, Guarantee, Nm, Size};
use std::collections::BTreeMap;

pub fn solve(items: &[Item], terms: &Terms, most_plates: u64, budget: &Budget) -> Answer {
    let plate = terms.plate.unwrap_or_default();
    let stretch = |lengths: Axes<Nm>, _, _| {
        (lengths[0] as f64 / plate.width as f64).max(lengths[1] as f64 / plate.height as f64)
    };
    let (sheet, packed) = plane::pack(items, terms, &stretch, 1.0, budget);
    // Under an objective that pads, a tile may not use the whole plate.
    let room = (0..1_000)
        .map(|cut| unpadded(plate, cut))
        .find(|&room| terms.outline(room).fits_in(plate))
        .unwrap_or(plate);
    let sheets = sheet.map(|sheet| tiles(&sheet, room)).unwrap_or_default();

    // The grids of μ plates, corner to corner, make one grid that stretches the plate by at most μ.
    let by_stretch = packed
        .floor
        .filter(|floor| floor.is_finite())
        .map_or(1, |floor| (floor * (1.0 - 1e-12)).ceil() as u64);
    let (fewest_plates, bound) = plates::bounds(items, terms, by_stretch, sheets.len() as u64);
    let cost: f64 = sheets.iter().map(|sheet| sheet.key(terms).cost).sum();
    if sheets.is_empty() || sheets.len() as u64 > most_plates || !cost.is_finite() {
        return Answer::none(if fewest_plates > most_plates {
            f64::INFINITY
        } else {
            f64::NEG_INFINITY
        });
    }
    let factor = 1.0 + terms.epsilon;
    let holds = packed.floor.is_some()
        && sheets.len() as f64 <= (2.0 * (factor * fewest_plates as f64).ceil() - 1.0).powi(2);
    let statement =
        format!("where μ plates are the fewest, there are at most (2⌈{factor} μ⌉ − 1)²");
    Answer {
        sheets,
        cost,
        bound,
        fewest_plates,
        guarantee: holds.then(|| Guarantee {
            source: "Corollary 3".into(),
            factor,
            statement,
        }),
    }
}

/// The plate with its longer side cut by so many thousandths.
fn unpadded(Size { width, height }: Size, cut: Nm) -> Size {
    let longest = width.max(height) - width.max(height) * cut / 1_000;
    Size::new(width.min(longest), height.min(longest))
}

/// Lines go into a tile until the next would not fit. Two tiles in a row overfill a plate, so s plates' length of lines
/// take at most 2⌈s⌉ − 1 tiles.
fn tiles(sheet: &Sheet, room: Size) -> Vec<Sheet> {
    let places = [0, 1].map(|axis| {
        let mut tile = 0;
        let mut index = 0;
        let mut length = 0;
        let place = |&line: &Nm| {
            let fits = length + line <= room.on(Axis::BOTH[axis]);
            (tile, index, length) = if fits {
                (tile, index + 1, length + line)
            } else {
                (tile + 1, 1, line)
            };
            (tile, index - 1)
        };
        sheet
            .lines(axis)
            .iter()
            .map(place)
            .collect::<Vec<(usize, usize)>>()
    });
    let mut tiles: BTreeMap<_, Vec<Seat>> = BTreeMap::new();
    for seat in sheet.seats() {
        let [column, row] = [0, 1].map(|axis| places[axis][seat.at[axis]]);
        tiles.entry((column.0, row.0)).or_default().push(Seat {
            at: [column.1, row.1],
            ..*seat
        });
    }
    tiles.into_values().map(Sheet::around).collect()
}

//! Of all ways to seat dies in one grid, one that turns the fewest. It is an assignment problem.

use super::items::{Haul, Item};
use super::seating::{Seat, Seating};
use super::terms::Terms;
use crate::tuning::turns::is_affordable;
use dicegrid_model::{Nm, Size};
use pathfinding::kuhn_munkres::kuhn_munkres;
use pathfinding::matrix::Matrix;
use std::iter::repeat_n;

/// Seats the items anew in the same lines, or in their mirror image, unless that is no better.
/// Where the items are too many to choose from, it keeps the dies that it has.
pub fn fewest(seating: Seating, items: &[Item], terms: &Terms) -> Seating {
    let [columns, rows] = [seating.lines(0), seating.lines(1)];
    let is_few = |dies: u64| is_affordable(dies, (columns.len() * rows.len()) as u64);
    if seating.turned() == 0 || !is_few(seating.haul().dies) {
        return seating;
    }
    let own = Seating::items_on([&seating]);
    let items = if is_few(Haul::of(items).dies) {
        items
    } else {
        &own
    };
    let copies = items
        .iter()
        .flat_map(|item| repeat_n(item.with_count(1), item.count as usize));
    let copies: Vec<Item> = copies.collect();

    let plain = Some([columns, rows]);
    let mirrored = terms.fixed.is_none().then_some([rows, columns]);
    let mut best = seating.clone();
    for lines in [plain, mirrored].into_iter().flatten() {
        let other = Seating::around(assign(&copies, lines, terms), terms);
        if other.haul().covers(seating.haul()) && other.score(terms) < best.score(terms) {
            best = other;
        }
    }
    best
}

/// The most weight and the most dies come first, and the fewest turns only after them.
fn assign(copies: &[Item], [columns, rows]: [&[Nm]; 2], terms: &Terms) -> Vec<Seat> {
    let all_cells =
        (0..columns.len()).flat_map(|column| (0..rows.len()).map(move |row| [column, row]));
    let cells: Vec<[usize; 2]> = all_cells.filter(|at| terms.is_free(at)).collect();
    let seat = |copy: usize, cell: usize| {
        let item = copies[copy];
        let at = *cells.get(cell)?;
        let turned = item.must_turn_in(Size::new(columns[at[0]], rows[at[1]]))?;
        Some(Seat { item, at, turned })
    };
    let radix = copies.len() as i128 + 1;
    let worth =
        |seat: Seat| (seat.item.weight.0 as i128 * radix + 1) * radix - i128::from(seat.turned);
    // A copy that stays out gets a cell that it cannot use, so there is one for each.
    let worths = Matrix::from_fn(
        copies.len(),
        cells.len().max(copies.len()),
        |(copy, cell)| seat(copy, cell).map_or(0, worth),
    );
    let (_, cell_of_copy) = kuhn_munkres(&worths);
    let pairs = cell_of_copy.into_iter().enumerate();
    pairs.filter_map(|(copy, cell)| seat(copy, cell)).collect()
}

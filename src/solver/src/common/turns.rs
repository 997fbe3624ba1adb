//! Of all ways to seat dies in one grid, one that turns the fewest. It is an assignment problem.

use super::cells::gains_by_turning;
use super::items::{Haul, Item};
use super::seating::{Seat, Seating};
use super::terms::Terms;
use crate::tuning::turns::{MOST_SHARE, is_affordable};
use crate::tuning::work;
use dicegrid_model::{Die, Job, Nm, Size};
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

    let is_a_choice = copies.len() as u64 > seating.haul().dies;
    let plain = Some([columns, rows]);
    let mirrored = terms.fixed.is_none().then_some([rows, columns]);
    let mut best = seating.clone();
    for lines in [plain, mirrored].into_iter().flatten() {
        let other = Seating::around(assign(&copies, lines, is_a_choice, terms), terms);
        if other.haul().covers(seating.haul()) && other.score(terms) < best.score(terms) {
            best = other;
        }
    }
    best
}

/// The same with the dies that it has.
pub fn fewest_of_its_own(seating: &Seating, terms: &Terms) -> Seating {
    fewest(seating.clone(), &Seating::items_on([seating]), terms)
}

/// About what that takes.
pub fn work_on(seating: &Seating) -> u64 {
    let cells = seating.lines(0).len() * seating.lines(1).len();
    work_for(seating.haul().dies, cells as u64)
}

/// How much of a job's time limit the search should leave for its plates, if they are full. It is
/// none if not even one could be done in time.
pub fn share_of_the_time(job: &Job, terms: &Terms) -> f64 {
    let turns = job.dies.iter().any(gains_by_turning);
    let Some(seconds) = job.rules.search.time_limit.filter(|_| turns) else {
        return 0.0;
    };
    let area = |die: &Die| die.size.area() as f64 * die.count as f64;
    let area: f64 = job.dies.iter().map(area).sum();
    let plates_needed = terms
        .most_area()
        .map_or(1.0, |plate| (area / plate as f64).max(1.0));
    let dies_on_each = (job.copies() as f64 / plates_needed) as u64;
    let plates = plates_needed.min(job.rules.max_plates.number() as f64);
    let for_each = work_for(dies_on_each, dies_on_each) as f64 / work::PER_SECOND;
    if for_each > MOST_SHARE * seconds + work::GRACE.as_secs_f64() {
        return 0.0;
    }
    (plates * for_each / seconds).min(MOST_SHARE)
}

fn work_for(dies: u64, cells: u64) -> u64 {
    match is_affordable(dies, cells) {
        true => work::assigning(dies, cells),
        false => 0,
    }
}

/// The most weight and the most dies come first, and the fewest turns only after them. Without a
/// choice of dies the weight is left aside, since it makes the assignment several times slower.
fn assign(
    copies: &[Item],
    [columns, rows]: [&[Nm]; 2],
    is_a_choice: bool,
    terms: &Terms,
) -> Vec<Seat> {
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
    let weight = |seat: Seat| {
        if is_a_choice {
            seat.item.weight.0 as i128
        } else {
            0
        }
    };
    let worth = |seat: Seat| (weight(seat) * radix + 1) * radix - i128::from(seat.turned);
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

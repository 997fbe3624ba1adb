//! Of all ways to seat dies in one grid, one that turns the fewest. It is an assignment problem.

use super::assignment::{Assignment, Occupant};
use super::cells::gains_by_turning;
use super::criteria::Criteria;
use super::items::{Amount, Item};
use crate::tuning::turns::{MOST_SHARE, is_affordable};
use crate::tuning::work;
use dicegrid_model::{Die, Job, Nm, Size};
use pathfinding::kuhn_munkres::kuhn_munkres;
use pathfinding::matrix::Matrix;
use std::iter::repeat_n;

/// Seats the items anew in the same lines, or in their mirror image, unless that is no better.
/// Where the items are too many to choose from, it keeps the dies that it has.
pub fn fewest(assignment: Assignment, items: &[Item], criteria: &Criteria) -> Assignment {
    let [columns, rows] = [assignment.lines(0), assignment.lines(1)];
    let is_few = |dies: u64| is_affordable(dies, (columns.len() * rows.len()) as u64);
    if assignment.turned() == 0 || !is_few(assignment.amount().dies) {
        return assignment;
    }
    let own = Assignment::items_on([&assignment]);
    let items = if is_few(Amount::of(items).dies) {
        items
    } else {
        &own
    };
    let copies = items
        .iter()
        .flat_map(|item| repeat_n(item.with_count(1), item.count as usize));
    let copies: Vec<Item> = copies.collect();

    let is_a_choice = copies.len() as u64 > assignment.amount().dies;
    let plain = Some([columns, rows]);
    let mirrored = criteria.fixed.is_none().then_some([rows, columns]);
    let mut best = assignment.clone();
    for lines in [plain, mirrored].into_iter().flatten() {
        let other = Assignment::around(assign(&copies, lines, is_a_choice, criteria), criteria);
        if other.amount().covers(assignment.amount())
            && other.score(criteria) < best.score(criteria)
        {
            best = other;
        }
    }
    best
}

/// The same with the dies that it has.
pub fn fewest_of_its_own(assignment: &Assignment, criteria: &Criteria) -> Assignment {
    fewest(
        assignment.clone(),
        &Assignment::items_on([assignment]),
        criteria,
    )
}

/// About what that takes.
pub fn work_on(assignment: &Assignment) -> u64 {
    let cells = assignment.lines(0).len() * assignment.lines(1).len();
    work_for(assignment.amount().dies, cells as u64)
}

/// How much of a job's time limit the search should leave for its plates, if they are full. It is
/// none if not even one could be done in time.
pub fn share_of_the_time(job: &Job, criteria: &Criteria) -> f64 {
    let turns = job.dies.iter().any(gains_by_turning);
    let Some(seconds) = job.rules.search.time_limit.filter(|_| turns) else {
        return 0.0;
    };
    let area = |die: &Die| die.size.area() as f64 * die.count as f64;
    let area: f64 = job.dies.iter().map(area).sum();
    let plates_needed = criteria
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
    criteria: &Criteria,
) -> Vec<Occupant> {
    let all_cells =
        (0..columns.len()).flat_map(|column| (0..rows.len()).map(move |row| [column, row]));
    let cells: Vec<[usize; 2]> = all_cells.filter(|at| criteria.is_free(at)).collect();
    let occupant = |copy: usize, cell: usize| {
        let item = copies[copy];
        let at = *cells.get(cell)?;
        let turned = item.must_turn_in(Size::new(columns[at[0]], rows[at[1]]))?;
        Some(Occupant { item, at, turned })
    };
    let radix = copies.len() as i128 + 1;
    let weight = |occupant: Occupant| {
        if is_a_choice {
            occupant.item.weight.0 as i128
        } else {
            0
        }
    };
    let worth =
        |occupant: Occupant| (weight(occupant) * radix + 1) * radix - i128::from(occupant.turned);
    // A copy that stays out gets a cell that it cannot use, so there is one for each.
    let worths = Matrix::from_fn(
        copies.len(),
        cells.len().max(copies.len()),
        |(copy, cell)| occupant(copy, cell).map_or(0, worth),
    );
    let (_, cell_of_copy) = kuhn_munkres(&worths);
    let pairs = cell_of_copy.into_iter().enumerate();
    pairs
        .filter_map(|(copy, cell)| occupant(copy, cell))
        .collect()
}

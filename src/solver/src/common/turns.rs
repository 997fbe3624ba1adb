//! Reassigns the dies of a finished grid to its cells, so that the fewest are turned.
//!
//! This is an assignment problem, which the Hungarian (Kuhn–Munkres) algorithm solves:
//!
//! 1. Give each pair of a copy and a free cell a value. With n copies and r = n + 1, it is
//!
//! ```text
//! (weight · r + 1) · r − turned     if the cell suits the copy, where turned is 0 or 1
//! 0                                 if it does not
//! ```
//!
//! 2. Find the assignment of the greatest total value. Fewer than r copies are placed or turned, so
//!    the total ranks by weight, then by the number of dies, and then by fewer turns.
//! 3. Do the same with columns and rows swapped, and keep whichever scores best.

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

/// Returns the assignment with the fewest turns in the same lines or in their mirror image. The
/// dies are chosen anew from `items`, unless those are too many. The assignment is returned
/// unchanged if it is too large, or if nothing scores better.
pub fn fewest(assignment: Assignment, items: &[Item], criteria: &Criteria) -> Assignment {
    let [columns, rows] = [assignment.lines(0), assignment.lines(1)];
    let is_few = |dies: u64| is_affordable(dies, (columns.len() * rows.len()) as u64);
    if assignment.turned() == 0 || !is_few(assignment.amount().dies) {
        return assignment;
    }
    let own = Assignment::items_on([&assignment]);
    let can_choose = is_few(Amount::of(items).dies);
    let items = if can_choose { items } else { &own };
    let copies_of = |item: &Item| repeat_n(item.with_count(1), item.count as usize);
    let copies: Vec<Item> = items.iter().flat_map(copies_of).collect();

    let is_a_choice = copies.len() as u64 > assignment.amount().dies;
    let unmirrored = Some([columns, rows]);
    let mirrored = criteria.fixed.is_none().then_some([rows, columns]);
    let mut best = assignment.clone();
    for lines in [unmirrored, mirrored].into_iter().flatten() {
        let other = Assignment::around(assign(&copies, lines, is_a_choice, criteria), criteria);
        let holds_as_much = other.amount().covers(assignment.amount());
        if holds_as_much && other.score(criteria) < best.score(criteria) {
            best = other;
        }
    }
    best
}

/// Returns the assignment of the same dies with the fewest turns.
pub fn fewest_of_its_own(assignment: &Assignment, criteria: &Criteria) -> Assignment {
    let items = Assignment::items_on([assignment]);
    fewest(assignment.clone(), &items, criteria)
}

/// Estimates the work of `fewest_of_its_own`.
pub fn work_on(assignment: &Assignment) -> u64 {
    let cells = assignment.lines(0).len() * assignment.lines(1).len();
    work_for(assignment.amount().dies, cells as u64)
}

/// Returns the share of a job's time limit to reserve for minimising turns, assuming full plates.
/// It is zero without a time limit or dies that turn, or if not even one plate could be done in
/// time.
pub fn share_of_the_time(job: &Job, criteria: &Criteria) -> f64 {
    let turns = job.dies.iter().any(gains_by_turning);
    let Some(seconds) = job.rules.search.time_limit.filter(|_| turns) else {
        return 0.0;
    };
    let area = |die: &Die| die.size.area() as f64 * die.count as f64;
    let area: f64 = job.dies.iter().map(area).sum();
    let plates_of = |plate: i128| (area / plate as f64).max(1.0);
    let plates_needed = criteria.most_area().map_or(1.0, plates_of);
    let dies_on_each = (job.copies() as f64 / plates_needed) as u64;
    let plates = plates_needed.min(job.rules.max_plates.number() as f64);
    let for_each = work_for(dies_on_each, dies_on_each) as f64 / work::PER_SECOND;
    if for_each > MOST_SHARE * seconds + work::GRACE.as_secs_f64() {
        return 0.0;
    }
    (plates * for_each / seconds).min(MOST_SHARE)
}

/// Estimates the work for one plate. It is zero if the plate is too large to be tried.
fn work_for(dies: u64, cells: u64) -> u64 {
    match is_affordable(dies, cells) {
        true => work::minimising_turns(dies, cells),
        false => 0,
    }
}

/// Solves the assignment problem for these lines, and returns the copies that get a cell. Weights
/// count only if `is_a_choice` says that some copies must stay out, since they make the algorithm
/// several times slower.
fn assign(
    copies: &[Item],
    [columns, rows]: [&[Nm]; 2],
    is_a_choice: bool,
    criteria: &Criteria,
) -> Vec<Occupant> {
    let in_column = |column| (0..rows.len()).map(move |row| [column, row]);
    let all_cells = (0..columns.len()).flat_map(in_column);
    let cells: Vec<[usize; 2]> = all_cells.filter(|at| criteria.is_free(at)).collect();
    let occupant = |copy: usize, cell: usize| {
        let item = copies[copy];
        let at = *cells.get(cell)?;
        let turned = item.must_turn_in(Size::new(columns[at[0]], rows[at[1]]))?;
        Some(Occupant { item, at, turned })
    };
    let radix = copies.len() as i128 + 1;
    let value = |Occupant { item, turned, .. }| {
        let weight = if is_a_choice { item.weight.0 } else { 0 };
        (weight as i128 * radix + 1) * radix - i128::from(turned)
    };
    // The algorithm assigns every copy, so dummy cells of value 0 take those that stay out.
    let entry = |(copy, cell)| occupant(copy, cell).map_or(0, value);
    let values = Matrix::from_fn(copies.len(), cells.len().max(copies.len()), entry);
    let (_, cell_of_copy) = kuhn_munkres(&values);
    let pairs = cell_of_copy.into_iter().enumerate();
    Vec::from_iter(pairs.filter_map(|(copy, cell)| occupant(copy, cell)))
}

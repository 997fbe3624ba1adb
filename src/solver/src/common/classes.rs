//! Builds a valid grid in about linear time, without a fit test. It works even where a cell can be
//! too large for a die, so it serves lists that are too long to search.
//!
//! The method is a greedy heuristic that groups similar sides into *classes*:
//!
//! 1. Give each die an orientation by a simple rule.
//! 2. On each axis, group the sides into classes. Every class gets lines of its own, as large as
//!    its largest side, which suit all its dies.
//! 3. Choose the numbers of lines. If n dies have the width class i and the height class j, then
//!    columns(i) · rows(j) must be at least n.
//! 4. Try several rules, tolerances and numbers of columns, and keep the grid with the best score.
//! 5. Fill the block of cells of each pair of classes, row by row.

use super::assignment::{Assignment, Occupant};
use super::bisect::least_passing;
use super::criteria::{Criteria, Score};
use super::extent::Extent;
use super::items::OrientationRule;
use super::items::{Amount, Item, first_to_cover};
use crate::tuning::windows as tuning;
use dicegrid_model::{Axis, Nm, Size};
use std::cmp::Reverse;
use std::collections::BTreeMap;

/// Packs all the items, or returns `None` if the criteria rule out every grid that is tried. The
/// cells of fixed lines stay empty.
pub fn pack(items: &[Item], criteria: &Criteria) -> Option<Assignment> {
    best_plan(items, criteria).map(|(classes, lines)| classes.assignment(&lines, criteria))
}

/// Packs as many copies from the front of the list as a bisection finds room for, up to `most`.
/// Returns `None` if it finds room for none.
pub fn pack_first(items: &[Item], most: u64, criteria: &Criteria) -> Option<Assignment> {
    let without_last = |dropped: u64| first_to_cover(items, Amount::of_dies(most - dropped));
    let fits = |dropped: u64| best_plan(&without_last(dropped), criteria).is_some();
    let dropped = least_passing(0, most.checked_sub(1)?, fits);
    pack(&without_last(dropped), criteria)
}

/// For each axis, the number of lines of each class.
type Lines = [Vec<u64>; 2];

/// Returns the classes and the numbers of lines with the best score, or `None` if all are ruled
/// out.
fn best_plan(items: &[Item], criteria: &Criteria) -> Option<(Classes, Lines)> {
    let amount = Amount::of(items);
    let mut least = Score::RULED_OUT;
    let mut best = None;
    for (rule, max_ratio) in tuning::CLASS_RULES {
        let classes = Classes::new(items, rule, max_ratio, criteria);
        let mut better = None;
        for column_factor in tuning::COLUMN_FACTORS {
            let lines = classes.lines(column_factor);
            let score = criteria.score(classes.extent(&lines, criteria), amount);
            if score < least {
                least = score;
                better = Some(lines);
            }
        }
        best = better.map(|lines| (classes, lines)).or(best);
    }
    best
}

/// The dies, each with an orientation, a width class and a height class.
struct Classes {
    /// One entry for all the copies of an item. Its `at` holds the indices of classes, not of
    /// lines.
    occupants: Vec<Occupant>,
    /// The size of each class's lines.
    sizes: [Vec<Nm>; 2],
    /// The number of copies in each pair of a width class and a height class.
    counts: BTreeMap<[usize; 2], u64>,
}

impl Classes {
    /// Orients and classifies the items. No line is over `max_ratio` times the side of a die in it.
    fn new(items: &[Item], rule: OrientationRule, max_ratio: f64, criteria: &Criteria) -> Self {
        let occupant = |(index, &item): (usize, &Item)| Occupant {
            item,
            at: [0, 0],
            turned: criteria.turns(&item, rule.turns(&item, index)),
        };
        let mut occupants: Vec<Occupant> = items.iter().enumerate().map(occupant).collect();
        let sizes = [0, 1].map(|axis| classify(&mut occupants, axis, max_ratio));
        let mut counts = BTreeMap::new();
        for occupant in &occupants {
            *counts.entry(occupant.at).or_default() += occupant.item.count;
        }
        Self {
            occupants,
            sizes,
            counts,
        }
    }

    /// Chooses the number of lines of each class.
    ///
    /// The grid starts with about `column_factor` · √dies columns, which the width classes share in
    /// proportion to their dies. Then the rows, and after them the columns, are cut to the fewest
    /// that the other axis allows.
    fn lines(&self, column_factor: f64) -> Lines {
        let mut dies = vec![0; self.sizes[0].len()];
        for (&[class, _], count) in &self.counts {
            dies[class] += count;
        }
        let per_column = (dies.iter().sum::<u64>() as f64).sqrt() / column_factor;
        let share = |&dies: &u64| (dies as f64 / per_column).ceil() as u64;
        let columns: Vec<u64> = dies.iter().map(share).collect();
        let rows = self.fewest_lines(1, &columns);
        [self.fewest_lines(0, &rows), rows]
    }

    /// Returns the fewest lines that each class of an axis needs, given those of the other axis.
    fn fewest_lines(&self, axis: usize, crossing: &[u64]) -> Vec<u64> {
        let mut lines = vec![0; self.sizes[axis].len()];
        for (classes, count) in &self.counts {
            let needed = count.div_ceil(crossing[classes[1 - axis]]);
            lines[classes[axis]] = needed.max(lines[classes[axis]]);
        }
        lines
    }

    /// Returns the extent of the grid with these numbers of lines, fixed lines included.
    fn extent(&self, lines: &Lines, criteria: &Criteria) -> Extent {
        let mut extent = criteria.fixed_extent();
        for (axis, lines) in lines.iter().enumerate() {
            for (&count, size) in lines.iter().zip(&self.sizes[axis]) {
                extent.length[axis] += size * count as Nm;
                extent.lines[axis] += count;
            }
        }
        extent
    }

    /// Gives every copy a cell in the block of its two classes.
    fn assignment(&self, lines: &Lines, criteria: &Criteria) -> Assignment {
        // Find the index of each class's first line.
        let first_lines = [0, 1].map(|axis| {
            let mut next = criteria.fixed_lines(axis).len();
            let mut firsts = Vec::new();
            for &count in &lines[axis] {
                firsts.push(next);
                next += count as usize;
            }
            firsts
        });
        // Fill each block row by row, counting the cells that it has given out.
        let mut assigned: BTreeMap<[usize; 2], usize> = BTreeMap::new();
        let mut occupants = Vec::new();
        for &Occupant { item, at, turned } in &self.occupants {
            let [left, bottom] = [0, 1].map(|axis| first_lines[axis][at[axis]]);
            let columns = lines[0][at[0]] as usize;
            let next = assigned.entry(at).or_default();
            for _ in 0..item.count {
                let at = [left + *next % columns, bottom + *next / columns];
                let item = item.with_count(1);
                occupants.push(Occupant { item, at, turned });
                *next += 1;
            }
        }
        Assignment::around(occupants, criteria)
    }
}

/// Gives each occupant its class on an axis, and returns the classes' sizes. From the largest side
/// down, a die joins the last class if that is not too large for it, and else starts a new one.
fn classify(occupants: &mut [Occupant], axis: usize, max_ratio: f64) -> Vec<Nm> {
    let along = |size: Size| size.on(Axis::BOTH[axis]);
    occupants.sort_by_key(|occupant| Reverse(along(occupant.cell())));
    let mut sizes: Vec<Nm> = Vec::new();
    for occupant in occupants {
        let side = along(occupant.cell());
        let largest = along(occupant.item.largest.turned(occupant.turned));
        let most = largest.min((side as f64 * max_ratio) as Nm);
        if sizes.last().is_none_or(|&size| size > most) {
            sizes.push(side);
        }
        occupant.at[axis] = sizes.len() - 1;
    }
    sizes
}

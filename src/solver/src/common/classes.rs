//! A grid in about linear time, even where a cell can be too large for a die. Dies with like sides
//! form a class on each axis, and every class gets lines of its own.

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

/// The best of a few such grids, if the criteria allow one. It leaves the cells of fixed lines empty.
pub fn pack(items: &[Item], criteria: &Criteria) -> Option<Assignment> {
    best_plan(items, criteria).map(|(sorting, lines)| sorting.assignment(&lines, criteria))
}

/// The same for as many of the first copies as it allows, up to `most`.
pub fn pack_first(items: &[Item], most: u64, criteria: &Criteria) -> Option<Assignment> {
    let without_last = |dropped: u64| first_to_cover(items, Amount::of_dies(most - dropped));
    let fits = |dropped: u64| best_plan(&without_last(dropped), criteria).is_some();
    let dropped = least_passing(0, most.checked_sub(1)?, fits);
    pack(&without_last(dropped), criteria)
}

/// For each axis, the number of lines of each class.
type Lines = [Vec<u64>; 2];

fn best_plan(items: &[Item], criteria: &Criteria) -> Option<(Sorting, Lines)> {
    let amount = Amount::of(items);
    let mut least = Score::RULED_OUT;
    let mut best = None;
    for (rule, spread) in tuning::SORTINGS {
        let sorting = Sorting::new(items, rule, spread, criteria);
        let mut better = None;
        for breadth in tuning::BREADTHS {
            let lines = sorting.lines(breadth);
            let score = criteria.score(sorting.extent(&lines, criteria), amount);
            if score < least {
                least = score;
                better = Some(lines);
            }
        }
        best = better.map(|lines| (sorting, lines)).or(best);
    }
    best
}

/// The dies, each laid one way and in its two classes.
struct Sorting {
    /// A seat stands for all copies of its item, and names classes in place of lines.
    occupants: Vec<Occupant>,
    /// The size of each class's lines.
    sizes: [Vec<Nm>; 2],
    /// The copies of each pair of classes.
    counts: BTreeMap<[usize; 2], u64>,
}

impl Sorting {
    /// No line is over `spread` times a die's side in it.
    fn new(items: &[Item], rule: OrientationRule, spread: f64, criteria: &Criteria) -> Self {
        let occupant = |(index, &item): (usize, &Item)| Occupant {
            item,
            at: [0, 0],
            turned: criteria.turns(&item, rule.turns(&item, index)),
        };
        let mut occupants: Vec<Occupant> = items.iter().enumerate().map(occupant).collect();
        let sizes = [0, 1].map(|axis| classify(&mut occupants, axis, spread));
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

    /// Columns go by the classes' shares of the dies, and `breadth` scales them. Then each axis
    /// takes the fewest lines that the other allows.
    fn lines(&self, breadth: f64) -> Lines {
        let mut dies = vec![0; self.sizes[0].len()];
        for (&[class, _], count) in &self.counts {
            dies[class] += count;
        }
        let per_column = (dies.iter().sum::<u64>() as f64).sqrt() / breadth;
        let share = |&dies: &u64| (dies as f64 / per_column).ceil() as u64;
        let columns: Vec<u64> = dies.iter().map(share).collect();
        let rows = self.fewest_lines(1, &columns);
        [self.fewest_lines(0, &rows), rows]
    }

    fn fewest_lines(&self, axis: usize, crossing: &[u64]) -> Vec<u64> {
        let mut lines = vec![0; self.sizes[axis].len()];
        for (classes, count) in &self.counts {
            let needed = count.div_ceil(crossing[classes[1 - axis]]);
            lines[classes[axis]] = needed.max(lines[classes[axis]]);
        }
        lines
    }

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

    fn assignment(&self, lines: &Lines, criteria: &Criteria) -> Assignment {
        let first_lines = [0, 1].map(|axis| {
            let mut next = criteria.fixed_lines(axis).len();
            let mut firsts = Vec::new();
            for &count in &lines[axis] {
                firsts.push(next);
                next += count as usize;
            }
            firsts
        });
        let mut assigned: BTreeMap<[usize; 2], usize> = BTreeMap::new();
        let mut occupants = Vec::new();
        for occupant in &self.occupants {
            let [across, up] = occupant.at;
            let columns = lines[0][across] as usize;
            let next = assigned.entry(occupant.at).or_default();
            for _ in 0..occupant.item.count {
                occupants.push(Occupant {
                    item: occupant.item.with_count(1),
                    at: [
                        first_lines[0][across] + *next % columns,
                        first_lines[1][up] + *next / columns,
                    ],
                    turned: occupant.turned,
                });
                *next += 1;
            }
        }
        Assignment::around(occupants, criteria)
    }
}

/// From the largest side down, a die opens a class unless the last one suits it. Gives the classes'
/// sizes.
fn classify(occupants: &mut [Occupant], axis: usize, spread: f64) -> Vec<Nm> {
    let along = |size: Size| size.on(Axis::BOTH[axis]);
    occupants.sort_by_key(|occupant| Reverse(along(occupant.cell())));
    let mut sizes: Vec<Nm> = Vec::new();
    for occupant in occupants {
        let side = along(occupant.cell());
        let most =
            along(occupant.item.largest.turned(occupant.turned)).min((side as f64 * spread) as Nm);
        if sizes.last().is_none_or(|&size| size > most) {
            sizes.push(side);
        }
        occupant.at[axis] = sizes.len() - 1;
    }
    sizes
}

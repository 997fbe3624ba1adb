//! A grid in about linear time, even where a cell can be too large for a die. Dies with like sides
//! form a class on each axis, and every class gets lines of its own.

use super::bisect::least_passing;
use super::footprint::Footprint;
use super::items::Lay;
use super::items::{Haul, Item, first_to_cover};
use super::seating::{Seat, Seating};
use super::terms::{Score, Terms};
use crate::tuning::windows as tuning;
use dicegrid_model::{Axis, Nm, Size};
use std::cmp::Reverse;
use std::collections::BTreeMap;

/// The best of a few such grids, if the terms allow one. It leaves the cells of fixed lines empty.
pub fn pack(items: &[Item], terms: &Terms) -> Option<Seating> {
    best_plan(items, terms).map(|(sorting, lines)| sorting.seating(&lines, terms))
}

/// The same for as many of the first copies as it allows, up to `most`.
pub fn pack_first(items: &[Item], most: u64, terms: &Terms) -> Option<Seating> {
    let without_last = |dropped: u64| first_to_cover(items, Haul::of_dies(most - dropped));
    let fits = |dropped: u64| best_plan(&without_last(dropped), terms).is_some();
    let dropped = least_passing(0, most.checked_sub(1)?, fits);
    pack(&without_last(dropped), terms)
}

/// For each axis, the number of lines of each class.
type Lines = [Vec<u64>; 2];

fn best_plan(items: &[Item], terms: &Terms) -> Option<(Sorting, Lines)> {
    let haul = Haul::of(items);
    let mut least = Score::RULED_OUT;
    let mut best = None;
    for (lay, spread) in tuning::SORTINGS {
        let sorting = Sorting::new(items, lay, spread, terms);
        let mut better = None;
        for breadth in tuning::BREADTHS {
            let lines = sorting.lines(breadth);
            let score = terms.score(sorting.footprint(&lines, terms), haul);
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
    seats: Vec<Seat>,
    /// The size of each class's lines.
    sizes: [Vec<Nm>; 2],
    /// The copies of each pair of classes.
    counts: BTreeMap<[usize; 2], u64>,
}

impl Sorting {
    /// No line is over `spread` times a die's side in it.
    fn new(items: &[Item], lay: Lay, spread: f64, terms: &Terms) -> Self {
        let seat = |(index, &item): (usize, &Item)| Seat {
            item,
            at: [0, 0],
            turned: terms.turns(&item, lay.turns(&item, index)),
        };
        let mut seats: Vec<Seat> = items.iter().enumerate().map(seat).collect();
        let sizes = [0, 1].map(|axis| classify(&mut seats, axis, spread));
        let mut counts = BTreeMap::new();
        for seat in &seats {
            *counts.entry(seat.at).or_default() += seat.item.count;
        }
        Self {
            seats,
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

    fn footprint(&self, lines: &Lines, terms: &Terms) -> Footprint {
        let mut footprint = terms.fixed_footprint();
        for (axis, lines) in lines.iter().enumerate() {
            for (&count, size) in lines.iter().zip(&self.sizes[axis]) {
                footprint.length[axis] += size * count as Nm;
                footprint.lines[axis] += count;
            }
        }
        footprint
    }

    fn seating(&self, lines: &Lines, terms: &Terms) -> Seating {
        let first_lines = [0, 1].map(|axis| {
            let mut next = terms.fixed_lines(axis).len();
            let mut firsts = Vec::new();
            for &count in &lines[axis] {
                firsts.push(next);
                next += count as usize;
            }
            firsts
        });
        let mut seated: BTreeMap<[usize; 2], usize> = BTreeMap::new();
        let mut seats = Vec::new();
        for seat in &self.seats {
            let [across, up] = seat.at;
            let columns = lines[0][across] as usize;
            let next = seated.entry(seat.at).or_default();
            for _ in 0..seat.item.count {
                seats.push(Seat {
                    item: seat.item.with_count(1),
                    at: [
                        first_lines[0][across] + *next % columns,
                        first_lines[1][up] + *next / columns,
                    ],
                    turned: seat.turned,
                });
                *next += 1;
            }
        }
        Seating::around(seats, terms)
    }
}

/// From the largest side down, a die opens a class unless the last one suits it. Gives the classes'
/// sizes.
fn classify(seats: &mut [Seat], axis: usize, spread: f64) -> Vec<Nm> {
    let along = |size: Size| size.on(Axis::BOTH[axis]);
    seats.sort_by_key(|seat| Reverse(along(seat.cell())));
    let mut sizes: Vec<Nm> = Vec::new();
    for seat in seats {
        let side = along(seat.cell());
        let most = along(seat.item.largest.turned(seat.turned)).min((side as f64 * spread) as Nm);
        if sizes.last().is_none_or(|&size| size > most) {
            sizes.push(side);
        }
        seat.at[axis] = sizes.len() - 1;
    }
    sizes
}

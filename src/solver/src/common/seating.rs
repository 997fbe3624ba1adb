//! A grid with dies in its cells, and how it becomes a plate.

use super::footprint::Footprint;
use super::items::{Haul, Item};
use super::problem::Problem;
use super::ranks::Grid;
use super::terms::{Score, Terms};
use dicegrid_model::{Axis, Job, Nm, Plate, Point, Size};
use std::{cmp::Reverse, collections::BTreeMap};

/// One copy of a die in a cell.
#[derive(Clone, Copy, Debug)]
pub struct Seat {
    pub item: Item,
    /// Its column and row.
    pub at: [usize; 2],
    pub turned: bool,
}

impl Seat {
    /// The room that it needs, as it lies.
    pub fn cell(&self) -> Size {
        self.item.cell.turned(self.turned)
    }
}

/// The index of a kind, and the column and row that the fit test gave one of its copies.
pub type Match = (usize, [usize; 2]);

/// Fixed lines come first. Every other is as small as its dies allow, and of those the largest come
/// first, so that equal cuts lie side by side. Fixed dies have no seats.
#[derive(Clone, Debug)]
pub struct Seating {
    lines: [Vec<Nm>; 2],
    seats: Vec<Seat>,
}

impl Seating {
    /// Shrinks the new lines around their dies, and drops the empty ones.
    pub fn around(mut seats: Vec<Seat>, terms: &Terms) -> Self {
        let lines = [0, 1].map(|axis| shrink_and_sort(&mut seats, axis, terms.fixed_lines(axis)));
        Self { lines, seats }
    }

    /// A die turns only if it must. Where all may, the grid is mirrored if that is better or turns
    /// fewer.
    pub fn of_matches(problem: &Problem, grid: &Grid, matches: &[Match]) -> Self {
        let terms = &problem.terms;
        let plain = Self::around(seats_of(problem, grid, matches, false), terms);
        if !problem.mirrors() {
            return plain;
        }
        let mirrored = Self::around(seats_of(problem, grid, matches, true), terms);
        if mirrored.score(terms) < plain.score(terms) {
            mirrored
        } else {
            plain
        }
    }

    pub fn footprint(&self) -> Footprint {
        Footprint::of_lines(&self.lines)
    }

    /// Its new lines as ranks of a problem.
    pub fn grid(&self, problem: &Problem) -> Grid {
        [0, 1].map(|axis| {
            let new = &self.lines[axis][problem.terms.fixed_lines(axis).len()..];
            new.iter()
                .map(|&size| problem.rank_within(axis, size))
                .collect()
        })
    }

    pub fn lines(&self, axis: usize) -> &[Nm] {
        &self.lines[axis]
    }

    pub fn seats(&self) -> &[Seat] {
        &self.seats
    }

    pub fn haul(&self) -> Haul {
        let add = |haul: Haul, seat: &Seat| haul.plus(1, seat.item.weight);
        self.seats.iter().fold(Haul::default(), add)
    }

    pub fn turned(&self) -> u64 {
        self.seats.iter().filter(|seat| seat.turned).count() as u64
    }

    pub fn score(&self, terms: &Terms) -> Score {
        terms
            .score(self.footprint(), self.haul())
            .with_turned(self.turned())
    }

    pub fn cost(&self, terms: &Terms) -> f64 {
        terms.cost(self.footprint(), self.haul())
    }

    /// Puts the real items in the place of stand-ins, whose `die` is an index into `items`. A
    /// stand-in may be its item turned.
    pub fn restore(&mut self, items: &[Item]) {
        for seat in &mut self.seats {
            let item = items[seat.item.die].with_count(1);
            seat.turned ^= item.cell != seat.item.cell;
            seat.item = item;
        }
    }

    /// The copies on all these plates, counted, in the order of the job.
    pub fn items_on<'s>(seatings: impl IntoIterator<Item = &'s Self>) -> Vec<Item> {
        let mut items = BTreeMap::new();
        for Seat { item, .. } in seatings.into_iter().flat_map(|seating| &seating.seats) {
            items.entry(item.die).or_insert(item.with_count(0)).count += 1;
        }
        items.into_values().collect()
    }

    /// The new lines of the plate, with whole streets.
    pub fn true_lines(&self, job: &Job, terms: &Terms) -> [Vec<Nm>; 2] {
        let mut lines = [0, 1].map(|axis| vec![0; self.lines[axis].len()]);
        for &Seat { item, at, turned } in &self.seats {
            let cell = job.rules.cell_for(job.dies[item.die].size.turned(turned));
            for (axis, side) in [cell.width, cell.height].into_iter().enumerate() {
                lines[axis][at[axis]] = side.max(lines[axis][at[axis]]);
            }
        }
        [0, 1].map(|axis| lines[axis].split_off(terms.fixed_lines(axis).len()))
    }

    /// With its fixed dies, and padded as the objective asks.
    pub fn to_plate(&self, job: &Job, terms: &Terms) -> Plate {
        let fixed = terms.fixed.map(|fixed| &fixed.plate);
        let mut grid = fixed.and_then(|it| it.grid.clone()).unwrap_or_default();
        let [columns, rows] = self.true_lines(job, terms);
        grid.columns.extend(columns);
        grid.rows.extend(rows);
        let [xs, ys] = Axis::BOTH.map(|axis| grid.borders(axis));
        let place = |&Seat { item, at, turned }: &Seat| {
            job.place(item.die, turned, Point::new(xs[at[0]], ys[at[1]]))
        };
        let fixed_dies = fixed.into_iter().flat_map(|it| it.dies.iter().copied());
        let dies = fixed_dies.chain(self.seats.iter().map(place)).collect();
        terms.padded_plate(job, grid, dies)
    }
}

/// Gives the lines on an axis, and moves the seats with them.
fn shrink_and_sort(seats: &mut [Seat], axis: usize, fixed: &[Nm]) -> Vec<Nm> {
    let ends = seats.iter().map(|seat| seat.at[axis] + 1);
    let count = ends.fold(fixed.len(), usize::max);
    let mut sizes = vec![0; count];
    for seat in seats.iter() {
        let size = &mut sizes[seat.at[axis]];
        *size = seat.cell().on(Axis::BOTH[axis]).max(*size);
    }
    sizes[..fixed.len()].copy_from_slice(fixed);
    let is_needed = |&line: &usize| line < fixed.len() || sizes[line] > 0;
    let mut order: Vec<usize> = (0..count).filter(is_needed).collect();
    order[fixed.len()..].sort_by_key(|&line| Reverse(sizes[line]));
    let mut new_places = vec![0; count];
    for (new, &old) in order.iter().enumerate() {
        new_places[old] = new;
    }
    for seat in seats {
        seat.at[axis] = new_places[seat.at[axis]];
    }
    order.iter().map(|&line| sizes[line]).collect()
}

fn seats_of(problem: &Problem, grid: &Grid, matches: &[Match], mirrored: bool) -> Vec<Seat> {
    // For each kind, the item that is being seated, and how many of its copies have a seat.
    let mut next: Vec<_> = problem
        .kinds
        .iter()
        .map(|kind| (kind.items.start, 0))
        .collect();
    let [columns, rows] = [0, 1].map(|axis| {
        let new = grid[axis].iter().map(|&rank| problem.size(axis, rank));
        Vec::from_iter(problem.terms.fixed_lines(axis).iter().copied().chain(new))
    });
    let seat = |&(kind, [column, row]): &Match| {
        let (index, seated) = &mut next[kind];
        let item = problem.items[*index];
        *seated += 1;
        if *seated == item.count {
            *index += 1;
            *seated = 0;
        }
        let room = Size::new(columns[column], rows[row]).turned(mirrored);
        Seat {
            item: item.with_count(1),
            at: if mirrored {
                [row, column]
            } else {
                [column, row]
            },
            turned: item.must_turn_in(room) != Some(false),
        }
    };
    matches.iter().map(seat).collect()
}

//! A grid with dies in its cells, and how it becomes a plate.

use super::items::{Haul, Item};
use super::problem::{Grid, Problem, Turning};
use super::terms::{Footprint, Score, Terms};
use dicegrid_model::{Axis, Job, Nm, Placement, Plate, Point, Rect, Size};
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

/// Every line is as small as its dies allow. The largest come first, so that equal cuts lie side by
/// side.
#[derive(Clone, Debug)]
pub struct Seating {
    lines: [Vec<Nm>; 2],
    seats: Vec<Seat>,
}

impl Seating {
    /// Shrinks the lines around their dies, and drops the empty ones.
    pub fn around(mut seats: Vec<Seat>) -> Self {
        let lines = [0, 1].map(|axis| shrink_and_sort(&mut seats, axis));
        Self { lines, seats }
    }

    /// A die turns only if it must. Where all may, the grid is mirrored if that is better or turns
    /// fewer.
    pub fn of_matches(problem: &Problem, grid: &Grid, matches: &[Match]) -> Self {
        let plain = Self::around(seats_of(problem, grid, matches, false));
        if problem.turning != Turning::All {
            return plain;
        }
        let mirrored = Self::around(seats_of(problem, grid, matches, true));
        let merit = |seating: &Self| {
            let turned = seating.seats.iter().filter(|seat| seat.turned).count();
            (seating.score(&problem.terms), turned)
        };
        if merit(&mirrored) < merit(&plain) {
            mirrored
        } else {
            plain
        }
    }

    pub fn footprint(&self) -> Footprint {
        Footprint {
            length: [0, 1].map(|axis| self.lines[axis].iter().sum()),
            lines: [0, 1].map(|axis| self.lines[axis].len() as u64),
        }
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

    pub fn score(&self, terms: &Terms) -> Score {
        terms.score(self.footprint(), self.haul())
    }

    pub fn cost(&self, terms: &Terms) -> f64 {
        self.score(terms).cost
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

    /// Where the objective pads the outline, the last line on each axis grows.
    pub fn to_plate(&self, job: &Job, terms: &Terms) -> Plate {
        let size = self.footprint().size();
        let outline = terms.outline(size);
        let [mut columns, mut rows] = self.lines.clone();
        if let (Some(column), Some(row)) = (columns.last_mut(), rows.last_mut()) {
            *column += outline.width - size.width;
            *row += outline.height - size.height;
        }
        let mut plate = Plate {
            columns,
            rows,
            dies: Vec::new(),
            shot_map: None,
        };
        let [xs, ys] = Axis::BOTH.map(|axis| plate.borders(axis));
        let margin = job.rules.margin();
        let place = |&Seat { item, at, turned }: &Seat| {
            let corner = Point::new(xs[at[0]] + margin, ys[at[1]] + margin);
            Placement {
                die: item.die,
                outline: Rect::at(corner, job.dies[item.die].size.turned(turned)),
                turned,
                spare: false,
            }
        };
        plate.dies = self.seats.iter().map(place).collect();
        plate
            .dies
            .sort_unstable_by_key(|placed| (placed.die, placed.outline.min));
        plate
    }
}

/// Gives the lines on an axis, and moves the seats with them.
fn shrink_and_sort(seats: &mut [Seat], axis: usize) -> Vec<Nm> {
    let count = seats
        .iter()
        .map(|seat| seat.at[axis] + 1)
        .max()
        .unwrap_or(0);
    let mut sizes = vec![0; count];
    for seat in seats.iter() {
        let size = &mut sizes[seat.at[axis]];
        *size = seat.cell().on(Axis::BOTH[axis]).max(*size);
    }
    let mut order: Vec<usize> = (0..count).filter(|&line| sizes[line] > 0).collect();
    order.sort_by_key(|&line| Reverse(sizes[line]));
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
    let seat = |&(kind, [column, row]): &Match| {
        let (index, seated) = &mut next[kind];
        let item = problem.items[*index];
        *seated += 1;
        if *seated == item.count {
            *index += 1;
            *seated = 0;
        }
        let room = Size::new(
            problem.size(0, grid[0][column]),
            problem.size(1, grid[1][row]),
        );
        Seat {
            item: item.with_count(1),
            at: if mirrored {
                [row, column]
            } else {
                [column, row]
            },
            turned: !item.cell.fits_in(room.turned(mirrored)),
        }
    };
    matches.iter().map(seat).collect()
}

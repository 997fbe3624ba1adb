//! A grid with dies in its cells, and how it becomes a plate.

use crate::problem::{Extent, Grid, Haul, Item, Key, Problem, Terms, Turning};
use dicegrid_model::{Axis, Job, Nm, Placement, Plate, Point, Rect, Size};
use std::{cmp::Reverse, collections::BTreeMap};

#[derive(Clone, Copy, Debug)]
pub struct Seat {
    /// One copy.
    pub item: Item,
    /// Its column and row.
    pub at: [usize; 2],
    pub turned: bool,
}

/// Every line is as small as its dies allow, and the largest come first: equal cuts then lie side by side.
#[derive(Clone, Debug)]
pub struct Sheet {
    lines: [Vec<Nm>; 2],
    seats: Vec<Seat>,
}

impl Sheet {
    /// Shrinks the lines around their dies, and drops the empty ones.
    pub fn around(mut seats: Vec<Seat>) -> Self {
        let lines = [0, 1].map(|axis| {
            let mut sizes = vec![
                0;
                seats
                    .iter()
                    .map(|seat| seat.at[axis] + 1)
                    .max()
                    .unwrap_or(0)
            ];
            for seat in &seats {
                let side = seat.item.cell.turned(seat.turned).on(Axis::BOTH[axis]);
                sizes[seat.at[axis]] = side.max(sizes[seat.at[axis]]);
            }
            let mut order: Vec<usize> = (0..sizes.len()).filter(|&line| sizes[line] > 0).collect();
            order.sort_by_key(|&line| Reverse(sizes[line]));
            let mut place = vec![0; sizes.len()];
            order
                .iter()
                .enumerate()
                .for_each(|(new, &old)| place[old] = new);
            seats
                .iter_mut()
                .for_each(|seat| seat.at[axis] = place[seat.at[axis]]);
            order.iter().map(|&line| sizes[line]).collect()
        });
        Self { lines, seats }
    }

    /// From the cells that the fit test gave to each kind. A die turns only if it must.
    pub fn of_cells(problem: &Problem, grid: &Grid, cells: &[(usize, [usize; 2])]) -> Self {
        let sheet = |mirrored: bool| {
            let mut next: Vec<_> = problem
                .kinds
                .iter()
                .map(|kind| (kind.items.start, 0))
                .collect();
            let seat = |&(kind, [column, row]): &(usize, [usize; 2])| {
                let (index, used) = &mut next[kind];
                let item = problem.items[*index];
                (*index, *used) = if *used + 1 == item.count {
                    (*index + 1, 0)
                } else {
                    (*index, *used + 1)
                };
                let room = Size::new(
                    problem.size(0, grid[0][column]),
                    problem.size(1, grid[1][row]),
                )
                .turned(mirrored);
                let at = if mirrored {
                    [row, column]
                } else {
                    [column, row]
                };
                Seat {
                    item: Item { count: 1, ..item },
                    at,
                    turned: !item.cell.fits_in(room),
                }
            };
            Self::around(cells.iter().map(seat).collect())
        };
        let merit = |sheet: &Self| {
            (
                sheet.key(&problem.terms),
                sheet.seats.iter().filter(|seat| seat.turned).count(),
            )
        };
        let plain = sheet(false);
        (problem.turning == Turning::All)
            .then(|| sheet(true))
            .filter(|mirrored| merit(mirrored) < merit(&plain))
            .unwrap_or(plain)
    }

    pub fn extent(&self) -> Extent {
        Extent {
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
        self.seats
            .iter()
            .fold(Haul::default(), |haul, seat| haul.plus(1, seat.item.weight))
    }

    pub fn key(&self, terms: &Terms) -> Key {
        terms.key(self.extent().facts(self.haul()))
    }

    /// The same seats, with each item replaced.
    pub fn with_items(mut self, replace: impl Fn(Seat) -> Seat) -> Self {
        self.seats
            .iter_mut()
            .for_each(|seat| *seat = replace(*seat));
        self
    }

    /// The copies on all these sheets, counted, in the order of the job.
    pub fn items_on<'s>(sheets: impl IntoIterator<Item = &'s Self>) -> Vec<Item> {
        let mut items = BTreeMap::new();
        for seat in sheets.into_iter().flat_map(|sheet| &sheet.seats) {
            items
                .entry(seat.item.die)
                .or_insert(Item {
                    count: 0,
                    ..seat.item
                })
                .count += 1;
        }
        items.into_values().collect()
    }

    pub fn to_plate(&self, job: &Job, terms: &Terms) -> Plate {
        let size = self.extent().facts(Haul::default()).size;
        let [columns, rows] = [0, 1].map(|axis| {
            let mut lines = self.lines[axis].clone();
            if let Some(last) = lines.last_mut() {
                *last += terms.outline(size).on(Axis::BOTH[axis]) - size.on(Axis::BOTH[axis]);
            }
            lines
        });
        let mut plate = Plate {
            columns,
            rows,
            dies: Vec::new(),
            shot_map: None,
        };
        let ([xs, ys], margin) = (
            Axis::BOTH.map(|axis| plate.borders(axis)),
            job.rules.margin(),
        );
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
            .sort_unstable_by_key(|placement| (placement.die, placement.outline.min));
        plate
    }
}

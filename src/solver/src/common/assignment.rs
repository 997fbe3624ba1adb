//! A grid with dies in its cells, and how it becomes a plate.

use super::criteria::{Criteria, Score};
use super::extent::Extent;
use super::items::{Amount, Item};
use super::problem::Problem;
use super::ranks::RankGrid;
use dicegrid_model::{Axis, Job, Nm, Plate, Point, Size};
use std::{cmp::Reverse, collections::BTreeMap};

/// One copy of a die in a cell.
#[derive(Clone, Copy, Debug)]
pub struct Occupant {
    pub item: Item,
    /// Its column and row.
    pub at: [usize; 2],
    pub turned: bool,
}

impl Occupant {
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
pub struct Assignment {
    lines: [Vec<Nm>; 2],
    occupants: Vec<Occupant>,
}

impl Assignment {
    /// Shrinks the new lines around their dies, and drops the empty ones.
    pub fn around(mut occupants: Vec<Occupant>, criteria: &Criteria) -> Self {
        let lines =
            [0, 1].map(|axis| shrink_and_sort(&mut occupants, axis, criteria.fixed_lines(axis)));
        Self { lines, occupants }
    }

    /// A die turns only if it must. Where all may, the grid is mirrored if that is better or turns
    /// fewer.
    pub fn of_matches(problem: &Problem, grid: &RankGrid, matches: &[Match]) -> Self {
        let criteria = &problem.criteria;
        let plain = Self::around(occupants_of(problem, grid, matches, false), criteria);
        if !problem.mirrors() {
            return plain;
        }
        let mirrored = Self::around(occupants_of(problem, grid, matches, true), criteria);
        if mirrored.score(criteria) < plain.score(criteria) {
            mirrored
        } else {
            plain
        }
    }

    pub fn extent(&self) -> Extent {
        Extent::of_lines(&self.lines)
    }

    /// Its new lines as ranks of a problem.
    pub fn grid(&self, problem: &Problem) -> RankGrid {
        [0, 1].map(|axis| {
            let new = &self.lines[axis][problem.criteria.fixed_lines(axis).len()..];
            new.iter()
                .map(|&size| problem.rank_within(axis, size))
                .collect()
        })
    }

    pub fn lines(&self, axis: usize) -> &[Nm] {
        &self.lines[axis]
    }

    pub fn occupants(&self) -> &[Occupant] {
        &self.occupants
    }

    pub fn amount(&self) -> Amount {
        let add = |amount: Amount, occupant: &Occupant| amount.plus(1, occupant.item.weight);
        self.occupants.iter().fold(Amount::default(), add)
    }

    pub fn turned(&self) -> u64 {
        self.occupants
            .iter()
            .filter(|occupant| occupant.turned)
            .count() as u64
    }

    pub fn score(&self, criteria: &Criteria) -> Score {
        criteria
            .score(self.extent(), self.amount())
            .with_turned(self.turned())
    }

    pub fn cost(&self, criteria: &Criteria) -> f64 {
        criteria.cost(self.extent(), self.amount())
    }

    /// Puts the real items in the place of stand-ins, whose `die` is an index into `items`. A
    /// stand-in may be its item turned.
    pub fn restore(&mut self, items: &[Item]) {
        for occupant in &mut self.occupants {
            let item = items[occupant.item.die].with_count(1);
            occupant.turned ^= item.cell != occupant.item.cell;
            occupant.item = item;
        }
    }

    /// The copies on all these plates, counted, in the order of the job.
    pub fn items_on<'s>(assignments: impl IntoIterator<Item = &'s Self>) -> Vec<Item> {
        let mut items = BTreeMap::new();
        for Occupant { item, .. } in assignments
            .into_iter()
            .flat_map(|assignment| &assignment.occupants)
        {
            items.entry(item.die).or_insert(item.with_count(0)).count += 1;
        }
        items.into_values().collect()
    }

    /// The new lines of the plate, with whole streets.
    pub fn true_lines(&self, job: &Job, criteria: &Criteria) -> [Vec<Nm>; 2] {
        let mut lines = [0, 1].map(|axis| vec![0; self.lines[axis].len()]);
        for &Occupant { item, at, turned } in &self.occupants {
            let cell = job.rules.cell_for(job.dies[item.die].size.turned(turned));
            for (axis, side) in [cell.width, cell.height].into_iter().enumerate() {
                lines[axis][at[axis]] = side.max(lines[axis][at[axis]]);
            }
        }
        [0, 1].map(|axis| lines[axis].split_off(criteria.fixed_lines(axis).len()))
    }

    /// With its fixed dies, and padded as the objective asks.
    pub fn to_plate(&self, job: &Job, criteria: &Criteria) -> Plate {
        let fixed = criteria.fixed.map(|fixed| &fixed.plate);
        let mut grid = fixed.and_then(|it| it.grid.clone()).unwrap_or_default();
        let [columns, rows] = self.true_lines(job, criteria);
        grid.columns.extend(columns);
        grid.rows.extend(rows);
        let [xs, ys] = Axis::BOTH.map(|axis| grid.borders(axis));
        let place = |&Occupant { item, at, turned }: &Occupant| {
            job.place(item.die, turned, Point::new(xs[at[0]], ys[at[1]]))
        };
        let fixed_dies = fixed.into_iter().flat_map(|it| it.dies.iter().copied());
        let dies = fixed_dies.chain(self.occupants.iter().map(place)).collect();
        criteria.padded_plate(job, grid, dies)
    }
}

/// Gives the lines on an axis, and moves the seats with them.
fn shrink_and_sort(occupants: &mut [Occupant], axis: usize, fixed: &[Nm]) -> Vec<Nm> {
    let ends = occupants.iter().map(|occupant| occupant.at[axis] + 1);
    let count = ends.fold(fixed.len(), usize::max);
    let mut sizes = vec![0; count];
    for occupant in occupants.iter() {
        let size = &mut sizes[occupant.at[axis]];
        *size = occupant.cell().on(Axis::BOTH[axis]).max(*size);
    }
    sizes[..fixed.len()].copy_from_slice(fixed);
    let is_needed = |&line: &usize| line < fixed.len() || sizes[line] > 0;
    let mut order: Vec<usize> = (0..count).filter(is_needed).collect();
    order[fixed.len()..].sort_by_key(|&line| Reverse(sizes[line]));
    let mut new_places = vec![0; count];
    for (new, &old) in order.iter().enumerate() {
        new_places[old] = new;
    }
    for occupant in occupants {
        occupant.at[axis] = new_places[occupant.at[axis]];
    }
    order.iter().map(|&line| sizes[line]).collect()
}

fn occupants_of(
    problem: &Problem,
    grid: &RankGrid,
    matches: &[Match],
    mirrored: bool,
) -> Vec<Occupant> {
    // For each kind, the item that is being seated, and how many of its copies have a seat.
    let mut next: Vec<_> = problem
        .kinds
        .iter()
        .map(|kind| (kind.items.start, 0))
        .collect();
    let [columns, rows] = [0, 1].map(|axis| {
        let new = grid[axis].iter().map(|&rank| problem.size(axis, rank));
        Vec::from_iter(
            problem
                .criteria
                .fixed_lines(axis)
                .iter()
                .copied()
                .chain(new),
        )
    });
    let occupant = |&(kind, [column, row]): &Match| {
        let (index, assigned) = &mut next[kind];
        let item = problem.items[*index];
        *assigned += 1;
        if *assigned == item.count {
            *index += 1;
            *assigned = 0;
        }
        let room = Size::new(columns[column], rows[row]).turned(mirrored);
        Occupant {
            item: item.with_count(1),
            at: if mirrored {
                [row, column]
            } else {
                [column, row]
            },
            turned: item.must_turn_in(room) != Some(false),
        }
    };
    matches.iter().map(occupant).collect()
}

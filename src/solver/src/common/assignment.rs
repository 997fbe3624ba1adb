//! An assignment is a grid with dies in its cells. This module builds one from the matching of a
//! fit test, and turns it into the `Plate` that the user gets.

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
    /// The indices of its column and its row.
    pub at: [usize; 2],
    pub turned: bool,
}

impl Occupant {
    /// Returns the smallest cell that holds the die in its orientation.
    pub fn cell(&self) -> Size {
        self.item.cell.turned(self.turned)
    }
}

/// One pair of a fit test's matching: the index of a kind, and the column and row of one copy.
pub type Match = (usize, [usize; 2]);

/// A grid with dies in its cells.
///
/// Fixed lines come first. Every new line is as small as its dies allow, and the new lines are in
/// falling order, so that equal cuts lie side by side.
#[derive(Clone, Debug)]
pub struct Assignment {
    /// The sizes of the columns and of the rows, less the widening that `cells.rs` explains.
    lines: [Vec<Nm>; 2],
    /// The dies that the solver has placed. Fixed dies are not among them.
    occupants: Vec<Occupant>,
}

impl Assignment {
    /// Builds the smallest grid around these occupants. It drops empty new lines and sorts the
    /// others, so the occupants' indices change.
    pub fn around(mut occupants: Vec<Occupant>, criteria: &Criteria) -> Self {
        let shrink = |axis| shrink_and_sort(&mut occupants, axis, criteria.fixed_lines(axis));
        let lines = [0, 1].map(shrink);
        Self { lines, occupants }
    }

    /// Builds the assignment for a fit test's matching. A die turns only if its cell needs that. If
    /// all dies may turn, columns and rows are swapped where that scores better.
    pub fn of_matches(problem: &Problem, grid: &RankGrid, matches: &[Match]) -> Self {
        let criteria = &problem.criteria;
        let unmirrored = Self::around(occupants_of(problem, grid, matches, false), criteria);
        if !problem.mirrors() {
            return unmirrored;
        }
        let mirrored = Self::around(occupants_of(problem, grid, matches, true), criteria);
        let is_better = mirrored.score(criteria) < unmirrored.score(criteria);
        if is_better { mirrored } else { unmirrored }
    }

    /// Returns the grid's lengths and numbers of lines, fixed ones included.
    pub fn extent(&self) -> Extent {
        Extent::of_lines(&self.lines)
    }

    /// Returns the new lines as ranks of a problem.
    pub fn grid(&self, problem: &Problem) -> RankGrid {
        [0, 1].map(|axis| {
            let new = &self.lines[axis][problem.criteria.fixed_lines(axis).len()..];
            let rank = |&size: &Nm| problem.rank_within(axis, size);
            new.iter().map(rank).collect()
        })
    }

    /// Returns the sizes of the columns (axis 0) or of the rows (axis 1), fixed ones included.
    pub fn lines(&self, axis: usize) -> &[Nm] {
        &self.lines[axis]
    }

    /// Returns the placed dies, without the fixed ones.
    pub fn occupants(&self) -> &[Occupant] {
        &self.occupants
    }

    /// Returns the number and the weight of the occupants.
    pub fn amount(&self) -> Amount {
        let add = |amount: Amount, occupant: &Occupant| amount.plus(1, occupant.item.weight);
        self.occupants.iter().fold(Amount::default(), add)
    }

    /// Counts the turned occupants.
    pub fn turned(&self) -> u64 {
        let turned = self.occupants.iter().filter(|occupant| occupant.turned);
        turned.count() as u64
    }

    /// Returns the plate's cost with its tie-breakers, turned dies included.
    pub fn score(&self, criteria: &Criteria) -> Score {
        let score = criteria.score(self.extent(), self.amount());
        score.with_turned(self.turned())
    }

    /// Returns the plate's cost, which is infinite if the criteria rule the plate out.
    pub fn cost(&self, criteria: &Criteria) -> f64 {
        criteria.cost(self.extent(), self.amount())
    }

    /// Replaces a subproblem's items by the real ones. Each occupant's `die` must be an index into
    /// `items`, and its cell must be that item's cell, turned or not.
    pub fn restore(&mut self, items: &[Item]) {
        for occupant in &mut self.occupants {
            let item = items[occupant.item.die].with_count(1);
            occupant.turned ^= item.cell != occupant.item.cell;
            occupant.item = item;
        }
    }

    /// Returns the dies on all these plates as items, in the order of the job.
    pub fn items_on<'s>(assignments: impl IntoIterator<Item = &'s Self>) -> Vec<Item> {
        let mut items = BTreeMap::new();
        let occupants = assignments.into_iter().flat_map(Self::occupants);
        for Occupant { item, .. } in occupants {
            items.entry(item.die).or_insert(item.with_count(0)).count += 1;
        }
        items.into_values().collect()
    }

    /// Returns the real sizes of the new lines. They come from the job's own cells, so no widening
    /// is taken off and nothing is rounded as in `cells.rs`.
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

    /// Builds the finished plate, with its fixed dies and the padding that the criteria ask for.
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

/// Returns the sizes of an axis's lines, and renumbers the occupants' lines to match.
fn shrink_and_sort(occupants: &mut [Occupant], axis: usize, fixed: &[Nm]) -> Vec<Nm> {
    // Make each new line as large as its largest die.
    let ends = occupants.iter().map(|occupant| occupant.at[axis] + 1);
    let count = ends.fold(fixed.len(), usize::max);
    let mut sizes = vec![0; count];
    for occupant in occupants.iter() {
        let size = &mut sizes[occupant.at[axis]];
        *size = occupant.cell().on(Axis::BOTH[axis]).max(*size);
    }
    sizes[..fixed.len()].copy_from_slice(fixed);
    // Drop the empty new lines, and sort the others.
    let is_needed = |&line: &usize| line < fixed.len() || sizes[line] > 0;
    let mut order: Vec<usize> = (0..count).filter(is_needed).collect();
    order[fixed.len()..].sort_by_key(|&line| Reverse(sizes[line]));
    // Move the occupants with their lines.
    let mut new_places = vec![0; count];
    for (new, &old) in order.iter().enumerate() {
        new_places[old] = new;
    }
    for occupant in occupants {
        occupant.at[axis] = new_places[occupant.at[axis]];
    }
    order.iter().map(|&line| sizes[line]).collect()
}

/// Turns matches, which name only kinds, into occupants, which name items. Each kind's items are
/// used up in order. `mirrored` swaps columns and rows.
fn occupants_of(
    problem: &Problem,
    grid: &RankGrid,
    matches: &[Match],
    mirrored: bool,
) -> Vec<Occupant> {
    // For each kind, the item that is being assigned, and how many of its copies have a cell.
    let mut next = Vec::from_iter(problem.kinds.iter().map(|kind| (kind.items.start, 0)));
    let [columns, rows] = [0, 1].map(|axis| {
        let new = grid[axis].iter().map(|&rank| problem.size(axis, rank));
        let fixed = problem.criteria.fixed_lines(axis).iter().copied();
        Vec::from_iter(fixed.chain(new))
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
        let at = match mirrored {
            true => [row, column],
            false => [column, row],
        };
        let turned = item.must_turn_in(room) != Some(false);
        let item = item.with_count(1);
        Occupant { item, at, turned }
    };
    matches.iter().map(occupant).collect()
}

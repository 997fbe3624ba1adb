//! An *arrangement* is a stepped plate in full detail: its lines in their order, the die in each
//! cell, and the offset of its shots on the wafer.
//!
//! How often a die is good depends on where its cell lies, so the good chips of every cell are
//! counted, by `chip_counter.rs`. The counts are kept up to date as single cells change. A die that
//! is smaller than its cell counts in whichever corner of the cell yields most.
//!
//! Cells are numbered row after row. `orders/rating.rs` defines the load.

use super::chip_counter::ChipCounter;
use super::size_search::padded_size;
use crate::common::Rank;
use crate::orders::kinds::Orientation;
use crate::orders::problem::{Lines, OrderProblem};
use crate::orders::rating::{Rated, Rating};
use crate::tuning::{orders as tuning, work};
use dicegrid_model::{Nm, Point, Rect, Size, floor_to};
use fastrand::Rng;

/// What a cell holds: a die in some orientation, or nothing.
pub type Content<'a> = Option<&'a Orientation>;

/// A plate and its offset, with the good chips that they yield. After a direct change to `lines`,
/// `offset` or `occupants`, [`Self::recount`] must be called to update the other fields.
#[derive(Clone, Default)]
pub struct Arrangement<'a> {
    /// The columns from the left, and the rows from the bottom.
    pub lines: Lines,
    /// The centre of one shot, from the wafer's centre. It is ignored if the job sets the offset.
    pub offset: [Nm; 2],
    /// The content of each cell.
    pub occupants: Vec<Content<'a>>,

    /// The lower left corner of one shot, from the wafer's centre.
    pub corner: Point,
    /// Where each line starts on the plate.
    starts: [Vec<Nm>; 2],
    counter: ChipCounter,
    /// The good chips on one wafer of each cell's die.
    chips_by_cell: Vec<u32>,
    /// The good chips on one wafer of each kind.
    chips_by_kind: Vec<u32>,
    /// The number of cells that each kind holds.
    copies: Vec<u32>,
}

impl<'a> Arrangement<'a> {
    /// Rates these lines and dies at a random offset. Returns `None` if the plate is ruled out.
    pub fn at_random(
        problem: &OrderProblem,
        lines: Lines,
        occupants: Vec<Content<'a>>,
        rng: &mut Rng,
    ) -> Option<Rated<Self>> {
        let mut state = Self {
            offset: [0, 1].map(|axis| rng.i64(0..problem.period(axis, &lines[axis]))),
            lines,
            occupants,
            ..Self::default()
        };
        state.recount(problem)?;
        let rating = state.rate(problem, &mut Vec::new())?;
        Some(Rated { state, rating })
    }

    /// Returns the column and the row of a cell.
    pub fn column_and_row(&self, cell: usize) -> [usize; 2] {
        let columns = self.lines[0].len();
        [cell % columns, cell / columns]
    }

    /// Returns the ranks of a cell's column and row, which give its size.
    pub fn ranks(&self, cell: usize) -> [Rank; 2] {
        let [column, row] = self.column_and_row(cell);
        [self.lines[0][column], self.lines[1][row]]
    }

    /// Yields the cells of one line.
    pub fn cells_of(&self, axis: usize, line: usize) -> impl Iterator<Item = usize> + use<> {
        let strides = [1, self.lines[0].len()];
        let crossing = 0..self.lines[1 - axis].len();
        crossing.map(move |other| line * strides[axis] + other * strides[1 - axis])
    }

    /// Counts a die's good chips in the lower left, lower right, upper left and upper right of the
    /// cell at a column and a row.
    pub fn chips_by_corner(
        &self,
        problem: &OrderProblem,
        at: [usize; 2],
        die: &Orientation,
    ) -> [u32; 4] {
        let side = |axis: usize| problem.size(axis, self.lines[axis][at[axis]]);
        let slack = Size::new(side(0), side(1)) - die.cell;
        let outline = self.lower_left(problem, at, die);
        self.counter.chips(problem.wafer, outline, slack)
    }

    /// Counts the good chips of a cell's content in its best corner.
    fn chips_in(&self, problem: &OrderProblem, at: [usize; 2], content: Content) -> u32 {
        let by_corner = content.map(|die| self.chips_by_corner(problem, at, die));
        by_corner.into_iter().flatten().fold(0, u32::max)
    }

    /// Returns the outline on the plate of a die in the lower left of the cell at a column and a
    /// row.
    fn lower_left(&self, problem: &OrderProblem, at: [usize; 2], die: &Orientation) -> Rect {
        let [x, y] = [0, 1].map(|axis| self.starts[axis][at[axis]]);
        problem.place(die, Point::new(x, y)).outline
    }

    /// Returns the work of counting the chips of one cell.
    pub fn work_of_a_cell(&self) -> u64 {
        work::counting_chips(self.counter.tests_per_die())
    }

    /// Gives a cell a new content, and counts its chips. Returns the old content with its chips,
    /// which [`Self::replace`] can put back.
    pub fn assign(
        &mut self,
        problem: &OrderProblem,
        cell: usize,
        content: Content<'a>,
    ) -> (Content<'a>, u32) {
        let chips = self.chips_in(problem, self.column_and_row(cell), content);
        self.replace(cell, content, chips)
    }

    /// Gives a cell a content whose good chips are known. Returns the old content with its chips.
    pub fn replace(&mut self, cell: usize, content: Content<'a>, chips: u32) -> (Content<'a>, u32) {
        let old_content = std::mem::replace(&mut self.occupants[cell], content);
        let old_chips = std::mem::replace(&mut self.chips_by_cell[cell], chips);
        if let Some(old) = old_content {
            self.copies[old.kind] -= 1;
            self.chips_by_kind[old.kind] -= old_chips;
        }
        if let Some(new) = content {
            self.copies[new.kind] += 1;
            self.chips_by_kind[new.kind] += chips;
        }
        (old_content, old_chips)
    }

    /// Computes all counts from the lines, the offset and the dies. Returns the work, or `None` if
    /// the plate is ruled out.
    pub fn recount(&mut self, problem: &OrderProblem) -> Option<u64> {
        let grid = padded_size(problem, &self.lines)?;
        (problem.criteria.fits_plate(grid) && problem.can_pad(&self.lines, grid)).then_some(())?;

        // Find where the lines lie on the plate, and the shots on the wafer.
        for (axis, starts) in self.starts.iter_mut().enumerate() {
            starts.clear();
            let mut start = 0;
            for &rank in &self.lines[axis] {
                starts.push(start);
                start += problem.size(axis, rank);
            }
        }
        let snap = problem.criteria.snap;
        let start = |axis: usize, side: Nm| floor_to(self.offset[axis] - side / 2, snap);
        self.corner = match problem.wafer.offset {
            Some(offset) => offset.corner(problem.job.rules.frame.margins.around(grid), snap),
            None => Point::new(start(0, grid.width), start(1, grid.height)),
        };
        let mut tests = self.counter.set_shots(problem, grid, self.corner);
        if problem.wafer.min_dies_per_shot > 1 {
            let mut dies = Vec::new();
            for (cell, content) in self.occupants.iter().enumerate() {
                let at = self.column_and_row(cell);
                dies.extend(content.map(|die| self.lower_left(problem, at, die)));
            }
            tests += self.counter.drop_sparse_shots(problem.wafer, &dies);
        }

        // Count the chips of each cell, and add them up by kind.
        for by_kind in [&mut self.chips_by_kind, &mut self.copies] {
            by_kind.clear();
            by_kind.resize(problem.kinds.len(), 0);
        }
        self.chips_by_cell.clear();
        for row in 0..self.lines[1].len() {
            for column in 0..self.lines[0].len() {
                let content = self.occupants[self.chips_by_cell.len()];
                let chips = self.chips_in(problem, [column, row], content);
                self.chips_by_cell.push(chips);
                if let Some(die) = content {
                    self.chips_by_kind[die.kind] += chips;
                    self.copies[die.kind] += 1;
                }
            }
        }
        Some(work::classifying_shots(tests) + self.occupants.len() as u64 * self.work_of_a_cell())
    }

    /// Rates the arrangement by its counts. Returns `None` if a die has too few or too many copies.
    /// `loads` is only a buffer.
    pub fn rate(&self, problem: &OrderProblem, loads: &mut Vec<f64>) -> Option<Rating> {
        let mut never_good = 0;
        loads.clear();
        for (index, kind) in problem.kinds.iter().enumerate() {
            let copies = self.copies[index];
            (kind.fewest <= copies && copies <= kind.most).then_some(())?;
            never_good += u32::from(self.chips_by_kind[index] == 0);
            loads.push(kind.order / f64::from(self.chips_by_kind[index]));
        }
        Some(match never_good {
            0 => Rating::of(&problem.kinds, loads, tuning::EXPONENT_FOR_ARRANGEMENTS),
            dies => Rating::infeasible(dies.into()),
        })
    }

    /// Gives each empty cell to the kind with the highest load that fits it and may have another
    /// copy.
    pub fn fill(&mut self, problem: &'a OrderProblem) {
        let kinds = &problem.kinds;
        for cell in 0..self.occupants.len() {
            if self.occupants[cell].is_some() {
                continue;
            }
            let ranks = self.ranks(cell);
            let fitting = problem.orientations.iter().filter(|it| it.fits(ranks));
            let allowed = fitting.filter(|it| self.copies[it.kind] < kinds[it.kind].most);
            // The part of its order that a kind gets from one wafer is the inverse of its load.
            let part = |kind: usize| f64::from(self.chips_by_kind[kind]) / kinds[kind].order;
            let chosen = allowed.min_by(|a, b| part(a.kind).total_cmp(&part(b.kind)));
            self.assign(problem, cell, chosen);
        }
    }
}

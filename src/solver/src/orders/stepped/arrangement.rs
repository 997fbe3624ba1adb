//! A plate with its lines in order, a die in each cell, and an offset. Cells differ in their yield,
//! so every copy's good chips are counted.
//!
//! A die that is smaller than its cell is counted in whichever corner of it gives most.

use super::exposure::Exposure;
use super::sketch::{Lines, padded_size};
use crate::common::Rank;
use crate::orders::problem::{OrderProblem, Orientation};
use crate::orders::rating::{Rated, Rating};
use crate::tuning::{orders as tuning, work};
use dicegrid_model::{Nm, Point, Rect, Size, floor_to};
use fastrand::Rng;

#[derive(Clone, Default)]
pub struct Arrangement<'a> {
    /// In their order on the plate.
    pub lines: Lines,
    /// Of a shot's centre, so that the shots stay about where they are when the plate grows.
    pub offset: [Nm; 2],
    /// Row after row.
    pub occupants: Vec<Option<&'a Orientation>>,

    counts: Counts,
}

/// What follows from the lines, the offset and the seats.
#[derive(Clone, Default)]
struct Counts {
    /// Where each line starts on the plate.
    starts: [Vec<Nm>; 2],
    corner: Point,
    exposure: Exposure,
    chips_by_cell: Vec<u32>,
    chips_by_kind: Vec<u32>,
    copies: Vec<u32>,
}

/// What a cell holds, with its good chips.
pub type Content<'a> = (Option<&'a Orientation>, u32);

impl<'a> Arrangement<'a> {
    /// These lines and seats at a random offset, unless the plate is ruled out.
    pub fn at_random(
        problem: &OrderProblem,
        lines: Lines,
        occupants: Vec<Option<&'a Orientation>>,
        rng: &mut Rng,
    ) -> Option<Rated<Self>> {
        let mut arrangement = Self {
            offset: [0, 1].map(|axis| rng.i64(0..problem.period(axis, &lines[axis]))),
            lines,
            occupants,
            ..Self::default()
        };
        arrangement.recount(problem)?;
        Some(Rated {
            rating: arrangement.rate(problem, &mut Vec::new())?,
            state: arrangement,
        })
    }

    /// Where one shot lies, from the wafer's centre.
    pub fn corner(&self) -> Point {
        self.counts.corner
    }

    pub fn column_and_row(&self, cell: usize) -> [usize; 2] {
        let columns = self.lines[0].len();
        [cell % columns, cell / columns]
    }

    pub fn ranks(&self, cell: usize) -> [Rank; 2] {
        let [column, row] = self.column_and_row(cell);
        [self.lines[0][column], self.lines[1][row]]
    }

    /// The cells of one line.
    pub fn cells_of(&self, axis: usize, line: usize) -> impl Iterator<Item = usize> + use<> {
        let strides = [1, self.lines[0].len()];
        let crossing = 0..self.lines[1 - axis].len();
        crossing.map(move |other| line * strides[axis] + other * strides[1 - axis])
    }

    /// A die's good chips in the lower left, lower right, upper left and upper right of a cell.
    pub fn chips_by_corner(
        &self,
        problem: &OrderProblem,
        at: [usize; 2],
        orientation: &Orientation,
    ) -> [u32; 4] {
        let side = |axis: usize| problem.size(axis, self.lines[axis][at[axis]]);
        let slack = Size::new(
            side(0) - orientation.cell.width,
            side(1) - orientation.cell.height,
        );
        let outline = self.lower_left(problem, at, orientation);
        self.counts.exposure.chips(problem.wafer, outline, slack)
    }

    pub fn work_of_a_cell(&self) -> u64 {
        work::counting_chips(self.counts.exposure.partial_shots())
    }

    fn chips_in(
        &self,
        problem: &OrderProblem,
        at: [usize; 2],
        orientation: Option<&Orientation>,
    ) -> u32 {
        let by_corner =
            orientation.map(|orientation| self.chips_by_corner(problem, at, orientation));
        by_corner.into_iter().flatten().fold(0, u32::max)
    }

    /// Gives what was there before.
    pub fn assign(
        &mut self,
        problem: &OrderProblem,
        cell: usize,
        orientation: Option<&'a Orientation>,
    ) -> Content<'a> {
        let chips = self.chips_in(problem, self.column_and_row(cell), orientation);
        self.replace(cell, (orientation, chips))
    }

    pub fn replace(&mut self, cell: usize, (orientation, chips): Content<'a>) -> Content<'a> {
        let counts = &mut self.counts;
        let old_orientation = std::mem::replace(&mut self.occupants[cell], orientation);
        let old_chips = std::mem::replace(&mut counts.chips_by_cell[cell], chips);
        if let Some(old) = old_orientation {
            counts.copies[old.kind] -= 1;
            counts.chips_by_kind[old.kind] -= old_chips;
        }
        if let Some(new) = orientation {
            counts.copies[new.kind] += 1;
            counts.chips_by_kind[new.kind] += chips;
        }
        (old_orientation, old_chips)
    }

    /// Counts everything afresh. Gives the work, or nothing if the plate is ruled out.
    pub fn recount(&mut self, problem: &OrderProblem) -> Option<u64> {
        let grid = padded_size(problem, &self.lines)?;
        (problem.criteria.fits_plate(grid) && problem.can_pad(&self.lines, grid)).then_some(())?;
        let counts = &mut self.counts;
        for (axis, starts) in counts.starts.iter_mut().enumerate() {
            starts.clear();
            let mut start = 0;
            for &rank in &self.lines[axis] {
                starts.push(start);
                start += problem.size(axis, rank);
            }
        }
        let snap = problem.criteria.snap;
        let outline = problem.job.rules.frame.margins.around(grid);
        counts.corner = match problem.wafer.offset {
            Some(offset) => offset.corner(outline, snap),
            None => Point::new(
                floor_to(self.offset[0] - grid.width / 2, snap),
                floor_to(self.offset[1] - grid.height / 2, snap),
            ),
        };
        let mut shots = counts.exposure.set(problem, grid, counts.corner);
        if problem.wafer.min_dies_per_shot > 1 {
            let dies = self.dies_at_lower_left(problem);
            shots += self
                .counts
                .exposure
                .drop_emptier_shots(problem.wafer, &dies);
        }

        let counts = &mut self.counts;
        for by_kind in [&mut counts.chips_by_kind, &mut counts.copies] {
            by_kind.clear();
            by_kind.resize(problem.kinds.len(), 0);
        }
        counts.chips_by_cell.clear();
        for row in 0..self.lines[1].len() {
            for column in 0..self.lines[0].len() {
                let occupant = self.occupants[self.counts.chips_by_cell.len()];
                let chips = self.chips_in(problem, [column, row], occupant);
                self.counts.chips_by_cell.push(chips);
                if let Some(orientation) = occupant {
                    self.counts.chips_by_kind[orientation.kind] += chips;
                    self.counts.copies[orientation.kind] += 1;
                }
            }
        }
        Some(work::exposing(shots) + self.occupants.len() as u64 * self.work_of_a_cell())
    }

    fn dies_at_lower_left(&self, problem: &OrderProblem) -> Vec<Rect> {
        let outline = |(cell, orientation): (usize, &Option<&Orientation>)| {
            Some(self.lower_left(problem, self.column_and_row(cell), (*orientation)?))
        };
        self.occupants
            .iter()
            .enumerate()
            .filter_map(outline)
            .collect()
    }

    fn lower_left(
        &self,
        problem: &OrderProblem,
        at: [usize; 2],
        orientation: &Orientation,
    ) -> Rect {
        let [x, y] = [0, 1].map(|axis| self.counts.starts[axis][at[axis]]);
        problem.place(orientation, Point::new(x, y)).outline
    }

    /// Gives nothing if a die has too few or too many copies. `loads` is only for its memory.
    pub fn rate(&self, problem: &OrderProblem, loads: &mut Vec<f64>) -> Option<Rating> {
        let counts = &self.counts;
        let mut never_good = 0;
        loads.clear();
        for (index, kind) in problem.kinds.iter().enumerate() {
            let copies = counts.copies[index];
            (kind.fewest <= copies && copies <= kind.most).then_some(())?;
            never_good += u32::from(counts.chips_by_kind[index] == 0);
            loads.push(kind.order / f64::from(counts.chips_by_kind[index]));
        }
        Some(match never_good {
            0 => Rating::of(&problem.kinds, loads, tuning::SHARPNESS_OF_ARRANGEMENTS),
            dies => Rating::lacking(dies.into()),
        })
    }

    /// Gives each empty cell to the scarcest die that fits.
    pub fn fill(&mut self, problem: &'a OrderProblem) {
        for cell in 0..self.occupants.len() {
            if self.occupants[cell].is_some() {
                continue;
            }
            let counts = &self.counts;
            let ranks = self.ranks(cell);
            let has_room = |orientation: &&Orientation| {
                orientation.fits(ranks)
                    && counts.copies[orientation.kind] < problem.kinds[orientation.kind].most
            };
            let plenty = |orientation: &Orientation| {
                f64::from(counts.chips_by_kind[orientation.kind])
                    / problem.kinds[orientation.kind].order
            };
            let candidates = problem.orientations.iter().filter(has_room);
            let scarcest = candidates.min_by(|a, b| plenty(a).total_cmp(&plenty(b)));
            self.assign(problem, cell, scarcest);
        }
    }
}

//! A plate with its lines in order, a die in each cell, and an offset. Cells differ in their yield,
//! so every copy's good chips are counted.
//!
//! A die that is smaller than its cell is counted in whichever corner of it gives most.

use super::exposure::Exposure;
use super::sketch::{Lines, padded_size};
use crate::common::Rank;
use crate::orders::catalogue::{Catalogue, Pose};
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
    pub seats: Vec<Option<&'a Pose>>,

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
pub type Tenant<'a> = (Option<&'a Pose>, u32);

impl<'a> Arrangement<'a> {
    /// These lines and seats at a random offset, unless the plate is ruled out.
    pub fn at_random(
        catalogue: &Catalogue,
        lines: Lines,
        seats: Vec<Option<&'a Pose>>,
        rng: &mut Rng,
    ) -> Option<Rated<Self>> {
        let mut arrangement = Self {
            offset: [0, 1].map(|axis| rng.i64(0..catalogue.period(axis, &lines[axis]))),
            lines,
            seats,
            ..Self::default()
        };
        arrangement.recount(catalogue)?;
        Some(Rated {
            rating: arrangement.rate(catalogue, &mut Vec::new())?,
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
    pub fn chips_by_corner(&self, catalogue: &Catalogue, at: [usize; 2], pose: &Pose) -> [u32; 4] {
        let side = |axis: usize| catalogue.size(axis, self.lines[axis][at[axis]]);
        let slack = Size::new(side(0) - pose.cell.width, side(1) - pose.cell.height);
        let outline = self.lower_left(catalogue, at, pose);
        self.counts.exposure.chips(catalogue.wafer, outline, slack)
    }

    pub fn work_of_a_cell(&self) -> u64 {
        work::counting_chips(self.counts.exposure.partial_shots())
    }

    fn chips_in(&self, catalogue: &Catalogue, at: [usize; 2], pose: Option<&Pose>) -> u32 {
        let by_corner = pose.map(|pose| self.chips_by_corner(catalogue, at, pose));
        by_corner.into_iter().flatten().fold(0, u32::max)
    }

    /// Gives what was there before.
    pub fn seat(
        &mut self,
        catalogue: &Catalogue,
        cell: usize,
        pose: Option<&'a Pose>,
    ) -> Tenant<'a> {
        let chips = self.chips_in(catalogue, self.column_and_row(cell), pose);
        self.replace(cell, (pose, chips))
    }

    pub fn replace(&mut self, cell: usize, (pose, chips): Tenant<'a>) -> Tenant<'a> {
        let counts = &mut self.counts;
        let old_pose = std::mem::replace(&mut self.seats[cell], pose);
        let old_chips = std::mem::replace(&mut counts.chips_by_cell[cell], chips);
        if let Some(old) = old_pose {
            counts.copies[old.kind] -= 1;
            counts.chips_by_kind[old.kind] -= old_chips;
        }
        if let Some(new) = pose {
            counts.copies[new.kind] += 1;
            counts.chips_by_kind[new.kind] += chips;
        }
        (old_pose, old_chips)
    }

    /// Counts everything afresh. Gives the work, or nothing if the plate is ruled out.
    pub fn recount(&mut self, catalogue: &Catalogue) -> Option<u64> {
        let grid = padded_size(catalogue, &self.lines)?;
        (catalogue.terms.fits_plate(grid) && catalogue.can_pad(&self.lines, grid)).then_some(())?;
        let counts = &mut self.counts;
        for (axis, starts) in counts.starts.iter_mut().enumerate() {
            starts.clear();
            let mut start = 0;
            for &rank in &self.lines[axis] {
                starts.push(start);
                start += catalogue.size(axis, rank);
            }
        }
        let snap = catalogue.terms.snap;
        let outline = catalogue.job.rules.frame.margins.around(grid);
        counts.corner = match catalogue.wafer.offset {
            Some(offset) => offset.corner(outline, snap),
            None => Point::new(
                floor_to(self.offset[0] - grid.width / 2, snap),
                floor_to(self.offset[1] - grid.height / 2, snap),
            ),
        };
        let mut shots = counts.exposure.set(catalogue, grid, counts.corner);
        if catalogue.wafer.min_dies_per_shot > 1 {
            let dies = self.dies_at_lower_left(catalogue);
            shots += self
                .counts
                .exposure
                .drop_emptier_shots(catalogue.wafer, &dies);
        }

        let counts = &mut self.counts;
        for by_kind in [&mut counts.chips_by_kind, &mut counts.copies] {
            by_kind.clear();
            by_kind.resize(catalogue.kinds.len(), 0);
        }
        counts.chips_by_cell.clear();
        for row in 0..self.lines[1].len() {
            for column in 0..self.lines[0].len() {
                let seat = self.seats[self.counts.chips_by_cell.len()];
                let chips = self.chips_in(catalogue, [column, row], seat);
                self.counts.chips_by_cell.push(chips);
                if let Some(pose) = seat {
                    self.counts.chips_by_kind[pose.kind] += chips;
                    self.counts.copies[pose.kind] += 1;
                }
            }
        }
        Some(work::exposing(shots) + self.seats.len() as u64 * self.work_of_a_cell())
    }

    fn dies_at_lower_left(&self, catalogue: &Catalogue) -> Vec<Rect> {
        let outline = |(cell, pose): (usize, &Option<&Pose>)| {
            Some(self.lower_left(catalogue, self.column_and_row(cell), (*pose)?))
        };
        self.seats.iter().enumerate().filter_map(outline).collect()
    }

    fn lower_left(&self, catalogue: &Catalogue, at: [usize; 2], pose: &Pose) -> Rect {
        let [x, y] = [0, 1].map(|axis| self.counts.starts[axis][at[axis]]);
        catalogue.place(pose, Point::new(x, y)).outline
    }

    /// Gives nothing if a die has too few or too many copies. `loads` is only for its memory.
    pub fn rate(&self, catalogue: &Catalogue, loads: &mut Vec<f64>) -> Option<Rating> {
        let counts = &self.counts;
        let mut never_good = 0;
        loads.clear();
        for (index, kind) in catalogue.kinds.iter().enumerate() {
            let copies = counts.copies[index];
            (kind.fewest <= copies && copies <= kind.most).then_some(())?;
            never_good += u32::from(counts.chips_by_kind[index] == 0);
            loads.push(kind.order / f64::from(counts.chips_by_kind[index]));
        }
        Some(match never_good {
            0 => Rating::of(&catalogue.kinds, loads, tuning::SHARPNESS_OF_ARRANGEMENTS),
            dies => Rating::lacking(dies.into()),
        })
    }

    /// Gives each empty cell to the scarcest die that fits.
    pub fn fill(&mut self, catalogue: &'a Catalogue) {
        for cell in 0..self.seats.len() {
            if self.seats[cell].is_some() {
                continue;
            }
            let counts = &self.counts;
            let ranks = self.ranks(cell);
            let has_room = |pose: &&Pose| {
                pose.fits(ranks) && counts.copies[pose.kind] < catalogue.kinds[pose.kind].most
            };
            let plenty = |pose: &Pose| {
                f64::from(counts.chips_by_kind[pose.kind]) / catalogue.kinds[pose.kind].order
            };
            let candidates = catalogue.poses.iter().filter(has_room);
            let scarcest = candidates.min_by(|a, b| plenty(a).total_cmp(&plenty(b)));
            self.seat(catalogue, cell, scarcest);
        }
    }
}

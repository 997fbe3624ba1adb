//! Tests whether a die is good in a cell of a grid that lies on the wafer.
//!
//! A die is tried in the corner of its cell that faces the wafer's centre: if it is within the rim
//! anywhere in the cell, it is so there. A line's *inner border* is the one nearer to the centre,
//! and a die's *reach* is the distance from that border to the die's far side. The die is within
//! the rim if
//!
//! ```text
//! x² + y² ≤ r²
//! ```
//!
//! where x and y are its greatest distances from the centre on each axis, and r is the usable
//! radius. The flat and a piece's straight edges limit its reach too. The search makes these tests in
//! `f32`, on four cells at once. [`UsableArea::holds`] is the exact test, which also knows the marks,
//! the notch and the areas to keep out of.

use crate::orders::kinds::Orientation;
use crate::orders::problem::OrderProblem;
use dicegrid_model::{Axis, Nm, Point, Rect};
use wide::f32x4;

/// The part by which the squared radius and a long distance to a straight edge are reduced, so that
/// the rounding of `f32` never makes a bad die seem good.
const ROUNDING: f64 = 2e-6;
/// An `f32` holds all shorter lengths exactly. Those are not reduced, so that dies can fill a
/// rectangle to the nanometre.
const EXACT_BELOW: Nm = 1 << f32::MANTISSA_DIGITS;

/// The part of the wafer in which dies are good.
pub struct UsableArea<'a> {
    pub problem: &'a OrderProblem<'a>,
    /// The square of the usable radius, reduced by [`ROUNDING`].
    pub radius_squared: f32,
    /// The box that good dies lie in. The wafer's centre is the origin.
    usable_box: Rect,
    /// The least distance between a die and its cell's border, on each axis.
    half_streets: [Nm; 2],
    /// The marks, the notch and the areas to keep out of.
    pub obstacles: Vec<Rect>,
}

/// A column or a row at its position on the wafer.
#[derive(Clone, Copy)]
pub struct PlacedLine {
    /// The coordinate of its left or lower border, from the wafer's centre.
    pub start: Nm,
    /// The coordinate of its right or upper border.
    pub end: Nm,
    /// The distance of its inner border from the centre, or minus that if the line holds the
    /// centre.
    inner_border: f32,
    /// The distance from the centre to the side of a die that lies along the inner border.
    inner_side: f32,
    /// The greatest reach that the usable box allows a die in this line.
    pub most_reach: f32,
}

/// The positions of four cells, laid out so that SIMD instructions test a die in all of them at
/// once. The fields are those of [`PlacedLine`], by axis and then by cell.
#[derive(Clone, Copy, Default)]
pub struct CellBatch {
    inner_border: [[f32; 4]; 2],
    inner_side: [[f32; 4]; 2],
    most_reach: [[f32; 4]; 2],
}

impl<'a> UsableArea<'a> {
    /// Describes the problem's wafer.
    pub fn new(problem: &'a OrderProblem<'a>) -> Self {
        let (rules, wafer) = (&problem.job.rules, problem.wafer);
        let marks = rules.marks.iter().map(|mark| mark.outline());
        let notch = wafer.notch_box().filter(|_| wafer.notch > wafer.edge);
        Self {
            problem,
            radius_squared: (problem.radius().powi(2) * (1.0 - ROUNDING)) as f32,
            usable_box: wafer.usable_box(),
            half_streets: Axis::BOTH.map(|axis| rules.street.on(axis) / 2),
            obstacles: marks.chain(notch).chain(wafer.keep_out.clone()).collect(),
        }
    }

    /// Whether a die is good and its least cell is clear of the marks, if that cell has its lower
    /// left corner at `corner`. This test is exact.
    pub fn holds(&self, orientation: &Orientation, corner: Point) -> bool {
        let problem = self.problem;
        let cell = Rect::at(corner, orientation.cell);
        let die = problem.place(orientation, corner).outline;
        !problem.job.rules.has_mark_on(cell) && problem.wafer.holds(die)
    }

    /// Describes the line that lies from `start` to `end` on an axis.
    pub fn line(&self, axis: usize, start: Nm, end: Nm) -> PlacedLine {
        let is_before_centre = start + end < 0;
        let inner_border = if is_before_centre { -end } else { start };
        let Rect { min, max } = self.usable_box;
        let [low, high] = [min, max].map(|corner| corner.on(Axis::BOTH[axis]));
        let half_street = self.half_streets[axis];
        // Dies lie along the inner border, so none is good if that is outside the box.
        let room = match is_before_centre {
            true if end - half_street <= high => end - low,
            false if start + half_street >= low => high - start,
            _ => 0,
        };
        let most_reach = match room < EXACT_BELOW {
            true => room as f64,
            false => room as f64 * (1.0 - ROUNDING),
        };
        PlacedLine {
            start,
            end,
            inner_border: inner_border as f32,
            inner_side: (inner_border + self.half_streets[axis]).abs() as f32,
            most_reach: most_reach as f32,
        }
    }

    /// Returns the greatest reach of a die whose least cell has this side.
    pub fn reach(&self, axis: usize, side: Nm) -> f32 {
        (side - self.half_streets[axis]) as f32
    }
}

impl PlacedLine {
    /// Returns the line's width or height.
    pub fn size(&self) -> Nm {
        self.end - self.start
    }

    /// Returns where a least cell with this side starts if it lies against the inner border.
    pub fn inner_start(&self, side: Nm) -> Nm {
        match self.start + self.end < 0 {
            true => self.end - side,
            false => self.start,
        }
    }

    /// Returns the square of the greatest distance from the centre of a die with this reach.
    pub fn distance_squared(&self, reach: f32) -> f32 {
        let distance = (self.inner_border + reach).max(self.inner_side);
        distance * distance
    }
}

impl CellBatch {
    /// Stores the cell where this column and row cross, as number `lane` of the four.
    pub fn set(&mut self, lane: usize, lines: [&PlacedLine; 2]) {
        for (axis, line) in lines.into_iter().enumerate() {
            self.inner_border[axis][lane] = line.inner_border;
            self.inner_side[axis][lane] = line.inner_side;
            self.most_reach[axis][lane] = line.most_reach;
        }
    }

    /// Returns one bit for each cell, set if a die with these reaches lies within the rim and the
    /// straight edges there.
    pub fn good_cells(&self, reach: [f32; 2], radius_squared: f32) -> u64 {
        let squared = |axis: usize| {
            let outer_side = f32x4::from_array(self.inner_border[axis]) + reach[axis];
            let distance = outer_side.fast_max(f32x4::from_array(self.inner_side[axis]));
            distance * distance
        };
        let within_rim = (squared(0) + squared(1)).simd_le(f32x4::splat(radius_squared));
        let within_box = |axis: usize| {
            f32x4::splat(reach[axis]).simd_le(f32x4::from_array(self.most_reach[axis]))
        };
        (within_rim & within_box(0) & within_box(1))
            .to_bitmask()
            .into()
    }
}

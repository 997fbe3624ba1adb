//! Where on the wafer a die is good.
//!
//! A die lies in the corner of its cell that faces the wafer's centre, since it is good there if it
//! is good anywhere in the cell.

use crate::orders::problem::{OrderProblem, Orientation};
use dicegrid_model::{Axis, Nm, Point, Rect};
use wide::f32x4;

/// The rim is drawn in by this part of the squared radius. That covers the rounding of short
/// floats.
const ROUNDING: f64 = 2e-6;

/// What is known of the wafer before any grid lies on it.
pub struct Face<'a> {
    pub problem: &'a OrderProblem<'a>,
    pub radius_squared: f32,
    floor: Nm,
    half_streets: [Nm; 2],
    /// The marks, the notch and the areas to keep out of.
    pub obstacles: Vec<Rect>,
}

/// One line on the wafer.
#[derive(Clone, Copy)]
pub struct Span {
    pub start: Nm,
    pub end: Nm,
    /// How far out from the centre its inner border lies. It is negative if the line holds the
    /// centre.
    inner: f32,
    /// How far from the centre the inner side of each die in it lies.
    nearest: f32,
    /// The flat lets a die reach this far from the inner border.
    pub to_the_flat: f32,
}

/// Four cells, so that a die is tried in them at once.
#[derive(Clone, Copy, Default)]
pub struct Quartet {
    inner: [[f32; 4]; 2],
    nearest: [[f32; 4]; 2],
    to_the_flat: [f32; 4],
}

impl<'a> Face<'a> {
    pub fn new(problem: &'a OrderProblem<'a>) -> Self {
        let marks = problem.job.rules.marks.iter().map(|mark| mark.outline());
        let wafer = problem.wafer;
        let notch = wafer.notch_box().filter(|_| wafer.notch > wafer.edge);
        Self {
            problem,
            radius_squared: (problem.radius().powi(2) * (1.0 - ROUNDING)) as f32,
            half_streets: Axis::BOTH.map(|axis| problem.job.rules.street.on(axis) / 2),
            floor: wafer.usable_bottom(),
            obstacles: marks.chain(notch).chain(wafer.keep_out.clone()).collect(),
        }
    }

    /// Whether a die is good and clear of the marks, where its least cell has this corner.
    pub fn holds(&self, orientation: &Orientation, corner: Point) -> bool {
        let problem = self.problem;
        let cell = Rect::at(corner, orientation.cell);
        !problem.job.rules.has_mark_on(cell)
            && problem
                .wafer
                .holds(problem.place(orientation, corner).outline)
    }

    pub fn span(&self, axis: usize, start: Nm, end: Nm) -> Span {
        let is_below = start + end < 0;
        let inner = if is_below { -end } else { start };
        let to_the_flat = match (axis, is_below) {
            (1, true) => (-self.floor - inner) as f64 * (1.0 - ROUNDING),
            (1, false) if start + self.half_streets[1] < self.floor => 0.0,
            _ => f64::INFINITY,
        };
        Span {
            start,
            end,
            inner: inner as f32,
            nearest: (inner + self.half_streets[axis]).abs() as f32,
            to_the_flat: to_the_flat as f32,
        }
    }

    /// No die reaches farther from a border of a cell with this side.
    pub fn reach(&self, axis: usize, side: Nm) -> f32 {
        (side - self.half_streets[axis]) as f32
    }
}

impl Span {
    /// Where a cell of this side starts if it lies against the inner border.
    pub fn inner_start(&self, side: Nm) -> Nm {
        if self.start + self.end < 0 {
            self.end - side
        } else {
            self.start
        }
    }

    /// How far out a die lies that reaches so far from the inner border, squared.
    pub fn farthest(&self, reach: f32) -> f32 {
        let farthest = (self.inner + reach).max(self.nearest);
        farthest * farthest
    }
}

impl Quartet {
    pub fn set(&mut self, lane: usize, spans: [&Span; 2]) {
        for (axis, span) in spans.into_iter().enumerate() {
            self.inner[axis][lane] = span.inner;
            self.nearest[axis][lane] = span.nearest;
        }
        self.to_the_flat[lane] = spans[1].to_the_flat;
    }

    /// A bit for each cell in which a die of this reach lies within the rim and the flat.
    pub fn within(&self, reach: [f32; 2], radius_squared: f32) -> u64 {
        let farthest = |axis: usize| {
            let outer_side = f32x4::from_array(self.inner[axis]) + reach[axis];
            let farthest = outer_side.fast_max(f32x4::from_array(self.nearest[axis]));
            farthest * farthest
        };
        let within_rim = (farthest(0) + farthest(1)).simd_le(f32x4::splat(radius_squared));
        let above_flat = f32x4::splat(reach[1]).simd_le(f32x4::from_array(self.to_the_flat));
        (within_rim & above_flat).to_bitmask().into()
    }
}

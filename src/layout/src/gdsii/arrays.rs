//! Turns a regular repetition of a cell into GDSII arrays that every reader understands alike.
//!
//! The standard lets an array's columns and rows run in any direction. Some readers only understand
//! columns that run along the placed cell's own x axis, and rows along its y axis, both in the
//! positive direction. So an array starts from the corner where that holds, and a step that follows
//! neither axis is written as one array for each of its copies.

use crate::element::{Element, Kind, Transform};
use crate::repetition::{Offset, Repetition};

/// The most columns or rows in one array. gdstk reads a larger count as a negative number.
const MAX_REPEATS: u64 = i16::MAX as u64;
/// The most arrays that a repetition is split into to align it. Beyond that it stays slanted.
const MAX_ARRAYS: u64 = 1_000_000;

/// The arrays that stand for one repetition.
#[derive(Clone, Copy)]
pub struct Arrays {
    /// The offset from the element's position to the copy that the first array starts with.
    start: Offset,
    /// The columns, then the rows.
    dimensions: [Dimension; 2],
    /// Whether the steps are written as stated, though one follows neither axis of the placed cell.
    pub is_slanted: bool,
}

/// The copies along one step of a repetition.
#[derive(Clone, Copy)]
struct Dimension {
    count: u64,
    step: Offset,
    /// The most copies along this step that one array may hold.
    max_per_array: u64,
}

impl Arrays {
    /// Plans the arrays for an element. Returns `None` if it must be written copy by copy instead:
    /// it is not a reference on a regular grid, each array would hold one copy, or an array's
    /// points would overflow.
    pub fn of(element: &Element) -> Option<Self> {
        let (Kind::Reference, &Some(Repetition::Grid { counts, steps })) =
            (element.kind, &element.repetition)
        else {
            return None;
        };
        let as_stated = Self {
            start: [0, 0],
            dimensions: [0, 1].map(|index| Dimension {
                count: counts[index],
                step: steps[index],
                max_per_array: MAX_REPEATS,
            }),
            is_slanted: true,
        };
        let aligned = as_stated.aligned(element.transform);
        let arrays = match aligned.count() {
            count if count > MAX_ARRAYS.max(as_stated.count()) => as_stated,
            _ if aligned
                .dimensions
                .iter()
                .all(|dimension| dimension.max_per_array == 1) =>
            {
                return None;
            }
            _ => aligned,
        };
        // An array states the points one pitch beyond its last column and row.
        let [columns, rows] = arrays.dimensions.map(|dimension| dimension.count);
        let corners = [[0, 0], [columns, 0], [0, rows], [columns, rows]];
        let stated = Repetition::List(corners.map(|index| arrays.offset(index)).into());
        element.stays_within_32_bits(&stated).then_some(arrays)
    }

    /// Returns the same copies, arranged so that each step that is parallel to an axis of the
    /// placed cell is that axis's dimension, and runs forward.
    fn aligned(mut self, transform: Transform) -> Self {
        let axes = [[1.0, 0.0], [0.0, 1.0]].map(transform.mapping());
        let copies_on_axes = |dimensions: [Dimension; 2]| {
            let copies = |axis: usize| match dimensions[axis].direction_along(axes[axis]) {
                Some(_) => dimensions[axis].count,
                None => 1,
            };
            copies(0).saturating_mul(copies(1))
        };
        let swapped = [self.dimensions[1], self.dimensions[0]];
        if copies_on_axes(swapped) > copies_on_axes(self.dimensions) {
            self.dimensions = swapped;
        }
        for (index, axis) in axes.into_iter().enumerate() {
            match self.dimensions[index].direction_along(axis) {
                None => self.dimensions[index].max_per_array = 1,
                Some(Direction::Forward) => {}
                Some(Direction::Backward) => self.reverse(index),
            }
        }
        self.is_slanted = false;
        self
    }

    /// Makes one dimension start from its other end.
    fn reverse(&mut self, dimension: usize) {
        let mut last = [0, 0];
        last[dimension] = self.dimensions[dimension].count - 1;
        self.start = self.offset(last);
        self.dimensions[dimension].step = self.dimensions[dimension].step.map(i64::saturating_neg);
    }

    /// Returns the offset from the element's position to the copy in this column and row.
    fn offset(self, index: [u64; 2]) -> Offset {
        let grid = Repetition::Grid {
            counts: self.dimensions.map(|dimension| dimension.count),
            steps: self.dimensions.map(|dimension| dimension.step),
        };
        let from_start = grid.offset(index);
        [0, 1].map(|axis| self.start[axis].saturating_add(from_start[axis]))
    }

    /// Returns the number of arrays.
    pub fn count(self) -> u64 {
        let [columns, rows] = self
            .dimensions
            .map(|dimension| dimension.count.div_ceil(dimension.max_per_array));
        columns.saturating_mul(rows)
    }

    /// Returns each array's numbers of columns and rows, and its three points as offsets from the
    /// element's position.
    pub fn each(self) -> impl Iterator<Item = ([u16; 2], [Offset; 3])> {
        let [columns, rows] = self.dimensions;
        rows.parts().flat_map(move |[bottom, top]| {
            columns.parts().map(move |[left, right]| {
                let repeats = [right - left, top - bottom].map(|count| count as u16);
                // A slanted step is not stated, even for a single copy.
                let right = if columns.max_per_array == 1 {
                    left
                } else {
                    right
                };
                let top = if rows.max_per_array == 1 { bottom } else { top };
                let corners = [[left, bottom], [right, bottom], [left, top]];
                (repeats, corners.map(|index| self.offset(index)))
            })
        })
    }
}

/// The way that a step points along an axis.
enum Direction {
    Forward,
    Backward,
}

impl Dimension {
    /// Returns which way the step points along an axis, or `None` if it is not parallel to it.
    fn direction_along(self, axis: [f64; 2]) -> Option<Direction> {
        /// The relative tolerance for being parallel. Sines and cosines are inexact by far less.
        const TOLERANCE: f64 = 1e-12;
        let [x, y] = self.step.map(|length| length as f64);
        let along = x * axis[0] + y * axis[1];
        let across = x * axis[1] - y * axis[0];
        (across.abs() < TOLERANCE * along.abs()).then_some(match along > 0.0 {
            true => Direction::Forward,
            false => Direction::Backward,
        })
    }

    /// Splits the copies into arrays. Returns the index of each one's first copy, and the index
    /// after its last.
    fn parts(self) -> impl Iterator<Item = [u64; 2]> {
        let starts = (0..self.count).step_by(self.max_per_array as usize);
        starts.map(move |start| [start, self.count.min(start + self.max_per_array)])
    }
}

//! Plane geometry in database units: bounding boxes and affine maps.

use crate::element::{Corners, Transform};
use serde::{Deserialize, Serialize};

/// A point in database units, which need not be whole.
pub type Position = [f64; 2];

/// An affine map from a cell's coordinates to those of a cell above it, usually the top cell.
#[derive(Clone, Copy, PartialEq)]
pub struct AffineMap {
    /// The image of the cell's origin.
    origin: Position,
    /// The images of the unit vectors along x and y.
    steps: [Position; 2],
}

impl AffineMap {
    pub const IDENTITY: Self = Self {
        origin: [0.0; 2],
        steps: [[1.0, 0.0], [0.0, 1.0]],
    };

    /// Maps a point.
    pub fn apply(&self, point: Position) -> Position {
        let moved = self.apply_to_vector(point);
        [0, 1].map(|axis| self.origin[axis] + moved[axis])
    }

    /// Returns the bounding box of a box's image.
    pub fn apply_to_bounds(&self, bounds: &Bounds) -> Bounds {
        Bounds::around(bounds.corners().map(|corner| self.apply(corner)))
    }

    /// Maps a vector, which the origin does not affect.
    fn apply_to_vector(&self, [x, y]: Position) -> Position {
        [0, 1].map(|axis| x * self.steps[0][axis] + y * self.steps[1][axis])
    }

    /// Returns the map of a cell that this map's cell places at `origin` with `transform`.
    pub fn compose(&self, origin: Position, transform: Transform) -> Self {
        Self {
            origin: self.apply(origin),
            steps: Self::IDENTITY
                .steps
                .map(transform.mapping())
                .map(|step| self.apply_to_vector(step)),
        }
    }
}

/// An axis-aligned bounding box, its border included.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Bounds {
    #[serde(with = "super::compact_position")]
    pub min: Position,
    #[serde(with = "super::compact_position")]
    pub max: Position,
}

impl From<Corners> for Bounds {
    #[inline]
    fn from(corners: Corners) -> Self {
        let [min, max] = corners.map(|corner| corner.map(f64::from));
        Self { min, max }
    }
}

impl Bounds {
    /// Returns the box of a single point.
    pub fn at(point: Position) -> Self {
        Self {
            min: point,
            max: point,
        }
    }

    /// Returns the bounding box of some points. That of no points intersects nothing.
    pub fn around(points: impl IntoIterator<Item = Position>) -> Self {
        let empty = Self {
            min: [f64::INFINITY; 2],
            max: [f64::NEG_INFINITY; 2],
        };
        (points.into_iter()).fold(empty, |bounds, point| bounds.union(&Self::at(point)))
    }

    /// Returns the bounding box of some boxes, or `None` if there are none.
    pub fn around_all(boxes: impl IntoIterator<Item = Self>) -> Option<Self> {
        boxes.into_iter().reduce(|all, next| all.union(&next))
    }

    /// Returns the bounding box of both boxes.
    #[inline]
    pub fn union(&self, other: &Self) -> Self {
        Self {
            min: [0, 1].map(|axis| self.min[axis].min(other.min[axis])),
            max: [0, 1].map(|axis| self.max[axis].max(other.max[axis])),
        }
    }

    /// Returns the Minkowski sum: all that this box covers when it is moved by any offset within
    /// the other.
    #[inline]
    pub fn swept(&self, offsets: &Self) -> Self {
        Self {
            min: [0, 1].map(|axis| self.min[axis] + offsets.min[axis]),
            max: [0, 1].map(|axis| self.max[axis] + offsets.max[axis]),
        }
    }

    /// Returns the box with a margin on every side.
    pub fn grown(&self, by: f64) -> Self {
        Self {
            min: self.min.map(|at| at - by),
            max: self.max.map(|at| at + by),
        }
    }

    pub fn corners(&self) -> [Position; 4] {
        let Self { min, max } = *self;
        [min, [max[0], min[1]], max, [min[0], max[1]]]
    }

    /// Returns the width for axis 0, and the height for axis 1.
    #[inline]
    pub fn side(&self, axis: usize) -> f64 {
        self.max[axis] - self.min[axis]
    }

    #[inline]
    pub fn area(&self) -> f64 {
        self.side(0) * self.side(1)
    }

    /// Returns whether the boxes overlap or touch.
    #[inline]
    pub fn intersects(&self, other: &Self) -> bool {
        (0..2).all(|axis| self.min[axis] <= other.max[axis] && other.min[axis] <= self.max[axis])
    }

    #[inline]
    pub fn contains(&self, inner: &Self) -> bool {
        (0..2).all(|axis| self.min[axis] <= inner.min[axis] && inner.max[axis] <= self.max[axis])
    }
}

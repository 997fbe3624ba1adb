//! Points, sizes and axis-aligned rectangles, in whole nanometres.

use crate::{Nm, grouped, in_um};
use std::{fmt, ops};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Axis {
    X,
    Y,
}

impl Axis {
    pub const BOTH: [Self; 2] = [Self::X, Self::Y];

    pub fn other(self) -> Self {
        if self == Self::X { Self::Y } else { Self::X }
    }
}

/// A position, or the vector between two positions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Point {
    pub x: Nm,
    pub y: Nm,
}

impl Point {
    pub const fn new(x: Nm, y: Nm) -> Self {
        Self { x, y }
    }

    /// Returns the point on an axis at this distance from the origin.
    pub fn along(axis: Axis, distance: Nm) -> Self {
        match axis {
            Axis::X => Self::new(distance, 0),
            Axis::Y => Self::new(0, distance),
        }
    }

    /// Returns the coordinate on an axis.
    pub fn on(self, axis: Axis) -> Nm {
        if axis == Axis::X { self.x } else { self.y }
    }

    /// Returns the point turned 90° anticlockwise about the origin if `turned`, and else unchanged.
    pub fn turned(self, turned: bool) -> Self {
        if turned {
            Self::new(-self.y, self.x)
        } else {
            self
        }
    }

    /// Returns the point turned about the origin by so many times 90° anticlockwise.
    pub fn turned_by(self, quarter_turns: u32) -> Self {
        (0..quarter_turns).fold(self, |point, _| point.turned(true))
    }
}

impl ops::Add for Point {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self::new(self.x + other.x, self.y + other.y)
    }
}

impl ops::Sub for Point {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self::new(self.x - other.x, self.y - other.y)
    }
}

impl fmt::Display for Point {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "({}, {}) µm", in_um(self.x), in_um(self.y))
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Size {
    pub width: Nm,
    pub height: Nm,
}

impl Size {
    /// A size that stands for no limit. A few lengths can be added to it without overflow.
    pub const UNLIMITED: Self = Self::new(Nm::MAX / 8, Nm::MAX / 8);

    pub const fn new(width: Nm, height: Nm) -> Self {
        Self { width, height }
    }

    /// Returns the width for the x axis, and the height for the y axis.
    pub fn on(self, axis: Axis) -> Nm {
        if axis == Axis::X {
            self.width
        } else {
            self.height
        }
    }

    /// Swaps the width and the height if `turned`.
    pub fn turned(self, turned: bool) -> Self {
        if turned {
            Self::new(self.height, self.width)
        } else {
            self
        }
    }

    pub fn fits_in(self, room: Self) -> bool {
        self.width <= room.width && self.height <= room.height
    }

    /// Returns the largest size that fits in both sizes.
    pub fn within(self, other: Self) -> Self {
        Self::new(self.width.min(other.width), self.height.min(other.height))
    }

    /// Returns the smallest size that holds both sizes.
    pub fn around(self, other: Self) -> Self {
        Self::new(self.width.max(other.width), self.height.max(other.height))
    }

    pub fn has_diagonal_within(self, length: Nm) -> bool {
        let square = |side: Nm| i128::from(side).pow(2);
        square(self.width) + square(self.height) <= square(length)
    }

    /// Returns the area in nm².
    pub fn area(self) -> i128 {
        i128::from(self.width) * i128::from(self.height)
    }
}

impl ops::Add for Size {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self::new(self.width + other.width, self.height + other.height)
    }
}

impl ops::Sub for Size {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self::new(self.width - other.width, self.height - other.height)
    }
}

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{} × {} µm",
            grouped(in_um(self.width)),
            grouped(in_um(self.height))
        )
    }
}

/// A rectangle from its lower left to its upper right corner.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Rect {
    pub min: Point,
    pub max: Point,
}

impl Rect {
    /// Makes the rectangle of this size whose lower left corner is `min`.
    pub fn at(min: Point, size: Size) -> Self {
        Self {
            min,
            max: min + Point::new(size.width, size.height),
        }
    }

    /// Makes the rectangle that has these two opposite corners.
    pub fn between(a: Point, b: Point) -> Self {
        Self {
            min: Point::new(a.x.min(b.x), a.y.min(b.y)),
            max: Point::new(a.x.max(b.x), a.y.max(b.y)),
        }
    }

    /// Returns the smallest rectangle that holds both rectangles.
    pub fn around(a: Self, b: Self) -> Self {
        Self {
            min: Self::between(a.min, b.min).min,
            max: Self::between(a.max, b.max).max,
        }
    }

    /// Makes a rectangle from its left, bottom, right and top. They are not sorted, so `min` may
    /// exceed `max`.
    pub fn of_sides([left, bottom, right, top]: [Nm; 4]) -> Self {
        Self {
            min: Point::new(left, bottom),
            max: Point::new(right, top),
        }
    }

    /// Returns the coordinates of the left, bottom, right and top.
    pub fn sides(self) -> [Nm; 4] {
        [self.min.x, self.min.y, self.max.x, self.max.y]
    }

    pub fn size(self) -> Size {
        Size::new(self.max.x - self.min.x, self.max.y - self.min.y)
    }

    /// Returns the middle, rounded down to whole nanometres.
    pub fn centre(self) -> Point {
        let Size { width, height } = self.size();
        self.min + Point::new(width / 2, height / 2)
    }

    pub fn moved(self, by: Point) -> Self {
        Self {
            min: self.min + by,
            max: self.max + by,
        }
    }

    /// Returns the part that lies within another rectangle. If there is none, `min` exceeds `max`.
    pub fn within(self, other: Self) -> Self {
        Self {
            min: Point::new(self.min.x.max(other.min.x), self.min.y.max(other.min.y)),
            max: Point::new(self.max.x.min(other.max.x), self.max.y.min(other.max.y)),
        }
    }

    /// Returns the rectangle with a margin on every side. A negative margin shrinks it.
    pub fn grown(self, margin: Nm) -> Self {
        let margin = Point::new(margin, margin);
        Self {
            min: self.min - margin,
            max: self.max + margin,
        }
    }

    /// Returns the rectangle turned 90° anticlockwise about the origin if `turned`, and else
    /// unchanged.
    pub fn turned(self, turned: bool) -> Self {
        Self::between(self.min.turned(turned), self.max.turned(turned))
    }

    /// Returns the corners, anticlockwise from the lower left.
    pub fn corners(self) -> [Point; 4] {
        [
            self.min,
            Point::new(self.max.x, self.min.y),
            self.max,
            Point::new(self.min.x, self.max.y),
        ]
    }

    pub fn contains(self, inner: Self) -> bool {
        Axis::BOTH
            .iter()
            .all(|&a| self.min.on(a) <= inner.min.on(a) && inner.max.on(a) <= self.max.on(a))
    }

    /// Whether the rectangles overlap. Rectangles that only touch do not.
    pub fn overlaps(self, other: Self) -> bool {
        Axis::BOTH
            .iter()
            .all(|&a| self.min.on(a) < other.max.on(a) && other.min.on(a) < self.max.on(a))
    }
}

impl fmt::Display for Rect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} to {}", self.min, self.max)
    }
}

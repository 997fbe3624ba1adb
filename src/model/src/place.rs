//! The places that a job gives to the copies of a die, with the key `at`.

use crate::Point;

/// Where a job puts one copy of a die, in the job's own coordinates.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Place {
    /// The lower left corner of the copy as it lies.
    pub point: Point,
    /// Whether the copy is turned 90° anticlockwise.
    pub turned: bool,
    /// Whether the point is instead where the origin of the die's layout lands. Measuring the layout
    /// turns such a point into the corner.
    pub is_origin: bool,
}

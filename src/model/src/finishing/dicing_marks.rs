//! Dicing marks: crosses where the streets meet, on which the saw is aligned.

use super::font::corners_of;
use crate::{Layer, MICROMETRE, Nm, Point, Rect, Street, floor_to};

/// The rules for the dicing marks.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct DicingMarks {
    pub layers: Vec<Layer>,
    /// Whether each street has marks only at its two ends, and not at every crossing.
    pub only_at_ends: bool,
    /// The length of a cross's lines. By default it is twice the narrower street.
    pub size: Option<Nm>,
    /// The width of a cross's lines. By default it is a quarter of that street, up to 20 µm.
    pub line: Option<Nm>,
}

impl DicingMarks {
    /// Returns half the length and half the width of a cross's lines, on the manufacturing grid.
    pub fn half_lengths(&self, street: Street, snap: Nm) -> [Nm; 2] {
        const WIDEST_USUAL_LINE: Nm = 20 * MICROMETRE;
        let street = street.narrower();
        let size = self.size.unwrap_or(street.saturating_mul(2));
        let line = self.line.unwrap_or(WIDEST_USUAL_LINE.min(street / 4));
        [size, line].map(|length| floor_to(length / 2, snap))
    }
}

/// One cross on a plate.
#[derive(Clone, Copy, Debug)]
pub struct DicingMark {
    /// The point at which two cuts cross.
    pub centre: Point,
    /// The box around the cross. It ends at the plate's outline, where the next shot adds the rest.
    pub extent: Rect,
    /// Half the width of its lines.
    pub half_line: Nm,
}

impl DicingMark {
    /// Returns the level line and the upright one.
    pub fn lines(self) -> [Rect; 2] {
        let middle = self.middle();
        let Rect { min, max } = self.extent;
        [
            Rect::of_sides([min.x, middle.min.y, max.x, middle.max.y]),
            Rect::of_sides([middle.min.x, min.y, middle.max.x, max.y]),
        ]
    }

    /// Returns the cross as one polygon, from its centre.
    pub fn polygon(self) -> Vec<Point> {
        let [left, bottom, right, top] = self.extent.sides();
        let [west, south, east, north] = self.middle().sides();
        let arms = [
            [(west, south), (west, bottom), (east, bottom)],
            [(east, south), (right, south), (right, north)],
            [(east, north), (east, top), (west, top)],
            [(west, north), (left, north), (left, south)],
        ];
        let points = arms.into_iter().flatten();
        corners_of(
            points
                .map(|(x, y)| Point::new(x, y) - self.centre)
                .collect(),
        )
    }

    /// Returns the square in which the lines cross.
    fn middle(self) -> Rect {
        let square = Rect::between(self.centre, self.centre).grown(self.half_line);
        square.within(self.extent)
    }
}

//! The frame that a foundry puts around the grid of dies. The grid with the frame's margins is the
//! plate's *outline*.

use crate::{Layout, Nm, Point, Rect, Size};

/// The margins around a plate's grid, and the foundry's layout that is drawn there, if any.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Frame {
    pub margins: Margins,
    pub layout: Option<Layout>,
    /// Where the layout's (0, 0) lands, measured from the grid's lower left corner.
    pub at: Option<Point>,
}

impl Frame {
    /// Returns where the layout's (0, 0) lands. By default that is the outline's lower left corner.
    pub fn origin(&self) -> Point {
        self.at.unwrap_or(self.margins.around(Size::default()).min)
    }
}

/// The widths of the margins around a grid: left, bottom, right and top.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Margins(pub [Nm; 4]);

impl Margins {
    /// Returns the outline of a grid of this size, in the grid's coordinates.
    pub fn around(self, grid: Size) -> Rect {
        let [left, bottom, right, top] = self.0;
        Rect {
            min: Point::new(-left, -bottom),
            max: Point::new(grid.width + right, grid.height + top),
        }
    }

    /// Returns the width and the height that the margins add to a grid.
    pub fn size(self) -> Size {
        self.around(Size::default()).size()
    }

    /// Returns the four widths, or `None` if all are zero.
    pub fn if_any(self) -> Option<[Nm; 4]> {
        (self != Self::default()).then_some(self.0)
    }
}

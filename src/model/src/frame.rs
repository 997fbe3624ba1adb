//! What a foundry puts round the grid. The grid with its margins is the plate's *outline*.

use crate::{Layout, Nm, Point, Rect, Size};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Frame {
    pub margins: Margins,
    pub layout: Option<Layout>,
    /// Where the layout's (0, 0) lands, from the grid's lower left corner.
    pub at: Option<Point>,
}

impl Frame {
    /// Where the layout's (0, 0) lands. By default that is the outline's lower left corner.
    pub fn origin(&self) -> Point {
        self.at.unwrap_or(self.margins.around(Size::default()).min)
    }
}

/// Left, bottom, right and top.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Margins(pub [Nm; 4]);

impl Margins {
    /// The outline of a grid of this size, in the grid's coordinates.
    pub fn around(self, grid: Size) -> Rect {
        let [left, bottom, right, top] = self.0;
        Rect {
            min: Point::new(-left, -bottom),
            max: Point::new(grid.width + right, grid.height + top),
        }
    }

    /// What they add to a grid's size.
    pub fn size(self) -> Size {
        self.around(Size::default()).size()
    }

    pub fn if_any(self) -> Option<[Nm; 4]> {
        (self != Self::default()).then_some(self.0)
    }
}

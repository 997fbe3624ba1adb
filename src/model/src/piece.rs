//! Pieces of wafer, as cleanrooms process them.

use crate::{MICROMETRE, Nm, Point, Rect, Size, ceil_to};

/// The shape of a piece. A piece has neither a flat nor a notch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Piece {
    /// A rectangle, whose centre is the origin.
    Rectangle(Size),
    /// The upper half of a wafer. The origin is the middle of its straight edge.
    Half,
    /// The upper right quarter of a wafer. The origin is its corner.
    Quarter,
}

impl Piece {
    /// Finds the piece that is called `half` or `quarter`, in any case.
    pub fn named(name: &str) -> Result<Self, String> {
        let is_meant = |piece: &Self| piece.name().eq_ignore_ascii_case(name);
        let found = [Self::Half, Self::Quarter].into_iter().find(is_meant);
        found.ok_or_else(|| format!("`{name}` is not `half`, `quarter` or a size such as 20x20mm"))
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Rectangle(_) => "rectangle",
            Self::Half => "half",
            Self::Quarter => "quarter",
        }
    }

    /// Returns the size of a rectangle, and `None` for a part of a round wafer.
    pub fn size(self) -> Option<Size> {
        match self {
            Self::Rectangle(size) => Some(size),
            Self::Half | Self::Quarter => None,
        }
    }

    /// Returns the name of a half or a quarter, and `None` for a rectangle.
    pub fn part(self) -> Option<&'static str> {
        self.size().is_none().then(|| self.name())
    }

    /// Returns the box around the piece, if it is cut from a wafer of this radius.
    pub(crate) fn bounds(self, radius: Nm) -> Rect {
        match self {
            Self::Rectangle(size) => Rect::at(Point::new(-size.width / 2, -size.height / 2), size),
            Self::Half => Rect::of_sides([-radius, 0, radius, radius]),
            Self::Quarter => Rect::of_sides([0, 0, radius, radius]),
        }
    }

    /// Returns the diameter of a circle that holds a rectangle with a micrometre to spare. A
    /// rectangle counts as cut from such a wafer, so that all pieces are a circle within a box.
    pub(crate) fn diameter_around(size: Size) -> Nm {
        // A side that is far too long is refused later, and must not overflow here.
        let squared = |side: Nm| i128::from(side.clamp(0, Nm::MAX / 4)).pow(2);
        let diagonal = (squared(size.width) + squared(size.height)).isqrt() as Nm;
        ceil_to(diagonal, MICROMETRE) + 3 * MICROMETRE
    }
}

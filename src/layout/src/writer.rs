//! The interface through which cells and elements are written to a mask of any file format.

use crate::element::Element;
use crate::property::Properties;
use dicegrid_model::Result;

/// A callback that receives the bytes of a file in order.
pub type Emit<'a> = &'a mut dyn FnMut(&[u8]) -> Result<()>;

/// A writer of cells, one element at a time, in the mask's unit.
pub trait CellWriter {
    /// Begins a cell.
    fn open_cell(&mut self, name: &str, properties: &Properties) -> Result<()>;

    /// Writes an element of the open cell. It must be one that the format can hold.
    fn add(&mut self, element: &Element) -> Result<()>;

    /// Ends the open cell.
    fn close_cell(&mut self) -> Result<()>;
}

/// A loss or a risk that comes of writing something that a format cannot quite hold. None of them
/// changes a shape.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Compromise {
    TextStyle,
    TextCharacters,
    Flags,
    Node,
    Property,
    CellProperty,
    CopiedCellProperty,
    Circle,
    LongRecord,
    SlantedArray,
}

impl Compromise {
    /// Returns the words that tell the user of it.
    pub fn describe(self) -> &'static str {
        match self {
            Self::TextStyle => "texts lose their angle, size or alignment",
            Self::TextCharacters => "texts get `?` for characters beyond printable ASCII",
            Self::Flags => "elements lose their ELFLAGS and PLEX",
            Self::Node => "NODE elements, which draw nothing, stay out",
            Self::Property => "properties that are not a number with a text stay out",
            Self::CellProperty => {
                "the properties of cells stay out, since the standard has only those of elements"
            }
            Self::CopiedCellProperty => {
                "cells keep their own properties, which are beyond the standard, so some readers \
                 may refuse them"
            }
            Self::LongRecord => {
                "a shape of over 4,095 points, or a text as long, takes a record of over 32,767 \
                 bytes, which some readers refuse"
            }
            Self::SlantedArray => {
                "a slanted repetition of over a million copies becomes a slanted array, which some \
                 readers misread"
            }
            Self::Circle => {
                "circles become round paths of one point, which KLayout draws and gdstk does not"
            }
        }
    }
}

/// The result of checking whether a format can hold an element. The error says what keeps the
/// element out, and what to do about it.
pub(crate) type WriteCheck = std::result::Result<(), &'static str>;

//! What every file format takes from the code that fills a mask.

use crate::element::Element;
use crate::property::Properties;
use dicegrid_model::Result;

/// Gets a file's bytes in order.
pub type Emit<'a> = &'a mut dyn FnMut(&[u8]) -> Result<()>;

/// Writes cells one element at a time, in the mask's unit.
pub trait CellWriter {
    fn open_cell(&mut self, name: &str, properties: &Properties) -> Result<()>;

    /// It must be one that the format admits.
    fn add(&mut self, element: &Element) -> Result<()>;

    fn close_cell(&mut self) -> Result<()>;
}

/// What a format does with something that it cannot quite hold. No shape changes by it.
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

/// An error says what keeps an element out of a format, and what to do about it.
pub(crate) type WriteCheck = std::result::Result<(), &'static str>;

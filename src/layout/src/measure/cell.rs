//! The summary that is kept of a cell once its elements have been read.

use super::cell_shapes::PackedShapes;
use super::child::Child;
use super::flaws::Flaws;
use super::geometry::Bounds;
use super::quick_hash::QuickHash;
use crate::cell_name::CellName;
use crate::element::Corners;
use crate::reader::CellReport;
use dicegrid_model::Layer;

/// What a file has under a cell's name.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Contents {
    /// The cell is placed, but not defined.
    #[default]
    Missing,
    /// The cell is defined, but has no elements other than dropped ones.
    Empty,
    /// The cell has elements that go on a mask.
    Drawn,
    /// A cell of a foundry's library takes its place.
    Replaced(Box<Substitute>),
    /// The die's label takes its place, so the mask has it as an empty cell.
    Placeholder,
}

/// The cell that takes another's place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Substitute {
    /// The label of the library's file.
    pub file: String,
    pub cell: String,
}

/// All that is kept of one cell of a file.
#[derive(Debug, Default)]
pub(crate) struct Cell {
    pub name: CellName,
    pub contents: Contents,
    /// The layers of the cell's own elements, dropped ones too.
    pub layers: Box<[CellLayer]>,
    /// Where the cell's shapes lie. It covers its own elements at first, and after
    /// `hierarchy::gather` those of the cells that it places too.
    pub shapes: PackedShapes,
    pub quick_hash: QuickHash,
    pub children: Box<[Child]>,
    /// Whether this cell, or one under it, has a path whose width ignores magnification.
    pub has_absolute_width: bool,
    /// The approximate bytes that the cell's repetitions take in a GDSII mask.
    pub bytes_of_copies: u64,
    pub report: CellReport,
    pub flaws: Flaws,
}

/// A layer that a cell's own elements are on.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CellLayer {
    /// The layer as the file numbers it.
    pub layer: Layer,
    /// The box around the shapes. Its corners are in the wrong order while it has only texts.
    pub corners: Corners,
}

impl CellLayer {
    pub fn new(layer: Layer) -> Self {
        Self {
            layer,
            corners: [[i32::MAX; 2], [i32::MIN; 2]],
        }
    }

    /// Returns the box around the shapes, or `None` if there are none.
    pub fn bounds(&self) -> Option<Bounds> {
        let [min, max] = self.corners;
        (min <= max).then(|| self.corners.into())
    }
}

impl Cell {
    /// Returns the bounding box of the shapes that go on a mask, or `None` if there are none.
    pub fn bounds(&self) -> Option<Bounds> {
        self.shapes.unpack().hulls.shapes.bounds()
    }
}

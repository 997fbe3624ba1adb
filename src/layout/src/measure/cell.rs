//! The summary that is kept of a cell once its elements have been read.

use super::flaws::Flaws;
use super::geometry::{Bounds, Position};
use super::hull::Hull;
use super::quick_hash::QuickHash;
use super::summary::{Clusters, ShapeSummary};
use crate::element::{Corners, Transform};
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
    pub name: String,
    pub contents: Contents,
    /// The layers of the cell's own elements, dropped ones too.
    pub layers: Box<[CellLayer]>,
    /// The cell's extreme points. These and `summary` cover its own elements at first, and after
    /// `hierarchy::gather` those of the cells that it places too.
    pub hulls: Hulls,
    pub summary: ShapeSummary,
    pub quick_hash: QuickHash,
    pub children: Vec<Child>,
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

/// All the placements of one cell in one orientation.
#[derive(Debug)]
pub(crate) struct Child {
    /// The index of the placed cell among the file's cells.
    pub cell: usize,
    pub transform: Transform,
    /// The hull of the positions at which the cell's origin is placed.
    pub origins: Hull,
    /// The same positions as a few boxes, which keep far placements apart.
    pub clusters: Clusters,
    /// The position of the first placement.
    pub first: Position,
    /// The number of placements, with every copy of an array or a repetition.
    pub copies: u64,
}

/// The hulls of a cell's shapes, of its boundary and of its labels.
#[derive(Debug, Default)]
pub(crate) struct Hulls {
    pub shapes: Hull,
    /// The hull of the shapes on the boundary layer.
    pub boundary: Hull,
    pub labels: Hull,
}

impl Hulls {
    /// Creates empty hulls, which are convex hulls or else bounding boxes.
    pub fn new(is_convex: bool) -> Self {
        Self {
            shapes: Hull::new(is_convex),
            boundary: Hull::new(is_convex),
            labels: Hull::new(is_convex),
        }
    }

    pub fn each(&self) -> [&Hull; 3] {
        [&self.shapes, &self.boundary, &self.labels]
    }

    pub fn each_mut(&mut self) -> [&mut Hull; 3] {
        [&mut self.shapes, &mut self.boundary, &mut self.labels]
    }
}

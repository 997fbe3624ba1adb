//! What is remembered of a cell once its elements have passed.

use super::flaws::Flaws;
use super::geometry::Position;
use super::hull::Hull;
use super::quick_hash::QuickHash;
use super::summary::{Clusters, ShapeSummary};
use crate::element::Transform;
use crate::reader::CellReport;
use dicegrid_model::Layer;
use std::collections::BTreeSet;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Contents {
    /// The cell is placed, but not defined.
    #[default]
    Missing,
    /// It may have had elements on dropped layers.
    Empty,
    Drawn,
    /// A cell of a foundry's library takes its place.
    Replaced(Box<Substitute>),
}

/// The cell that takes another's place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Substitute {
    /// The label of its library.
    pub file: String,
    pub cell: String,
}

#[derive(Debug, Default)]
pub(crate) struct Cell {
    pub name: String,
    pub contents: Contents,
    /// As the file numbers them, dropped ones too.
    pub layers: BTreeSet<Layer>,
    /// These hold its own elements at first, and in the end those of the cells that it places too.
    pub hulls: Hulls,
    pub summary: ShapeSummary,
    /// Around its own shapes on the layers that are dropped. Only a job that replaces cells needs
    /// them.
    pub dropped: Clusters,
    pub quick_hash: QuickHash,
    pub children: Vec<Child>,
    /// Whether it, or a cell under it, has a path whose width ignores magnification.
    pub has_absolute_width: bool,
    /// About what its repetitions take in a GDSII mask.
    pub bytes_of_copies: u64,
    pub report: CellReport,
    pub flaws: Flaws,
}

/// All the placements of one cell in one orientation.
#[derive(Debug)]
pub(crate) struct Child {
    /// An index into the file's cells.
    pub cell: usize,
    pub transform: Transform,
    /// Where its origin lands.
    pub origins: Hull,
    pub clusters: Clusters,
    pub first: Position,
    pub copies: u64,
}

#[derive(Debug, Default)]
pub(crate) struct Hulls {
    pub shapes: Hull,
    /// Of the shapes on the boundary layer.
    pub boundary: Hull,
    pub labels: Hull,
}

impl Hulls {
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

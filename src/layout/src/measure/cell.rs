//! What is remembered of a cell once its elements have passed.

use super::hull::Hull;
use crate::element::Transform;
use crate::reader::Verdict;
use dicegrid_model::Layer;
use std::collections::BTreeSet;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Contents {
    /// The cell is placed, but not defined.
    #[default]
    Missing,
    Empty,
    /// A black box has the hash of its elements, so that two files' versions of it can be compared.
    Drawn(Option<Box<[u8]>>),
}

#[derive(Debug, Default)]
pub(crate) struct Cell {
    pub name: String,
    pub contents: Contents,
    pub layers: BTreeSet<Layer>,
    /// These hold its own elements at first, and in the end those of the cells that it places too.
    pub hulls: Hulls,
    pub children: Vec<Child>,
    /// Whether it, or a cell under it, has a path whose width ignores magnification.
    pub has_absolute_width: bool,
    /// About what its repetitions take in a GDSII mask.
    pub bytes_of_copies: u64,
    pub verdict: Verdict,
}

/// All the placements of one cell in one orientation.
#[derive(Debug)]
pub(crate) struct Child {
    /// An index into the file's cells.
    pub cell: usize,
    pub transform: Transform,
    /// Where its origin lands.
    pub origins: Hull,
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

//! The placements of one cell in another.

use super::geometry::{Bounds, Position};
use super::hull::{Hull, HullPoint, Owner};
use super::outline::Tracer;
use super::summary::Clusters;
use crate::element::{Element, Kind, Transform};

/// The most placements after the first whose positions are listed. A list of more would take more
/// memory than their summary.
const MOST_LISTED: usize = 16;

/// All the placements of one cell in one orientation.
#[derive(Debug)]
pub(crate) struct Child {
    /// The index of the placed cell among the file's cells.
    pub cell: usize,
    pub transform: Transform,
    /// The position of the first placement.
    pub first: Position,
    /// The number of placements, with every copy of an array or a repetition.
    pub copies: u64,
    positions: Positions,
}

/// The positions of a child's placements. Most cells are placed only a few times.
#[derive(Debug)]
enum Positions {
    /// The positions after the first. None of the placements is an array or is repeated.
    Listed(Vec<Position>),
    Summarised(Box<Origins>),
}

/// A summary of the positions at which a cell's origin is placed.
#[derive(Clone, Debug)]
pub(crate) struct Origins {
    pub hull: Hull,
    /// The same positions as a few boxes, which keep far placements apart.
    pub clusters: Clusters,
}

impl Child {
    /// Creates the child for this placement, which must still be added.
    pub fn new(cell: usize, placement: &Element) -> Self {
        Self {
            cell,
            transform: placement.transform,
            first: placement.points[0].map(f64::from),
            copies: 0,
            positions: Positions::Listed(Vec::new()),
        }
    }

    /// Adds a placement. `is_convex` says whether the parent has convex hulls.
    pub fn add(&mut self, placement: &Element, is_convex: bool, tracer: &Tracer) {
        let position = placement.points[0].map(f64::from);
        let is_single = placement.kind == Kind::Reference && placement.repetition.is_none();
        match &mut self.positions {
            Positions::Summarised(origins) => origins.add(placement, tracer),
            Positions::Listed(_) if is_single && self.copies == 0 => {}
            Positions::Listed(later) if is_single && later.len() < MOST_LISTED => {
                later.push(position);
            }
            Positions::Listed(_) => {
                let mut origins = self.origins(is_convex);
                origins.add(placement, tracer);
                self.positions = Positions::Summarised(origins.into());
            }
        }
        self.copies = self.copies.saturating_add(placement.copies());
    }

    /// Returns the summary of all positions. `is_convex` says whether the parent has convex hulls.
    pub fn origins(&self, is_convex: bool) -> Origins {
        let later = match &self.positions {
            Positions::Summarised(origins) => return Origins::clone(origins),
            Positions::Listed(later) => later,
        };
        let mut origins = Origins {
            hull: Hull::new(is_convex),
            clusters: Clusters::default(),
        };
        let first = (self.copies > 0).then_some(&self.first);
        for &at in first.into_iter().chain(later) {
            let owner = Owner::default();
            origins.hull.add(HullPoint { at, owner });
            origins.clusters.add(Bounds::at(at));
        }
        origins
    }

    /// Returns the bounding box of all positions.
    pub fn bounds_of_origins(&self) -> Option<Bounds> {
        self.origins(false).hull.bounds()
    }
}

impl Origins {
    /// Adds all copies of a placement.
    fn add(&mut self, placement: &Element, tracer: &Tracer) {
        let owner = Owner::default();
        let mut reach = Bounds::at(placement.points[0].map(f64::from));
        tracer.origins(placement, self.hull.is_convex(), |at| {
            self.hull.add(HullPoint { at, owner });
            if placement.kind == Kind::Array {
                reach = reach.union(&Bounds::at(at));
            }
        });
        self.clusters.add_copies(placement, reach);
    }
}

//! A summary of where a cell's shapes lie. It costs a few boxes, and is enough to tell a design
//! from a stray shape beside it.
//!
//! The shapes are clustered online and agglomeratively: boxes that touch are merged, and when there
//! are too many, so are the two nearest.

use super::geometry::{AffineMap, Bounds, Position};
use super::outermost::OuterShape;
use crate::element::{Element, Transform};
use crate::repetition::Repetition;
use serde::{Deserialize, Serialize};

/// The most boxes that a set of clusters keeps.
const MAX_CLUSTERS: usize = 6;

/// The summary of the shapes of one cell.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct ShapeSummary {
    pub clusters: Clusters,
    /// The largest axis-aligned rectangle on any layer.
    pub rectangle: LargestRectangle,
    /// The largest axis-aligned rectangle on the boundary layer.
    pub boundary: LargestRectangle,
    /// The shapes that reach farthest on each side. Only a submission has them.
    pub outermost: Box<[OuterShape]>,
    /// The sum of all shapes' areas, in square database units. Only a submission has it.
    pub drawn_area: f64,
}

impl ShapeSummary {
    /// Adds the summary of a placed cell, which is already `turned` as it is placed. Its rectangles
    /// count only at its `first` origin. Its outermost shapes and its area are left to the caller.
    pub fn add_placed(&mut self, turned: &Self, origins: &Clusters, first: Position) {
        for cluster in turned.clusters.boxes() {
            for origins in origins.boxes() {
                self.clusters.add(cluster.swept(origins));
            }
        }
        let first = Bounds::at(first);
        self.rectangle.offer(turned.rectangle.0.swept(&first));
        self.boundary.offer(turned.boundary.0.swept(&first));
    }

    /// Returns the summary of the cell under a transform. At a slant, its rectangles are lost.
    pub fn transformed(&self, transform: Transform) -> Self {
        let map = AffineMap::IDENTITY.compose([0.0; 2], transform);
        let upright = |rectangle: &LargestRectangle| match transform.quarter_turns() {
            Some(_) => LargestRectangle(map.apply_to_bounds(&rectangle.0)),
            None => LargestRectangle::default(),
        };
        let clusters = self.clusters.0.iter();
        let magnification = transform.magnification;
        let outermost = self.outermost.iter();
        Self {
            outermost: (outermost.map(|shape| shape.placed(&map, magnification))).collect(),
            drawn_area: self.drawn_area * magnification * magnification,
            clusters: Clusters(
                clusters
                    .map(|cluster| map.apply_to_bounds(cluster))
                    .collect(),
            ),
            rectangle: upright(&self.rectangle),
            boundary: upright(&self.boundary),
        }
    }
}

/// The rectangle of the largest area among those that were offered.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct LargestRectangle(Bounds);

impl LargestRectangle {
    #[inline]
    pub fn offer(&mut self, rectangle: Bounds) {
        if rectangle.area() > self.0.area() {
            self.0 = rectangle;
        }
    }

    /// Returns the rectangle, or `None` if none with an area was offered.
    pub fn get(&self) -> Option<Bounds> {
        Some(self.0).filter(|rectangle| rectangle.area() > 0.0)
    }
}

/// A few boxes that contain all that was added. What lies far from the rest keeps a box of its own.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Clusters(Vec<Bounds>);

impl Clusters {
    pub fn boxes(&self) -> &[Bounds] {
        &self.0
    }

    /// Adds all copies of an element. `bounds` are those of its first copy.
    #[inline(always)]
    pub fn add_copies(&mut self, element: &Element, bounds: Bounds) {
        match &element.repetition {
            None => self.add(bounds),
            Some(repetition) => {
                visit_copies(repetition, |offsets| self.add(bounds.swept(&offsets)))
            }
        }
    }

    #[inline(always)]
    pub fn add(&mut self, bounds: Bounds) {
        if !self.0.iter().any(|cluster| cluster.contains(&bounds)) {
            self.insert(bounds);
        }
    }

    /// Adds a box, merged with all clusters that it touches. If there are too many then, it merges
    /// the nearest two.
    fn insert(&mut self, mut bounds: Bounds) {
        while let Some(index) = self
            .0
            .iter()
            .position(|cluster| cluster.intersects(&bounds))
        {
            bounds = bounds.union(&self.0.swap_remove(index));
        }
        // The last to grow is the likeliest to hold the next shape.
        self.0.insert(0, bounds);
        if self.0.len() > MAX_CLUSTERS {
            let [first, second] = self.nearest_pair();
            let joined = self.0.swap_remove(second).union(&self.0.swap_remove(first));
            self.insert(joined);
        }
    }

    /// Returns the indices of the two clusters with the smallest gap, in ascending order.
    fn nearest_pair(&self) -> [usize; 2] {
        let gap = |&[first, second]: &[usize; 2]| {
            let (a, b) = (&self.0[first], &self.0[second]);
            let along = |axis: usize| (a.min[axis] - b.max[axis]).max(b.min[axis] - a.max[axis]);
            along(0).max(along(1))
        };
        let pairs =
            (1..self.0.len()).flat_map(|second| (0..second).map(move |first| [first, second]));
        let gaps = pairs.map(|pair| (gap(&pair), pair));
        let nearest = gaps.min_by(|a, b| a.0.total_cmp(&b.0));
        nearest.map_or([0, 1], |(_, pair)| pair)
    }
}

/// Calls `visit` with the offset of each copy as a box of one point, or for a large grid with one
/// box around all offsets.
pub fn visit_copies(repetition: &Repetition, mut visit: impl FnMut(Bounds)) {
    let offsets = (repetition.outermost()).map(|offset| offset.map(|length| length as f64));
    // The outermost copies of a list, or of a grid of up to two by two, are all its copies.
    match repetition {
        Repetition::Grid { counts, .. } if counts.iter().any(|&count| count > 2) => {
            visit(Bounds::around(offsets));
        }
        _ => offsets.map(Bounds::at).for_each(visit),
    }
}

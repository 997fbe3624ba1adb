//! Hulls: the few points of a cell that decide its extent, however it is placed.
//!
//! A convex hull is computed by Andrew's monotone chain: sort the points, and then build the lower
//! and the upper half, dropping each point at which the chain does not turn left.

use super::geometry::Bounds;
use crate::element::Transform;
use dicegrid_model::Layer;
use serde::{Deserialize, Serialize};

/// The cost of adding a point to a convex hull, as a multiple of the cost of transforming one.
pub const COST_OF_ADDING: usize = 20;

/// A point in database units, with the cell and layer of the shape that it belongs to.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct HullPoint {
    #[serde(with = "super::compact_position")]
    pub at: [f64; 2],
    pub owner: Owner,
}

/// The cell and the layer in which a shape is drawn.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Owner {
    /// The index of the cell among the file's cells.
    pub cell: u32,
    #[serde(with = "LayerFields")]
    pub layer: Layer,
}

/// The fields of a [`Layer`], for serde.
#[derive(Serialize, Deserialize)]
#[serde(remote = "Layer")]
struct LayerFields {
    number: u32,
    datatype: u32,
}

/// A bounding box or a convex hull of some points.
///
/// For a cell that is only placed at right angles, the leftmost, lowest, rightmost and highest
/// point suffice. A cell that is placed at a slant needs its convex hull.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Hull {
    /// For a bounding box, those four points or none. For a convex hull, its corners and any points
    /// added since the last `reduce`.
    points: Vec<HullPoint>,
    is_convex: bool,
}

impl Hull {
    /// Creates an empty convex hull, or else an empty bounding box.
    pub fn new(is_convex: bool) -> Self {
        Self {
            points: Vec::new(),
            is_convex,
        }
    }

    pub fn is_convex(&self) -> bool {
        self.is_convex
    }

    /// Adds a point. A convex hull drops its inner points whenever its vector is full.
    #[inline]
    pub fn add(&mut self, point: HullPoint) {
        match (self.is_convex, self.points.as_mut_slice()) {
            (false, [left, bottom, right, top]) => {
                for (axis, least, most) in [(0, left, right), (1, bottom, top)] {
                    if point.at[axis] < least.at[axis] {
                        *least = point;
                    }
                    if point.at[axis] > most.at[axis] {
                        *most = point;
                    }
                }
            }
            (false, _) => self.points = vec![point; 4],
            (true, _) => {
                if self.points.len() == self.points.capacity() {
                    self.reduce();
                    self.points.reserve(self.points.len() + 8);
                }
                self.points.push(point);
            }
        }
    }

    /// Returns whether this is a bounding box that contains `bounds`. For a convex hull it is
    /// always `false`.
    #[inline]
    pub fn surrounds(&self, Bounds { min, max }: &Bounds) -> bool {
        let (false, [left, bottom, right, top]) = (self.is_convex, self.points()) else {
            return false;
        };
        let holds_min = left.at[0] <= min[0] && bottom.at[1] <= min[1];
        holds_min && max[0] <= right.at[0] && max[1] <= top.at[1]
    }

    /// Adds the Minkowski sum of two hulls: each point of `placed`, moved to each of the `origins`.
    pub fn add_minkowski_sum(&mut self, placed: &Self, origins: &Self) {
        for &HullPoint { at: [x, y], owner } in placed.points() {
            for origin in origins.points() {
                let at = [x + origin.at[0], y + origin.at[1]];
                self.add(HullPoint { at, owner });
            }
        }
    }

    pub fn points(&self) -> &[HullPoint] {
        &self.points
    }

    /// Returns the largest absolute value of any coordinate.
    pub fn reach(&self) -> f64 {
        let coordinates = self.points.iter().flat_map(|point| point.at);
        coordinates.map(f64::abs).fold(0.0, f64::max)
    }

    /// Returns the points that reach furthest left, down, right and up, or `None` if the hull is
    /// empty.
    pub fn extremes(&self) -> Option<[HullPoint; 4]> {
        let mut extremes = Self::new(false);
        self.points.iter().for_each(|&point| extremes.add(point));
        extremes.points.try_into().ok()
    }

    /// Returns the bounding box, or `None` if the hull is empty.
    pub fn bounds(&self) -> Option<Bounds> {
        let positions = self.points.iter().map(|point| point.at);
        (!self.points.is_empty()).then(|| Bounds::around(positions))
    }

    /// Makes one cell the owner of all points.
    pub fn set_owner_cell(&mut self, cell: u32) {
        (self.points.iter_mut()).for_each(|point| point.owner.cell = cell);
    }

    /// Returns the hull of the transformed points, as a convex hull or else as a bounding box.
    pub fn transformed(&self, transform: Transform, is_convex: bool) -> Self {
        let moved = transform.mapping();
        let mut hull = Self::new(is_convex);
        for &HullPoint { at, owner } in &self.points {
            hull.add(HullPoint {
                at: moved(at),
                owner,
            });
        }
        hull
    }

    /// Drops the points inside a convex hull, by the monotone chain algorithm.
    pub fn reduce(&mut self) {
        if !self.is_convex || self.points.len() < 3 {
            return;
        }
        self.points.sort_by(|a, b| {
            a.at[0]
                .total_cmp(&b.at[0])
                .then(a.at[1].total_cmp(&b.at[1]))
        });
        let mut corners = half_hull(self.points.iter());
        corners.extend(half_hull(self.points.iter().rev()));
        self.points = corners;
    }
}

/// Returns one half of the convex hull of sorted points, without its last point.
fn half_hull<'a>(points: impl Iterator<Item = &'a HullPoint>) -> Vec<HullPoint> {
    let mut chain: Vec<HullPoint> = Vec::new();
    for &point in points {
        let turns_left = |a: [f64; 2], b: [f64; 2]| {
            (b[0] - a[0]) * (point.at[1] - a[1]) > (b[1] - a[1]) * (point.at[0] - a[0])
        };
        while chain
            .last_chunk()
            .is_some_and(|[a, b]| !turns_left(a.at, b.at))
        {
            chain.pop();
        }
        chain.push(point);
    }
    chain.pop();
    chain
}

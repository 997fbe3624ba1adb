//! The few points that decide an extent.

use super::geometry::Bounds;
use crate::element::Transform;
use dicegrid_model::Layer;

/// Adding a point to a convex hull takes about this many times as long as turning one.
pub const COST_OF_ADDING: usize = 20;

/// A point in database units, with the shape that it belongs to.
#[derive(Clone, Copy, Debug)]
pub struct HullPoint {
    pub at: [f64; 2],
    pub owner: Owner,
}

/// Where in its file a shape is drawn.
#[derive(Clone, Copy, Debug, Default)]
pub struct Owner {
    /// An index into the file's cells.
    pub cell: u32,
    pub layer: Layer,
}

/// A box or a convex hull around some points.
///
/// Under right angles the leftmost, lowest, rightmost and highest point suffice. A cell that is
/// placed at a slant needs its convex hull.
#[derive(Clone, Debug, Default)]
pub struct Hull {
    points: Vec<HullPoint>,
    is_convex: bool,
}

impl Hull {
    pub fn new(is_convex: bool) -> Self {
        Self {
            points: Vec::new(),
            is_convex,
        }
    }

    pub fn is_convex(&self) -> bool {
        self.is_convex
    }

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

    /// Whether it is a box that holds these bounds.
    #[inline]
    pub fn surrounds(&self, Bounds { min, max }: &Bounds) -> bool {
        let (false, [left, bottom, right, top]) = (self.is_convex, self.points()) else {
            return false;
        };
        let holds_min = left.at[0] <= min[0] && bottom.at[1] <= min[1];
        holds_min && max[0] <= right.at[0] && max[1] <= top.at[1]
    }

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

    /// The largest coordinate, on either side of the origin.
    pub fn reach(&self) -> f64 {
        let coordinates = self.points.iter().flat_map(|point| point.at);
        coordinates.map(f64::abs).fold(0.0, f64::max)
    }

    /// The points that reach furthest left, down, right and up.
    pub fn extremes(&self) -> Option<[HullPoint; 4]> {
        let mut extremes = Self::new(false);
        self.points.iter().for_each(|&point| extremes.add(point));
        extremes.points.try_into().ok()
    }

    pub fn bounds(&self) -> Option<Bounds> {
        let positions = self.points.iter().map(|point| point.at);
        (!self.points.is_empty()).then(|| Bounds::around(positions))
    }

    /// Makes all its shapes those of one cell.
    pub fn set_owner_cell(&mut self, cell: u32) {
        (self.points.iter_mut()).for_each(|point| point.owner.cell = cell);
    }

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

    /// Drops the points inside the hull.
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

/// Half the hull of sorted points, without the last.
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

//! The few points that decide an extent.

use super::geometry::Bounds;
use crate::element::Transform;
use dicegrid_model::Layer;

/// Adding a point to a convex hull takes about this many times as long as turning one.
pub const WORK_OF_ADDING: usize = 20;

/// A point in database units, with the shape that it belongs to.
#[derive(Clone, Copy, Debug)]
pub struct Spot {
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
    spots: Vec<Spot>,
    is_convex: bool,
}

impl Hull {
    pub fn new(is_convex: bool) -> Self {
        Self {
            spots: Vec::new(),
            is_convex,
        }
    }

    pub fn is_convex(&self) -> bool {
        self.is_convex
    }

    #[inline]
    pub fn add(&mut self, spot: Spot) {
        match (self.is_convex, self.spots.as_mut_slice()) {
            (false, [left, bottom, right, top]) => {
                for (axis, least, most) in [(0, left, right), (1, bottom, top)] {
                    if spot.at[axis] < least.at[axis] {
                        *least = spot;
                    }
                    if spot.at[axis] > most.at[axis] {
                        *most = spot;
                    }
                }
            }
            (false, _) => self.spots = vec![spot; 4],
            (true, _) => {
                if self.spots.len() == self.spots.capacity() {
                    self.reduce();
                    self.spots.reserve(self.spots.len() + 8);
                }
                self.spots.push(spot);
            }
        }
    }

    /// Whether it is a box that holds these bounds.
    #[inline]
    pub fn surrounds(&self, Bounds { min, max }: &Bounds) -> bool {
        let (false, [left, bottom, right, top]) = (self.is_convex, self.spots()) else {
            return false;
        };
        let holds_min = left.at[0] <= min[0] && bottom.at[1] <= min[1];
        holds_min && max[0] <= right.at[0] && max[1] <= top.at[1]
    }

    pub fn add_at_each(&mut self, placed: &Self, origins: &Self) {
        for &Spot { at: [x, y], owner } in placed.spots() {
            for origin in origins.spots() {
                let at = [x + origin.at[0], y + origin.at[1]];
                self.add(Spot { at, owner });
            }
        }
    }

    pub fn spots(&self) -> &[Spot] {
        &self.spots
    }

    /// The largest coordinate, on either side of the origin.
    pub fn reach(&self) -> f64 {
        let coordinates = self.spots.iter().flat_map(|spot| spot.at);
        coordinates.map(f64::abs).fold(0.0, f64::max)
    }

    /// The points that reach furthest left, down, right and up.
    pub fn extremes(&self) -> Option<[Spot; 4]> {
        let mut extremes = Self::new(false);
        self.spots.iter().for_each(|&spot| extremes.add(spot));
        extremes.spots.try_into().ok()
    }

    pub fn bounds(&self) -> Option<Bounds> {
        let positions = self.spots.iter().map(|spot| spot.at);
        (!self.spots.is_empty()).then(|| Bounds::around(positions))
    }

    /// Makes all its shapes those of one cell.
    pub fn credit_to(&mut self, cell: u32) {
        (self.spots.iter_mut()).for_each(|spot| spot.owner.cell = cell);
    }

    pub fn transformed(&self, transform: Transform, is_convex: bool) -> Self {
        let moved = transform.mapping();
        let mut hull = Self::new(is_convex);
        for &Spot { at, owner } in &self.spots {
            hull.add(Spot {
                at: moved(at),
                owner,
            });
        }
        hull
    }

    /// Drops the points inside the hull.
    pub fn reduce(&mut self) {
        if !self.is_convex || self.spots.len() < 3 {
            return;
        }
        self.spots.sort_by(|a, b| {
            a.at[0]
                .total_cmp(&b.at[0])
                .then(a.at[1].total_cmp(&b.at[1]))
        });
        let mut corners = chain(self.spots.iter());
        corners.extend(chain(self.spots.iter().rev()));
        self.spots = corners;
    }
}

/// Half the hull of sorted points, without the last.
fn chain<'a>(spots: impl Iterator<Item = &'a Spot>) -> Vec<Spot> {
    let mut chain: Vec<Spot> = Vec::new();
    for &spot in spots {
        let turns_left = |a: [f64; 2], b: [f64; 2]| {
            (b[0] - a[0]) * (spot.at[1] - a[1]) > (b[1] - a[1]) * (spot.at[0] - a[0])
        };
        while chain
            .last_chunk()
            .is_some_and(|[a, b]| !turns_left(a.at, b.at))
        {
            chain.pop();
        }
        chain.push(spot);
    }
    chain.pop();
    chain
}

//! Keeps the few shapes of a cell that reach farthest on each side.
//!
//! A wire that starts within a design and runs far out of it belongs to the design's own cluster.
//! These lists tell how far the design reaches without it.

use super::geometry::{AffineMap, Bounds};
use super::hull::Owner;
use serde::{Deserialize, Serialize};

/// The number of shapes that are kept for each side. No shape that is dropped reaches beyond the
/// last one.
pub const SHAPES_PER_SIDE: usize = 4;

/// A shape, or all the copies of a repeated one.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct OuterShape {
    pub bounds: Bounds,
    /// The area in square database units. For several copies it is that of their bounding box.
    pub area: f64,
    pub owner: Owner,
}

impl OuterShape {
    /// Returns the shape as it appears in a cell that places its own.
    pub fn placed(&self, map: &AffineMap, magnification: f64) -> Self {
        Self {
            bounds: map.apply_to_bounds(&self.bounds),
            area: self.area * magnification * magnification,
            owner: self.owner,
        }
    }

    /// Returns the shape's copies at all offsets within a box, as one shape.
    pub fn swept(&self, offsets: &Bounds) -> Self {
        let bounds = self.bounds.swept(offsets);
        let is_single = offsets.min == offsets.max;
        Self {
            bounds,
            area: if is_single { self.area } else { bounds.area() },
            owner: self.owner,
        }
    }
}

/// Returns how far a box reaches to the left, down, to the right and up. Larger is farther on every
/// side.
#[inline(always)]
pub fn reaches(bounds: &Bounds) -> [f64; 4] {
    [-bounds.min[0], -bounds.min[1], bounds.max[0], bounds.max[1]]
}

/// A selection of the outermost of the shapes that are offered to it.
pub struct Outermost {
    /// For each side, the kept shapes with their reach and their serial number, the farthest first.
    /// An unused slot has the number 0.
    sides: [[(f64, u64, OuterShape); SHAPES_PER_SIDE]; 4],
    offered: u64,
}

impl Default for Outermost {
    fn default() -> Self {
        Self {
            sides: [[(f64::NEG_INFINITY, 0, OuterShape::default()); SHAPES_PER_SIDE]; 4],
            offered: 0,
        }
    }
}

impl Outermost {
    /// Returns whether a shape within these bounds could be among the outermost.
    #[inline(always)]
    pub fn wants(&self, bounds: &Bounds) -> bool {
        let reaches = reaches(bounds);
        (0..4).any(|side| reaches[side] > self.sides[side][SHAPES_PER_SIDE - 1].0)
    }

    /// Keeps a shape for each side on which it is among the outermost so far.
    #[inline]
    pub fn offer(&mut self, shape: OuterShape) {
        self.offered += 1;
        for (kept, reach) in self.sides.iter_mut().zip(reaches(&shape.bounds)) {
            if let Some(rank) = kept.iter().position(|other| reach > other.0) {
                kept.copy_within(rank..SHAPES_PER_SIDE - 1, rank + 1);
                kept[rank] = (reach, self.offered, shape);
            }
        }
    }

    /// Returns each kept shape once, in the order in which they were offered.
    pub fn into_shapes(mut self) -> Box<[OuterShape]> {
        let all = self.sides.as_flattened_mut();
        all.sort_unstable_by_key(|&(_, number, _)| number);
        let each_once = all.chunk_by(|a, b| a.1 == b.1).map(|same| same[0]);
        let offered = each_once.filter(|&(_, number, _)| number > 0);
        offered.map(|(.., shape)| shape).collect()
    }
}

//! Where the shapes of a cell lie: their hulls and their summary.
//!
//! A file may have a million cells, so each keeps these as a few bytes, serialised with the crate
//! postcard.

use super::hull::Hull;
use super::summary::ShapeSummary;
use serde::{Deserialize, Serialize};

/// A number of bytes that holds most cells, so that the vector seldom grows while one is packed.
const USUAL_BYTES: usize = 1_000;

/// Where the shapes of a cell lie.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct CellShapes {
    pub hulls: Hulls,
    pub summary: ShapeSummary,
}

impl CellShapes {
    /// Creates it for a cell without shapes, with convex hulls or else bounding boxes.
    pub fn new(is_convex: bool) -> Self {
        Self {
            hulls: Hulls {
                shapes: Hull::new(is_convex),
                boundary: Hull::new(is_convex),
                labels: Hull::new(is_convex),
            },
            summary: ShapeSummary::default(),
        }
    }
}

/// The hulls of a cell's shapes, of its boundary and of its labels.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Hulls {
    pub shapes: Hull,
    /// The hull of the shapes on the boundary layer.
    pub boundary: Hull,
    pub labels: Hull,
}

impl Hulls {
    pub fn each(&self) -> [&Hull; 3] {
        [&self.shapes, &self.boundary, &self.labels]
    }

    pub fn each_mut(&mut self) -> [&mut Hull; 3] {
        [&mut self.shapes, &mut self.boundary, &mut self.labels]
    }
}

/// The [`CellShapes`] of a cell as bytes. No bytes at all stand for a cell without shapes.
#[derive(Debug, Default)]
pub(crate) struct PackedShapes(Box<[u8]>);

impl PackedShapes {
    /// Packs the shapes, without the points that lie inside a convex hull.
    pub fn new(mut shapes: CellShapes) -> Self {
        shapes.hulls.each_mut().into_iter().for_each(Hull::reduce);
        let bytes = postcard::to_extend(&shapes, Vec::with_capacity(USUAL_BYTES));
        Self(bytes.expect("a vector takes any bytes")[..].into())
    }

    pub fn unpack(&self) -> CellShapes {
        match &*self.0 {
            [] => CellShapes::default(),
            bytes => postcard::from_bytes(bytes).expect("`new` has written these bytes"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::measure::hull::{HullPoint, Owner};
    use dicegrid_model::Layer;

    #[test]
    fn every_coordinate_comes_back_to_the_bit() {
        let whole = [0.0, -1.0, f64::from(i32::MIN), f64::from(i32::MAX)];
        let others = [-0.0, 0.5, 2_147_483_648.0, -1e300, 5e-324, f64::INFINITY];
        let layer = Layer {
            number: u32::MAX,
            datatype: 7,
        };
        for coordinate in whole.into_iter().chain(others) {
            let mut shapes = CellShapes::default();
            let owner = Owner { cell: 3, layer };
            let at = [coordinate, 9.0];
            shapes.hulls.labels.add(HullPoint { at, owner });
            let point = PackedShapes::new(shapes).unpack().hulls.labels.points()[0];
            assert_eq!(point.at.map(f64::to_bits), at.map(f64::to_bits));
            assert_eq!((point.owner.cell, point.owner.layer), (3, layer));
        }
    }
}

//! Keeps the hulls and the shape summary of each cell in few bytes, since a file may have a million
//! cells.
//!
//! They are serialised with the crate postcard, which writes a small integer in few bytes. Nearly
//! all coordinates are whole numbers, so they are written as integers. Nothing is rounded.

use super::cell::CellShapes;
use super::hull::Hull;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// The [`CellShapes`] of a cell as bytes. Without any, it stands for the default.
#[derive(Debug, Default)]
pub struct PackedShapes(Box<[u8]>);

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

/// A size that holds most cells, so that the vector seldom grows.
const USUAL_BYTES: usize = 1_000;

/// Serde's `with` for a position: a whole coordinate is written as itself, and any other as its bits
/// beyond the range of the whole ones.
pub mod position {
    use super::*;

    const NOT_WHOLE: i128 = 1 << 64;

    pub fn serialize<S: Serializer>(position: &[f64; 2], serializer: S) -> Result<S::Ok, S::Error> {
        let code = |coordinate: f64| {
            let whole = coordinate as i32;
            match f64::from(whole).to_bits() == coordinate.to_bits() {
                true => i128::from(whole),
                false => NOT_WHOLE | i128::from(coordinate.to_bits()),
            }
        };
        position.map(code).serialize(serializer)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<[f64; 2], D::Error> {
        let coordinate = |code: i128| match i32::try_from(code) {
            Ok(whole) => f64::from(whole),
            Err(_) => f64::from_bits(code as u64),
        };
        Ok(<[i128; 2]>::deserialize(deserializer)?.map(coordinate))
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

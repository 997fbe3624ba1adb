//! Serialises a position in few bytes, without rounding it. It is for serde's attribute `with`.
//!
//! Nearly all coordinates are whole numbers, and are written as integers, which postcard keeps short.
//! Any other is written as its bits, above the range of the whole ones.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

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

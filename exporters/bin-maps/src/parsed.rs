//! A map as a file states it.

use crate::bin_map::Bin;
use dicegrid_model::{Nm, Size};

/// What it takes to find the chips of a map that was read back.
#[derive(Default)]
pub struct ParsedMap {
    pub step: Size,
    /// The column and the row of the reference die.
    pub reference: [i64; 2],
    /// The rows from the top. A place without a die is `None`.
    pub rows: Vec<Vec<Option<Bin>>>,
}

/// Parses a column or a row.
pub fn position(text: &str) -> Result<i64, String> {
    let number = text.parse::<i32>().map(i64::from);
    number.map_err(|_| format!("`{text}` is no column or row"))
}

/// Parses a step that is given in `unit`.
pub fn step(text: &str, unit: Nm) -> Result<Nm, String> {
    let length = text.parse::<f64>().map(|number| number * unit as f64);
    let length = length
        .ok()
        .filter(|length| (0.0..i32::MAX.into()).contains(length));
    length
        .map(|it| it.round() as Nm)
        .ok_or_else(|| format!("`{text}` is no step"))
}

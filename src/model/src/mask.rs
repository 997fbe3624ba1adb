//! What a job says about its masks.

use crate::{Layer, LayerRules, Layers, Nm, Point, floor_to, gcd};

/// Database units are whole femtometres.
pub const FEMTOMETRES_IN_NM: i64 = 1_000_000;

/// How layouts are measured and merged.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct MaskRules {
    pub layers: Layers,
    pub layer_rules: LayerRules,
    /// Names of cells that the foundry fills in. A `*` stands for any text.
    pub black_boxes: Vec<String>,
    /// Where several have a cell, the first counts.
    pub replacements: Vec<Replacement>,
    /// The layer whose shapes give a layout's size.
    pub boundary_layer: Option<Layer>,
    /// In femtometres. Without one, the coarsest that holds all layouts and 1 nm.
    pub database_unit: Option<i64>,
    pub top_cell: Option<String>,
    /// Whether names are made legal, and at most 32 characters long.
    pub short_names: bool,
    /// Whether each wafer is written as a mask too.
    pub full_wafer: bool,
    /// Whether every finding is an error.
    pub strict: bool,
}

/// Cells that a library's cells of the same names take the place of.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Replacement {
    /// A `*` stands for any text.
    pub cells: Vec<String>,
    /// As a layout's file.
    pub file: String,
    pub sha256: Option<String>,
}

impl Replacement {
    pub fn covers(&self, cell: &str) -> bool {
        self.cells.iter().any(|pattern| matches(pattern, cell))
    }
}

impl MaskRules {
    pub fn is_black_box(&self, cell: &str) -> bool {
        self.black_boxes
            .iter()
            .any(|pattern| matches(pattern, cell))
    }

    /// The shortest length that is whole in nanometres and in the mask's unit.
    pub fn step(&self) -> Nm {
        let unit = self.database_unit.unwrap_or(1).max(1);
        unit / gcd(unit, FEMTOMETRES_IN_NM)
    }

    /// Where a point of an annotation is drawn.
    pub fn rounded(&self, Point { x, y }: Point) -> Point {
        Point::new(floor_to(x, self.step()), floor_to(y, self.step()))
    }
}

/// Every tool takes a name of this many characters.
pub const SHORT_NAME: usize = 32;

/// Whether the GDSII standard allows it in a cell's name.
pub fn is_legal_in_name(c: char) -> bool {
    c.is_ascii_alphanumeric() || "_?$".contains(c)
}

/// The name without the `$1`, `$2$1` and so on that KLayout adds for further copies of a cell.
/// Gives nothing if it has no such suffix.
pub fn without_copy_suffix(name: &str) -> Option<&str> {
    let (stem, number) = name.rsplit_once('$')?;
    let is_number = !number.is_empty() && number.bytes().all(|byte| byte.is_ascii_digit());
    is_number.then(|| without_copy_suffix(stem).unwrap_or(stem))
}

/// In the pattern, `*` stands for any text.
pub fn matches(pattern: &str, name: &str) -> bool {
    let mut parts = pattern.split('*');
    let rest = name.strip_prefix(parts.next().unwrap_or_default());
    let Some(last) = parts.next_back() else {
        return rest == Some("");
    };
    let rest = rest.and_then(|rest| rest.strip_suffix(last));
    rest.and_then(|rest| parts.try_fold(rest, |rest, part| Some(rest.split_once(part)?.1)))
        .is_some()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn black_boxes_match_whole_names_or_stars() {
        let mask = MaskRules {
            black_boxes: vec!["PAD".into(), "sky*__*_1".into()],
            ..MaskRules::default()
        };
        let matches = ["PAD", "PAD2", "sky130__inv_1", "sky130__inv_2", "sky_1"]
            .map(|cell| mask.is_black_box(cell));
        assert_eq!(matches, [true, false, true, false, false]);
    }
}

//! A job's rules for its masks, and helpers for the names of cells.

use crate::{Layer, LayerRules, Layers, Nm, Point, floor_to, gcd};

/// The femtometres in a nanometre. Database units are held as whole femtometres.
pub const FEMTOMETRES_IN_NM: i64 = 1_000_000;

/// The rules by which layouts are measured and merged into a mask.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct MaskRules {
    pub layers: Layers,
    pub layer_rules: LayerRules,
    /// Patterns for the names of cells that the foundry fills in. A `*` matches any text.
    pub black_boxes: Vec<String>,
    /// The libraries whose cells replace those of layouts. If several have a cell, the first is
    /// used.
    pub replacements: Vec<Replacement>,
    /// The layer whose shapes give a layout's size.
    pub boundary_layer: Option<Layer>,
    /// The mask's database unit, in femtometres. By default it is the coarsest unit that divides
    /// both 1 nm and the units of all layouts.
    pub database_unit: Option<i64>,
    /// The name of the mask's top cell, if the job chooses it.
    pub top_cell: Option<String>,
    /// Whether cells are renamed to legal GDSII names of at most [`SHORT_NAME`] characters.
    pub short_names: bool,
    /// Whether each wafer is written as a mask too.
    pub full_wafer: bool,
    /// Whether every finding in a layout is an error and not a warning.
    pub strict: bool,
}

/// A rule that replaces cells of the layouts by a library's cells of the same names.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Replacement {
    /// Patterns for the names of the cells to replace. A `*` matches any text.
    pub cells: Vec<String>,
    /// The library's file, as a path or a label like [`Layout::file`](crate::Layout::file).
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

    /// Returns the shortest length that is a whole number of both nanometres and database units.
    pub fn step(&self) -> Nm {
        let unit = self.database_unit.unwrap_or(1).max(1);
        unit / gcd(unit, FEMTOMETRES_IN_NM)
    }

    /// Rounds a point down to a multiple of [`step`](Self::step). Annotations are drawn at such
    /// points.
    pub fn rounded(&self, Point { x, y }: Point) -> Point {
        Point::new(floor_to(x, self.step()), floor_to(y, self.step()))
    }
}

/// The longest cell name that the GDSII standard allows, and so one that every tool accepts.
pub const SHORT_NAME: usize = 32;

/// Whether the GDSII standard allows a character in a cell's name.
pub fn is_legal_in_name(c: char) -> bool {
    c.is_ascii_alphanumeric() || "_?$".contains(c)
}

/// Removes the `$1`, `$2$1` and so on that KLayout appends to the names of further copies of a
/// cell. Returns `None` if the name has no such suffix.
pub fn without_copy_suffix(name: &str) -> Option<&str> {
    let (stem, number) = name.rsplit_once('$')?;
    let is_number = !number.is_empty() && number.bytes().all(|byte| byte.is_ascii_digit());
    is_number.then(|| without_copy_suffix(stem).unwrap_or(stem))
}

/// Whether a whole name matches a pattern, in which `*` matches any text.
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

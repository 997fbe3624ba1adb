//! A job's rules for its masks, and helpers for the names of cells.

use crate::{
    DicingMarks, DummyFill, FindingLevel, FindingLevels, Labels, Layer, LayerMask, LayerRules,
    Layers, Nm, Point, floor_to, gcd, matches,
};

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
    /// Whether every finding in a layout is an error, unless `findings` gives it another level.
    pub strict: bool,
    pub findings: FindingLevels,
    pub labels: Option<Labels>,
    pub dicing_marks: Option<DicingMarks>,
    pub dummy_fill: Vec<DummyFill>,
    /// The masks that each get a file with only their layers.
    pub layer_masks: Vec<LayerMask>,
    /// Whether a plate's masks have their origin at its centre, and not at its grid's corner.
    pub is_centred: bool,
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
    /// Returns what the job does about the kind of finding that has this name.
    pub fn level_of(&self, finding: &str) -> FindingLevel {
        match self.findings.0.get(finding) {
            Some(&level) => level,
            None if self.strict => FindingLevel::Error,
            None => FindingLevel::Warn,
        }
    }

    pub fn is_black_box(&self, cell: &str) -> bool {
        self.black_boxes
            .iter()
            .any(|pattern| matches(pattern, cell))
    }

    /// Whether a cell of a layout only keeps a place for the label, which replaces it.
    pub fn is_placeholder(&self, cell: &str) -> bool {
        self.labels
            .as_ref()
            .is_some_and(|it| it.is_placeholder(cell))
    }

    /// Whether a layer is on one of the job's `masks`. Without those, every layer may be printed.
    pub fn is_printed(&self, layer: Layer) -> bool {
        self.layer_masks.is_empty() || self.layer_masks.iter().any(|mask| mask.has(layer))
    }

    /// Lists the process layers that dicegrid draws on, each with the key that asks for it.
    pub fn added_layers(&self) -> impl Iterator<Item = (&'static str, Layer)> {
        let of_labels = self.labels.iter().flat_map(|it| &it.layers);
        let of_marks = self.dicing_marks.iter().flat_map(|it| &it.layers);
        let of_labels = of_labels.map(|&layer| ("labels", layer));
        let of_marks = of_marks.map(|&layer| ("dicing_marks", layer));
        let of_fill = self.dummy_fill.iter().map(|it| ("dummy_fill", it.layer));
        of_labels.chain(of_marks).chain(of_fill)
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

//! Libraries: measured files, with their cells, which places which, and how far each reaches.

use super::cell::{Cell, Contents};
use super::geometry::Bounds;
use super::hierarchy;
use super::options::{LayerChanges, ReadOptions, Role};
use super::outline::Rounding;
use super::scan::Scan;
use crate::cell_name::CellName;
use crate::format::{self, FileFormat};
use crate::source::{Fingerprint, OnProgress, Source};
use crate::unit::Unit;
use dicegrid_model::{Layer, Nm, Point, Rect, Result};
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::sync::OnceLock;

/// Measured files, by their labels.
pub type Libraries = BTreeMap<String, Library>;

/// One measured GDSII or OASIS file. It holds a summary of each cell, and none of the elements.
#[derive(Debug)]
pub struct Library {
    pub source: Source,
    pub format: FileFormat,
    pub unit: Unit,
    /// The names of the records outside the cells. They describe the file, so they stay out of a
    /// mask.
    pub skipped: Vec<String>,
    pub layer_changes: LayerChanges,
    /// The layers that hold GDSII's NODE elements, as the file numbers them.
    pub(crate) node_layers: BTreeSet<Layer>,
    pub(crate) cells: Vec<Cell>,
    /// The bounding box of what was drawn in each replaced cell, by the cell's index.
    pub(crate) placeholders: BTreeMap<usize, Bounds>,
    /// The index of each cell, by its name.
    pub(crate) by_name: HashMap<CellName, usize>,
    /// The indices of the cells that no other places.
    tops: Vec<usize>,
    pub(super) rounding: Rounding,
    /// The fingerprint of the bytes that were measured.
    fingerprint: Fingerprint,
    sha256: OnceLock<Result<String>>,
}

impl Library {
    /// Reads and measures a file. Cells of a submission may be replaced by cells of the
    /// `foundry_libraries`.
    pub fn read(
        source: &Source,
        options: ReadOptions,
        foundry_libraries: &Libraries,
        watch: OnProgress,
    ) -> Result<Self> {
        let mut library = Self::scan(source, options, &HashSet::new(), watch)?;
        let placed = |cause: String| source.error(cause);
        let order = hierarchy::children_first(&library.cells, source.limits).map_err(placed)?;
        let may_replace = |cell: &str| {
            let mut replacements = options.rules.replacements.iter();
            matches!(options.role, Role::FoundryLibrary)
                && replacements.any(|rule| rule.covers(cell))
        };
        // Convex hulls cost more than boxes, so a second reading finds them, and only where they
        // are needed.
        let slanted = hierarchy::slanted(&library.cells, &order, may_replace);
        if !slanted.is_empty() {
            let first_reading = library.fingerprint;
            library = Self::scan(source, options, &slanted, &|_| watch(0))?;
            library.expect_unchanged(&first_reading)?;
        }
        if let Role::Submission { .. } = options.role {
            library.replace_cells(options.rules, foundry_libraries, &order);
            library.empty_placeholders(options.rules, &order);
        }
        hierarchy::gather(&mut library.cells, &order, source.limits).map_err(placed)?;
        Ok(library)
    }

    /// Reads the file once, and measures each cell's own elements. The cells whose indices are in
    /// `slanted` get convex hulls.
    fn scan(
        source: &Source,
        options: ReadOptions,
        slanted: &HashSet<usize>,
        watch: OnProgress,
    ) -> Result<Self> {
        let (format, mut reader) = format::reader_for(source.open(watch)?)?;
        let scan = Scan::of(&mut *reader, source, format, options, slanted)?;
        let children = scan.cells.iter().flat_map(|cell| &cell.children);
        let placed: HashSet<usize> = children.map(|child| child.cell).collect();
        let tops = (0..scan.cells.len()).filter(|index| !placed.contains(index));
        Ok(Self {
            source: source.clone(),
            format,
            unit: reader.unit(),
            skipped: reader.skipped(),
            layer_changes: scan.layer_changes,
            node_layers: scan.node_layers,
            placeholders: BTreeMap::new(),
            tops: tops.collect(),
            cells: scan.cells,
            by_name: scan.by_name,
            rounding: options.rounding.clone(),
            fingerprint: reader.fingerprint(),
            sha256: OnceLock::new(),
        })
    }

    /// Returns the SHA-256 of the file as it is stored. It takes about as long as measuring, so it
    /// is computed only when first asked for.
    pub fn sha256(&self, watch: OnProgress) -> Result<String> {
        let hash = || self.source.sha256(&self.fingerprint, watch);
        self.sha256.get_or_init(hash).clone()
    }

    /// Returns the names of the cells that no other places.
    pub fn top_cells(&self) -> Vec<&str> {
        let name = |&index: &usize| &*self.cells[index].name;
        self.tops.iter().map(name).collect()
    }

    /// Converts a box in database units to whole nanometres, with `round` for each side.
    pub(super) fn in_nanometres(&self, bounds: &Bounds, round: [fn(f64) -> f64; 2]) -> Rect {
        let [min, max] = [(bounds.min, round[0]), (bounds.max, round[1])].map(|(corner, round)| {
            let [x, y] = corner.map(|at| round(self.unit.length(at)).clamp(-1e17, 1e17) as Nm);
            Point::new(x, y)
        });
        Rect { min, max }
    }

    /// Converts a box in nanometres to database units.
    pub(super) fn in_units(&self, rect: Rect) -> Bounds {
        let in_units =
            |corner: Point| [corner.x, corner.y].map(|at| at as f64 / self.unit.nanometres());
        Bounds {
            min: in_units(rect.min),
            max: in_units(rect.max),
        }
    }

    /// Returns the names of the cells that a cell places directly, once for each orientation.
    pub fn children(&self, cell: &str) -> impl Iterator<Item = &CellName> {
        let children = self.cell(cell).into_iter().flat_map(|cell| &cell.children);
        children.map(|child| &self.cells[child.cell].name)
    }

    /// Returns what the file has under a cell's name.
    pub fn contents(&self, cell: &str) -> &Contents {
        (self.cell(cell)).map_or(&Contents::Missing, |cell| &cell.contents)
    }

    pub(crate) fn cell(&self, name: &str) -> Option<&Cell> {
        self.by_name.get(name).map(|&index| &self.cells[index])
    }

    /// Fails if another reading saw other bytes than those that were measured.
    pub(crate) fn expect_unchanged(&self, other_reading: &Fingerprint) -> Result<()> {
        (self.source).expect_unchanged(&self.fingerprint, other_reading)
    }
}

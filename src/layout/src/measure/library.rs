//! A file, measured: its cells, which places which, and how far each reaches.

use super::cell::Cell;
use super::hierarchy;
use super::outline::Rounding;
use super::scan::Scan;
use crate::format::{self, FileFormat};
use crate::source::{Fingerprint, Source, Watch};
use crate::unit::Unit;
use dicegrid_model::{MaskRules, Result};
use std::collections::{BTreeSet, HashMap, HashSet};
use std::sync::OnceLock;

#[derive(Debug)]
pub struct Library {
    pub source: Source,
    pub format: FileFormat,
    pub unit: Unit,
    /// The records outside the cells. They describe the file, so they stay out of a mask.
    pub passed_over: Vec<String>,
    pub(super) cells: Vec<Cell>,
    pub(super) by_name: HashMap<String, usize>,
    pub(super) rounding: Rounding,
    fingerprint: Fingerprint,
    sha256: OnceLock<Result<String>>,
}

impl Library {
    pub fn read(
        source: &Source,
        rules: &MaskRules,
        rounding: &Rounding,
        watch: Watch,
    ) -> Result<Self> {
        let mut library = Self::scan(source, rules, rounding, &HashSet::new(), watch)?;
        let order =
            hierarchy::children_first(&library.cells).map_err(|cause| source.error(cause))?;
        // Convex hulls cost more than boxes, so a second reading finds them, and only where they
        // are needed.
        let slanted = hierarchy::slanted(&library.cells, &order);
        if !slanted.is_empty() {
            let first_reading = library.fingerprint;
            library = Self::scan(source, rules, rounding, &slanted, &|_| watch(0))?;
            library.expect_unchanged(&first_reading)?;
        }
        hierarchy::gather(&mut library.cells, &order).map_err(|cause| source.error(cause))?;
        Ok(library)
    }

    fn scan(
        source: &Source,
        rules: &MaskRules,
        rounding: &Rounding,
        slanted: &HashSet<usize>,
        watch: Watch,
    ) -> Result<Self> {
        let (format, mut reader) = format::reader_for(source.open(watch)?)?;
        let scan = Scan::of(&mut *reader, rules, rounding, slanted)?;
        Ok(Self {
            source: source.clone(),
            format,
            unit: reader.unit(),
            passed_over: reader.passed_over(),
            cells: scan.cells,
            by_name: scan.by_name,
            rounding: rounding.clone(),
            fingerprint: reader.fingerprint(),
            sha256: OnceLock::new(),
        })
    }

    /// The hash of the file as it is stored. It takes about as long as measuring, so it is found
    /// only when asked for.
    pub fn sha256(&self, watch: Watch) -> Result<String> {
        let hash = || self.source.sha256(&self.fingerprint, watch);
        self.sha256.get_or_init(hash).clone()
    }

    /// The cells that no other places.
    pub fn top_cells(&self) -> Vec<&str> {
        let children = self.cells.iter().flat_map(|cell| &cell.children);
        let placed: BTreeSet<usize> = children.map(|child| child.cell).collect();
        (0..self.cells.len())
            .filter(|index| !placed.contains(index))
            .map(|index| self.cells[index].name.as_str())
            .collect()
    }

    /// The cells that a cell places itself.
    pub fn children(&self, cell: &str) -> impl Iterator<Item = &str> {
        let children = self.cell(cell).into_iter().flat_map(|cell| &cell.children);
        children.map(|child| self.cells[child.cell].name.as_str())
    }

    pub(crate) fn cell(&self, name: &str) -> Option<&Cell> {
        self.by_name.get(name).map(|&index| &self.cells[index])
    }

    pub(crate) fn expect_unchanged(&self, other_reading: &Fingerprint) -> Result<()> {
        (self.source).expect_unchanged(&self.fingerprint, other_reading)
    }
}

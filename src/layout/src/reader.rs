//! The interface through which the cells and elements of any file format are read.

use crate::element::Element;
use crate::property::Properties;
use crate::source::Fingerprint;
use crate::unit::Unit;
use dicegrid_model::{Error, Result};

/// One step of reading a layout. Each cell gives `Cell`, its elements, and `EndOfCell`.
pub enum Event<'a> {
    /// A cell of this name begins.
    Cell(&'a str),
    /// The next element of the current cell.
    Element(&'a Element),
    EndOfCell,
    /// The file has ended.
    End,
}

/// A reader of a layout from its start to its end, one element at a time.
///
/// A damaged file is an error at once. A defect in one element only marks its cell, since that cell
/// may never be used.
pub trait CellReader {
    /// Returns the file's database unit.
    fn unit(&self) -> Unit;

    /// Reads the next event. It must not be called after [`Event::End`].
    fn event(&mut self) -> Result<Event<'_>>;

    /// Skips the cell that has just begun. An earlier reading's report on the cell saves time.
    fn skip_cell(&mut self, _earlier: Option<&CellReport>) -> Result<()> {
        while let Event::Element(_) = self.event()? {}
        Ok(())
    }

    /// Takes the report on the cell that has just ended.
    fn take_report(&mut self) -> CellReport;

    /// Returns the names of the skipped records, which describe the file rather than its cells.
    fn skipped(&self) -> Vec<String>;

    /// Returns the file's fingerprint, which is known once the file has ended.
    fn fingerprint(&self) -> Fingerprint;

    /// Builds an error that names the current position and cell.
    fn error(&self, cause: &str) -> Error;
}

/// What a reader has found out about a cell beside its elements, above all whether those can go on
/// a mask.
#[derive(Debug, Default)]
pub struct CellReport {
    /// The first reason why the cell cannot go on a mask.
    pub defect: Option<Box<Error>>,
    pub repair: Repair,
    /// For GDSII, the number of bytes from after the cell's name up to its end. It is 0 for OASIS.
    pub bytes: u64,
    /// The properties of the cell itself, without those of its elements.
    pub properties: Properties,
}

/// Whether the GDSII records of an element or a cell must be repaired as they are copied.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Repair {
    #[default]
    None,
    /// Other tools accept the records in this file, but might not after another customer's cells.
    Precaution,
    /// Other tools would refuse or misread the records as they stand.
    Needed,
}

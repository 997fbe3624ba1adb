//! What every file format gives to the code that measures it.

use crate::element::Element;
use crate::property::Properties;
use crate::source::Fingerprint;
use crate::unit::Unit;
use dicegrid_model::{Error, Result};

pub enum Event<'a> {
    /// A cell of this name begins.
    Cell(&'a str),
    Element(&'a Element),
    EndOfCell,
    End,
}

/// Reads a layout from its start to its end, one element at a time.
///
/// A damaged file is an error at once. A defect in one element only marks its cell, since that may
/// never be used.
pub trait CellReader {
    /// The file's database unit.
    fn unit(&self) -> Unit;

    /// Must not be called after [`Event::End`].
    fn event(&mut self) -> Result<Event<'_>>;

    /// Passes over the cell that has just begun. An earlier reading's verdict on it saves time.
    fn skip_cell(&mut self, _earlier: Option<&CellReport>) -> Result<()> {
        while let Event::Element(_) = self.event()? {}
        Ok(())
    }

    /// Takes the verdict on the cell that has just ended.
    fn take_report(&mut self) -> CellReport;

    /// The names of the records that describe the file rather than its cells.
    fn passed_over(&self) -> Vec<String>;

    /// Is known once the file has ended.
    fn fingerprint(&self) -> Fingerprint;

    /// An error that names the position and the cell that are being read.
    fn error(&self, cause: &str) -> Error;
}

/// Whether a cell's own elements can go on a mask.
#[derive(Debug, Default)]
pub struct CellReport {
    /// The first reason why they cannot.
    pub defect: Option<Box<Error>>,
    pub repair: Repair,
    /// In GDSII, the bytes after the cell's name up to its end.
    pub bytes: u64,
    /// The cell's own.
    pub properties: Properties,
}

/// What copying has to do to an element or a cell.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Repair {
    #[default]
    None,
    /// Other tools take it as it stands in this file, but might not after another customer's cells.
    Precaution,
    Needed,
}

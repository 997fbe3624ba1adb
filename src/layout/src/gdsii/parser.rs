//! Parses GDSII records into cells and elements.

use super::element::cell_name;
use super::grammar::{self, Checker, Grammar};
use super::record::{self as r, Reader};
use crate::element::{Element, Kind};
use crate::limits;
use crate::property::{Properties, Property};
use crate::reader::{CellReader, CellReport, Event, Repair};
use crate::source::{Fingerprint, Stream};
use crate::unit::Unit;
use dicegrid_model::{Error, Result};
use std::collections::{BTreeSet, HashMap};
use std::fmt::Display;

/// The [`CellReader`] for GDSII.
pub struct Parser<'a> {
    reader: Reader<'a>,
    unit: Unit,
    /// The kinds of record outside the cells that only describe the library.
    skipped: BTreeSet<u8>,
    fingerprint: Fingerprint,
    /// The report on the current cell, as far as it has been read.
    report: CellReport,
    /// The name of the current cell, or `None` between cells.
    cell: Option<String>,
    /// The position in the file after the current cell's name.
    start_of_cell: u64,
    element: Element,
    checker: Checker,
    /// The number in the last PROPATTR, which belongs to the PROPVALUE that follows.
    property_number: u16,
    /// For each cell name beyond ASCII, whether the file spells it in UTF-8.
    spellings: HashMap<String, bool>,
}

impl CellReader for Parser<'_> {
    fn unit(&self) -> Unit {
        self.unit
    }

    fn event(&mut self) -> Result<Event<'_>> {
        if self.cell.is_some() && self.read_plain_polygon() {
            return Ok(Event::Element(&self.element));
        }
        loop {
            let kind = self.advance()?;
            let is_in_cell = self.cell.is_some();
            if let Some(grammar) = grammar::of(kind).filter(|_| is_in_cell) {
                self.read_element(kind, grammar)?;
                return Ok(Event::Element(&self.element));
            }
            match (kind, is_in_cell) {
                (r::BGNSTR, false) => return self.open_cell().map(Event::Cell),
                (r::ENDSTR, true) => {
                    self.expect_well_formed();
                    self.cell = None;
                    self.report.bytes = self.reader.position() - self.start_of_cell;
                    return Ok(Event::EndOfCell);
                }
                (r::ENDLIB, false) => {
                    self.fingerprint = self.reader.finish()?;
                    return Ok(Event::End);
                }
                (..=r::COLROW | r::NODE | r::BOX, _) => return Err(self.misplaced(kind)),
                (r::PROPATTR | r::PROPVALUE, true) => {
                    self.expect_well_formed();
                    self.read_property(|parser| &mut parser.report.properties)?;
                }
                // STRCLASS draws nothing, and KLayout refuses it.
                (r::STRCLASS, true) => self.report.repair = Repair::Needed,
                (_, true) => self.refuse(format_args!(
                    "a record stands outside any element: {}",
                    r::name_of(kind)
                )),
                (_, false) => drop(self.skipped.insert(kind)),
            }
        }
    }

    fn skip_cell(&mut self, earlier: Option<&CellReport>) -> Result<()> {
        match earlier.filter(|report| report.bytes > 0) {
            Some(report) => self.reader.forward(report.bytes, &mut |_| Ok(()))?,
            None => while let Event::Element(_) = self.event()? {},
        }
        self.cell = None;
        Ok(())
    }

    fn take_report(&mut self) -> CellReport {
        std::mem::take(&mut self.report)
    }

    fn skipped(&self) -> Vec<String> {
        self.skipped.iter().map(|&kind| r::name_of(kind)).collect()
    }

    fn fingerprint(&self) -> Fingerprint {
        self.fingerprint.clone()
    }

    fn error(&self, cause: &str) -> Error {
        self.fault(cause)
    }
}

impl<'a> Parser<'a> {
    /// Creates a parser, and reads up to the file's unit.
    pub fn new(stream: Stream<'a>) -> Result<Self> {
        let mut parser = Self {
            reader: Reader::new(stream),
            unit: Unit::NANOMETRE,
            skipped: BTreeSet::new(),
            fingerprint: Fingerprint::default(),
            report: CellReport::default(),
            cell: None,
            start_of_cell: 0,
            element: Element::default(),
            checker: Checker::new(),
            property_number: 0,
            spellings: HashMap::new(),
        };
        loop {
            match parser.advance()? {
                r::UNITS => break,
                r::HEADER | r::BGNLIB | r::LIBNAME => {}
                r::ENDLIB..=r::ENDEL => {
                    return Err(parser.fault("the file states no units before its cells"));
                }
                other => drop(parser.skipped.insert(other)),
            }
        }
        let metres = parser
            .reader
            .record()
            .exactly::<16>()
            .and_then(|data| data.last_chunk().copied())
            .map_or(0.0, r::real);
        parser.unit = Unit::stated(metres).map_err(|cause| parser.fault(cause))?;
        Ok(parser)
    }

    /// Builds an error that names the current position and cell.
    fn fault(&self, cause: impl Display) -> Error {
        match &self.cell {
            Some(cell) => self
                .reader
                .error(format_args!("in the cell `{cell}`, {cause}")),
            None => self.reader.error(cause),
        }
    }

    /// Moves to the next record, and returns its kind.
    #[inline(always)]
    fn advance(&mut self) -> Result<u8> {
        self.reader.advance()?;
        Ok(self.reader.record().kind())
    }

    /// Begins a cell after its BGNSTR record, and returns its name.
    fn open_cell(&mut self) -> Result<&str> {
        let is_opened_well = self.reader.record().is_well_formed();
        let is_named = self.advance()? == r::STRNAME;
        let name = cell_name(self.reader.record()).filter(|_| is_named);
        let name = name.ok_or_else(|| {
            self.fault("a cell has no name, too long a one, or one with a NUL inside")
        })?;
        self.expect_one_spelling()?;
        self.cell = Some(name);
        self.start_of_cell = self.reader.position();
        self.report = CellReport::default();
        if !is_opened_well {
            self.refuse_record(r::BGNSTR);
        }
        self.expect_well_formed();
        Ok(self.cell.as_deref().unwrap_or_default())
    }

    /// Tries the fast path for a polygon with no optional records, and returns whether it read one.
    /// Most of a layout is such polygons, and they need no record-by-record check.
    #[inline(always)]
    fn read_plain_polygon(&mut self) -> bool {
        let Some(length) = self.element.parse_plain_polygon(self.reader.buffered()) else {
            return false;
        };
        self.reader.skip(length);
        true
    }

    /// Reads and checks the rest of an element whose first record is of the kind `opening`.
    fn read_element(&mut self, opening: u8, grammar: &Grammar) -> Result<()> {
        self.expect_well_formed();
        self.element.reset(grammar.kind);
        self.checker.start();
        while self.advance()? != r::ENDEL {
            let record = self.reader.record();
            self.element
                .apply_record(record)
                .ok_or_else(|| self.misplaced(record.kind()))?;
            self.checker.check_record(record, grammar);
            if self.element.points.len() > limits::POINTS {
                return Err(self.fault(format_args!("a shape has over {} points", limits::POINTS)));
            }
            match record.kind() {
                r::SNAME => self.expect_one_spelling()?,
                r::PROPATTR | r::PROPVALUE => {
                    self.read_property(|parser| &mut parser.element.properties)?;
                }
                _ => {}
            }
        }
        self.expect_well_formed();
        self.expect_placeable(grammar)?;

        let defect = self.checker.finish(grammar);
        if let Some(cause) = defect
            .as_deref()
            .or_else(|| self.element.ambiguity(opening))
        {
            self.refuse_element(grammar, cause);
        }
        self.report.repair = self.report.repair.max(self.checker.repair);
        Ok(())
    }

    /// Reads a PROPATTR or PROPVALUE record. `owner` selects the cell's or the element's
    /// properties.
    fn read_property(&mut self, owner: fn(&mut Self) -> &mut Properties) -> Result<()> {
        let record = self.reader.record();
        if record.kind() == r::PROPATTR {
            self.property_number = record.exactly().map_or(0, u16::from_be_bytes);
            return Ok(());
        }
        let property = Property::of_gdsii(self.property_number, record.unpadded());
        owner(self).add(property).map_err(|cause| self.fault(cause))
    }

    /// Fails if the element is a reference or an array that cannot be placed.
    fn expect_placeable(&self, grammar: &Grammar) -> Result<()> {
        let Element {
            points,
            name,
            repeats,
            transform,
            ..
        } = &self.element;
        let needed_points = match grammar.kind {
            Kind::Reference => 1,
            Kind::Array => 3,
            Kind::Polygon | Kind::Path | Kind::Label | Kind::Node => return Ok(()),
        };
        if points.len() != needed_points
            || name.is_empty()
            || transform.magnification <= 0.0
            || repeats.contains(&0)
        {
            return Err(self.fault(format_args!("{} is malformed", grammar.noun)));
        }
        Ok(())
    }

    /// Fails if the current record's name has also occurred in the other encoding. One name in
    /// Latin-1 and in UTF-8 would be one cell here, and two to other readers.
    fn expect_one_spelling(&mut self) -> Result<()> {
        let record = self.reader.record();
        if record.data().is_ascii() {
            return Ok(());
        }
        let is_utf8 = str::from_utf8(record.data()).is_ok();
        if *self.spellings.entry(record.text()).or_insert(is_utf8) != is_utf8 {
            return Err(self.fault(format_args!(
                "the name `{}` is spelt in both Latin-1 and UTF-8",
                record.text()
            )));
        }
        Ok(())
    }

    /// Marks the cell as defective if the current record has the wrong data type or length.
    #[inline(always)]
    fn expect_well_formed(&mut self) {
        if !self.reader.record().is_well_formed() {
            self.refuse_record(self.reader.record().kind());
        }
    }

    #[cold]
    fn refuse_record(&mut self, kind: u8) {
        self.refuse(format_args!(
            "a record has the wrong data type or length: {}",
            r::name_of(kind)
        ));
    }

    #[cold]
    fn refuse_element(&mut self, grammar: &Grammar, cause: &str) {
        let element = self.element.describe(grammar.noun, self.unit);
        self.refuse(format_args!("{element} {cause}"));
    }

    /// Marks the cell as defective, unless it is already. Reading goes on.
    #[cold]
    fn refuse(&mut self, cause: impl Display) {
        if self.report.defect.is_none() {
            self.report.defect = Some(Box::new(self.fault(cause)));
        }
    }

    /// Builds the error for a record that shows the file to be damaged.
    #[cold]
    fn misplaced(&self, kind: u8) -> Error {
        self.fault(format_args!(
            "the file is damaged: a record is out of place or malformed: {}",
            r::name_of(kind)
        ))
    }
}

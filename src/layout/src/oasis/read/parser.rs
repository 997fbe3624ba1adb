//! Parses OASIS records into cells and elements.

use super::decoder::{Decoder, Next, OtherRecord};
use super::fields::sum;
use super::modal::{ElementRecord, Geometry};
use super::name::{Name, Table};
use super::tables::NameTables;
use crate::element::{Element, Ends, Kind};
use crate::limits;
use crate::property::Property;
use crate::reader::{CellReader, CellReport, Event};
use crate::repetition::Offset;
use crate::source::{Fingerprint, Stream, text_of};
use crate::unit::Unit;
use dicegrid_model::{Error, Layer, Result};
use std::collections::BTreeSet;

const BEYOND_32_BITS: &str = "an element lies beyond 32-bit coordinates, which no mask holds";
/// The largest factor by which a placement may magnify or shrink. Within it, magnifications are
/// safe to compute with and to store.
const MAX_MAGNIFICATION: f64 = 1e30;

/// The [`CellReader`] for OASIS.
pub struct Parser<'a> {
    decoder: Decoder<'a>,
    /// The name tables. They are not read until the first cell is asked for, since some callers
    /// want only the unit.
    names: Option<NameTables>,
    /// The record that has ended the last cell, and is still to be handled.
    pending: Option<OtherRecord>,
    /// The name of the current cell, or `None` between cells.
    cell: Option<String>,
    element: Element,
    /// The report on the current cell, as far as it has been read.
    report: CellReport,
    skipped: BTreeSet<&'static str>,
    fingerprint: Fingerprint,
}

/// The reason why a record cannot become an element.
enum Failure {
    /// The file is damaged, so none of its cells can be trusted.
    Damage(String),
    /// Only the element's cell cannot go on a mask.
    Defect(&'static str),
}

impl CellReader for Parser<'_> {
    fn unit(&self) -> Unit {
        self.decoder.unit
    }

    fn event(&mut self) -> Result<Event<'_>> {
        if self.cell.is_none() {
            return self.next_cell();
        }
        loop {
            if self.decoder.next()? == Next::Element {
                if self.read_element()? {
                    return Ok(Event::Element(&self.element));
                }
                continue;
            }
            match self.decoder.other()? {
                OtherRecord::Private => {
                    self.skipped.insert("XELEMENT");
                    while self.next_property()?.is_some() {}
                }
                record => {
                    self.pending = Some(record);
                    self.cell = None;
                    return Ok(Event::EndOfCell);
                }
            }
        }
    }

    fn take_report(&mut self) -> CellReport {
        std::mem::take(&mut self.report)
    }

    fn skipped(&self) -> Vec<String> {
        self.skipped.iter().map(|&name| name.into()).collect()
    }

    fn fingerprint(&self) -> Fingerprint {
        self.fingerprint.clone()
    }

    fn error(&self, cause: &str) -> Error {
        self.decoder.input.error(cause)
    }
}

impl<'a> Parser<'a> {
    /// Creates a parser, and reads up to the file's unit.
    pub fn new(stream: Stream<'a>) -> Result<Self> {
        Ok(Self {
            decoder: Decoder::new(stream)?,
            names: None,
            pending: None,
            cell: None,
            element: Element::default(),
            report: CellReport::default(),
            skipped: BTreeSet::new(),
            fingerprint: Fingerprint::default(),
        })
    }

    fn names(&mut self) -> &mut NameTables {
        self.names.get_or_insert_default()
    }

    /// Reads on to the start of the next cell, or to the end of the file.
    fn next_cell(&mut self) -> Result<Event<'_>> {
        if self.names.is_none() {
            let Stream { source, watch, .. } = self.decoder.input.stream;
            self.names = Some(NameTables::of(source, &|_| watch(0))?);
            self.pass_over_properties()?;
        }
        self.decoder.input.context.clear();
        loop {
            let record = match self.pending.take() {
                Some(record) => record,
                None if self.decoder.next()? == Next::Other => self.decoder.other()?,
                None => OtherRecord::Private,
            };
            match record {
                OtherRecord::Private => {
                    let cause = "an element stands outside any cell";
                    return Err(self.decoder.input.damaged(cause));
                }
                OtherRecord::Cell(name) => return self.open_cell(&name).map(Event::Cell),
                OtherRecord::End(_) => return self.finish().map(|()| Event::End),
                OtherRecord::Name(Table::Cells, ..) => while self.next_property()?.is_some() {},
                OtherRecord::Name(..) => self.pass_over_properties()?,
                OtherRecord::AboutFile(name) => {
                    self.skipped.insert(name);
                    self.pass_over_properties()?;
                }
            }
        }
    }

    /// Reads to the end of the file. Fails if it has changed since its name tables were read.
    fn finish(&mut self) -> Result<()> {
        self.fingerprint = self.decoder.input.finish()?;
        let source = self.decoder.input.stream.source;
        let first_reading = std::mem::take(&mut self.names().fingerprint);
        source.expect_unchanged(&first_reading, &self.fingerprint)
    }

    /// Begins a cell, and returns its name. The cell's properties are those after its CELLNAME
    /// record, and then those after its CELL record.
    fn open_cell(&mut self, name: &Name) -> Result<&str> {
        let bytes = self.names().text(Table::Cells, name).cloned();
        let bytes = bytes.map_err(|cause| self.error(&cause))?;
        let text = cell_name(&bytes).map_err(|cause| self.error(&cause))?;
        self.decoder.spend(bytes.len())?;
        self.decoder.input.context = self.names().context_of(name);
        self.report = CellReport::default();

        let mut of_name = self.names().take_properties_of(&bytes).into_iter();
        loop {
            let property = match of_name.next() {
                Some(property) => Some(self.look_up(&property)?),
                None => self.next_property()?,
            };
            match property {
                None => return Ok(self.cell.insert(text)),
                Some(property) if property.is_bookkeeping() => {}
                Some(property) => {
                    let added = self.report.properties.add(property);
                    added.map_err(|cause| self.error(&cause))?;
                }
            }
        }
    }

    /// Reads an element with its properties. Returns `false` if it has a defect, which is noted in
    /// the cell's report instead.
    #[inline(always)]
    fn read_element(&mut self) -> Result<bool> {
        let names = self.names.get_or_insert_default();
        let (record, input) = self.decoder.element()?;
        let is_sound = match self.element.set_from_record(record, names) {
            Ok(()) => true,
            Err(Failure::Damage(cause)) => return Err(input.error(cause)),
            Err(Failure::Defect(cause)) => {
                (self.report.defect).get_or_insert_with(|| input.error(cause).into());
                false
            }
        };
        self.decoder.spend(self.element.name.len())?;
        while let Some(property) = self.next_property()? {
            let added = self.element.properties.add(property);
            added.map_err(|cause| self.error(&cause))?;
        }
        Ok(is_sound)
    }

    /// Reads the next record if it is a property, and returns `None` otherwise.
    #[inline(always)]
    fn next_property(&mut self) -> Result<Option<Property>> {
        if self.decoder.next()? != Next::Property {
            return Ok(None);
        }
        let property = self.decoder.property()?;
        self.look_up(&property).map(Some)
    }

    /// Looks up a property's strings, and charges their size to the decoder's allowance.
    fn look_up(&mut self, property: &Property<Name>) -> Result<Property> {
        let property = self.names().property(property);
        let property = property.map_err(|cause| self.error(&cause))?;
        self.decoder.spend(property.memory_size())?;
        Ok(property)
    }

    /// Skips properties that belong to no cell, and notes if any was more than bookkeeping.
    fn pass_over_properties(&mut self) -> Result<()> {
        while let Some(property) = self.next_property()? {
            if !property.is_bookkeeping() {
                self.skipped.insert("PROPERTY");
            }
        }
        Ok(())
    }
}

/// Decodes a cell's name. Fails if it is empty, too long, contains a NUL or is not UTF-8.
fn cell_name(bytes: &[u8]) -> std::result::Result<String, String> {
    if bytes.is_empty() || bytes.len() > limits::NAME_BYTES || bytes.contains(&0) {
        return Err("a cell has no name, too long a one, or one with a NUL inside".into());
    }
    // Else two spellings could be one cell here, and two to other readers.
    let name = String::from_utf8(bytes.into());
    name.map_err(|_| format!("the name `{}` is neither ASCII nor UTF-8", text_of(bytes)))
}

type Conversion<T = ()> = std::result::Result<T, Failure>;

/// Narrows a length to 32 bits. One that does not fit is a defect.
#[inline(always)]
fn narrowed(length: i64) -> Conversion<i32> {
    i32::try_from(length).map_err(|_| Failure::Defect(BEYOND_32_BITS))
}

impl Element {
    /// Makes this the element that a record describes.
    #[inline(always)]
    fn set_from_record(&mut self, record: ElementRecord, names: &NameTables) -> Conversion {
        let text = |table, name| names.text(table, name).map_err(Failure::Damage);
        match record.geometry {
            Geometry::Rectangle([width, height]) => {
                self.reset(Kind::Polygon);
                self.add_points(
                    record.at,
                    &[[0, 0], [width, 0], [width, height], [0, height]],
                )?;
            }
            Geometry::Polygon(corners) => {
                self.reset(Kind::Polygon);
                self.add_points(record.at, corners)?;
            }
            Geometry::Path {
                spine,
                half_width,
                extensions,
            } => {
                self.reset(Kind::Path);
                self.add_points(record.at, spine)?;
                self.width = narrowed(half_width.saturating_mul(2))?;
                self.ends = match extensions {
                    [0, 0] => Ends::Flush,
                    _ if extensions == [half_width; 2] => Ends::Square,
                    [first, last] => {
                        self.extensions = [Some(narrowed(first)?), Some(narrowed(last)?)];
                        Ends::Extended
                    }
                };
            }
            Geometry::Circle(radius) => {
                self.reset(Kind::Path);
                self.add_points(record.at, &[[0, 0]])?;
                self.width = narrowed(radius.saturating_mul(2))?;
                self.ends = Ends::Round;
                self.is_empty_circle = radius == 0;
            }
            Geometry::Text(name) => {
                self.reset(Kind::Label);
                self.name = text_of(text(Table::Texts, name)?);
                self.add_points(record.at, &[[0, 0]])?;
            }
            Geometry::Placement(name, transform) => {
                self.reset(Kind::Reference);
                self.name = cell_name(text(Table::Cells, name)?).map_err(Failure::Damage)?;
                self.add_points(record.at, &[[0, 0]])?;
                self.transform = transform;
                let is_sane = (1.0 / MAX_MAGNIFICATION..MAX_MAGNIFICATION)
                    .contains(&transform.magnification)
                    && transform.has_plain_angle();
                if !is_sane {
                    let cause = "a placement has an impossible magnification or angle";
                    return Err(Failure::Defect(cause));
                }
            }
            Geometry::Private => {
                self.reset(Kind::Polygon);
                return Err(Failure::Defect(
                    "an XGEOMETRY record holds a shape that only the tool that wrote it can draw; \
                     make it a polygon",
                ));
            }
        }
        let [Ok(number), Ok(datatype)] = record.layer.map(u32::try_from) else {
            return Err(Failure::Defect("a layer's number is beyond 32 bits"));
        };
        self.layer = Layer { number, datatype };
        self.repetition = record.repetition.cloned();
        match record.repetition {
            Some(copies) if !self.stays_within_32_bits(copies) => {
                Err(Failure::Defect(BEYOND_32_BITS))
            }
            _ => Ok(()),
        }
    }

    /// Appends the points at these offsets from a position.
    #[inline(always)]
    fn add_points(&mut self, from: Offset, offsets: &[Offset]) -> Conversion {
        for &offset in offsets {
            let [x, y] = sum(from, offset);
            self.points.push([narrowed(x)?, narrowed(y)?]);
        }
        Ok(())
    }
}

//! Writes the start and the end of a GDSII library, and dicegrid's own cells, with the crate gds21.
//!
//! gds21 can only write whole libraries, but a mask is streamed. So each part is encoded as a small
//! library of its own, and its records are cut out of the bytes.

use dicegrid_layout::{CellWriter, Element, Emit, Kind, Properties, Unit};
use dicegrid_model::{Error, Result};
use gds21::{
    GdsArrayRef, GdsBoundary, GdsElement, GdsLibrary, GdsPath, GdsPoint, GdsStrans, GdsStruct,
    GdsStructRef, GdsTextElem, GdsUnits,
};

/// The number of elements that are encoded at a time.
const BATCH: usize = 4_096;
/// The length in bytes of the records ENDSTR and ENDLIB, which have no data.
const ENDING: usize = 4;

/// A streaming writer of GDSII. It supports only what dicegrid draws: no properties, widths,
/// mirrors or magnifications.
pub struct Writer<'a> {
    unit: Unit,
    emit: Emit<'a>,
    date: chrono::NaiveDateTime,
    /// The bytes of a library without cells.
    empty_library: Vec<u8>,
    /// The bytes that end the open cell.
    closing: Vec<u8>,
    batch: Vec<GdsElement>,
}

impl CellWriter for Writer<'_> {
    fn open_cell(&mut self, name: &str, _: &Properties) -> Result<()> {
        let bytes = self.library(vec![GdsStruct::new(name)])?;
        let cell = &bytes[self.empty_library.len() - ENDING..bytes.len() - ENDING];
        let (opening, closing) = cell.split_at(cell.len() - ENDING);
        self.closing = closing.into();
        (self.emit)(opening)
    }

    fn add(&mut self, element: &Element) -> Result<()> {
        self.batch.push(for_gds21(element));
        if self.batch.len() < BATCH {
            Ok(())
        } else {
            self.flush()
        }
    }

    fn close_cell(&mut self) -> Result<()> {
        self.flush()?;
        (self.emit)(&self.closing)
    }
}

impl<'a> Writer<'a> {
    /// Writes the library's header. `date` is in seconds since 1970.
    pub fn new(unit: Unit, date: i64, emit: Emit<'a>) -> Result<Self> {
        let date = chrono::DateTime::from_timestamp(date, 0)
            .filter(|_| (0..253_402_300_800).contains(&date));
        let date = date
            .ok_or_else(|| {
                Error::input(
                    "SOURCE_DATE_EPOCH",
                    "the date must lie between 1970 and 9999",
                )
            })?
            .naive_utc();
        let mut writer = Self {
            unit,
            emit,
            date,
            empty_library: Vec::new(),
            closing: Vec::new(),
            batch: Vec::new(),
        };
        writer.empty_library = writer.library(Vec::new())?;
        (writer.emit)(&writer.empty_library[..writer.empty_library.len() - ENDING])?;
        Ok(writer)
    }

    /// Returns the bytes that end the library, for the caller to write after the customers' cells.
    pub fn into_ending(mut self) -> Vec<u8> {
        self.empty_library
            .split_off(self.empty_library.len() - ENDING)
    }

    /// Writes the elements of the batch.
    fn flush(&mut self) -> Result<()> {
        let elems = std::mem::take(&mut self.batch);
        let empty = self.library(vec![GdsStruct::new("X")])?;
        let bytes = self.library(vec![GdsStruct {
            elems,
            ..GdsStruct::new("X")
        }])?;
        (self.emit)(&bytes[empty.len() - 2 * ENDING..bytes.len() - 2 * ENDING])
    }

    /// Encodes a whole library with these cells.
    fn library(&self, structs: Vec<GdsStruct>) -> Result<Vec<u8>> {
        let units = GdsUnits::new(self.unit.nanometres() / 1e3, self.unit.metres());
        let mut library = GdsLibrary {
            units,
            structs,
            version: 600,
            ..GdsLibrary::new("DICEGRID")
        };
        let mut bytes = Vec::new();
        library.set_all_dates(self.date);
        library
            .write(&mut bytes)
            .map_err(|error| Error::io("", format_args!("cannot encode the mask: {error}")))?;
        Ok(bytes)
    }
}

fn for_gds21(element: &Element) -> GdsElement {
    let layer = element.layer.number as i16;
    let datatype = element.layer.datatype as i16;
    let name = element.name.clone();
    let point = |index: usize| GdsPoint::new(element.points[index][0], element.points[index][1]);
    let xy = (0..element.points.len()).map(point).collect();
    let degrees = element.transform.degrees;
    match element.kind {
        Kind::Polygon => GdsElement::from(GdsBoundary {
            layer,
            datatype,
            xy,
            ..Default::default()
        }),
        Kind::Path => GdsElement::from(GdsPath {
            layer,
            datatype,
            xy,
            width: Some(0),
            ..Default::default()
        }),
        Kind::Label | Kind::Node => GdsElement::from(GdsTextElem {
            string: name,
            layer,
            texttype: datatype,
            xy: point(0),
            ..Default::default()
        }),
        Kind::Reference => GdsElement::from(GdsStructRef {
            name,
            xy: point(0),
            strans: (degrees != 0.0).then(|| GdsStrans {
                angle: Some(degrees),
                ..Default::default()
            }),
            ..Default::default()
        }),
        Kind::Array => GdsElement::from(GdsArrayRef {
            name,
            xy: [0, 1, 2].map(point),
            cols: element.repeats[0] as i16,
            rows: element.repeats[1] as i16,
            ..Default::default()
        }),
    }
}

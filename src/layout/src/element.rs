//! Records gathered into cells and elements.

use crate::record::{self as r, Reader, Record};
use crate::source::{Fingerprint, Source, Watch};
use crate::{Unit, limits};
use dicegrid_model::{Error, Layer, Result};
use sha2::{Digest, Sha256};
use std::collections::BTreeSet;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Kind {
    /// A boundary or a box.
    #[default]
    Polygon,
    Path,
    /// A text or a node: it has a place but no area.
    Label,
    Reference,
    Array,
}

/// Mirrored about x first, then magnified, then turned anticlockwise.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Transform {
    pub mirrored: bool,
    pub magnification: f64,
    pub degrees: f64,
    /// Whether the magnification or the angle is meant to ignore the parent's.
    pub is_absolute: bool,
}

impl Default for Transform {
    fn default() -> Self {
        Self { mirrored: false, magnification: 1.0, degrees: 0.0, is_absolute: false }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Element {
    pub kind: Kind,
    pub layer: Layer,
    pub points: Vec<[i32; 2]>,
    /// The cell referred to, or a text's string.
    pub name: String,
    pub transform: Transform,
    /// An array's columns and rows.
    pub repeats: [u16; 2],
    pub path_type: u16,
    pub width: i32,
    pub extensions: [i32; 2],
}

pub enum Event<'a> {
    Cell(&'a str),
    Element(&'a Element),
    EndOfCell,
    End,
}

pub struct Parser<'a> {
    reader: Reader<'a>,
    pub unit: Unit,
    /// The kinds of record outside the cells that only describe the library.
    pub(crate) passed_over: BTreeSet<u8>,
    /// While set, it is fed every record.
    pub(crate) digest: Option<Sha256>,
    pub(crate) fingerprint: Fingerprint,
    cell: Option<String>,
    element: Element,
}

impl<'a> Parser<'a> {
    pub fn open(source: &'a Source, with_sha256: bool, watch: Watch<'a>) -> Result<Self> {
        let reader = Reader::new(source.open(with_sha256, watch)?)?;
        let (passed_over, fingerprint, element) = Default::default();
        let mut parser =
            Self { reader, unit: Unit::NANOMETRE, passed_over, digest: None, fingerprint, cell: None, element };
        loop {
            match parser.advance()? {
                r::UNITS => break,
                r::HEADER | r::BGNLIB | r::LIBNAME => {}
                r::ENDLIB..=r::ENDEL => return Err(parser.error("the file states no units before its cells")),
                other => drop(parser.passed_over.insert(other)),
            }
        }
        let metres =
            parser.reader.record().exactly::<16>().and_then(|data| data.last_chunk().copied()).map_or(0.0, r::real);
        let cause = format!(
            "the database unit of {metres:e} m is no short decimal between 1 fm and 1 mm, so it cannot be scaled exactly"
        );
        parser.unit = Unit::from_metres(metres).ok_or_else(|| parser.error(cause))?;
        Ok(parser)
    }

    /// Must not be called after `End`.
    pub fn event(&mut self) -> Result<Event<'_>> {
        loop {
            let record = self.advance()?;
            let kind = match (record, self.cell.is_some()) {
                (r::BOUNDARY | r::BOX, true) => Kind::Polygon,
                (r::PATH, true) => Kind::Path,
                (r::TEXT | r::NODE, true) => Kind::Label,
                (r::SREF, true) => Kind::Reference,
                (r::AREF, true) => Kind::Array,
                (r::ENDSTR, true) => {
                    self.cell = None;
                    return Ok(Event::EndOfCell);
                }
                (r::BGNSTR, false) => {
                    let name = (self.advance()? == r::STRNAME).then(|| name(self.reader.record())).flatten();
                    let name = name.ok_or_else(|| self.error("a cell has no name, or too long a one"))?;
                    return Ok(Event::Cell(self.cell.insert(name)));
                }
                (r::ENDLIB, false) => {
                    self.fingerprint = self.reader.finish()?;
                    return Ok(Event::End);
                }
                (..=r::COLROW | r::NODE | r::BOX, _) => return Err(self.misplaced(record)),
                (_, true) => continue,
                (_, false) => {
                    self.passed_over.insert(record);
                    continue;
                }
            };
            self.read_element(kind)?;
            return Ok(Event::Element(&self.element));
        }
    }

    /// With the position and the cell that are being read.
    pub(crate) fn error(&self, cause: impl std::fmt::Display) -> Error {
        match &self.cell {
            Some(cell) => self.reader.error(format_args!("in the cell `{cell}`, {cause}")),
            None => self.reader.error(cause),
        }
    }

    #[cold]
    fn misplaced(&self, record: u8) -> Error {
        self.error(format_args!("the file is damaged: a record of kind 0x{record:02x} is out of place or malformed"))
    }

    #[inline]
    fn advance(&mut self) -> Result<u8> {
        self.reader.advance()?;
        if let Some(digest) = &mut self.digest {
            digest.update(self.reader.record().0);
        }
        Ok(self.reader.record().kind())
    }

    fn read_element(&mut self, kind: Kind) -> Result<()> {
        let element = &mut self.element;
        element.points.clear();
        element.name.clear();
        (element.kind, element.layer, element.transform) = (kind, Layer::default(), Transform::default());
        (element.repeats, element.path_type, element.width, element.extensions) = ([1, 1], 0, 0, [0, 0]);
        while self.advance()? != r::ENDEL {
            let record = self.reader.record();
            self.element.take(record).ok_or_else(|| self.misplaced(record.kind()))?;
            if self.element.points.len() > limits::POINTS {
                return Err(self.error(format_args!("a shape has over {} points", limits::POINTS)));
            }
        }
        let Element { points, name, repeats, transform, .. } = &self.element;
        let is_placeable = !name.is_empty() && transform.magnification > 0.0 && !repeats.contains(&0);
        match kind {
            Kind::Reference if !is_placeable || points.len() != 1 => Err(self.error("a reference is malformed")),
            Kind::Array if !is_placeable || points.len() != 3 => Err(self.error("an array is malformed")),
            _ => Ok(()),
        }
    }
}

impl Element {
    /// Nothing if the record is malformed, or cannot be part of an element.
    #[inline]
    fn take(&mut self, record: Record) -> Option<()> {
        let (short, long) = (|| record.exactly().map(u16::from_be_bytes), || record.exactly().map(i32::from_be_bytes));
        match record.kind() {
            r::XY => {
                let (points, []) = record.data().as_chunks::<8>() else { return None };
                self.points.extend(
                    points
                        .iter()
                        .map(|&point| i64::from_be_bytes(point))
                        .map(|both| [(both >> 32) as i32, both as i32]),
                );
            }
            r::LAYER => self.layer.number = short()?,
            r::DATATYPE | r::TEXTTYPE | r::BOXTYPE | r::NODETYPE => self.layer.datatype = short()?,
            r::PATHTYPE => self.path_type = short()?,
            r::WIDTH => self.width = long()?,
            r::BGNEXTN => self.extensions[0] = long()?,
            r::ENDEXTN => self.extensions[1] = long()?,
            r::SNAME => self.name = name(record)?,
            r::STRING => self.name = record.text(),
            r::COLROW => {
                self.repeats =
                    record.exactly().map(u32::from_be_bytes).map(|both| [(both >> 16) as u16, both as u16])?
            }
            r::STRANS => {
                (self.transform.mirrored, self.transform.is_absolute) =
                    short().map(|bits| (bits & 0x8000 != 0, bits & 6 != 0))?
            }
            r::MAG => self.transform.magnification = r::real(record.exactly()?),
            r::ANGLE => self.transform.degrees = r::real(record.exactly()?),
            ..=r::TEXT | r::NODE | r::BOX => return None,
            _ => {}
        }
        Some(())
    }
}

fn name(record: Record) -> Option<String> {
    Some(record.text()).filter(|name| !name.is_empty() && record.data().len() <= limits::NAME_BYTES)
}

//! Writes elements as GDSII records, for cells that came in another format.

use super::arrays::Arrays;
use super::record::{self as r, BATCH_BYTES};
use crate::element::{Element, Ends, Kind, Transform};
use crate::property::{Properties, Property};
use crate::repetition::{Offset, Repetition};
use crate::writer::{CellWriter, Compromise, Emit, WriteCheck};
use dicegrid_model::Result;

/// The most bytes of data in one record.
const MAX_DATA: usize = r::MAX_RECORD_BYTES - 4;
/// The most bytes of data in a record for the readers that take its length as a signed number.
const MAX_PORTABLE_DATA: usize = i16::MAX as usize - 5;
/// The times of a cell's last change and last access. OASIS has no dates, so both are 1970-01-01.
const DATES: [u16; 12] = [1970, 1, 1, 0, 0, 0, 1970, 1, 1, 0, 0, 0];

/// Checks that GDSII can hold an element, and calls `note` for each compromise that it takes.
pub fn check_element(element: &Element, note: &mut impl FnMut(Compromise)) -> WriteCheck {
    let mut properties = element.properties.iter();
    if properties.any(|property| storable(property).is_none()) {
        note(Compromise::Property);
    }
    if longest_data(element) > MAX_PORTABLE_DATA {
        note(Compromise::LongRecord);
    }
    if Arrays::of(element).is_some_and(|arrays| arrays.is_slanted) {
        note(Compromise::SlantedArray);
    }
    if element.kind == Kind::Path && element.ends == Ends::Round {
        note(Compromise::Circle);
    }
    if element.layer.number.max(element.layer.datatype) > u16::MAX.into() {
        return Err("has a layer or a datatype over 65,535, which GDSII cannot hold; move it");
    }
    if element.name.len() > MAX_DATA {
        return Err("is longer than a GDSII record; shorten it");
    }
    Ok(())
}

/// Returns the bytes in an element's points, its text or one of its properties, whichever has most.
fn longest_data(element: &Element) -> usize {
    let points = element.points.len() + usize::from(closing_point(element).is_some());
    let properties = element.properties.iter().filter_map(storable);
    let of_properties = properties.map(|(_, text)| text.len());
    of_properties.fold(element.name.len().max(8 * points), usize::max)
}

/// Returns the point that must be appended to close a polygon, or `None` if none is needed.
fn closing_point(element: &Element) -> Option<&[i32; 2]> {
    let points = &element.points;
    let first = points.first().filter(|_| element.kind == Kind::Polygon)?;
    (points.len() < 4 || points.last() != Some(first)).then_some(first)
}

/// Returns a property's number and text, or `None` if GDSII cannot store it.
fn storable(property: &Property) -> Option<(u16, &[u8])> {
    let fits = |&(_, text): &(u16, &[u8])| text.len() <= MAX_DATA;
    property.as_gdsii().filter(fits)
}

/// Estimates the bytes that all copies of a repeated element take in GDSII.
pub fn bytes_of_copies(element: &Element, repetition: &Repetition) -> u64 {
    const OF_ANY_ELEMENT: usize = 32;
    let records = match Arrays::of(element) {
        Some(arrays) => arrays.count(),
        None => repetition.copies(),
    };
    let data = 8 * element.points.len() + element.name.len() + element.properties.memory_size();
    records.saturating_mul((OF_ANY_ELEMENT + data) as u64)
}

/// The [`CellWriter`] for GDSII. It writes only cells, without a library's first and last records.
pub struct Writer<'a> {
    emit: Emit<'a>,
    out: Vec<u8>,
}

impl CellWriter for Writer<'_> {
    /// Begins a cell without its properties, since the standard has those only within elements.
    fn open_cell(&mut self, name: &str, _: &Properties) -> Result<()> {
        self.write_u16s(r::BGNSTR, &DATES);
        r::write(&mut self.out, r::STRNAME, name.as_bytes());
        Ok(())
    }

    fn add(&mut self, element: &Element) -> Result<()> {
        if let Some(arrays) = Arrays::of(element) {
            let mut each = arrays.each();
            return each
                .try_for_each(|(repeats, points)| self.write_array(element, repeats, points));
        }
        match &element.repetition {
            None => self.write_copy(element, [0, 0]),
            Some(repetition) => {
                (repetition.offsets()).try_for_each(|by| self.write_copy(element, by))
            }
        }
    }

    fn close_cell(&mut self) -> Result<()> {
        self.write_u16s(r::ENDSTR, &[]);
        self.flush()
    }
}

impl<'a> Writer<'a> {
    pub fn new(emit: Emit<'a>) -> Self {
        Self {
            emit,
            out: Vec::new(),
        }
    }

    /// Writes one copy of an element, moved by `offset`.
    fn write_copy(&mut self, element: &Element, offset: Offset) -> Result<()> {
        match element.kind {
            Kind::Polygon => self.open_shape(r::BOUNDARY, r::DATATYPE, element),
            Kind::Label | Kind::Node => self.open_shape(r::TEXT, r::TEXTTYPE, element),
            Kind::Reference | Kind::Array => self.open_reference(r::SREF, element),
            Kind::Path => {
                self.open_shape(r::PATH, r::DATATYPE, element);
                self.write_path(element);
            }
        }
        let points = element.points.iter().chain(closing_point(element));
        self.write_points(points.map(|&point| moved(point, offset)));
        if element.kind == Kind::Label {
            r::write(&mut self.out, r::STRING, element.name.as_bytes());
        }
        self.close(element)
    }

    /// Writes one AREF. Its `points` are offsets from the element's position.
    fn write_array(
        &mut self,
        element: &Element,
        repeats: [u16; 2],
        points: [Offset; 3],
    ) -> Result<()> {
        self.open_reference(r::AREF, element);
        self.write_u16s(r::COLROW, &repeats);
        self.write_points(points.into_iter().map(|by| moved(element.points[0], by)));
        self.close(element)
    }

    /// Writes the opening record of a shape or a text, its layer, and its datatype or text type.
    fn open_shape(&mut self, opening: u8, kind_of_type: u8, Element { layer, .. }: &Element) {
        self.write_u16s(opening, &[]);
        self.write_u16s(r::LAYER, &[layer.number as u16]);
        self.write_u16s(kind_of_type, &[layer.datatype as u16]);
    }

    /// Writes a path's type, width and extensions.
    fn write_path(&mut self, path: &Element) {
        let path_type = match path.ends {
            Ends::Flush => 0,
            Ends::Round => 1,
            Ends::Square => 2,
            Ends::Extended => 4,
        };
        self.write_u16s(r::PATHTYPE, &[path_type]);
        r::write(&mut self.out, r::WIDTH, &path.width.to_be_bytes());
        for (kind, extension) in [r::BGNEXTN, r::ENDEXTN].into_iter().zip(path.extensions) {
            if let Some(extension) = extension {
                r::write(&mut self.out, kind, &extension.to_be_bytes());
            }
        }
    }

    /// Writes the opening record of a placement, the cell's name and the transform.
    fn open_reference(&mut self, opening: u8, reference: &Element) {
        let transform = reference.transform;
        self.write_u16s(opening, &[]);
        r::write(&mut self.out, r::SNAME, reference.name.as_bytes());
        if transform != Transform::default() {
            self.write_u16s(r::STRANS, &[u16::from(transform.mirrored) << 15]);
        }
        if transform.magnification != 1.0 {
            r::write(
                &mut self.out,
                r::MAG,
                &r::bytes_of_real(transform.magnification),
            );
        }
        if transform.degrees != 0.0 {
            r::write(
                &mut self.out,
                r::ANGLE,
                &r::bytes_of_real(transform.degrees),
            );
        }
    }

    /// Writes points as XY records. A long list takes several.
    fn write_points(&mut self, points: impl Iterator<Item = [i32; 2]>) {
        let mut points = points.peekable();
        while points.peek().is_some() {
            let start = self.out.len();
            self.write_u16s(r::XY, &[]);
            for point in points.by_ref().take(MAX_DATA / 8) {
                self.out.extend(point.map(i32::to_be_bytes).as_flattened());
            }
            let length = (self.out.len() - start) as u16;
            self.out[start..start + 2].copy_from_slice(&length.to_be_bytes());
        }
    }

    /// Writes an element's properties and its ENDEL, and emits the batch if it is full.
    fn close(&mut self, element: &Element) -> Result<()> {
        for (number, text) in element.properties.iter().filter_map(storable) {
            self.write_u16s(r::PROPATTR, &[number]);
            r::write(&mut self.out, r::PROPVALUE, text);
        }
        self.write_u16s(r::ENDEL, &[]);
        match self.out.len() < BATCH_BYTES {
            true => Ok(()),
            false => self.flush(),
        }
    }

    /// Writes a record of 16-bit numbers, or with no data if there are none.
    #[inline]
    fn write_u16s<const N: usize>(&mut self, kind: u8, numbers: &[u16; N]) {
        r::write(
            &mut self.out,
            kind,
            numbers.map(u16::to_be_bytes).as_flattened(),
        );
    }

    fn flush(&mut self) -> Result<()> {
        (self.emit)(&self.out)?;
        self.out.clear();
        Ok(())
    }
}

/// Returns a point moved by an offset. All copies of an element are known to lie within 32 bits.
fn moved(point: [i32; 2], by: Offset) -> [i32; 2] {
    [0, 1].map(|axis| (i64::from(point[axis]) + by[axis]) as i32)
}

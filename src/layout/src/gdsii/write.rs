//! Elements as GDSII records, for cells that came in another format.

use super::record::{self as r, BATCH};
use crate::element::{Element, Ends, Kind, Transform};
use crate::property::{Properties, Property};
use crate::repetition::{Offset, Repetition};
use crate::writer::{Admission, CellWriter, Compromise, Emit};
use dicegrid_model::Result;

/// gdstk takes more columns or rows as a negative number.
const MOST_REPEATS: u64 = i16::MAX as u64;
const MOST_DATA: usize = r::LONGEST - 4;
/// When a cell was last changed and last read: OASIS has no dates, so both are 1970-01-01.
const DATES: [u16; 12] = [1970, 1, 1, 0, 0, 0, 1970, 1, 1, 0, 0, 0];

pub fn admit(element: &Element, note: &mut impl FnMut(Compromise)) -> Admission {
    admit_properties(&element.properties, note);
    if element.kind == Kind::Path && element.ends == Ends::Round {
        note(Compromise::Circle);
    }
    if element.layer.number.max(element.layer.datatype) > u16::MAX.into() {
        return Err("has a layer or a datatype over 65,535, which GDSII cannot hold; move it");
    }
    if element.name.len() > MOST_DATA {
        return Err("is longer than a GDSII record; shorten it");
    }
    Ok(())
}

pub fn admit_properties(properties: &Properties, note: &mut impl FnMut(Compromise)) {
    if properties
        .iter()
        .any(|property| storable(property).is_none())
    {
        note(Compromise::Property);
    }
}

fn storable(property: &Property) -> Option<(u16, &[u8])> {
    let fits = |&(_, text): &(u16, &[u8])| text.len() <= MOST_DATA;
    property.as_gdsii().filter(fits)
}

/// About the bytes that the copies of a repeated element take.
pub fn bytes_of_copies(element: &Element, repetition: &Repetition) -> u64 {
    const OF_ANY_ELEMENT: usize = 32;
    let records = match Arrays::of(element) {
        Some(arrays) => arrays.count(),
        None => repetition.copies(),
    };
    let data = 8 * element.points.len() + element.name.len() + element.properties.weight();
    records.saturating_mul((OF_ANY_ELEMENT + data) as u64)
}

/// A grid of placements, cut into as few arrays as will do.
#[derive(Clone, Copy)]
struct Arrays {
    counts: [u64; 2],
    steps: [Offset; 2],
}

impl Arrays {
    /// Gives nothing if the element must be copied instead.
    fn of(element: &Element) -> Option<Self> {
        let &Some(Repetition::Grid { counts, steps }) = &element.repetition else {
            return None;
        };
        // Strict readers want columns to run along the placed cell's own x axis.
        let is_turned = element.transform.quarter_turns().unwrap_or(0) % 2 == 1;
        let mut arrays = Self { counts, steps };
        if (steps[0][0] == 0) != is_turned {
            arrays.counts.reverse();
            arrays.steps.reverse();
        }
        // An array states the points one pitch beyond its last column and row.
        let beyond = Repetition::Grid {
            counts: counts.map(|count| count + 1),
            steps,
        };
        (element.kind == Kind::Reference && element.stays_within_32_bits(&beyond)).then_some(arrays)
    }

    fn count(self) -> u64 {
        let [columns, rows] = self.counts.map(|count| count.div_ceil(MOST_REPEATS));
        columns * rows
    }

    /// Each array's columns and rows, and its three points from the element's place.
    fn each(self) -> impl Iterator<Item = ([u16; 2], [Offset; 3])> {
        let Self { counts, steps } = self;
        let offset = move |index| Repetition::Grid { counts, steps }.offset(index);
        let spans = move |axis: usize| {
            let starts = (0..counts[axis]).step_by(MOST_REPEATS as usize);
            starts.map(move |start| [start, counts[axis].min(start + MOST_REPEATS)])
        };
        spans(1).flat_map(move |[bottom, top]| {
            spans(0).map(move |[left, right]| {
                let repeats = [right - left, top - bottom].map(|count| count as u16);
                (
                    repeats,
                    [[left, bottom], [right, bottom], [left, top]].map(offset),
                )
            })
        })
    }
}

pub struct Writer<'a> {
    emit: Emit<'a>,
    out: Vec<u8>,
}

impl CellWriter for Writer<'_> {
    fn open_cell(&mut self, name: &str, properties: &Properties) -> Result<()> {
        self.shorts(r::BGNSTR, &DATES);
        r::write(&mut self.out, r::STRNAME, name.as_bytes());
        self.properties(properties);
        Ok(())
    }

    fn add(&mut self, element: &Element) -> Result<()> {
        if let Some(arrays) = Arrays::of(element) {
            let mut each = arrays.each();
            return each.try_for_each(|(repeats, points)| self.array(element, repeats, points));
        }
        match &element.repetition {
            None => self.copy(element, [0, 0]),
            Some(repetition) => (repetition.offsets()).try_for_each(|by| self.copy(element, by)),
        }
    }

    fn close_cell(&mut self) -> Result<()> {
        self.shorts(r::ENDSTR, &[]);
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

    fn copy(&mut self, element: &Element, offset: Offset) -> Result<()> {
        match element.kind {
            Kind::Polygon => self.open_shape(r::BOUNDARY, r::DATATYPE, element),
            Kind::Label | Kind::Node => self.open_shape(r::TEXT, r::TEXTTYPE, element),
            Kind::Reference | Kind::Array => self.open_reference(r::SREF, element),
            Kind::Path => {
                self.open_shape(r::PATH, r::DATATYPE, element);
                self.path(element);
            }
        }
        let points = &element.points;
        let closing = points.first().filter(|_| element.kind == Kind::Polygon);
        let closing = closing.filter(|&first| points.len() < 4 || points.last() != Some(first));
        self.points(
            points
                .iter()
                .chain(closing)
                .map(|&point| moved(point, offset)),
        );
        if element.kind == Kind::Label {
            r::write(&mut self.out, r::STRING, element.name.as_bytes());
        }
        self.close(element)
    }

    fn array(&mut self, element: &Element, repeats: [u16; 2], points: [Offset; 3]) -> Result<()> {
        self.open_reference(r::AREF, element);
        self.shorts(r::COLROW, &repeats);
        self.points(points.into_iter().map(|by| moved(element.points[0], by)));
        self.close(element)
    }

    fn open_shape(&mut self, opening: u8, kind_of_type: u8, Element { layer, .. }: &Element) {
        self.shorts(opening, &[]);
        self.shorts(r::LAYER, &[layer.number as u16]);
        self.shorts(kind_of_type, &[layer.datatype as u16]);
    }

    fn path(&mut self, path: &Element) {
        let path_type = match path.ends {
            Ends::Flush => 0,
            Ends::Round => 1,
            Ends::Square => 2,
            Ends::Extended => 4,
        };
        self.shorts(r::PATHTYPE, &[path_type]);
        r::write(&mut self.out, r::WIDTH, &path.width.to_be_bytes());
        for (kind, extension) in [r::BGNEXTN, r::ENDEXTN].into_iter().zip(path.extensions) {
            if let Some(extension) = extension {
                r::write(&mut self.out, kind, &extension.to_be_bytes());
            }
        }
    }

    fn open_reference(&mut self, opening: u8, reference: &Element) {
        let transform = reference.transform;
        self.shorts(opening, &[]);
        r::write(&mut self.out, r::SNAME, reference.name.as_bytes());
        if transform != Transform::default() {
            self.shorts(r::STRANS, &[u16::from(transform.mirrored) << 15]);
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

    /// A long list takes several records.
    fn points(&mut self, points: impl Iterator<Item = [i32; 2]>) {
        let mut points = points.peekable();
        while points.peek().is_some() {
            let start = self.out.len();
            self.shorts(r::XY, &[]);
            for point in points.by_ref().take(MOST_DATA / 8) {
                self.out.extend(point.map(i32::to_be_bytes).as_flattened());
            }
            let length = (self.out.len() - start) as u16;
            self.out[start..start + 2].copy_from_slice(&length.to_be_bytes());
        }
    }

    fn properties(&mut self, properties: &Properties) {
        for (number, text) in properties.iter().filter_map(storable) {
            self.shorts(r::PROPATTR, &[number]);
            r::write(&mut self.out, r::PROPVALUE, text);
        }
    }

    fn close(&mut self, element: &Element) -> Result<()> {
        self.properties(&element.properties);
        self.shorts(r::ENDEL, &[]);
        match self.out.len() < BATCH {
            true => Ok(()),
            false => self.flush(),
        }
    }

    #[inline]
    fn shorts<const N: usize>(&mut self, kind: u8, numbers: &[u16; N]) {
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

/// All copies of an element are known to lie within 32 bits.
fn moved(point: [i32; 2], by: Offset) -> [i32; 2] {
    [0, 1].map(|axis| (i64::from(point[axis]) + by[axis]) as i32)
}

//! Encodes the elements of one cell as records. Each leaves out what repeats the record before.

use super::fields::{Fields, alternate, step};
use super::support::printable;
use crate::element::{Element, Ends, Kind};
use crate::oasis::record::{self as r, extension, placement, property, repeat, shape};
use crate::property::{Properties, Property, Value};
use crate::repetition::{Offset, Repetition};

/// The encoder of one cell's records.
#[derive(Default)]
pub struct Encoder {
    pub out: Vec<u8>,
    /// The index in `out` of the current record's info byte, which says which fields it states.
    info_byte_index: usize,
    modal: Modal,
    /// The steps between the current shape's points. The vector is reused to save allocations.
    steps: Vec<Offset>,
}

/// The modal variables, as a reader of the records so far has them.
#[derive(Default)]
struct Modal {
    is_relative: bool,
    /// The last layer and datatype of each `ModalGroup`.
    layers: [[Option<u32>; 2]; 3],
    /// The last position of each `ModalGroup`.
    positions: [[i32; 2]; 3],
    repetition: Option<Repetition>,
    cell: Option<u64>,
    text: Option<String>,
    size: [Option<i64>; 2],
    polygon: Vec<Offset>,
    spine: Vec<Offset>,
    half_width: Option<i64>,
    extensions: Option<[i64; 2]>,
    radius: Option<i64>,
    property: Option<Property>,
}

/// The groups of elements that each keep their own modal layer and position.
#[derive(Clone, Copy, PartialEq)]
enum ModalGroup {
    Shapes,
    Texts,
    Placements,
}

/// Stores a value in a modal variable, and returns whether it differs from the last.
#[inline]
fn update_modal<T: PartialEq + Copy>(last: &mut Option<T>, value: T) -> bool {
    last.replace(value) != Some(value)
}

impl Encoder {
    /// Writes a polygon, as a RECTANGLE if it is one.
    pub fn polygon(&mut self, polygon: &Element) {
        let corners = match &polygon.points[..] {
            [first, .., last] if first == last => &polygon.points[..polygon.points.len() - 1],
            open => open,
        };
        if let Some([min, max]) = as_rectangle(corners) {
            return self.rectangle(polygon, min, step(min, max));
        }
        self.compute_steps(corners);
        self.steps
            .push(step(corners[corners.len() - 1], corners[0]));
        // Readers refuse fewer corners.
        self.steps.resize(self.steps.len().max(3), [0, 0]);
        self.open_shape(r::POLYGON, polygon);
        if self.steps != self.modal.polygon {
            self.set_info_bits(shape::POINTS);
            self.out.points(&self.steps, true);
            std::mem::swap(&mut self.steps, &mut self.modal.polygon);
        }
        self.close(ModalGroup::Shapes, corners[0], polygon);
    }

    #[inline]
    fn rectangle(&mut self, rectangle: &Element, corner: [i32; 2], [width, height]: Offset) {
        self.open_shape(r::RECTANGLE, rectangle);
        if update_modal(&mut self.modal.size[0], width) {
            self.write_unsigned_field(shape::WIDTH, width);
        }
        if update_modal(&mut self.modal.size[1], height) {
            match width == height {
                true => self.set_info_bits(shape::SQUARE),
                false => self.write_unsigned_field(shape::HEIGHT, height),
            }
        }
        self.close(ModalGroup::Shapes, corner, rectangle);
    }

    /// Writes a path. OASIS has no round ends, so those become flush ones with a circle on each.
    pub fn path(&mut self, path: &Element) {
        let half_width = i64::from(path.width).abs() / 2;
        let first = path.points[0];
        let last = path.points[path.points.len() - 1];
        if path.ends == Ends::Round && half_width > 0 {
            self.circle(path, first, half_width);
            if path.points.iter().all(|&point| point == first) {
                return;
            }
            self.circle(path, last, half_width);
        }
        let extensions = path.extensions.map(|stated| match path.ends {
            Ends::Flush | Ends::Round => 0,
            Ends::Square => half_width,
            Ends::Extended => stated.unwrap_or(0).into(),
        });
        self.compute_steps(&path.points);
        // Readers refuse a single point.
        self.steps.resize(self.steps.len().max(1), [0, 0]);

        self.open_shape(r::PATH, path);
        if update_modal(&mut self.modal.half_width, half_width) {
            self.write_unsigned_field(shape::WIDTH, half_width);
            // Else a reader might take "half the width" to follow the width.
            self.modal.extensions = None;
        }
        if update_modal(&mut self.modal.extensions, extensions) {
            self.extensions(extensions, half_width);
        }
        if self.steps != self.modal.spine {
            self.set_info_bits(shape::POINTS);
            self.out.points(&self.steps, false);
            std::mem::swap(&mut self.steps, &mut self.modal.spine);
        }
        self.close(ModalGroup::Shapes, first, path);
    }

    /// Writes a path's two extensions, each in its shortest form.
    fn extensions(&mut self, extensions: [i64; 2], half_width: i64) {
        let kinds = extensions.map(|length| match length {
            0 => extension::FLUSH,
            _ if length == half_width => extension::HALF_WIDTH,
            _ => extension::STATED,
        });
        self.set_info_bits(shape::EXTENSIONS);
        self.out.unsigned(kinds[0] << 2 | kinds[1]);
        for (kind, length) in kinds.into_iter().zip(extensions) {
            if kind == extension::STATED {
                self.out.signed(length);
            }
        }
    }

    /// Writes a circle on the layer of a path, for one of its round ends.
    fn circle(&mut self, path: &Element, centre: [i32; 2], radius: i64) {
        self.open_shape(r::CIRCLE, path);
        if update_modal(&mut self.modal.radius, radius) {
            self.write_unsigned_field(shape::RADIUS, radius);
        }
        self.close(ModalGroup::Shapes, centre, path);
    }

    /// Writes a text, with its string spelt out.
    pub fn text(&mut self, label: &Element) {
        self.open(r::TEXT, 0);
        if self.modal.text.as_ref() != Some(&label.name) {
            self.modal.text = Some(label.name.clone());
            self.set_info_bits(shape::TEXT);
            self.out.text(printable(&label.name).as_bytes());
        }
        self.layer(ModalGroup::Texts, label);
        self.close(ModalGroup::Texts, label.points[0], label);
    }

    /// Writes a reference or an array. `cell` is the number of the placed cell's name.
    pub fn placement(&mut self, reference: &Element, cell: u64) {
        let transform = reference.transform;
        let quarters = transform.quarter_turns();
        let quarters = quarters.filter(|_| transform.magnification == 1.0);
        let mirrored = u8::from(transform.mirrored);
        match quarters {
            Some(quarters) => self.open(r::PLACEMENT, mirrored | (quarters as u8) << 1),
            None => self.open(r::FREE_PLACEMENT, mirrored),
        }
        if update_modal(&mut self.modal.cell, cell) {
            self.set_info_bits(placement::CELL | placement::BY_NUMBER);
            self.out.unsigned(cell);
        }
        if quarters.is_none() {
            self.set_info_bits(placement::MAGNIFICATION | placement::ANGLE);
            self.out.real(transform.magnification);
            self.out.real(transform.degrees % 360.0);
        }
        self.close(ModalGroup::Placements, reference.points[0], reference);
    }

    #[inline]
    pub fn properties(&mut self, properties: &Properties) {
        properties
            .iter()
            .for_each(|property| self.property(property));
    }

    /// Writes a property, or one byte if it repeats the last.
    fn property(&mut self, new: &Property) {
        let last = self.modal.property.replace(new.clone());
        if last.as_ref() == Some(new) {
            return self.out.push(r::LAST_PROPERTY);
        }
        self.open(r::PROPERTY, u8::from(new.is_standard));
        if last.is_none_or(|last| last.name != new.name) {
            self.set_info_bits(property::NAME);
            self.out.text(&new.name);
        }
        let count = new.values.len();
        self.set_info_bits((count.min(property::MANY.into()) as u8) << 4);
        if count >= property::MANY.into() {
            self.out.unsigned(count as u64);
        }
        for value in new.values.iter() {
            match *value {
                Value::Real(number) => self.out.real(number),
                Value::Unsigned(number) => {
                    self.out.unsigned(property::UNSIGNED);
                    self.out.unsigned(number);
                }
                Value::Signed(number) => {
                    self.out.unsigned(property::SIGNED);
                    self.out.signed(number);
                }
                Value::Text(kind, ref text) => {
                    self.out.unsigned(property::FIRST_TEXT + kind as u64);
                    self.out.text(text);
                }
            }
        }
    }

    /// Fills `steps` with the steps between these points.
    fn compute_steps(&mut self, points: &[[i32; 2]]) {
        self.steps.clear();
        let steps = points.array_windows().map(|&[from, to]| step(from, to));
        self.steps.extend(steps);
    }

    /// Begins a record with its kind and the first bits of its info byte. Before that, it switches
    /// to relative positions if they are not in force.
    #[inline]
    fn open(&mut self, kind: u8, info_byte: u8) {
        if !std::mem::replace(&mut self.modal.is_relative, true) {
            self.out.push(r::XYRELATIVE);
        }
        self.out.extend([kind, info_byte]);
        self.info_byte_index = self.out.len() - 1;
    }

    #[inline]
    fn open_shape(&mut self, kind: u8, element: &Element) {
        self.open(kind, 0);
        self.layer(ModalGroup::Shapes, element);
    }

    /// Sets bits in the current record's info byte.
    #[inline]
    fn set_info_bits(&mut self, bits: u8) {
        self.out[self.info_byte_index] |= bits;
    }

    /// Writes an unsigned field, and sets its bit in the info byte.
    #[inline]
    fn write_unsigned_field(&mut self, bit: u8, length: i64) {
        self.set_info_bits(bit);
        self.out.unsigned(length as u64);
    }

    /// Writes the layer and the datatype where they have changed.
    #[inline]
    fn layer(&mut self, group: ModalGroup, Element { layer, .. }: &Element) {
        if update_modal(&mut self.modal.layers[group as usize][0], layer.number) {
            self.write_unsigned_field(shape::LAYER, layer.number.into());
        }
        if update_modal(&mut self.modal.layers[group as usize][1], layer.datatype) {
            self.write_unsigned_field(shape::DATATYPE, layer.datatype.into());
        }
    }

    /// Writes what ends every element: its position, its repetition and its properties.
    #[inline]
    fn close(&mut self, group: ModalGroup, at: [i32; 2], element: &Element) {
        let shift = u8::from(group == ModalGroup::Placements);
        let from = std::mem::replace(&mut self.modal.positions[group as usize], at);
        let mut stated = step(from, at);
        // A 32-bit reader cannot take the longest steps, so this position is written as an absolute
        // one.
        if stated.iter().any(|length| length.abs() > i32::MAX.into()) {
            self.out.insert(self.info_byte_index - 1, r::XYABSOLUTE);
            self.info_byte_index += 1;
            self.modal.is_relative = false;
            stated = at.map(i64::from);
        }
        for (axis, bit) in [shape::X, shape::Y].into_iter().enumerate() {
            if from[axis] != at[axis] {
                self.set_info_bits(bit << shift);
                self.out.signed(stated[axis]);
            }
        }
        let of_array = (element.kind == Kind::Array).then(|| {
            let counts = element.repeats.map(u64::from);
            Repetition::grid(counts, element.whole_pitches()?)
        });
        if let Some(repetition) = of_array.as_ref().unwrap_or(&element.repetition) {
            self.set_info_bits(shape::REPETITION << shift);
            match self.modal.repetition.replace(repetition.clone()) {
                Some(last) if last == *repetition => self.out.unsigned(repeat::SAME),
                _ => self.out.repetition(repetition),
            }
        }
        self.properties(&element.properties);
    }
}

/// Returns the lower left and the upper right corner, if these are the four corners of an
/// axis-aligned rectangle.
#[inline]
fn as_rectangle(corners: &[[i32; 2]]) -> Option<[[i32; 2]; 2]> {
    let &[a, b, c, d] = corners else {
        return None;
    };
    let steps = [step(a, b), step(b, c), step(c, d), step(d, a)];
    let min = [a[0].min(c[0]), a[1].min(c[1])];
    let max = [a[0].max(c[0]), a[1].max(c[1])];
    (alternate(&steps, 0) || alternate(&steps, 1)).then_some([min, max])
}

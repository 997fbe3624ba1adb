//! The records of one cell. Each leaves out what repeats the record before.

use super::admission::printable;
use super::fields::{Fields, step, take_turns};
use crate::element::{Element, Ends, Kind};
use crate::oasis::record::{self as r, extension, placement, property, repeat, shape};
use crate::property::{Properties, Property, Value};
use crate::repetition::{Offset, Repetition};

#[derive(Default)]
pub struct Encoder {
    pub out: Vec<u8>,
    /// Where in `out` the record has its byte that says which fields it states.
    stated: usize,
    last: Last,
    /// Of the shape at hand. It is kept for its memory.
    steps: Vec<Offset>,
}

/// What a reader remembers.
#[derive(Default)]
struct Last {
    is_relative: bool,
    /// By `Track`.
    layers: [[Option<u32>; 2]; 3],
    places: [[i32; 2]; 3],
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

/// Each keeps its own layer and place.
#[derive(Clone, Copy, PartialEq)]
enum Track {
    Shapes,
    Texts,
    Placements,
}

/// Remembers a value, and gives whether it is new.
#[inline]
fn changes<T: PartialEq + Copy>(last: &mut Option<T>, value: T) -> bool {
    last.replace(value) != Some(value)
}

impl Encoder {
    pub fn polygon(&mut self, polygon: &Element) {
        let corners = match &polygon.points[..] {
            [first, .., last] if first == last => &polygon.points[..polygon.points.len() - 1],
            open => open,
        };
        if let Some([min, max]) = as_rectangle(corners) {
            return self.rectangle(polygon, min, step(min, max));
        }
        self.take_steps(corners);
        self.steps
            .push(step(corners[corners.len() - 1], corners[0]));
        // Readers refuse fewer corners.
        self.steps.resize(self.steps.len().max(3), [0, 0]);
        self.open_shape(r::POLYGON, polygon);
        if self.steps != self.last.polygon {
            self.state(shape::POINTS);
            self.out.points(&self.steps, true);
            std::mem::swap(&mut self.steps, &mut self.last.polygon);
        }
        self.close(Track::Shapes, corners[0], polygon);
    }

    #[inline]
    fn rectangle(&mut self, rectangle: &Element, corner: [i32; 2], [width, height]: Offset) {
        self.open_shape(r::RECTANGLE, rectangle);
        if changes(&mut self.last.size[0], width) {
            self.state_length(shape::WIDTH, width);
        }
        if changes(&mut self.last.size[1], height) {
            match width == height {
                true => self.state(shape::SQUARE),
                false => self.state_length(shape::HEIGHT, height),
            }
        }
        self.close(Track::Shapes, corner, rectangle);
    }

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
        self.take_steps(&path.points);
        // Readers refuse a single point.
        self.steps.resize(self.steps.len().max(1), [0, 0]);

        self.open_shape(r::PATH, path);
        if changes(&mut self.last.half_width, half_width) {
            self.state_length(shape::WIDTH, half_width);
            // Else a reader might take "half the width" to follow the width.
            self.last.extensions = None;
        }
        if changes(&mut self.last.extensions, extensions) {
            self.extensions(extensions, half_width);
        }
        if self.steps != self.last.spine {
            self.state(shape::POINTS);
            self.out.points(&self.steps, false);
            std::mem::swap(&mut self.steps, &mut self.last.spine);
        }
        self.close(Track::Shapes, first, path);
    }

    fn extensions(&mut self, extensions: [i64; 2], half_width: i64) {
        let kinds = extensions.map(|length| match length {
            0 => extension::FLUSH,
            _ if length == half_width => extension::HALF_WIDTH,
            _ => extension::STATED,
        });
        self.state(shape::EXTENSIONS);
        self.out.unsigned(kinds[0] << 2 | kinds[1]);
        for (kind, length) in kinds.into_iter().zip(extensions) {
            if kind == extension::STATED {
                self.out.signed(length);
            }
        }
    }

    fn circle(&mut self, path: &Element, centre: [i32; 2], radius: i64) {
        self.open_shape(r::CIRCLE, path);
        if changes(&mut self.last.radius, radius) {
            self.state_length(shape::RADIUS, radius);
        }
        self.close(Track::Shapes, centre, path);
    }

    pub fn text(&mut self, label: &Element) {
        self.open(r::TEXT, 0);
        if self.last.text.as_ref() != Some(&label.name) {
            self.last.text = Some(label.name.clone());
            self.state(shape::TEXT);
            self.out.text(printable(&label.name).as_bytes());
        }
        self.layer(Track::Texts, label);
        self.close(Track::Texts, label.points[0], label);
    }

    pub fn placement(&mut self, reference: &Element, cell: u64) {
        let transform = reference.transform;
        let quarters = transform.quarter_turns();
        let quarters = quarters.filter(|_| transform.magnification == 1.0);
        let mirrored = u8::from(transform.mirrored);
        match quarters {
            Some(quarters) => self.open(r::PLACEMENT, mirrored | (quarters as u8) << 1),
            None => self.open(r::FREE_PLACEMENT, mirrored),
        }
        if changes(&mut self.last.cell, cell) {
            self.state(placement::CELL | placement::BY_NUMBER);
            self.out.unsigned(cell);
        }
        if quarters.is_none() {
            self.state(placement::MAGNIFICATION | placement::ANGLE);
            self.out.real(transform.magnification);
            self.out.real(transform.degrees % 360.0);
        }
        self.close(Track::Placements, reference.points[0], reference);
    }

    #[inline]
    pub fn properties(&mut self, properties: &Properties) {
        properties
            .iter()
            .for_each(|property| self.property(property));
    }

    fn property(&mut self, new: &Property) {
        let last = self.last.property.replace(new.clone());
        if last.as_ref() == Some(new) {
            return self.out.push(r::LAST_PROPERTY);
        }
        self.open(r::PROPERTY, u8::from(new.is_standard));
        if last.is_none_or(|last| last.name != new.name) {
            self.state(property::NAME);
            self.out.text(&new.name);
        }
        let count = new.values.len();
        self.state((count.min(property::MANY.into()) as u8) << 4);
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

    fn take_steps(&mut self, points: &[[i32; 2]]) {
        self.steps.clear();
        let steps = points.array_windows().map(|&[from, to]| step(from, to));
        self.steps.extend(steps);
    }

    #[inline]
    fn open(&mut self, kind: u8, stated: u8) {
        if !std::mem::replace(&mut self.last.is_relative, true) {
            self.out.push(r::XYRELATIVE);
        }
        self.out.extend([kind, stated]);
        self.stated = self.out.len() - 1;
    }

    #[inline]
    fn open_shape(&mut self, kind: u8, element: &Element) {
        self.open(kind, 0);
        self.layer(Track::Shapes, element);
    }

    #[inline]
    fn state(&mut self, bits: u8) {
        self.out[self.stated] |= bits;
    }

    #[inline]
    fn state_length(&mut self, bit: u8, length: i64) {
        self.state(bit);
        self.out.unsigned(length as u64);
    }

    #[inline]
    fn layer(&mut self, track: Track, Element { layer, .. }: &Element) {
        if changes(&mut self.last.layers[track as usize][0], layer.number) {
            self.state_length(shape::LAYER, layer.number.into());
        }
        if changes(&mut self.last.layers[track as usize][1], layer.datatype) {
            self.state_length(shape::DATATYPE, layer.datatype.into());
        }
    }

    /// Writes what ends every element: its place, its repetition and its properties.
    #[inline]
    fn close(&mut self, track: Track, at: [i32; 2], element: &Element) {
        let shift = u8::from(track == Track::Placements);
        let from = std::mem::replace(&mut self.last.places[track as usize], at);
        let mut stated = step(from, at);
        // A reader of 32 bits cannot take the longest steps.
        if stated.iter().any(|length| length.abs() > i32::MAX.into()) {
            self.out.insert(self.stated - 1, r::XYABSOLUTE);
            self.stated += 1;
            self.last.is_relative = false;
            stated = at.map(i64::from);
        }
        for (axis, bit) in [shape::X, shape::Y].into_iter().enumerate() {
            if from[axis] != at[axis] {
                self.state(bit << shift);
                self.out.signed(stated[axis]);
            }
        }
        let of_array = (element.kind == Kind::Array).then(|| {
            let counts = element.repeats.map(u64::from);
            Repetition::grid(counts, element.whole_pitches()?)
        });
        if let Some(repetition) = of_array.as_ref().unwrap_or(&element.repetition) {
            self.state(shape::REPETITION << shift);
            match self.last.repetition.replace(repetition.clone()) {
                Some(last) if last == *repetition => self.out.unsigned(repeat::SAME),
                _ => self.out.repetition(repetition),
            }
        }
        self.properties(&element.properties);
    }
}

/// The lower left and upper right corner.
#[inline]
fn as_rectangle(corners: &[[i32; 2]]) -> Option<[[i32; 2]; 2]> {
    let &[a, b, c, d] = corners else {
        return None;
    };
    let steps = [step(a, b), step(b, c), step(c, d), step(d, a)];
    let min = [a[0].min(c[0]), a[1].min(c[1])];
    let max = [a[0].max(c[0]), a[1].max(c[1])];
    (take_turns(&steps, 0) || take_turns(&steps, 1)).then_some([min, max])
}

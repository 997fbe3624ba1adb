//! OASIS's modal variables: the values that the records of a cell have stated last.
//!
//! A record leaves out what has not changed, so after each one the modal variables describe it in
//! full.

use super::input::Input;
use super::name::Name;
use super::trapezoid;
use crate::element::Transform;
use crate::limits;
use crate::oasis::record::{self as r, extension, placement, property, repeat, shape};
use crate::property::{OVERHEAD, Property, TextKind, Value};
use crate::repetition::{Offset, Repetition};
use dicegrid_model::Result;
use std::sync::Arc;

/// An element's record, with all that it left out filled in.
pub struct ElementRecord<'a> {
    pub geometry: Geometry<'a>,
    /// The layer's number and the datatype.
    pub layer: [u64; 2],
    /// The element's position.
    pub at: Offset,
    pub repetition: Option<&'a Repetition>,
}

/// What an element's record draws or places. Points are relative to the element's position.
pub enum Geometry<'a> {
    Placement(&'a Name, Transform),
    Text(&'a Name),
    /// A rectangle of this width and height.
    Rectangle(Offset),
    Polygon(&'a [Offset]),
    Path {
        spine: &'a [Offset],
        half_width: i64,
        extensions: [i64; 2],
    },
    /// A circle of this radius.
    Circle(i64),
    /// An XGEOMETRY, which only the tool that wrote it can draw.
    Private,
}

/// The modal variables. One that is `None` has not been stated yet.
#[derive(Default)]
pub struct Modal {
    /// Whether positions are relative to the previous one.
    pub is_relative: bool,
    of_placements: LayerAndPosition,
    of_texts: LayerAndPosition,
    of_shapes: LayerAndPosition,
    /// The last repetition. The inner option is `None` if all its copies lie on the element.
    repetition: Option<Option<Repetition>>,
    cell: Option<Name>,
    text: Option<Name>,
    size: [Option<i64>; 2],
    /// The last point list of a polygon, which is empty until one is stated.
    polygon: Vec<Offset>,
    /// The last point list of a path, likewise.
    spine: Vec<Offset>,
    half_width: Option<i64>,
    extensions: [Option<i64>; 2],
    /// The type of the last CTRAPEZOID.
    form: Option<u64>,
    radius: Option<i64>,
    /// The corners of the last trapezoid.
    corners: Vec<Offset>,
    property_name: Option<Name>,
    is_standard: bool,
    values: Option<Arc<[Value<Name>]>>,
}

/// The last layer and position. Placements, texts and shapes each keep their own.
#[derive(Default)]
struct LayerAndPosition {
    layer: [Option<u64>; 2],
    at: Offset,
}

/// A reader of one record's optional fields.
struct FieldReader<'r, 'a> {
    input: &'r mut Input<'a>,
    /// The record's info byte, with a bit for each field that the record states.
    info_byte: u8,
}

impl<'a> FieldReader<'_, 'a> {
    #[inline(always)]
    fn has(&self, bit: u8) -> bool {
        self.info_byte & bit != 0
    }

    /// Reads a field into its modal variable, if the record states it.
    #[inline(always)]
    fn update<T>(
        &mut self,
        bit: u8,
        last: &mut Option<T>,
        read: impl FnOnce(&mut Input<'a>) -> Result<T>,
    ) -> Result<()> {
        if self.has(bit) {
            *last = Some(read(self.input)?);
        }
        Ok(())
    }

    /// Reads a name if the record states it. The bit `by_number` says whether it is a number.
    fn name(&mut self, bit: u8, by_number: u8, last: &mut Option<Name>) -> Result<()> {
        let is_by_number = self.has(by_number);
        self.update(bit, last, |input| Name::read(input, is_by_number))
    }

    /// Unwraps a modal variable. Fails if no record has stated it yet.
    #[inline(always)]
    fn known<T>(&self, last: Option<T>, what: &str) -> Result<T> {
        last.ok_or_else(|| {
            self.input.damaged(format_args!(
                "a record leaves out its {what}, which no record before it has stated"
            ))
        })
    }

    /// Reads the layer and the datatype where they are stated, and returns both.
    #[inline(always)]
    fn layer(&mut self, group: &mut LayerAndPosition) -> Result<[u64; 2]> {
        self.update(shape::LAYER, &mut group.layer[0], Input::unsigned)?;
        self.update(shape::DATATYPE, &mut group.layer[1], Input::unsigned)?;
        let [number, datatype] = group.layer;
        Ok([
            self.known(number, "layer")?,
            self.known(datatype, "datatype")?,
        ])
    }

    /// Reads the width and the height where they are stated.
    #[inline(always)]
    fn size(&mut self, size: &mut [Option<i64>; 2]) -> Result<()> {
        self.update(shape::WIDTH, &mut size[0], Input::length)?;
        self.update(shape::HEIGHT, &mut size[1], Input::length)
    }

    /// Reads a point list if it is stated, and returns the current one.
    fn points<'p>(&mut self, last: &'p mut Vec<Offset>, is_polygon: bool) -> Result<&'p [Offset]> {
        if self.has(shape::POINTS) {
            self.input.points(last, is_polygon)?;
        }
        self.known((!last.is_empty()).then_some(last.as_slice()), "points")
    }

    /// Reads a path's extensions where they are stated, and returns both.
    fn extensions(&mut self, last: &mut [Option<i64>; 2], half_width: i64) -> Result<[i64; 2]> {
        if self.has(shape::EXTENSIONS) {
            let scheme = self.input.unsigned()?;
            for (end, bits) in last.iter_mut().zip([scheme >> 2, scheme]) {
                *end = match bits & 3 {
                    extension::SAME => *end,
                    extension::FLUSH => Some(0),
                    extension::HALF_WIDTH => Some(half_width),
                    _ => Some(self.input.signed()?),
                };
            }
        }
        self.known(last[0].zip(last[1]).map(Into::into), "extensions")
    }

    /// Reads a placement's transform, which is never modal.
    fn transform(&mut self, kind: u8) -> Result<Transform> {
        let mut magnification = None;
        let mut degrees = None;
        if kind == r::PLACEMENT {
            degrees = Some(90.0 * f64::from(self.info_byte >> 1 & 3));
        } else {
            self.update(placement::MAGNIFICATION, &mut magnification, Input::real)?;
            self.update(placement::ANGLE, &mut degrees, Input::real)?;
        }
        Ok(Transform {
            mirrored: self.has(placement::MIRRORED),
            magnification: magnification.unwrap_or(1.0),
            degrees: degrees.unwrap_or(0.0),
            is_absolute: false,
        })
    }
}

impl Modal {
    /// Reads the rest of a record that draws or places something.
    #[inline(always)]
    pub fn element(&mut self, kind: u8, input: &mut Input) -> Result<ElementRecord<'_>> {
        let info_byte = input.byte()?;
        let mut fields = FieldReader { input, info_byte };
        // First come the name and the layer.
        let mut group = &mut self.of_shapes;
        let layer = match kind {
            r::PLACEMENT | r::FREE_PLACEMENT => {
                group = &mut self.of_placements;
                fields.name(placement::CELL, placement::BY_NUMBER, &mut self.cell)?;
                [0, 0]
            }
            r::TEXT => {
                group = &mut self.of_texts;
                fields.name(shape::TEXT, shape::TEXT_BY_NUMBER, &mut self.text)?;
                fields.layer(group)?
            }
            r::XGEOMETRY => {
                fields.input.unsigned()?;
                fields.layer(group)?
            }
            _ => fields.layer(group)?,
        };

        // Then come the fields of each kind of record.
        let whole = |[width, height]: [Option<i64>; 2]| width.zip(height).map(Offset::from);
        let geometry = match kind {
            r::PLACEMENT | r::FREE_PLACEMENT => {
                let transform = fields.transform(kind)?;
                // Move the bits for the position and the repetition to where a shape has them.
                fields.info_byte = (info_byte & placement::POSITION_AND_REPETITION) >> 1;
                Geometry::Placement(fields.known(self.cell.as_ref(), "cell")?, transform)
            }
            r::TEXT => Geometry::Text(fields.known(self.text.as_ref(), "text")?),
            r::RECTANGLE if fields.has(shape::SQUARE) => {
                fields.update(shape::WIDTH, &mut self.size[0], Input::length)?;
                self.size[1] = self.size[0];
                Geometry::Rectangle(fields.known(whole(self.size), "size")?)
            }
            r::RECTANGLE => {
                fields.size(&mut self.size)?;
                Geometry::Rectangle(fields.known(whole(self.size), "size")?)
            }
            r::POLYGON => Geometry::Polygon(fields.points(&mut self.polygon, true)?),
            r::PATH => {
                fields.update(shape::WIDTH, &mut self.half_width, Input::length)?;
                let half_width = fields.known(self.half_width, "width")?;
                Geometry::Path {
                    half_width,
                    extensions: fields.extensions(&mut self.extensions, half_width)?,
                    spine: fields.points(&mut self.spine, false)?,
                }
            }
            r::TRAPEZOID | r::TRAPEZOID_A | r::TRAPEZOID_B => {
                fields.size(&mut self.size)?;
                let size = fields.known(whole(self.size), "size")?;
                let mut delta = |kind_without: u8| match kind == kind_without {
                    true => Ok(0),
                    false => fields.input.signed(),
                };
                let deltas = [delta(r::TRAPEZOID_B)?, delta(r::TRAPEZOID_A)?];
                self.corners = trapezoid::corners(size, deltas, fields.has(shape::VERTICAL)).into();
                Geometry::Polygon(&self.corners)
            }
            r::CTRAPEZOID => {
                fields.update(shape::FORM, &mut self.form, Input::unsigned)?;
                let form = fields.known(self.form, "form")?;
                fields.size(&mut self.size)?;
                let size = fields.known(trapezoid::compact_size(form, self.size), "size")?;
                self.size = size.map(Some);
                let corners = trapezoid::compact_corners(form, size);
                self.corners = corners.ok_or_else(|| fields.input.unknown("CTRAPEZOID", form))?;
                Geometry::Polygon(&self.corners)
            }
            r::CIRCLE => {
                fields.update(shape::RADIUS, &mut self.radius, Input::length)?;
                Geometry::Circle(fields.known(self.radius, "radius")?)
            }
            _ => {
                fields.input.text()?;
                Geometry::Private
            }
        };

        // Last come the position and the repetition.
        for (bit, at) in [shape::X, shape::Y].into_iter().zip(&mut group.at) {
            if fields.has(bit) {
                let from = if self.is_relative { *at } else { 0 };
                *at = from.saturating_add(fields.input.signed()?);
            }
        }
        let mut repetition = None;
        if fields.has(shape::REPETITION) {
            match fields.input.unsigned()? {
                repeat::SAME => {}
                kind => self.repetition = Some(fields.input.repetition(kind)?),
            }
            repetition = fields
                .known(self.repetition.as_ref(), "repetition")?
                .as_ref();
        }
        Ok(ElementRecord {
            geometry,
            layer,
            at: group.at,
            repetition,
        })
    }

    /// Reads the rest of a PROPERTY record of either kind.
    pub fn property(&mut self, kind: u8, input: &mut Input) -> Result<Property<Name>> {
        let mut fields = FieldReader {
            input,
            info_byte: 0,
        };
        if kind == r::PROPERTY {
            fields.info_byte = fields.input.byte()?;
            self.is_standard = fields.has(property::STANDARD);
            fields.name(property::NAME, property::BY_NUMBER, &mut self.property_name)?;
            if !fields.has(property::SAME_VALUES) {
                self.values = Some(values(fields.input, fields.info_byte >> 4)?);
            }
        }
        Ok(Property {
            name: fields.known(self.property_name.clone(), "property's name")?,
            is_standard: self.is_standard,
            values: fields.known(self.values.clone(), "property's values")?,
        })
    }
}

/// Reads a property's values. `short_count` is their number, or says that the number follows.
fn values(input: &mut Input, short_count: u8) -> Result<Arc<[Value<Name>]>> {
    const TEXTS: [TextKind; 3] = [TextKind::Printable, TextKind::Binary, TextKind::Name];
    let count = match short_count {
        property::MANY => input.count(limits::PROPERTY_BYTES / OVERHEAD, "values of a property")?,
        count => count.into(),
    };
    let mut bytes = 0;
    let value = |_| match input.unsigned()? {
        property::UNSIGNED => input.unsigned().map(Value::Unsigned),
        property::SIGNED => input.signed().map(Value::Signed),
        kind @ ..property::UNSIGNED => input.real_of_kind(kind).map(Value::Real),
        kind @ property::FIRST_TEXT..=15 => {
            let text = Name::read(input, kind >= property::FIRST_NUMBERED_TEXT)?;
            bytes += text.inline_len();
            if bytes > limits::PROPERTY_BYTES {
                return Err(input.error(crate::property::over_limit()));
            }
            Ok(Value::Text(
                TEXTS[(kind - property::FIRST_TEXT) as usize % 3],
                text,
            ))
        }
        kind => Err(input.unknown("value", kind)),
    };
    (0..count).map(value).collect()
}

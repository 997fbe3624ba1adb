//! The syntax of lengths, and of values that are made of several, such as sizes and rectangles.
//!
//! Most functions take the [`ImplausibleLengths`] of their key, which are refused without a unit.

use super::Syntax;
use crate::keys::description::Shape;
use crate::length::{Length, sides_of};
use crate::number;
use crate::yaml::{Context, ImplausibleLengths, Node, Value, WrittenValue};
use dicegrid_model::{FEMTOMETRES_IN_NM, Margins, Nm, Offset, Point, Rect, Stagger, Street};
use serde_json::{Value as Json, json};
use std::array::from_fn;

pub(super) fn length_schema() -> Json {
    json!({
        "type": ["number", "string"],
        "pattern": r"^[-+]?[0-9.][0-9.,_ eE+-]*\s*([nuµμmc]m|mil|in)?$",
    })
}

/// Makes a syntax whose key is stored with the suffix `_nm`.
pub(super) fn in_nanometres<V: 'static>(
    schema: Json,
    read: impl Fn(WrittenValue, &mut Context) -> Option<V> + Send + Sync + 'static,
) -> Syntax<V> {
    Syntax::new(Shape::Value(schema), read).in_unit("_nm")
}

/// A single length.
pub fn length(implausible: ImplausibleLengths) -> Syntax<Nm> {
    in_nanometres(length_schema(), move |written, context| {
        let length = context.length(written)?;
        context.convert_to_nanometres(written, length, &implausible)
    })
}

/// A database unit, converted to femtometres. It must be written with a unit, since tools state it
/// in micrometres and foundries in nanometres.
pub fn database_unit() -> Syntax<i64> {
    let syntax = Syntax::parsed(length_schema(), |text, decimal| {
        let Length { number, unit } = Length::parse(text, decimal)?;
        let unit = unit.ok_or("write its unit, as in 1nm or 0.001um")?;
        match number.times(unit.nanometres() * FEMTOMETRES_IN_NM) {
            (femtometres, true) => Ok(femtometres),
            _ => Err("it is no whole number of femtometres".into()),
        }
    });
    syntax.in_unit("_fm")
}

/// A die's width or height. Implausible sides are reported together for the whole list, as they are
/// in a table.
pub fn side() -> Syntax<Nm> {
    in_nanometres(length_schema(), |written, context| {
        let length = context.length(written)?;
        let has_lines = context.reading.places.subscripts.is_empty();
        let die_label = || {
            let name = written
                .map
                .get("name")
                .and_then(Node::text)
                .unwrap_or_default();
            match written.map.line() {
                line @ 1.. if has_lines => format!("`{}` (line {line})", name.trim()),
                _ => format!("`{}`", name.trim()),
            }
        };
        Some(context.reading.side(length, None, die_label))
    })
}

pub(super) fn several_schema(count: usize) -> Json {
    json!({
        "type": ["array", "string"],
        "items": length_schema(),
        "minItems": count,
        "maxItems": count,
    })
}

fn one_or_several_schema(count: usize) -> Json {
    json!({"anyOf": [length_schema(), several_schema(count)]})
}

/// Reads lengths that are written as `[26mm, 33mm]` or as `26x33mm`. Their number must be one of
/// `counts`; if not, the message says that the key takes `wanted`.
fn several(
    written: WrittenValue,
    context: &mut Context,
    implausible: &ImplausibleLengths,
    (counts, wanted): (&[usize], &str),
) -> Option<Vec<Nm>> {
    let decimal = context.reading.options.decimal;
    let node = written.node.with_inline_yaml_parsed();
    let lengths: Vec<Length> = match &node.value {
        Value::List(items) => {
            let length = |node| context.length(WrittenValue { node, ..written });
            items.iter().map(length).collect::<Option<_>>()?
        }
        Value::Text(_) => context.single(written, |text| Length::parse_sides(text, decimal))?,
        Value::Map(_) | Value::Null => Vec::new(),
    };
    if !counts.contains(&lengths.len()) {
        context.fault(written.node, format!("`{}` takes {wanted}", written.key));
        return None;
    }
    let convert = |length| context.convert_to_nanometres(written, length, implausible);
    lengths.into_iter().map(convert).collect()
}

/// Two lengths, which `join` makes into a value such as a size or a point.
pub fn pair<V: 'static>(implausible: ImplausibleLengths, join: fn(Nm, Nm) -> V) -> Syntax<V> {
    const WANTED: &str = "two lengths, such as [26mm, 33mm] or 26x33mm";
    in_nanometres(several_schema(2), move |written, context| {
        let lengths = several(written, context, &implausible, (&[2], WANTED))?;
        Some(join(lengths[0], lengths[1]))
    })
}

/// One width for all streets, or two: between columns and between rows.
pub fn street(implausible: ImplausibleLengths) -> Syntax<Street> {
    const WANTED: &str = "one length, or two: between columns and between rows";
    in_nanometres(one_or_several_schema(2), move |written, context| {
        let widths = several(written, context, &implausible, (&[1, 2], WANTED))?;
        Some(Street::new(widths[0], widths[widths.len() - 1]))
    })
}

/// One width for all four margins, or four: left, bottom, right and top.
pub fn margins(implausible: ImplausibleLengths) -> Syntax<Margins> {
    const WANTED: &str = "one length, or four: left, bottom, right and top";
    in_nanometres(one_or_several_schema(4), move |written, context| {
        let widths = several(written, context, &implausible, (&[1, 4], WANTED))?;
        Some(Margins(from_fn(|side| widths[side % widths.len()])))
    })
}

/// A point on the wafer, or `centred`.
pub fn offset(implausible: ImplausibleLengths) -> Syntax<Offset> {
    const WANTED: &str = "two lengths, such as [-13mm, 2.5mm], or `centred`";
    in_nanometres(several_schema(2), move |written, context| {
        let word = written
            .node
            .text()
            .unwrap_or_default()
            .trim()
            .to_lowercase();
        if word == "centred" || word == "centered" {
            return Some(Offset::Centred);
        }
        let at = several(written, context, &implausible, (&[2], WANTED))?;
        Some(Offset::At(Point::new(at[0], at[1])))
    })
}

/// A list of rectangles, each as left, bottom, right and top. A single one needs no list around it.
pub fn areas(implausible: ImplausibleLengths) -> Syntax<Vec<Rect>> {
    const WANTED: &str = "four lengths for each area: left, bottom, right and top";
    let list = json!({"type": "array", "items": several_schema(4)});
    let schema = json!({"anyOf": [list, several_schema(4)]});
    in_nanometres(schema, move |written, context| {
        let node = written.node.with_inline_yaml_parsed();
        let is_length = |item: &Node| item.text().is_some_and(|text| sides_of(text).count() == 1);
        let areas = match node.items().iter().any(is_length) {
            true => std::slice::from_ref(&node),
            false => node.items(),
        };
        let area = |node| {
            let sides = several(
                WrittenValue { node, ..written },
                context,
                &implausible,
                (&[4], WANTED),
            )?;
            Some(Rect::of_sides(from_fn(|side| sides[side])))
        };
        areas.iter().map(area).collect()
    })
}

/// A length, or `yes` for half the pitch, or `no` for none.
pub fn stagger(implausible: ImplausibleLengths) -> Syntax<Stagger> {
    let length = length(implausible);
    let schema = json!({"anyOf": [length_schema(), {"enum": [true, false, "yes", "no"]}]});
    in_nanometres(schema, move |written, context| {
        let word = written
            .node
            .text()
            .filter(|text| !text.contains(|c: char| c.is_ascii_digit()));
        match word.map(|word| number::yes_or_no(word.trim())) {
            Some(Ok(true)) => Some(Stagger::HalfThePitch),
            Some(Ok(false)) => Some(Stagger::By(0)),
            _ => (length.read)(written, context).map(Stagger::By),
        }
    })
}

//! The syntax of `at`, `map` and `keep`, which fix where dies lie. The files of `map` and `keep` are
//! read at once, so that the job does not depend on them later.

use super::Syntax;
use super::lengths::in_nanometres;
use crate::fixed_dies::{Kept, read_kept, read_map};
use crate::keys::description::Shape;
use crate::number;
use crate::yaml::{Context, ImplausibleLengths, Node, Value, WrittenValue};
use dicegrid_model::{Map, Place, Point, Result};
use serde_json::json;

/// The syntax of `at`: a list of corners, each as x and y, and then `rotated` for a turned copy. A
/// single corner needs no list around it.
pub fn places() -> Syntax<Vec<Place>> {
    let item = json!({"type": ["number", "string", "boolean"]});
    let one = json!({"type": "array", "items": item, "minItems": 2, "maxItems": 3});
    let schema = json!({"anyOf": [{"type": "array", "items": one, "minItems": 1}, one]});
    in_nanometres(schema, |written, context| {
        let node = written.node.with_inline_yaml_parsed();
        let is_one = node.items().iter().all(|item| item.text().is_some());
        let places = match is_one {
            true => std::slice::from_ref(&node),
            false => node.items(),
        };
        let read = |node| place(WrittenValue { node, ..written }, context);
        places.iter().map(read).collect()
    })
}

/// Reads one corner of `at`.
fn place(written: WrittenValue, context: &mut Context) -> Option<Place> {
    let (corner, turn) = match written.node.items() {
        [x, y] => ([x, y], None),
        [x, y, turn] => ([x, y], Some(turn)),
        _ => {
            let message =
                "`at` takes a corner for each copy, such as [[40, 40], [5200, 40, rotated]]";
            context.fault(written.node, message);
            return None;
        }
    };
    let any_length = ImplausibleLengths {
        without_units: 0..0,
        always: 0..0,
    };
    let [x, y] = corner.map(|node| {
        let coordinate = WrittenValue { node, ..written };
        let length = context.length(coordinate)?;
        context.convert_to_nanometres(coordinate, length, &any_length)
    });
    let turned =
        turn.map(|node| context.single(WrittenValue { node, ..written }, number::is_turned));
    Some(Place {
        point: Point::new(x?, y?),
        turned: turned.unwrap_or(Some(false))?,
        is_origin: false,
    })
}

/// The syntax of `map`: a list of rows of names, or the path of a table of names.
pub fn map() -> Syntax<Map> {
    let row = json!({"type": "array", "items": {"type": ["string", "number", "null"]}});
    let schema = json!({"type": ["array", "string"], "items": row});
    Syntax::new(Shape::Value(schema), |written, context| {
        let node = written.node.with_inline_yaml_parsed();
        if node.text().is_none() {
            let map = rows_of(&node).filter(|rows| !rows.is_empty());
            if map.is_none() {
                let message =
                    "`map` is the path of a table, or a list of rows such as [adc, ~, pll]";
                context.fault(&node, message);
            }
            return map;
        }
        let path = context.path(written)?;
        let map = read_map(&path, |warning| {
            context.reading.warn(path.display(), warning)
        });
        let places = &mut context.reading.places;
        places.keys.insert("map".into(), path.display().to_string());
        context.reading.files.push(path);
        noting_faults(map, context)
    })
}

/// Reads a list of rows of names, in which null is an empty cell. Returns `None` for any other
/// shape.
fn rows_of(list: &Node) -> Option<Map> {
    let name = |node: &Node| match &node.value {
        Value::Text(name) => Some(name.trim().to_owned()),
        Value::Null => Some(String::new()),
        Value::List(_) | Value::Map(_) => None,
    };
    let row = |row: &Node| match &row.value {
        Value::List(names) => names.iter().map(name).collect(),
        _ => None,
    };
    list.items().iter().map(row).collect()
}

/// The syntax of `keep`: the path of a `result.json`, or of its folder.
///
/// The file is not added to the inputs that a run must not overwrite, since the new result stores
/// the kept plates itself.
pub fn keep() -> Syntax<Kept> {
    let read = |written: WrittenValue, context: &mut Context| {
        let mut path = context.path(written)?;
        if path.is_dir() {
            path.push("result.json");
        }
        let places = &mut context.reading.places;
        places
            .keys
            .insert("keep".into(), path.display().to_string());
        noting_faults(read_kept(&path), context)
    };
    Syntax::new(Shape::Value(json!({"type": "string"})), read)
}

/// Returns the value that was read, or records the error's faults and returns `None`.
fn noting_faults<T>(read: Result<T>, context: &mut Context) -> Option<T> {
    let faults = &mut context.reading.faults;
    read.inspect_err(|error| faults.extend_from_slice(error.faults()))
        .ok()
}

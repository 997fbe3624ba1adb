//! The keys that fix dies. Their files are read at once, so that the job holds all that it needs.

use super::Syntax;
use crate::fixed::{read_kept, read_map};
use crate::keys::description::Shape;
use crate::yaml::{Context, Node, Value, Written};
use dicegrid_model::{KeptPlate, Map, Result};
use serde_json::json;

/// A list of rows, or the path of a table.
pub fn map() -> Syntax<Map> {
    let row = json!({"type": "array", "items": {"type": ["string", "number", "null"]}});
    let schema = json!({"type": ["array", "string"], "items": row});
    Syntax::new(Shape::Value(schema), |written, context| {
        let node = written.node.unfolded();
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

fn rows_of(list: &Node) -> Option<Map> {
    let name = |node: &Node| match &node.value {
        Value::Text(name) => Some(name.trim().to_owned()),
        Value::Nothing => Some(String::new()),
        Value::List(_) | Value::Map(_) => None,
    };
    let row = |row: &Node| match &row.value {
        Value::List(names) => names.iter().map(name).collect(),
        _ => None,
    };
    list.items().iter().map(row).collect()
}

/// The path of a `result.json`, or of its folder. A run may replace that file, since its own result
/// stores the plates that it kept.
pub fn keep() -> Syntax<Vec<KeptPlate>> {
    let read = |written: Written, context: &mut Context| {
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

fn noting_faults<T>(read: Result<T>, context: &mut Context) -> Option<T> {
    let faults = &mut context.reading.faults;
    read.inspect_err(|error| faults.extend_from_slice(error.faults()))
        .ok()
}

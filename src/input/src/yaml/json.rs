//! Converts JSON that a program has built, for a job or a setting, into a tree.
//!
//! Such a job has no lines, so messages name its parts by subscripts, such as `job["dies"][2]`.

use super::tree::{Node, Origin, Value};
use serde_json::Value as Json;

/// Converts a JSON value into a tree whose nodes all have the same origin. Numbers and booleans
/// become text, as they are in a parsed file.
pub fn from_json(json: &Json, origin: Origin) -> Node {
    let entry = |(key, value): (&String, &Json)| (text(key, origin), from_json(value, origin));
    let value = match json {
        Json::Null => Value::Null,
        Json::String(content) => return text(content, origin),
        Json::Bool(_) | Json::Number(_) => return text(&json.to_string(), origin),
        Json::Array(items) => Value::List(items.iter().map(|it| from_json(it, origin)).collect()),
        Json::Object(entries) => Value::Map(entries.iter().map(entry).collect()),
    };
    Node::new(value, origin)
}

/// Converts a job into a tree, and returns it with the subscript for each line number from 1 on.
/// The job itself, each top-level key and each item of a top-level list get a made-up line number.
pub fn job_from_json(job: &serde_json::Map<String, Json>, name: &str) -> (Node, Vec<String>) {
    let mut places = Vec::new();
    let mut next_line = |place: String| {
        places.push(place);
        Origin::Line(places.len() as u32)
    };
    let whole = next_line(name.into());
    let mut entries = Vec::new();
    for (key, value) in job {
        let place = format!("{name}[{key:?}]");
        let origin = next_line(place.clone());
        let item = |(index, item)| from_json(item, next_line(format!("{place}[{index}]")));
        let node = match value {
            Json::Array(items) => Node::new(
                Value::List(items.iter().enumerate().map(item).collect()),
                origin,
            ),
            _ => from_json(value, origin),
        };
        entries.push((text(key, origin), node));
    }
    (Node::new(Value::Map(entries.into()), whole), places)
}

fn text(content: &str, origin: Origin) -> Node {
    Node::new(Value::Text(content.into()), origin)
}

//! The tree of a job or a setting that a program has built. It has no lines, so its parts are
//! known by their subscripts.

use super::tree::{Node, Origin, Value};
use serde_json::Value as Json;

pub fn from_json(json: &Json, origin: Origin) -> Node {
    let entry = |(key, value): (&String, &Json)| (text(key, origin), from_json(value, origin));
    let value = match json {
        Json::Null => Value::Nothing,
        Json::String(content) => return text(content, origin),
        Json::Bool(_) | Json::Number(_) => return text(&json.to_string(), origin),
        Json::Array(items) => Value::List(items.iter().map(|it| from_json(it, origin)).collect()),
        Json::Object(entries) => Value::Map(entries.iter().map(entry).collect()),
    };
    Node::new(value, origin)
}

/// Each key, and each item of a list there, gets a line of its own. Also gives what messages call
/// those lines, from line 1 on.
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

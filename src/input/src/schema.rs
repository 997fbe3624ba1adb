//! Generates the JSON schema of a job file from the table of keys, for editors.
//! `docs/job.schema.json` is a copy of the output.

use crate::keys::{self, Description, Shape};
use serde_json::{Map, Value as Json, json};

/// Returns the JSON schema of a job file.
pub fn schema() -> Json {
    let mut job = json!({
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "A dicegrid job",
        "patternProperties": {"^x-": {"description": "Not read. A place for anchors."}},
    });
    extend(&mut job, of_map(&keys::describe(), &["dies"]));
    job
}

/// Returns the schema of a map with these keys and no others. A required key with two spellings
/// must be given in exactly one of them.
fn of_map(keys: &[Description], required: &[&str]) -> Json {
    let properties: Map<_, _> = keys
        .iter()
        .flat_map(|key| key.spellings().map(|name| (name.into(), of_key(key))))
        .collect();
    let (spelt_one_way, spelt_two_ways): (Vec<_>, Vec<_>) = keys
        .iter()
        .filter(|key| required.contains(&key.name))
        .partition(|key| key.other_spelling.is_none());
    let mut schema = json!({
        "type": "object",
        "required": Vec::from_iter(spelt_one_way.iter().map(|key| key.name)),
        "additionalProperties": false,
        "properties": properties,
    });
    if !spelt_two_ways.is_empty() {
        let either = |key: &Description| {
            let spellings = key.spellings().map(|name| json!({"required": [name]}));
            json!({"oneOf": Vec::from_iter(spellings)})
        };
        schema["allOf"] = spelt_two_ways.into_iter().map(either).collect();
    }
    schema
}

/// Returns the schema of a key's value, with its description and default.
fn of_key(key: &Description) -> Json {
    let mut schema = json!({"description": format!("{}.", key.about)});
    if let Some(usual) = key.default_text {
        // YAML takes `30` as a number, and `80um` as text.
        schema["default"] = usual.parse().unwrap_or_else(|_| json!(usual));
    }
    extend(&mut schema, of_shape(&key.shape));
    schema
}

/// Returns the schema of a value, including its short forms, such as one item in place of a list.
fn of_shape(shape: &Shape) -> Json {
    match shape {
        Shape::Value(schema) => schema.clone(),
        Shape::List(item) => {
            let item = of_shape(item);
            json!({"anyOf": [{"type": "array", "items": item}, item]})
        }
        Shape::ListOrPath(item) => {
            let path = json!({"type": "string"});
            json!({"anyOf": [{"type": "array", "items": {"anyOf": [of_shape(item), path]}}, path]})
        }
        Shape::Map {
            keys,
            required,
            alternative,
        } => {
            let mut map = of_map(keys, required);
            if let Some(alternative) = alternative {
                map["anyOf"] = json!([{"required": required}, {"required": [alternative]}]);
                map["required"] = json!([]);
            }
            match shape.shorthand() {
                Some(key) => json!({"anyOf": [of_shape(&key.shape), map]}),
                None => map,
            }
        }
    }
}

/// Adds the entries of the JSON object `more` to the object `schema`.
fn extend(schema: &mut Json, more: Json) {
    if let (Json::Object(schema), Json::Object(more)) = (schema, more) {
        schema.extend(more);
    }
}

//! Applies the settings to a job's tree, so that one reader handles both flags and keys.

use crate::keys::{Description, Shape};
use crate::yaml::{Node, Origin, Setting, Value, from_json};

/// Returns the job's tree with the settings applied in order. Without a file, they are applied to
/// an empty map.
pub fn apply(file: Option<Node>, settings: &[Setting], keys: &[Description]) -> Node {
    let mut root = file.unwrap_or(Node::new(Value::Map([].into()), Origin::Line(0)));
    root = without_stale_params(root, settings);
    // Expand shorthands such as `wafer: 200mm` first, so that a setting can add to the map.
    let is_short = |node: &&Node| matches!(node.value, Value::Text(_) | Value::List(_));
    for key in keys {
        if let Some(inner) = key.shape.shorthand()
            && let Some(short) = root.get(key.name).filter(is_short)
        {
            root = root.with(key.name, short.with(inner.name, short.clone()));
        }
    }
    for (setting, index) in settings.iter().zip(0..) {
        let value = from_json(&setting.value, Origin::Setting(index));
        root = with_setting(&root, &setting.key, value, keys);
    }
    root
}

/// Clears the file's `params` if a setting chooses an objective that the file does not name, since
/// they were meant for the file's own.
fn without_stale_params(root: Node, settings: &[Setting]) -> Node {
    let Some(index) = settings
        .iter()
        .rposition(|setting| setting.key == "objective")
    else {
        return root;
    };
    let own = root.get("objective").and_then(Node::text);
    let set = settings[index].value.as_str().unwrap_or_default();
    if own.is_some_and(|own| own.eq_ignore_ascii_case(set)) {
        return root;
    }
    root.with(
        "params",
        Node::new(Value::Null, Origin::Setting(index as u32)),
    )
}

/// Returns the tree with `value` set at `path`, which is a key such as `street` or `wafer.edge`.
fn with_setting(root: &Node, path: &str, value: Node, keys: &[Description]) -> Node {
    let shape = keys
        .iter()
        .find(|key| key.name == path)
        .map(|key| &key.shape);
    let is_list = matches!(shape, Some(Shape::List(_) | Shape::ListOrPath(_)));
    let value = match shape.is_some_and(Shape::holds_keys) {
        true => value.with_inline_yaml_parsed(),
        false => value,
    };
    // A map is merged into the existing one, entry by entry.
    if shape.is_some() && !is_list && matches!(value.value, Value::Map(_)) {
        let add = |map: Node, (key, entry): &(Node, Node)| {
            map.with(key.text().unwrap_or_default(), entry.clone())
        };
        let map = root.get(path).unwrap_or(&value).clone();
        return root.with(path, value.entries().iter().fold(map, add));
    }
    // A dotted path or a shorthand sets one key of an inner map.
    let shorthand = shape
        .and_then(Shape::shorthand)
        .map(|inner| (path, inner.name));
    if let Some((outer, inner)) = path.split_once('.').or(shorthand) {
        let map = root.get(outer).unwrap_or(&value);
        return root.with(outer, map.with(inner, value.clone()));
    }
    // A single value is appended to an existing list. Anything else replaces the old value.
    if let Some(Shape::List(_)) = shape
        && let Some(list) = root.get(path)
        && !matches!(value.value, Value::List(_))
    {
        let origin = value.origin;
        let items = list.items().iter().cloned().chain([value]).collect();
        return root.with(path, Node::new(Value::List(items), origin));
    }
    root.with(path, value)
}

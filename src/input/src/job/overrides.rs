//! Lays the settings over a job file's tree, so that one reader takes both.

use crate::keys::{Description, Shape};
use crate::yaml::{Node, Origin, Setting, Value, from_json};

pub fn overridden(file: Option<Node>, settings: &[Setting], keys: &[Description]) -> Node {
    let mut root = file.unwrap_or(Node::new(Value::Map([].into()), Origin::Line(0)));
    root = without_stale_params(root, settings);
    // A shorthand is spelt out first, so that a setting can add to its map.
    for key in keys {
        if let Some(inner) = key.shape.shorthand()
            && let Some(short) = root.get(key.name).filter(|node| node.text().is_some())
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

/// The file's parameters were meant for its own objective.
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
        Node::new(Value::Nothing, Origin::Setting(index as u32)),
    )
}

fn with_setting(root: &Node, path: &str, value: Node, keys: &[Description]) -> Node {
    let shape = keys
        .iter()
        .find(|key| key.name == path)
        .map(|key| &key.shape);
    let is_list = matches!(shape, Some(Shape::List(_) | Shape::ListOrPath(_)));
    // A map adds its entries, as their own flags would.
    if shape.is_some() && !is_list && matches!(value.value, Value::Map(_)) {
        let add = |map: Node, (key, entry): &(Node, Node)| {
            map.with(key.text().unwrap_or_default(), entry.clone())
        };
        let map = root.get(path).unwrap_or(&value).clone();
        return root.with(path, value.entries().iter().fold(map, add));
    }
    let shorthand = shape
        .and_then(Shape::shorthand)
        .map(|inner| (path, inner.name));
    if let Some((outer, inner)) = path.split_once('.').or(shorthand) {
        let map = root.get(outer).unwrap_or(&value);
        return root.with(outer, map.with(inner, value.clone()));
    }
    // A list grows by a single value, and anything else is replaced.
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

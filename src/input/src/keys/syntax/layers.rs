//! The syntax of layers, layer patterns and maps between them.

use super::{Shape, Syntax};
use crate::yaml::WrittenValue;
use dicegrid_model::{Layer, LayerMap, LayerPattern, Layers};
use serde_json::{Value as Json, json};
use std::str::FromStr;

// The regular expressions that the schema gives for a layer and for a layer pattern.
const LAYER: &str = "[0-9]+(/[0-9]+)?";
const PATTERN: &str = "([0-9]+|[*])(/([0-9]+|[*]))?";

fn schema(pattern: &str) -> Json {
    json!({"type": ["string", "integer"], "pattern": format!("^({pattern})$")})
}

/// A layer with an optional datatype, such as `235/4`.
pub fn layer() -> Syntax<Layer> {
    Syntax::parsed(schema(LAYER), |text, _| text.parse())
}

/// A layer, or `none` to switch an annotation off.
pub fn annotation_layer() -> Syntax<Option<Layer>> {
    let schema = schema(&format!("{LAYER}|none"));
    Syntax::parsed(schema, |text, _| Layers::parse_one(text))
}

/// A layer in which `*` stands for any number, such as `10/*`.
pub fn layer_pattern() -> Syntax<LayerPattern> {
    Syntax::parsed(schema(PATTERN), |text, _| text.parse())
}

/// A map from a layer pattern to another, or to `drop`.
pub fn layer_map() -> Syntax<LayerMap> {
    let target = schema(&format!("{PATTERN}|drop"));
    let schema = json!({"type": "object", "additionalProperties": target});
    Syntax::new(Shape::Value(schema), |written, context| {
        let mut map = LayerMap::default();
        context.each_entry(written, "{22/4: 22/0, 999/0: drop}", |entry, context| {
            context.single(entry, |target| map.add(entry.key, target));
        });
        Some(map)
    })
}

/// One or more layers.
pub fn layers() -> Syntax<Vec<Layer>> {
    several(LAYER)
}

/// One or more layers, in which `*` stands for any number.
pub fn layer_patterns() -> Syntax<Vec<LayerPattern>> {
    several(PATTERN)
}

/// A list of layers, or a text with commas between them, as a flag gives it.
fn several<V: FromStr<Err = String> + 'static>(pattern: &str) -> Syntax<Vec<V>> {
    let in_text = schema(&format!("({pattern})(, *({pattern}))*"));
    let schema = json!({"anyOf": [{"type": "array", "items": schema(pattern)}, in_text]});
    Syntax::new(Shape::Value(schema), |written, context| {
        let list = written.node.with_inline_yaml_parsed();
        let parse = |text: &str| text.split(',').map(|layer| layer.trim().parse()).collect();
        let mut layers = Vec::new();
        for node in list.items() {
            layers.extend(context.single::<Vec<V>>(WrittenValue { node, ..written }, parse)?);
        }
        Some(layers)
    })
}

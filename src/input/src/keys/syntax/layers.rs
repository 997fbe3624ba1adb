//! The syntax of layers, layer patterns and maps between them.

use super::{Shape, Syntax};
use dicegrid_model::{Layer, LayerMap, LayerPattern, Layers};
use serde_json::{Value as Json, json};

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

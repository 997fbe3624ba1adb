//! The syntax of `masks`, a map from each mask's name to its layers, or to a map that also has its
//! tone and its reading sense.
//!
//! The entries are read as changes, since flags and an export add to the masks that a job has.

use super::layers::layer_patterns;
use super::{Shape, Syntax};
use crate::yaml::{Context, Value, WrittenValue};
use dicegrid_model::{LayerMask, LayerPattern, MaskRules, suggestion};
use serde_json::json;

const KEYS: [&str; 3] = ["layers", "tone", "reading"];

/// What one key says about the mask of this name.
pub struct MaskChange {
    name: String,
    value: NewValue,
}

enum NewValue {
    Layers(Vec<LayerPattern>),
    Tone(String),
    Reading(String),
    /// The mask is to go.
    None,
}

impl MaskChange {
    pub fn apply(self, rules: &mut MaskRules) {
        let masks = &mut rules.layer_masks;
        let found = masks.iter().position(|mask| mask.name == self.name);
        let index = found.unwrap_or_else(|| {
            masks.push(LayerMask {
                name: self.name,
                ..LayerMask::default()
            });
            masks.len() - 1
        });
        match self.value {
            NewValue::Layers(layers) => masks[index].layers = layers,
            NewValue::Tone(tone) => masks[index].tone = Some(tone),
            NewValue::Reading(reading) => masks[index].reading = Some(reading),
            NewValue::None => drop(masks.remove(index)),
        }
    }
}

pub fn masks() -> Syntax<Vec<MaskChange>> {
    let layers = json!({"type": ["array", "string", "integer"]});
    let whole = json!({
        "type": "object",
        "required": ["layers"],
        "additionalProperties": false,
        "properties": {"layers": layers, "tone": {"type": "string"}, "reading": {"type": "string"}},
    });
    let schema = json!({"type": "object", "additionalProperties": {"anyOf": [layers, whole]}});
    Syntax::new(Shape::Value(schema), |written, context| {
        let mut changes = Vec::new();
        context.each_entry(
            written,
            "{metal: 3/0, oxide: [1/0, 2/0]}",
            |entry, context| {
                let node = &entry.node.with_inline_yaml_parsed();
                let entry = WrittenValue { node, ..entry };
                if let Value::Map(_) = node.value {
                    return context.each_entry(entry, "", |inner, context| {
                        changes.extend(change(entry.key, inner.key, inner, context));
                    });
                }
                // A flag reaches a mask's tone as `metal.tone`.
                let dotted = entry
                    .key
                    .rsplit_once('.')
                    .filter(|(_, key)| KEYS.contains(key));
                let (name, key) = dotted.unwrap_or((entry.key, "layers"));
                changes.extend(change(name, key, entry, context));
            },
        );
        Some(changes)
    })
}

/// Reads the value of one of a mask's keys.
fn change(
    name: &str,
    key: &str,
    written: WrittenValue,
    context: &mut Context,
) -> Option<MaskChange> {
    let is_none = written
        .node
        .text()
        .is_some_and(|text| text.trim().eq_ignore_ascii_case("none"));
    let value = match key {
        "layers" | "layer" if is_none => NewValue::None,
        "layers" | "layer" => NewValue::Layers((layer_patterns().read)(written, context)?),
        "tone" => context.single(written, |text| Ok(NewValue::Tone(text.into())))?,
        "reading" => context.single(written, |text| Ok(NewValue::Reading(text.into())))?,
        _ => {
            context.fault(
                written.node,
                format!("unknown key `{key}`; {}", suggestion(key, &KEYS)),
            );
            return None;
        }
    };
    Some(MaskChange {
        name: name.into(),
        value,
    })
}

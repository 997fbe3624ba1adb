//! Converts a job's rules for its masks to and from their wire types.

use super::{finishing, unless_empty};
use dicegrid_model::{
    Error, FindingLevels, LayerMap, LayerRules, Layers, MaskRules, Replacement, Result,
    plain_sha256, suggestion,
};
use dicegrid_proto::v1;
use std::collections::HashMap;

pub fn to_wire(mask: MaskRules) -> v1::Mask {
    let MaskRules {
        layers,
        layer_rules: LayerRules { map, keep },
        black_boxes,
        replacements,
        boundary_layer,
        database_unit,
        top_cell,
        short_names,
        full_wafer,
        strict,
        findings,
        labels,
        dicing_marks,
        dummy_fill,
        layer_masks,
        is_centred,
    } = mask;
    let annotation = |(key, layer): (&str, _)| (key.into(), Layers::spell_one(layer));
    v1::Mask {
        layers: layers.named().map(annotation).into(),
        layer_map: map.spelt().into_iter().collect(),
        keep_layers: keep.iter().map(ToString::to_string).collect(),
        black_boxes,
        replace_cells: replacements.into_iter().map(replacement_to_wire).collect(),
        boundary_layer: boundary_layer.map_or(String::new(), |layer| layer.to_string()),
        database_unit_fm: database_unit,
        top_cell: top_cell.unwrap_or_default(),
        short_names,
        full_wafer,
        strict,
        findings: findings.spelt().into_iter().collect(),
        labels: labels.map(finishing::labels_to_wire),
        dicing_marks: dicing_marks.map(finishing::marks_to_wire),
        dummy_fill: dummy_fill
            .into_iter()
            .map(finishing::fill_to_wire)
            .collect(),
        masks: layer_masks
            .into_iter()
            .map(finishing::layer_mask_to_wire)
            .collect(),
        origin_at_centre: is_centred,
    }
}

fn replacement_to_wire(replacement: Replacement) -> v1::Replacement {
    let Replacement {
        cells,
        file,
        sha256,
    } = replacement;
    v1::Replacement {
        cells,
        file,
        sha256: sha256.unwrap_or_default(),
    }
}

/// Converts the rules from the wire. Fails if a layer cannot be parsed, or an annotation is
/// unknown.
pub fn from_wire(mask: v1::Mask) -> Result<MaskRules> {
    let wrong = |field: &'static str| move |cause: String| Error::input(field, cause);
    let boundary_layer = unless_empty(mask.boundary_layer).map(|layer| layer.parse());
    let keep = mask.keep_layers.iter().map(|layer| layer.parse());
    let keep: std::result::Result<_, _> = keep.collect();
    let replacement = |replacement: v1::Replacement| Replacement {
        cells: replacement.cells,
        file: replacement.file,
        sha256: unless_empty(plain_sha256(&replacement.sha256)),
    };
    Ok(MaskRules {
        layers: layers_from_wire(&mask.layers).map_err(wrong("mask.layers"))?,
        layer_rules: LayerRules {
            map: LayerMap::parse(&mask.layer_map).map_err(wrong("mask.layer_map"))?,
            keep: keep.map_err(wrong("mask.keep_layers"))?,
        },
        black_boxes: mask.black_boxes,
        replacements: mask.replace_cells.into_iter().map(replacement).collect(),
        boundary_layer: (boundary_layer.transpose()).map_err(wrong("mask.boundary_layer"))?,
        database_unit: mask.database_unit_fm,
        top_cell: unless_empty(mask.top_cell),
        short_names: mask.short_names,
        full_wafer: mask.full_wafer,
        strict: mask.strict,
        findings: FindingLevels::parse(&mask.findings).map_err(wrong("mask.findings"))?,
        labels: mask.labels.map(finishing::labels_from_wire).transpose()?,
        dicing_marks: mask
            .dicing_marks
            .map(finishing::marks_from_wire)
            .transpose()?,
        dummy_fill: mask
            .dummy_fill
            .into_iter()
            .map(finishing::fill_from_wire)
            .collect::<Result<_>>()?,
        layer_masks: mask
            .masks
            .into_iter()
            .map(finishing::layer_mask_from_wire)
            .collect::<Result<_>>()?,
        is_centred: mask.origin_at_centre,
    })
}

/// Returns the annotations' layers: the defaults, overridden by those that are given.
fn layers_from_wire(given: &HashMap<String, String>) -> std::result::Result<Layers, String> {
    let usual = Layers::default().named();
    let keys = usual.map(|(key, _)| key);
    let mut layers = usual.map(|(_, layer)| layer);
    for (key, layer) in given {
        let Some(index) = keys.iter().position(|known| known == key) else {
            let hint = suggestion(key, &keys);
            return Err(format!("there is no annotation `{key}`; {hint}"));
        };
        layers[index] = Layers::parse_one(layer)?;
    }
    Ok(layers.into())
}

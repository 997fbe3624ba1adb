//! The keys that adapt the mask to a foundry's rules, and those that choose the annotation layers.

use super::key::{Field, Key, Keys, field};
use super::{SWITCH, THE_MASK, Takes, syntax};
use dicegrid_model::{Layer, Layers, Replacement, Rules, plain_sha256};
use std::sync::LazyLock;

/// Returns the top-level keys for a foundry's rules, which are part of `RULES`.
pub(super) fn foundry_keys() -> Vec<Key<Rules>> {
    let kept_layers = Field {
        get: |rules: &Rules| Vec::from_iter(rules.mask.layer_rules.keep.clone()),
        set: |rules, layers| rules.mask.layer_rules.keep = layers.into_iter().collect(),
    };
    vec![
        Key::new(
            "layer_map",
            "From a layer of the layouts to one of the mask, or to drop; * stands for any number",
            syntax::layer_map(),
            field!(Rules.mask.layer_rules.map),
        )
        .flag("layer-map", Takes::Entry("FROM=TO"), THE_MASK)
        .flag_help("Move or drop a layer of the layouts: 22/4=22/0, 999/0=drop")
        .sparse(),
        Key::new(
            "keep_layers",
            "Every other layer is dropped, after `layer_map`; * stands for any number",
            syntax::layer_pattern().list().not_empty(),
            kept_layers,
        )
        .flag("keep-layer", Takes::Item("LAYER"), THE_MASK)
        .flag_help("Keep this layer, such as 10/0 or 10/*, and drop all that are not kept")
        .sparse(),
        Key::new(
            "replace_cells",
            "Cells that a library's cells of the same names take the place of",
            REPLACEMENT.syntax().list(),
            field!(Rules.mask.replacements),
        )
        .sparse(),
        Key::new(
            "database_unit",
            "The mask's unit, such as 1nm. A layout that it cannot hold exactly is an error",
            syntax::database_unit().optional(),
            field!(Rules.mask.database_unit),
        )
        .flag("database-unit", Takes::Value("LENGTH"), THE_MASK)
        .sparse(),
        Key::new(
            "top_cell",
            "The name of the mask's top cell",
            syntax::text().optional(),
            field!(Rules.mask.top_cell),
        )
        .flag("top-cell", Takes::Value("NAME"), THE_MASK)
        .sparse(),
        Key::new(
            "strict",
            "Make every finding in a layout an error",
            syntax::yes_or_no(),
            field!(Rules.mask.strict),
        )
        .flag("strict", SWITCH, THE_MASK)
        .sparse(),
        findings_key(),
    ]
}

/// Returns the row for the levels of findings. They change no shape, so an export may change them.
pub(super) fn findings_key() -> Key<Rules> {
    Key::new(
        "findings",
        "The level of each kind of finding: ignore, warn or error. These levels hold even under `strict`",
        syntax::finding_levels(),
        field!(Rules.mask.findings),
    )
    .flag("finding", Takes::Entry("NAME=LEVEL"), THE_MASK)
    .flag_help("Treat one kind of finding as ignore, warn or error: off-grid=ignore")
    .sparse()
}

/// The keys of one item of `replace_cells`.
pub(super) static REPLACEMENT: LazyLock<Keys<Replacement>> = LazyLock::new(|| {
    let rows = vec![
        Key::new(
            "cells",
            "Their names; * stands for any text",
            syntax::text().list(),
            field!(Replacement.cells),
        ),
        Key::only_written(
            "gds",
            "The path of the library",
            syntax::path(),
            field!(Replacement.file).set,
        )
        .also_spelt("layout"),
        Key::only_stored("file", field!(Replacement.file)),
        Key::new(
            "sha256",
            "What the library's file must hash to",
            syntax::sha256().map(|hash| Some(plain_sha256(&hash))),
            field!(Replacement.sha256),
        )
        .sparse(),
    ];
    Keys::new(Replacement::default, rows).requiring(
        &["cells", "gds"],
        "a replacement needs `cells` and `gds`, such as {cells: \"*_BB\", gds: library.gds}",
    )
});

/// The keys under `layers`, one for each kind of annotation.
pub(super) static LAYERS: LazyLock<Keys<Layers>> = LazyLock::new(|| {
    let key = |name, about, default_text, field: Field<Layers, Option<Layer>>| {
        Key::new(name, about, syntax::annotation_layer(), field).with_default(default_text)
    };
    let rows = vec![
        key("cuts", "Cut lines", "251/0", field!(Layers.cuts)),
        key("names", "Dies' names", "252/0", field!(Layers.names)),
        key(
            "outlines",
            "Dies' outlines",
            "250/0",
            field!(Layers.outlines),
        ),
        key(
            "plate",
            "The plate's outline",
            "253/0",
            field!(Layers.plate),
        ),
    ];
    Keys::new(Layers::default, rows)
});

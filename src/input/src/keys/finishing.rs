//! The keys that finish a mask: labels, dicing marks, dummy fill, and a file for each mask.

use super::key::{Field, Key, Keys, field};
use super::syntax::{self, MaskChange};
use super::{FINE, LANE, SPARE, THE_FINISH, Takes};
use dicegrid_model::{DicingMarks, DummyFill, Labels, LayerMask, Point, Rules};
use std::sync::LazyLock;

/// Returns the rows for the top level of a job.
pub(super) fn job_keys() -> Vec<Key<Rules>> {
    let rows = [
        Key::new(
            "run",
            "The run's name, for labels and saw sheets",
            syntax::text().optional(),
            field!(Rules.run),
        )
        .flag("run", Takes::Value("NAME"), THE_FINISH),
        Key::new(
            "labels",
            "A label of polygons on each die",
            LABELS.syntax().optional(),
            field!(Rules.mask.labels),
        ),
        Key::new(
            "dicing_marks",
            "Crosses in the streets, on which the saw is aligned",
            DICING_MARKS.syntax().optional(),
            field!(Rules.mask.dicing_marks),
        ),
        Key::new(
            "dummy_fill",
            "Squares that fill the plate outside the dies, with one entry for each layer",
            DUMMY_FILL.syntax().list(),
            field!(Rules.mask.dummy_fill),
        ),
    ];
    rows.into_iter()
        .map(Key::sparse)
        .chain(file_keys())
        .collect()
}

/// Returns the rows that say which files the masks have. They move no die, so an export may change
/// them.
pub(super) fn file_keys() -> Vec<Key<Rules>> {
    let rows = [
        Key::only_written(
            "masks",
            "The layers of each mask, which gets a file of its own, such as {metal: 3/0, oxide: [1/0, 2/0]}",
            syntax::masks(),
            |rules: &mut Rules, changes: Vec<MaskChange>| {
                changes.into_iter().for_each(|change| change.apply(&mut rules.mask));
            },
        )
        .flag("mask", Takes::FieldOfEntry { what: "NAME=LAYERS", field: "layers" }, THE_FINISH)
        .flag_help("Write a file with only this mask's layers: metal=3/0, oxide=1/0,2/0"),
        Key::only_stored("masks", field!(Rules.mask.layer_masks)),
        Key::only_written(
            "origin",
            "Where a plate's masks have their (0, 0): at the grid's lower left corner, or at the plate's centre",
            syntax::either("corner", &["centre", "center"]),
            field!(Rules.mask.is_centred).set,
        )
        .with_default("corner")
        .flag("origin", Takes::Value("corner|centre"), THE_FINISH),
        Key::only_stored("origin_at_centre", field!(Rules.mask.is_centred)),
    ];
    rows.into_iter().map(Key::sparse).collect()
}

/// The keys under `labels`.
pub(super) static LABELS: LazyLock<Keys<Labels>> = LazyLock::new(|| {
    let rows = vec![
        Key::new("layer", "One or more process layers", syntax::layers(), field!(Labels.layers))
            .flag("labels", Takes::Value("LAYERS"), THE_FINISH)
            .flag_help("Draw a label on each die, on these layers"),
        Key::new(
            "text",
            "The labels' text, with any of {name}, {number}, {copy}, {chip} and {run}",
            syntax::text(),
            field!(Labels.text),
        )
        .with_default("{name} {chip}")
        .flag("label-text", Takes::Value("TEXT"), THE_FINISH),
        Key::new("height", "The height of a label's characters", syntax::length(LANE), field!(Labels.height))
            .with_default("100um")
            .flag("label-height", Takes::Value("LENGTH"), THE_FINISH),
        Key::new(
            "at",
            "The label's lower left corner, from the die's. Without it and `in_cell`, a strip is added to the die",
            syntax::pair(SPARE, Point::new).optional(),
            field!(Labels.at),
        )
        .sparse(),
        Key::new(
            "in_cell",
            "The placeholder cell that the label replaces in each layout; * stands for any text",
            syntax::text().optional(),
            field!(Labels.in_cell),
        )
        .sparse(),
    ];
    Keys::new(Labels::default, rows).requiring(
        &["layer"],
        "labels need their `layer`, such as 3/0 (--labels)",
    )
});

/// The keys under `dicing_marks`.
pub(super) static DICING_MARKS: LazyLock<Keys<DicingMarks>> = LazyLock::new(|| {
    let rows = vec![
        Key::new(
            "layer",
            "One or more process layers",
            syntax::layers(),
            field!(DicingMarks.layers),
        )
        .flag("dicing-marks", Takes::Value("LAYERS"), THE_FINISH)
        .flag_help("Draw a cross where the streets meet, on these layers"),
        Key::only_written(
            "at",
            "Where the marks lie: at all crossings, or only at the ends of each street",
            syntax::either("crossings", &["ends"]),
            field!(DicingMarks.only_at_ends).set,
        )
        .with_default("crossings"),
        Key::only_stored("only_at_ends", field!(DicingMarks.only_at_ends)),
        Key::new(
            "size",
            "The length of a cross's lines. Without it, twice the street",
            syntax::length(LANE).optional(),
            field!(DicingMarks.size),
        ),
        Key::new(
            "line",
            "The width of a cross's lines. Without it, a quarter of the street, up to 20um",
            syntax::length(LANE).optional(),
            field!(DicingMarks.line),
        ),
    ];
    Keys::new(DicingMarks::default, rows).requiring(
        &["layer"],
        "dicing marks need their `layer`, such as 3/0 (--dicing-marks)",
    )
});

/// The keys of one item of `dummy_fill`.
pub(super) static DUMMY_FILL: LazyLock<Keys<DummyFill>> = LazyLock::new(|| {
    let rows = vec![
        Key::new(
            "layer",
            "The layer to fill",
            syntax::layer(),
            field!(DummyFill.layer),
        ),
        Key::new(
            "size",
            "The side of a square",
            syntax::length(FINE),
            field!(DummyFill.size),
        ),
        Key::new(
            "pitch",
            "From one square to the next",
            syntax::length(FINE),
            field!(DummyFill.pitch),
        ),
        Key::new(
            "stagger",
            "How far every other row is moved to the right; yes for half the pitch",
            syntax::stagger(FINE),
            field!(DummyFill.stagger),
        ),
        Key::new(
            "clearance",
            "The least distance to dies, marks and the frame's shapes. Without it, 10um",
            syntax::length(FINE),
            field!(DummyFill.clearance),
        ),
        Key::new(
            "clear_lanes",
            "Keep that distance from the kerf of each cut too",
            syntax::yes_or_no(),
            field!(DummyFill.clears_lanes),
        ),
    ];
    Keys::new(DummyFill::default, rows).requiring(
        &["layer", "size", "pitch"],
        "fill needs its `layer`, `size` and `pitch`, such as {layer: 34/4, size: 2um, pitch: 3.2um}",
    )
});

/// The stored form of one entry of `masks`.
pub(super) static LAYER_MASK: LazyLock<Keys<LayerMask>> = LazyLock::new(|| {
    let rows = vec![
        Key::only_stored("name", field!(LayerMask.name)),
        Key::only_stored("layers", field!(LayerMask.layers)),
        Key::only_stored("tone", field!(LayerMask.tone)),
        Key::only_stored("reading", field!(LayerMask.reading)),
    ];
    Keys::new(LayerMask::default, rows)
});

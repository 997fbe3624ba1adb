//! Everything in a job but its dies. `docs/job.schema.json` lists the same keys for editors.

use super::fields::{Context, Doubts, Fields};
use super::tree::Value;
use crate::length::{Length, Unit};
use crate::number::Number;
use crate::reading::{DOUBTFUL, resolve};
use dicegrid_model::{
    Layers, Layout, MICROMETRE, MILLIMETRE, Mark, MaskRules, MaxPlates, Nm, Point, Rules, Saw,
    Search, Size, Wafer,
};
use std::{collections::BTreeMap, path::Path};

pub const KEYS: [&str; 26] = [
    "dies",
    "units",
    "decimal",
    "sheet",
    "rotate",
    "street",
    "snap",
    "objective",
    "params",
    "plate",
    "max_plates",
    "at_least",
    "min_weight",
    "fill",
    "wafer",
    "marks",
    "saw",
    "layers",
    "black_boxes",
    "boundary_layer",
    "short_names",
    "full_wafer",
    "method",
    "epsilon",
    "seed",
    "time_limit",
];

/// For streets and blades.
const LANE: Doubts = Doubts {
    unsettled: 1..MICROMETRE,
    always: 5 * MILLIMETRE..Nm::MAX,
};
const SIDE: Doubts = Doubts {
    unsettled: 1..DOUBTFUL,
    always: 0..0,
};
/// For the parts of a wafer.
const WIDE: Doubts = Doubts {
    unsettled: 1..500 * MICROMETRE,
    always: 1..DOUBTFUL,
};

pub fn read(top: Fields, folder: &Path, context: &mut Context) -> Rules {
    let usual = Rules::default();
    let mark = context.reading.decimal;
    let max_plates = |text: &str| match text.to_lowercase().as_str() {
        "any" => Ok(MaxPlates::Any),
        _ => Number::parse(text, mark)
            .and_then(Number::whole)
            .map(MaxPlates::AtMost)
            .map_err(|_| format!("it is a whole number or `any`, not `{text}`")),
    };
    Rules {
        street: context.length(top, "street", LANE).unwrap_or(usual.street),
        snap: context
            .length(
                top,
                "snap",
                Doubts {
                    unsettled: MICROMETRE + 1..Nm::MAX,
                    always: MILLIMETRE..Nm::MAX,
                },
            )
            .unwrap_or(usual.snap),
        objective: context.text(top, "objective").unwrap_or(usual.objective),
        params: params(top, context),
        plate: context
            .pair(top, "plate", SIDE)
            .map(|[width, height]| Size::new(width, height)),
        max_plates: context
            .value(top, "max_plates", max_plates)
            .unwrap_or(usual.max_plates),
        at_least: context.number(top, "at_least", Number::whole),
        min_weight: context.number(top, "min_weight", Number::weight),
        fill: context.flag(top, "fill").unwrap_or_default(),
        wafer: wafer(top, context),
        marks: marks(top, folder, context),
        saw: saw(top, context).unwrap_or_default(),
        mask: mask(top, context),
        search: Search {
            method: context.value(top, "method", str::parse).unwrap_or_default(),
            epsilon: context.number(top, "epsilon", |number| Ok(number.float())),
            seed: context
                .value(top, "seed", |text| {
                    text.parse()
                        .map_err(|_| format!("`{text}` is no whole number"))
                })
                .unwrap_or_default(),
            time_limit: context.number(top, "time_limit", |number| Ok(number.float())),
        },
    }
}

fn params(top: Fields, context: &mut Context) -> BTreeMap<String, String> {
    let Some(node) = top.get("params") else {
        return BTreeMap::new();
    };
    let keys: Vec<&str> = node
        .entries()
        .iter()
        .filter_map(|entry| entry.0.text())
        .collect();
    if !matches!(node.value, Value::Map(_)) {
        context.fault(node, "`params` is a map, such as {max_ratio: 1.25}");
        return BTreeMap::new();
    }
    let params = context.fields(node, Some("params."), &keys);
    keys.iter()
        .filter_map(|&key| Some((key.into(), context.text(params, key)?)))
        .collect()
}

fn wafer(top: Fields, context: &mut Context) -> Option<Wafer> {
    let node = top.get("wafer")?;
    let mark = context.reading.decimal;
    let fields = context.fields(
        node,
        Some("wafer."),
        &["diameter", "edge", "flat", "notch", "complete_shots"],
    );
    if fields.get("diameter").is_none() {
        context.fault(
            node,
            "a wafer needs its `diameter`, such as 200mm or 6in (--wafer)",
        );
    }
    let diameter = context
        .value(fields, "diameter", |text| Length::parse(text, mark))
        .and_then(|length| {
            let called = length
                .number
                .whole()
                .ok()
                .filter(|_| length.unit == Some(Unit::INCH))
                .and_then(|inches| Wafer::diameter_called(inches as Nm));
            called.or_else(|| context.settle(fields.get("diameter")?, "diameter", length, &WIDE))
        });
    let usual = Wafer::new(diameter.unwrap_or(200 * MILLIMETRE));
    let is_notched = fields.get("flat").and_then(|flat| flat.text()) == Some("notch");
    let flat = if is_notched {
        Some(0)
    } else {
        context.length(fields, "flat", WIDE)
    };
    let usual = flat.map_or(usual, |flat| usual.with_flat(flat));
    Some(Wafer {
        edge: context.length(fields, "edge", WIDE).unwrap_or(usual.edge),
        notch: context.length(fields, "notch", WIDE).unwrap_or(usual.notch),
        complete_shots: context.flag(fields, "complete_shots").unwrap_or_default(),
        ..usual
    })
}

fn marks(top: Fields, folder: &Path, context: &mut Context) -> Vec<Mark> {
    let mut marks = Vec::new();
    for node in context.list(top, "marks") {
        let fields = context.fields(node, None, &["gds", "cell", "sha256", "at"]);
        if fields.get("gds").and(fields.get("at")).is_none() {
            context.fault(
                node,
                "a mark needs its `gds` file, and `at` with its place from the wafer's centre",
            );
        }
        let doubts = Doubts {
            unsettled: -500 * MICROMETRE..500 * MICROMETRE,
            always: 0..0,
        };
        let file = context.text(fields, "gds");
        let cell = context.text(fields, "cell");
        let at = context.pair(fields, "at", doubts);
        let sha256 = context.text(fields, "sha256");
        if let (Some(file), Some([x, y])) = (file, at) {
            context
                .reading
                .places
                .keys
                .insert(format!("marks[{}]", marks.len()), context.place(node));
            marks.push(Mark {
                layout: Layout::new(resolve(folder, &file).to_string_lossy(), cell)
                    .with_sha256(sha256.as_deref()),
                at: Point::new(x, y),
            });
        }
    }
    marks
}

fn saw(top: Fields, context: &mut Context) -> Option<Saw> {
    let fields = context.fields(
        top.get("saw")?,
        Some("saw."),
        &[
            "blade",
            "kerf",
            "feed_mm_s",
            "spindle_rpm",
            "slots",
            "min_index",
        ],
    );
    let usual = Saw::default();
    let small =
        |number: Number| u32::try_from(number.whole()?).map_err(|_| "it is far too large".into());
    Some(Saw {
        blade: context.length(fields, "blade", LANE),
        kerf: context.length(fields, "kerf", LANE),
        feed_mm_s: context
            .number(fields, "feed_mm_s", |number| Ok(number.float()))
            .unwrap_or(usual.feed_mm_s),
        spindle_rpm: context
            .number(fields, "spindle_rpm", small)
            .unwrap_or(usual.spindle_rpm),
        slots: context
            .number(fields, "slots", small)
            .unwrap_or(usual.slots),
        min_index: context
            .length(fields, "min_index", SIDE)
            .unwrap_or(usual.min_index),
    })
}

fn mask(top: Fields, context: &mut Context) -> MaskRules {
    let mut layers = Layers::default();
    if let Some(node) = top.get("layers") {
        let fields = context.fields(node, Some("layers."), &layers.named().map(|layer| layer.0));
        let [outlines, cuts, names, plate] = layers
            .named()
            .map(|(key, usual)| context.value(fields, key, str::parse).unwrap_or(usual));
        layers = Layers {
            outlines,
            cuts,
            names,
            plate,
        };
    }
    let black_boxes = context.list(top, "black_boxes").iter();
    MaskRules {
        layers,
        black_boxes: black_boxes
            .filter_map(|name| context.scalar(name, "black_boxes", |name| Ok(name.into())))
            .collect(),
        boundary_layer: context.value(top, "boundary_layer", str::parse),
        short_names: context.flag(top, "short_names").unwrap_or_default(),
        full_wafer: context.flag(top, "full_wafer").unwrap_or_default(),
    }
}

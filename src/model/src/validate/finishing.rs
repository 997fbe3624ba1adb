//! Validates the rules for labels, dicing marks and dummy fill, and the masks that take some layers
//! each.

use super::Validator;
use crate::{
    DicingMarks, Draft, DummyFill, Error, ErrorKind, LabelFields, Labels, Layer, LayerMask, Layers,
    MaskRules, Nm, Point, Rect, Result, Rules, font, in_um, limits,
};
use std::collections::HashSet;

impl MaskRules {
    /// Checks the masks by themselves, as when they change in a stored result.
    pub fn validate_layer_masks(&self) -> Result<()> {
        let mut validator = Validator::up_to(usize::MAX);
        validator.layer_masks(&self.layer_masks);
        Error::if_any(ErrorKind::Input, validator.found)
    }
}

impl Validator {
    pub(super) fn finishing(&mut self, draft: &Draft) {
        let rules = &draft.rules;
        let mask = &rules.mask;
        for (key, layer) in mask.added_layers().take(3 * limits::FINISHED_LAYERS) {
            if let Some((annotation, _)) = mask.layers.drawn().find(|it| it.1 == layer) {
                let message = format!(
                    "layer {layer} holds dicegrid's {annotation}; give `{key}` a process layer, or \
                     move those with --layer {annotation}=N/0"
                );
                self.add(format_args!("mask.{key}"), message);
            }
        }
        if let Some(labels) = &mask.labels {
            self.labels(labels, rules);
            self.label_texts(labels, draft);
        }
        if let Some(marks) = &mask.dicing_marks {
            self.dicing_marks(marks, rules);
        }
        if !mask.dummy_fill.is_empty() {
            let layers = Vec::from_iter(mask.dummy_fill.iter().map(|fill| fill.layer));
            self.distinct_layers("dummy_fill", &layers);
        }
        for (index, fill) in mask.dummy_fill.iter().enumerate() {
            self.dummy_fill(&format!("mask.dummy_fill[{index}]"), fill, rules.grid());
        }
        self.layer_masks(&mask.layer_masks);
        for layer_mask in mask.layer_masks.iter().take(limits::FINISHED_LAYERS) {
            self.annotations_on_mask(layer_mask, &mask.layers);
        }
    }

    /// Checks that a key has some layers, not too many, and none twice.
    fn distinct_layers(&mut self, key: &str, layers: &[Layer]) {
        let field = format_args!("mask.{key}");
        let most = limits::FINISHED_LAYERS;
        let message = format_args!("`{key}` takes 1 to {most} layers, such as 3/0");
        self.require((1..=most).contains(&layers.len()), field, message);
        let mut seen = HashSet::new();
        if let Some(layer) = layers.iter().find(|&layer| !seen.insert(layer)) {
            self.add(
                field,
                format_args!("`{key}` has layer {layer} twice; keep one"),
            );
        }
    }

    fn labels(&mut self, labels: &Labels, rules: &Rules) {
        let snap = rules.grid();
        self.distinct_layers("labels", &labels.layers);
        let field = "mask.labels.height_nm";
        self.length(field, "the labels' height", labels.height, 1, limits::SIDE);
        let least = in_um(snap.saturating_mul(font::HEIGHT));
        self.require(
            labels.height <= 0 || labels.pixel(snap) > 0,
            field,
            format_args!("on this manufacturing grid, a label is at least {least} µm high"),
        );
        if let Some(Point { x, y }) = labels.at {
            self.place("mask.labels.at_nm", "the labels' place", &[x, y], snap);
        }
        self.require(
            labels.at.is_none() || labels.in_cell.is_none(),
            "mask.labels.in_cell",
            "a label lies either `at` a place or `in_cell`; leave one out",
        );
        self.short_text(
            "mask.labels.in_cell",
            "`in_cell`",
            labels.in_cell.as_deref(),
        );
    }

    /// Checks that the font has every character of every label.
    fn label_texts(&mut self, labels: &Labels, Draft { dies, rules }: &Draft) {
        let field = "mask.labels.text";
        let text = &labels.text;
        self.short_text(field, "a label's text", Some(text));
        let lacks = |character| {
            format!(
                "the labels' font has no `{character}`, only {}",
                font::CHARACTERS
            )
        };
        match font::first_missing(&LabelFields::default().fill_in(text)) {
            Some('{' | '}') => {
                let fields = LabelFields::ALL.join(", ");
                self.add(
                    field,
                    format_args!("`{text}` has an unknown field; the fields are {fields}"),
                );
            }
            Some(character) => self.add(
                field,
                format_args!("{}; respell the text", lacks(character)),
            ),
            None => {}
        }
        if text.contains("{run}") {
            let message =
                "the text has {run}, but the run has no name; give it one with `run` (--run)";
            self.require(rules.run.is_some(), field, message);
            if let Some(character) = rules.run.as_deref().and_then(font::first_missing) {
                self.add(
                    "run",
                    format_args!("{}; respell the run's name", lacks(character)),
                );
            }
        }
        for (index, die) in dies.iter().enumerate() {
            let missing = font::first_missing(&die.name).filter(|_| text.contains("{name}"));
            if let Some(character) = missing.filter(|_| die.name.len() <= limits::NAME_BYTES) {
                let remedy = format_args!("rename `{}`, or label it by its {{number}}", die.name);
                self.add(
                    format_args!("dies[{index}].name"),
                    format_args!("{}; {remedy}", lacks(character)),
                );
            }
            // Only a stored result has the place of a label.
            let outline = Rect::at(Point::default(), die.size.unwrap_or_default());
            let is_sound = |corner| outline.contains(Rect::between(corner, corner));
            self.require(
                die.label.is_none_or(|it| {
                    it.quarter_turns < 4 && it.area.corners().into_iter().all(is_sound)
                }),
                format_args!("dies[{index}].label"),
                "the label lies outside its die",
            );
        }
    }

    fn dicing_marks(&mut self, marks: &DicingMarks, rules: &Rules) {
        self.distinct_layers("dicing_marks", &marks.layers);
        let faults = self.found.len();
        for (key, length) in [("size", marks.size), ("line", marks.line)] {
            let field = format_args!("mask.dicing_marks.{key}_nm");
            let what = format_args!("the dicing marks' `{key}`");
            self.length(field, what, length.unwrap_or(1), 1, limits::SIDE);
        }
        if self.found.len() > faults {
            return;
        }
        let [half_size, half_line] = marks.half_lengths(rules.street, rules.grid());
        let street = rules.street.narrower();
        self.require(
            half_line > 0 && 2 * half_line < street,
            "mask.dicing_marks.line_nm",
            format_args!(
                "the street of {} µm has no room for dicing marks, whose `line` must be narrower than \
                 it, and at least two steps of the manufacturing grid wide; widen the street, or \
                 set `dicing_marks.line`",
                in_um(street)
            ),
        );
        self.require(
            half_size > half_line || half_line == 0,
            "mask.dicing_marks.size_nm",
            format_args!(
                "a dicing mark's `size` must be above its `line` of {} µm",
                in_um(2 * half_line)
            ),
        );
    }

    fn dummy_fill(&mut self, field: &str, fill: &DummyFill, snap: Nm) {
        let faults = self.found.len();
        let shift = fill.shift(snap);
        for (key, length, least) in [
            ("size", fill.size, 1),
            ("pitch", fill.pitch, 1),
            ("stagger", shift, 0),
            ("clearance", fill.clearance, 0),
        ] {
            self.length(
                field,
                format_args!("the fill's `{key}`"),
                length,
                least,
                limits::SIDE,
            );
        }
        if self.found.len() > faults {
            return;
        }
        for (key, length) in [
            ("size", fill.size),
            ("pitch", fill.pitch),
            ("stagger", shift),
        ] {
            let message = format_args!(
                "the fill's `{key}` of {} µm is no multiple of the manufacturing grid of {snap} nm; \
                 round it, or change `snap`",
                in_um(length)
            );
            self.require(length % snap == 0, field, message);
        }
        let least = in_um(limits::LEAST_FILL_PITCH);
        self.require(
            fill.pitch > fill.size && fill.pitch >= limits::LEAST_FILL_PITCH,
            field,
            format_args!("the fill's `pitch` runs from one square to the next, so it must be above its `size`, and at least {least} µm"),
        );
        self.require(
            shift < fill.pitch,
            field,
            "the fill's `stagger` must be below its `pitch`",
        );
    }

    /// Checks that no `*` puts an annotation on a mask, where it would be printed over the designs.
    fn annotations_on_mask(&mut self, mask: &LayerMask, annotations: &Layers) {
        let name = &mask.name[..mask.name.floor_char_boundary(limits::ID_BYTES)];
        for pattern in mask.layers.iter().filter(|it| it.has_any_number()) {
            let taken = annotations.drawn().find(|it| pattern.matches(it.1));
            if let Some((annotation, layer)) = taken {
                let message = format!(
                    "`{pattern}` would put dicegrid's {annotation} on the mask `{name}`, from layer \
                     {layer}; list the mask's layers by their numbers"
                );
                return self.add(format_args!("mask.masks.{name}"), message);
            }
        }
    }

    fn layer_masks(&mut self, masks: &[LayerMask]) {
        let most = limits::FINISHED_LAYERS;
        let message = format_args!("`masks` is over the limit of {most} masks");
        self.require(masks.len() <= most, "mask.masks", message);
        let mut names = HashSet::new();
        for mask in masks.iter().take(most) {
            let name = &mask.name[..mask.name.floor_char_boundary(limits::ID_BYTES)];
            let field = format_args!("mask.masks.{name}");
            self.require(
                LayerMask::is_valid_name(&mask.name),
                field,
                format_args!(
                    "a mask's name goes into the names of files, so it has 1 to {} of the letters A \
                     to Z, digits, `-` and `_`; respell `{name}`",
                    LayerMask::LONGEST_NAME
                ),
            );
            self.require(
                names.insert(name.to_lowercase()),
                field,
                format_args!("two masks are called `{name}`, if case is ignored; rename one"),
            );
            self.require(
                (1..=limits::LAYER_RULES).contains(&mask.layers.len()),
                field,
                format_args!(
                    "the mask `{name}` takes 1 to {} layers, such as 3/0",
                    limits::LAYER_RULES
                ),
            );
            self.short_text(field, "a mask's `tone`", mask.tone.as_deref());
            self.short_text(field, "a mask's `reading`", mask.reading.as_deref());
        }
    }
}

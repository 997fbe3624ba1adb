//! Validates a job's rules for its masks.

use super::Validator;
use crate::{FEMTOMETRES_IN_NM, MICROMETRE, MaskRules, SHORT_NAME, is_legal_in_name, limits};
use std::collections::HashSet;

impl Validator {
    pub(super) fn mask(&mut self, mask: &MaskRules) {
        self.layers(mask);
        self.replacements(mask);
        if let Some(unit) = mask.database_unit {
            self.database_unit(unit);
        }
        if let Some(name) = &mask.top_cell {
            self.top_cell(name, mask);
        }
    }

    fn layers(&mut self, mask: &MaskRules) {
        let mut seen = HashSet::new();
        for (key, layer) in mask.layers.drawn() {
            self.require(
                seen.insert(layer),
                format_args!("mask.layers.{key}"),
                format_args!("two annotations share layer {layer}"),
            );
        }
        let most = limits::LAYER_RULES;
        for (key, entries) in [
            ("layer_map", mask.layer_rules.map.0.len()),
            ("keep_layers", mask.layer_rules.keep.len()),
        ] {
            self.require(
                entries <= most,
                format_args!("mask.{key}"),
                format_args!("`{key}` is over the limit of {most} entries"),
            );
        }
    }

    fn replacements(&mut self, mask: &MaskRules) {
        let most = limits::REPLACEMENTS;
        self.require(
            mask.replacements.len() <= most,
            "mask.replace_cells",
            format_args!("`replace_cells` is over the limit of {most} libraries"),
        );
        for (index, replacement) in mask.replacements.iter().enumerate().take(most) {
            self.require(
                !replacement.cells.is_empty() && !replacement.file.is_empty(),
                format_args!("mask.replace_cells[{index}]"),
                "a replacement needs `cells` and a library's file",
            );
        }
    }

    /// Checks the database unit's range and digits. A layout file stores its unit as a float, from
    /// which only a short decimal is read back exactly.
    fn database_unit(&mut self, femtometres: i64) {
        let range = FEMTOMETRES_IN_NM / 1_000..=FEMTOMETRES_IN_NM * MICROMETRE;
        let digits = femtometres.to_string().trim_end_matches('0').len();
        self.require(
            range.contains(&femtometres) && digits <= 5,
            "mask.database_unit_fm",
            "the database unit lies between 0.001 nm and 1 µm, and has at most five digits",
        );
    }

    fn top_cell(&mut self, name: &str, mask: &MaskRules) {
        // Foundries ask for names with dashes and dots too.
        let is_usable = |c: char| is_legal_in_name(c) || (!mask.short_names && "-.".contains(c));
        let longest = match mask.short_names {
            true => SHORT_NAME,
            false => limits::NAME_BYTES,
        };
        self.require(
            name.chars().all(is_usable) && (1..=longest).contains(&name.len()),
            "mask.top_cell",
            format_args!(
                "the top cell's name has 1 to {longest} of the letters A to Z, digits, `_`, `?` \
                 and `$`; without `short_names`, also `-` and `.`"
            ),
        );
        self.require(
            !mask.is_black_box(name),
            "mask.top_cell",
            format_args!("the top cell `{name}` would pass for a black box"),
        );
    }
}

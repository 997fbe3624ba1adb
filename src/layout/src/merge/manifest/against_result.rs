//! Checks a manifest against `result.json`, and against itself.

use super::{
    Manifest, MaskFile, Placed, PlacedItem, Provenance, annotation_layers, mask_origin,
    target_to_string, to_strings,
};
use dicegrid_model::{FindingLevel, LayerPattern, Layout, Point, Replacement, Workpiece};
use std::collections::{BTreeSet, HashMap};

/// A test of whether two labels mean one file. An export may relabel a file and keep the manifest.
type IsSameFile<'a> = &'a dyn Fn(&str, &str) -> bool;

impl Manifest {
    /// Returns a message for each point on which the manifest contradicts the result or itself.
    /// `masks` are those that the result lists for the workpiece.
    pub fn faults(
        &self,
        workpiece: Workpiece,
        masks: &[MaskFile],
        is_same_file: IsSameFile,
    ) -> Vec<String> {
        let mut audit = Audit {
            manifest: self,
            workpiece,
            is_same_file,
            files: HashMap::new(),
            faults: BTreeSet::new(),
        };
        audit.check_masks(masks);
        audit.check_rules();
        audit.check_placed_items("dies", &self.dies, PlacedItem::dies(workpiece));
        audit.check_placed_items(
            "frames",
            self.frame.as_slice(),
            PlacedItem::frame(workpiece),
        );
        audit.check_placed_items("marks", &self.marks, PlacedItem::marks(workpiece));
        audit.check_libraries();
        audit.check_layers();
        audit.check_labels();
        audit.check_findings();
        audit.faults.into_iter().collect()
    }
}

/// The state of checking one manifest, with the faults found so far.
struct Audit<'a> {
    manifest: &'a Manifest,
    workpiece: Workpiece<'a>,
    is_same_file: IsSameFile<'a>,
    /// The first entry that names each layout's file.
    files: HashMap<&'a str, &'a Provenance>,
    faults: BTreeSet<String>,
}

impl<'a> Audit<'a> {
    /// Records the fault unless the condition holds.
    fn require(&mut self, holds: bool, fault: std::fmt::Arguments) {
        if !holds {
            self.faults.insert(fault.to_string());
        }
    }

    /// Checks the format's version, and that the result lists the same masks with the same hashes.
    fn check_masks(&mut self, listed: &[MaskFile]) {
        let Manifest { format, mask, .. } = self.manifest;
        self.require(*format == 1, format_args!("its format is {format}, not 1"));
        let own = Vec::from_iter([mask].into_iter().chain(&self.manifest.other_masks));
        let agree = own.len() == listed.len() && listed.iter().all(|it| own.contains(&it));
        let fault = format_args!("its masks, or their SHA-256, are not those of result.json");
        self.require(agree, fault);
    }

    /// Checks that the rules for layers, the origin and the placeholders are the job's.
    fn check_rules(&mut self) {
        let manifest = self.manifest;
        let rules = &self.workpiece.job.rules.mask;
        let annotations = annotation_layers(&rules.layers);
        let map = rules.layer_rules.map.spelt();
        let kept = to_strings(&rules.layer_rules.keep);
        for (key, agrees) in [
            (
                "annotation_layers",
                manifest.annotation_layers == annotations,
            ),
            ("layer_map", manifest.layer_map == map),
            ("keep_layers", manifest.keep_layers == kept),
            (
                "mask_origin_nm",
                manifest.mask_origin_nm == mask_origin(self.workpiece),
            ),
            (
                "placeholders",
                manifest
                    .placeholders
                    .iter()
                    .all(|cell| rules.is_placeholder(cell)),
            ),
        ] {
            self.require(agrees, format_args!("its `{key}` is not the job's"));
        }
    }

    /// Checks that the `listed` dies, frame or marks are those of the result, in the same order and
    /// places. `what` names them in messages.
    fn check_placed_items(
        &mut self,
        what: &str,
        listed: &'a [Placed],
        items: impl IntoIterator<Item = PlacedItem<'a>>,
    ) {
        let items = Vec::from_iter(items);
        let (found, meant) = (listed.len(), items.len());
        let fault = format_args!("it lists {found} {what}, but result.json has {meant}");
        self.require(found == meant, fault);
        for (placed, item) in listed.iter().zip(&items) {
            let PlacedItem { name, corner, .. } = item;
            let is_there = placed.name == *name
                && Point::new(placed.x_nm, placed.y_nm) == *corner
                && placed.rotated == item.is_turned;
            let fault = format_args!("it lacks `{name}` at {corner}, as result.json has it");
            self.require(is_there, fault);
            let has_its_layout = match (&placed.layout, item.layout) {
                (Some(recorded), Some(layout)) => {
                    self.check_provenance(recorded, layout);
                    (self.is_same_file)(&recorded.file, &layout.file)
                        && Some(&recorded.cell) == layout.cell.as_ref()
                        && recorded.origin_nm == item.origin_of(layout)
                }
                (recorded, layout) => recorded.is_none() && layout.is_none(),
            };
            let fault = format_args!("the layout of `{name}` is not that of result.json");
            self.require(has_its_layout, fault);
        }
    }

    /// Checks a layout's hash, unit and name in the mask against the rest of the manifest and the
    /// job.
    fn check_provenance(&mut self, recorded: &'a Provenance, layout: &Layout) {
        let Provenance { file, cell, .. } = recorded;
        let first = *self.files.entry(file).or_insert(recorded);
        let agrees = first.sha256 == recorded.sha256 && first.unit_nm == recorded.unit_nm;
        self.require(agrees, format_args!("it gives {file} two hashes or units"));
        self.check_hash(file, &recorded.sha256, &layout.sha256);

        let name = self.manifest.name_in_mask(file, cell);
        let fault = format_args!("`cell_in_mask` and `renamed_cells` differ on `{cell}` of {file}");
        self.require(recorded.cell_in_mask == name, fault);

        // Unless the job fixes the mask's unit, that divides the unit of every layout.
        let is_free = self.workpiece.job.rules.mask.database_unit.is_none();
        if let Some(unit) = recorded.unit_nm.filter(|_| is_free) {
            let multiple = unit / self.manifest.unit_nm;
            let is_whole = multiple > 0.5 && (multiple - multiple.round()).abs() < 1e-9 * multiple;
            let fault = format_args!("the unit of {file} is no multiple of the mask's");
            self.require(is_whole, fault);
        }
    }

    /// Checks that a `recorded` hash is a SHA-256, and is the one that the job has `stated`, if
    /// any.
    fn check_hash(&mut self, file: &str, recorded: &str, stated: &Option<String>) {
        let is_digit = |byte: u8| matches!(byte, b'0'..=b'9' | b'a'..=b'f');
        let is_hash = recorded.len() == 64 && recorded.bytes().all(is_digit);
        self.require(is_hash, format_args!("the hash of {file} is no SHA-256"));
        if let Some(stated) = stated {
            let fault = format_args!(
                "the mask was not made from a {file} with the job's SHA-256 of {stated}"
            );
            self.require(recorded == stated, fault);
        }
    }

    /// Checks that the job replaces each replaced cell from the library that the manifest names.
    fn check_libraries(&mut self) {
        let rules = &self.workpiece.job.rules.mask.replacements;
        for (file, library) in &self.manifest.replaced_cells {
            let is_its_own = |rule: &&Replacement| (self.is_same_file)(file, &rule.file);
            let own_rules = Vec::from_iter(rules.iter().filter(is_its_own));
            for cell in &library.cells {
                let is_covered = own_rules.iter().any(|rule| rule.covers(cell));
                let fault = format_args!("the job does not replace `{cell}` from {file}");
                self.require(is_covered, fault);
            }
            for rule in own_rules {
                self.check_hash(file, &library.sha256, &rule.sha256);
            }
        }
    }

    /// Checks that the changed layers follow the job's rules, and that the lists of layers agree.
    fn check_layers(&mut self) {
        let manifest = self.manifest;
        let rules = &self.workpiece.job.rules.mask.layer_rules;
        for (old, new) in manifest.changed_layers.values().flatten() {
            let layer = old.parse().ok().and_then(LayerPattern::only_layer);
            let target = layer.map(|layer| target_to_string(rules.apply(layer)));
            let fault = format_args!("the job does not change layer {old} to {new}");
            self.require(old != new && target.as_ref() == Some(new), fault);
        }
        let of_cells = BTreeSet::from_iter(manifest.layers_by_cell.values().flatten());
        let is_their_sum = of_cells == BTreeSet::from_iter(&manifest.layers);
        let fault = format_args!("its `layers` are not those of `layers_by_cell`");
        self.require(manifest.layers_by_cell.is_empty() || is_their_sum, fault);
    }

    /// Checks that only the files in the mask have entries.
    fn check_labels(&mut self) {
        let manifest = self.manifest;
        let files = (manifest.renamed_cells.keys())
            .chain(manifest.changed_layers.keys())
            .chain(manifest.shared_cells.keys());
        for file in files {
            let is_used = self.files.contains_key(file.as_str())
                || manifest.replaced_cells.contains_key(file);
            self.require(is_used, format_args!("{file} is no file of this mask"));
        }
    }

    /// Checks that each finding is about a placed design, and is of a kind that the job only warns of.
    fn check_findings(&mut self) {
        let manifest = self.manifest;
        let designs = BTreeSet::from_iter(manifest.provenances().map(|it| (&it.file, &it.cell)));
        for found in &manifest.findings {
            let (file, cell) = (&found.file, &found.finding.top_cell);
            let fault = format_args!("it has a finding on `{cell}` of {file}, which is not placed");
            self.require(designs.contains(&(file, cell)), fault);
            let name = &found.finding.name;
            let level = self.workpiece.job.rules.mask.level_of(name);
            let level_name = level.name();
            let fault = format_args!(
                "it has the finding `{name}`, whose level in the job is `{level_name}`"
            );
            self.require(level == FindingLevel::Warn, fault);
        }
    }
}

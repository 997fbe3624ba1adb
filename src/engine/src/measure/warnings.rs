//! Warnings about the layouts. Each sums up many cases in one line.

use dicegrid_layout::{DesignKey, Layouts};
use dicegrid_model::{Fault, Job, MaskRules, Monitor, escaped, listed, matches};
use std::collections::{BTreeMap, BTreeSet};

/// Warns of what stays out of the masks: an archive's other files, records that describe a file,
/// and layers that `keep_layers` drops.
pub fn of_files(layouts: &Layouts, rules: &MaskRules, monitor: &dyn Monitor) {
    let mut skipped: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for library in layouts.libraries.values() {
        let name = &library.source.name;
        let others = library.source.skipped().iter();
        let others = listed(others.map(|name| format!("`{name}`")));
        if !others.is_empty() {
            let message = format!("the archive's other files are left out: {others}");
            monitor.warn(Fault::new(name, message).to_string());
        }
        if !library.skipped.is_empty() {
            (skipped.entry(&library.skipped).or_default()).push(name);
        }
    }
    for (records, files) in skipped {
        let records = listed(records);
        let message = format!(
            "records that describe the file, not its cells, stay out of the mask: {records}"
        );
        monitor.warn(Fault::new(listed(files), message).to_string());
    }
    of_unkept_layers(layouts, rules, monitor);
}

/// Warns of the layers that `keep_layers` drops. `layer_map` names what it drops, but a layer can
/// be missing from `keep_layers` by oversight.
fn of_unkept_layers(layouts: &Layouts, rules: &MaskRules, monitor: &dyn Monitor) {
    let rules = &rules.layer_rules;
    let layers = layouts.designs.values().flat_map(|it| it.layers.keys());
    let mapped = layers.filter_map(|&layer| Some((layer, rules.map.apply(layer)?)));
    let unkept = BTreeSet::from_iter(mapped.filter(|&(_, mapped)| !rules.keeps(mapped)));
    let spelt = listed(unkept.iter().map(|(own, mapped)| match own == mapped {
        true => own.to_string(),
        false => format!("{own} (mapped to {mapped})"),
    }));
    if !spelt.is_empty() {
        monitor.warn(format!("`keep_layers` drops these layers: {spelt}"));
    }
}

/// Warns of the patterns for black boxes and replacements that match no cell. Call it only if all
/// layouts have been read.
pub fn of_unmatched_patterns(layouts: &Layouts, rules: &MaskRules, monitor: &dyn Monitor) {
    let black_boxes = rules.black_boxes.iter().map(|it| ("the black box", it));
    let replaced = rules.replacements.iter().flat_map(|rule| &rule.cells);
    for (what, pattern) in black_boxes.chain(replaced.map(|it| ("the cell to replace", it))) {
        let mut cells = layouts.designs.values().flat_map(|it| it.cells.keys());
        if !cells.any(|cell| matches(pattern, cell)) {
            let warning = format!("{what} `{pattern}` is no cell of any layout");
            monitor.warn(escaped(&warning));
        }
    }
}

/// Warns of the empty top cells that were passed over where the job names no cell.
pub fn of_empty_top_cells<S>(job: &Job<S>, layouts: &Layouts, monitor: &dyn Monitor) {
    let unnamed = job.layouts().filter(|layout| layout.follows_top_cell);
    let measured = unnamed.filter(|layout| layouts.find(layout).is_some());
    for key in BTreeSet::from_iter(measured.map(DesignKey::of)) {
        let library = &layouts.libraries[&key.file];
        let others = library.top_cells().into_iter().filter(|&it| it != key.cell);
        let others = listed(others.map(|name| format!("`{name}`")));
        if !others.is_empty() {
            let message = format!(
                "the top cell `{}` is taken, since the file's other top cells are empty: {others}",
                key.cell
            );
            monitor.warn(Fault::new(&library.source.name, message).to_string());
        }
    }
}

/// Warns of the dies that have no placeholder for their label, since they have no layout.
pub fn of_unlabelled_dies<S>(job: &Job<S>, monitor: &dyn Monitor) {
    let labels = job.rules.mask.labels.as_ref();
    let needs_placeholder = labels.is_some_and(|labels| labels.in_cell.is_some());
    let without_layout = job.dies.iter().filter(|die| die.layout.is_none());
    let names = listed(without_layout.map(|die| format!("`{}`", die.name)));
    if needs_placeholder && !names.is_empty() {
        monitor.warn(format!(
            "these dies have no layout with a placeholder, and so get no label: {names}"
        ));
    }
}

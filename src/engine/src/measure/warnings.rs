//! Warnings about the layouts. Each sums up many cases in one line.

use dicegrid_layout::{Finding, Layouts};
use dicegrid_model::{Fault, MaskRules, Monitor, escaped, grouped, listed, matches};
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

/// Lists each finding with the name of its file.
pub fn findings(layouts: &Layouts) -> impl Iterator<Item = (&str, &Finding)> {
    layouts.findings.iter().flat_map(|(key, findings)| {
        let file = layouts.libraries[&key.file].source.name.as_str();
        findings.iter().map(move |finding| (file, finding))
    })
}

/// Warns once for each kind of finding. The line has the first finding in full, and the other files
/// with their counts.
pub fn of_findings(layouts: &Layouts, monitor: &dyn Monitor) {
    let mut all = Vec::from_iter(findings(layouts));
    all.sort_by_key(|(_, finding)| &finding.name);
    for of_kind in all.chunk_by(|a, b| a.1.name == b.1.name) {
        let (file, first) = of_kind[0];
        let mut line = first.to_string();
        let counted = |(file, it): &(&str, &Finding)| format!("{file} ({})", grouped(it.count));
        if of_kind.len() > 1 {
            line += &format!(". Also in {}", listed(of_kind[1..].iter().map(counted)));
        }
        monitor.warn(Fault::new(file, line).to_string());
    }
}

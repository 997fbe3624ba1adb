//! Warnings about the job's `masks`, whose mistakes show only once a mask is made.

use dicegrid_layout::Layouts;
use dicegrid_model::{Fault, Job, Layer, Monitor, listed};
use std::collections::BTreeSet;

/// Warns of the masks' layers on which nothing is drawn, of the layers that are on no mask, and of
/// cells that a mask writer would refuse.
pub fn of_layer_masks(job: &Job, layouts: &Layouts, monitor: &dyn Monitor) {
    let rules = &job.rules.mask;
    if rules.layer_masks.is_empty() {
        return;
    }
    let of_layouts = layouts
        .designs
        .values()
        .flat_map(|design| design.layers.keys());
    let of_layouts = of_layouts.filter_map(|&layer| rules.layer_rules.apply(layer));
    let drawn: BTreeSet<Layer> = of_layouts
        .chain(rules.added_layers().map(|it| it.1))
        .collect();
    let with_annotations = || {
        drawn
            .iter()
            .copied()
            .chain(rules.layers.drawn().map(|it| it.1))
    };
    for mask in &rules.layer_masks {
        let unused = listed(
            mask.layers
                .iter()
                .filter(|pattern| !with_annotations().any(|it| pattern.matches(it))),
        );
        if !unused.is_empty() {
            let name = &mask.name;
            monitor.warn(format!("nothing is drawn on these layers of the mask `{name}`: {unused}; the layers in use are {}", listed(&drawn)));
        }
    }
    let with_its_key = |&layer: &Layer| match rules.added_layers().find(|it| it.1 == layer) {
        Some((key, _)) => format!("{layer} (with the `{key}`)"),
        None => layer.to_string(),
    };
    let left_out = drawn.iter().filter(|&&layer| !rules.is_printed(layer));
    let left_out = listed(left_out.map(with_its_key));
    if !left_out.is_empty() {
        monitor.warn(format!(
            "these layers are on none of the `masks`, so they are not printed: {left_out}"
        ));
    }
    of_refused_names(job, layouts, monitor);
}

/// Warns of the cells whose name some mask writers keep for themselves.
fn of_refused_names(job: &Job, layouts: &Layouts, monitor: &dyn Monitor) {
    let warn = |place: &str, cell: &str| {
        if cell.eq_ignore_ascii_case("main") {
            let message = format!(
                "some mask writers, such as the MLA150, take no cell called `{cell}`; rename it"
            );
            monitor.warn(Fault::new(place, message).to_string());
        }
    };
    if let Some(cell) = &job.rules.mask.top_cell {
        warn("top_cell", cell);
    }
    for (key, design) in &layouts.designs {
        let file = &layouts.libraries[&key.file].source.name;
        design.cells.keys().for_each(|cell| warn(file, cell));
    }
}

/// Words a warning if a job has `masks`, but its result will have no file for them.
pub fn about_masks_without_files(job: &Job, has_masks: bool) -> Option<String> {
    let has_no_files = !job.rules.mask.layer_masks.is_empty() && !has_masks;
    has_no_files.then(|| "`masks` gives no file without gds or oas in --formats".into())
}

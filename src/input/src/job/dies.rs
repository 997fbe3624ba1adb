//! Reads a job's key `dies`, whose items are dies and the paths of tables or folders.

use crate::keys::DIE;
use crate::paths::{is_layout, resolve};
use crate::reading::Reading;
use crate::yaml::{Context, Node, Origin, Value};
use crate::{folder, reticle, table};
use dicegrid_model::limits;
use std::path::Path;

/// Reads all the items under `dies` into `context.reading`.
pub fn read(root: &Node, context: &mut Context) {
    let Some(dies) = root.given("dies") else {
        return;
    };
    if let Value::Map(_) = dies.value {
        let cause = "`dies` is a list with a `-` before each die, or the path of a table or folder";
        return context.fault(dies, cause);
    }
    let list = match dies.origin {
        Origin::Line(_) => format!("{}:", context.reading.places.job_name),
        Origin::Setting(_) => context.place(dies),
    };
    let items = dies.items();
    // Each path is one list, and so is each run of dies between the paths.
    for part in items.chunk_by(|a, b| a.text().is_none() && b.text().is_none()) {
        match part[0].text() {
            Some(path) => read_list(&resolve(context.folder, path), context.reading),
            None => {
                context.reading.places.line_prefix.clone_from(&list);
                read_entries(part, context);
                context.reading.report_sides(list.trim_end_matches(':'));
            }
        }
        if context.reading.has_too_many_faults() || is_over_limit(context.reading) {
            return;
        }
        if part.len() < items.len() {
            context.reading.collector.end_list();
        }
    }
}

/// Reads the dies of a table, a folder of layouts, a reticle or a single layout, and records any faults.
pub fn read_list(path: &Path, reading: &mut Reading) {
    let read = if path.is_dir() {
        folder::read(path, reading)
    } else if !is_layout(path, reading.monitor) {
        table::dies::read(path, reading)
    } else if reading.table_options.is_placed {
        reticle::read(path, reading)
    } else {
        folder::read(path, reading)
    };
    if let Err(error) = read {
        reading.faults.extend_from_slice(error.faults());
    }
}

/// Whether there are too many dies. Reading can then stop, since validation will refuse the job.
fn is_over_limit(reading: &Reading) -> bool {
    reading.collector.dies.len() as u64 > limits::DIES
}

/// Reads a run of dies that are written out in the job.
fn read_entries(nodes: &[Node], context: &mut Context) {
    for node in nodes {
        let faults = context.reading.faults.len();
        DIE.expect(node, None, context);
        let has_wrong_keys = context.reading.faults.len() > faults;
        let mut entry = DIE.read(node, None, context);
        // A side that is misspelt or unreadable has been reported already. It gets a placeholder,
        // so that it is not also reported as missing.
        for (side, key) in entry.sides.iter_mut().zip(["width", "height"]) {
            if has_wrong_keys || node.given(key).is_some() {
                side.get_or_insert(1);
            }
        }
        context.reading.add_entry(entry, node.line());
        if context.reading.has_too_many_faults() || is_over_limit(context.reading) {
            return;
        }
    }
}

//! A job's list of dies: entries, tables and folders.

use crate::keys::DIE;
use crate::paths::{is_layout, resolve};
use crate::reading::Reading;
use crate::yaml::{Context, Node, Origin, Value};
use crate::{folder, table};
use dicegrid_model::limits;
use std::path::Path;

pub fn read(root: &Node, context: &mut Context) {
    let Some(dies) = root.given("dies") else {
        return;
    };
    if let Value::Map(_) = dies.value {
        let cause = "`dies` is a list with a `-` before each die, or the path of a table or folder";
        return context.fault(dies, cause);
    }
    let list = match dies.origin {
        Origin::Line(_) => format!("{}:", context.reading.places.whole),
        Origin::Setting(_) => context.place(dies),
    };
    let items = dies.items();
    for part in items.chunk_by(|a, b| a.text().is_none() && b.text().is_none()) {
        match part[0].text() {
            Some(path) => read_list(&resolve(context.folder, path), context.reading),
            None => {
                context.reading.places.list.clone_from(&list);
                read_entries(part, context);
                context.reading.close_list(list.trim_end_matches(':'));
            }
        }
        if context.reading.is_hopeless() || is_over_limit(context.reading) {
            return;
        }
        if part.len() < items.len() {
            context.reading.roster.close_part();
        }
    }
}

pub fn read_list(path: &Path, reading: &mut Reading) {
    let read = match path.is_dir() || is_layout(path, reading.monitor) {
        true => folder::read(path, reading),
        false => table::dies::read(path, reading),
    };
    if let Err(error) = read {
        reading.faults.extend_from_slice(error.faults());
    }
}

/// One die over the limit is enough for validation to refuse the job.
fn is_over_limit(reading: &Reading) -> bool {
    reading.roster.dies.len() as u64 > limits::DIES
}

fn read_entries(nodes: &[Node], context: &mut Context) {
    for node in nodes {
        let faults = context.reading.faults.len();
        DIE.expect(node, None, context);
        let has_wrong_keys = context.reading.faults.len() > faults;
        let mut entry = DIE.read(node, None, context);
        // One fault is enough: a side that is misspelt or could not be read is not also missing.
        for (side, key) in entry.sides.iter_mut().zip(["width", "height"]) {
            if has_wrong_keys || node.given(key).is_some() {
                side.get_or_insert(1);
            }
        }
        context.reading.add_entry(entry, node.line());
        if context.reading.is_hopeless() || is_over_limit(context.reading) {
            return;
        }
    }
}

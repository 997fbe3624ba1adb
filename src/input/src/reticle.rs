//! Reads a finished reticle as a list of dies, for `placed`. Each cell that its top cell places is a die.

use crate::entry::Entry;
use crate::reading::Reading;
use dicegrid_layout::{Reticle, Source};
use dicegrid_model::{Error, Place, Result, counted, listed, matches};
use std::collections::HashMap;
use std::path::Path;

/// Adds a die for each cell that the reticle at `path` places, named after that cell.
pub fn read(path: &Path, reading: &mut Reading) -> Result<()> {
    let not_utf8 = || Error::input(path.display(), "the file's name is not UTF-8; rename it");
    let file = path.to_str().ok_or_else(not_utf8)?;
    let options = &reading.table_options;
    let watch = |_| reading.monitor.check_running();
    let top_cell = options.reticle_cell.as_deref();
    let reticle = Reticle::read(
        &Source::file(file, path),
        top_cell,
        &options.not_dies,
        &watch,
    )?;
    let top_cell = &reticle.top_cell;
    if reticle.places.is_empty() {
        let cause = format!(
            "the cell `{top_cell}` places no cell that could be a die; give the places in a table, or \
             name another cell with --reticle-cell"
        );
        return Err(Error::input(file, cause));
    }

    let is_unmatched =
        |pattern: &&String| !reticle.skipped.iter().any(|cell| matches(pattern, cell));
    for pattern in options.not_dies.iter().filter(is_unmatched) {
        reading.warn(
            file,
            format!("`not_dies` has `{pattern}`, but `{top_cell}` places no such cell"),
        );
    }
    let mut left_out = Vec::from_iter(reticle.skipped.iter().map(|cell| format!("`{cell}`")));
    if reticle.own_shapes > 0 {
        left_out.insert(
            0,
            format!("{} of its own", counted(reticle.own_shapes, "shape")),
        );
    }
    if !left_out.is_empty() {
        let message = format!(
            "the cell `{top_cell}` also holds what is no die: {}. That is on no map and no mask that \
             dicegrid writes, and the saw may cut through it or leave it on a chip. The plate is the box \
             around the dies alone, so give --pitch if the shots lie farther apart",
            listed(left_out)
        );
        reading.warn(file, message);
    }

    let mut dies: Vec<(String, Vec<Place>)> = Vec::new();
    let mut indices = HashMap::new();
    for (cell, place) in reticle.places {
        let index = *indices.entry(cell.clone()).or_insert(dies.len());
        if index == dies.len() {
            dies.push((cell, Vec::new()));
        }
        dies[index].1.push(place);
    }
    reading.places.line_prefix = file.into();
    for (cell, at) in dies {
        let entry = Entry {
            name: Some(cell.clone()),
            file: Some(file.into()),
            cell: Some(cell),
            at,
            ..Entry::default()
        };
        reading.add_row(entry, 0);
    }
    Ok(())
}

//! Reads a folder of layouts, or a single layout, as a list in which each file is a die.

use crate::entry::Entry;
use crate::paths::{file_name, is_layout};
use crate::reading::Reading;
use dicegrid_layout::naming;
use dicegrid_model::{Error, Fault, Result};
use std::collections::HashMap;
use std::path::{Path, PathBuf};

/// Adds a die for each layout at `path`, named after its file without the extension.
pub fn read(path: &Path, reading: &mut Reading) -> Result<()> {
    let layouts = match path.is_dir() {
        true => layouts_in(path, reading)?,
        false => vec![path.into()],
    };
    reading.places.line_prefix = path.display().to_string();
    let mut stems = HashMap::new();
    for layout in &layouts {
        let Some(file) = layout.to_str() else {
            reading.fault(layout.display(), "the file's name is not UTF-8; rename it");
            continue;
        };
        let this_file = file_name(layout);
        let mut name = naming::stem(&this_file).to_owned();
        if let Some(other) = stems.get(&name) {
            let cause = format!(
                "`{other}` and `{this_file}` would be dies of one name; remove or rename one"
            );
            reading.clashes.push(Fault::new(path.display(), cause));
            // The die is kept so that its layout is checked too. The slash makes its name unique,
            // since no file's stem has one.
            name = format!("/{this_file}");
        }
        stems.insert(name.clone(), this_file);
        let entry = Entry {
            name: Some(name),
            file: Some(file.into()),
            ..Entry::default()
        };
        reading.add_row(entry, 0);
    }
    Ok(())
}

/// Returns the layouts directly in a folder, in order of name. Subfolders, backups and other files
/// are recorded as left out. A folder without a layout is an error.
fn layouts_in(folder: &Path, reading: &mut Reading) -> Result<Vec<PathBuf>> {
    let list = || folder.read_dir()?.map(|entry| Ok(entry?.path())).collect();
    let entries: std::io::Result<Vec<PathBuf>> = list();
    let unreadable =
        |error| Error::input(folder.display(), format!("cannot read the folder: {error}"));
    let mut entries = entries.map_err(unreadable)?;
    entries.sort();
    let is_submission = |entry: &PathBuf| {
        let name = file_name(entry);
        let is_byproduct = naming::is_resource_fork(&name) || naming::is_backup(&name);
        !entry.is_dir() && !is_byproduct && is_layout(entry, reading.monitor)
    };
    let (layouts, others): (Vec<_>, Vec<_>) = entries.into_iter().partition(is_submission);
    reading.monitor.check_running()?;
    if !others.is_empty() {
        reading.left_out.entries.push((folder.into(), others));
    }
    if layouts.is_empty() {
        let cause = "the folder holds no layout, such as a .gds or .oas file, plain or packed";
        return Err(Error::input(folder.display(), cause));
    }
    Ok(layouts)
}

//! A folder of layouts, or a single one: each file is a die.

use crate::entry::Entry;
use crate::paths::{is_layout, stem};
use crate::reading::Reading;
use dicegrid_model::{Die, Error, Result, Size, listed};
use std::collections::HashMap;
use std::path::{Path, PathBuf};

pub fn read(path: &Path, reading: &mut Reading) -> Result<Vec<Die<Option<Size>>>> {
    let entries = || {
        path.read_dir()?
            .map(|entry| Ok(entry?.path()))
            .collect::<std::io::Result<Vec<_>>>()
    };
    let entries = if path.is_dir() {
        entries()
    } else {
        Ok(vec![path.into()])
    };
    let mut entries = entries.map_err(|error| {
        Error::input(path.display(), format!("cannot read the folder: {error}"))
    })?;
    entries.sort();
    let name = |entry: &PathBuf| {
        entry
            .file_name()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned()
    };
    // macOS leaves a `._` file beside each one that it copies.
    let (layouts, others): (Vec<_>, Vec<_>) = entries
        .iter()
        .partition(|entry| is_layout(entry) && !entry.is_dir() && !name(entry).starts_with("._"));
    if !others.is_empty() {
        reading.warn(
            path.display(),
            format!(
                "these are no layouts by their names, and are left out: {}",
                listed(others.into_iter().map(name))
            ),
        );
    }
    if layouts.is_empty() {
        return Err(Error::input(
            path.display(),
            "the folder holds no .gds, .gds.gz, .oas or .oas.gz file",
        ));
    }
    let mut stems = HashMap::new();
    for layout in &layouts {
        if let Some(other) = stems.insert(stem(layout), layout) {
            let cause = format!(
                "`{}` and `{}` would be dies of one name; remove or rename one",
                name(other),
                name(layout)
            );
            return Err(Error::input(path.display(), cause));
        }
    }
    reading.places.list = path.display().to_string();
    let mut die = |layout: &PathBuf| {
        let file = layout.to_str().ok_or_else(|| {
            Error::input(layout.display(), "the file's name is not UTF-8; rename it")
        })?;
        let entry = Entry {
            file: Some(file.into()),
            ..Entry::default()
        };
        Ok(reading.die(entry, 0))
    };
    layouts.into_iter().map(&mut die).collect()
}

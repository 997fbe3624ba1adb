//! What a path says about its file.

use std::path::{Path, PathBuf};

/// These only say that a file is meant as a layout. Its content tells its format.
const LAYOUT_EXTENSIONS: [&str; 5] = ["gds", "gds2", "gdsii", "oas", "oasis"];

pub fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|found| {
        extensions
            .iter()
            .any(|extension| found.eq_ignore_ascii_case(extension))
    })
}

fn unzipped(path: &Path) -> PathBuf {
    if has_extension(path, &["gz"]) {
        path.with_extension("")
    } else {
        path.into()
    }
}

pub fn is_layout(path: &Path) -> bool {
    has_extension(&unzipped(path), &LAYOUT_EXTENSIONS)
}

pub fn stem(path: &Path) -> String {
    unzipped(path)
        .file_stem()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned()
}

/// A path that was written on Windows is taken too.
pub fn resolve(folder: &Path, path: &str) -> PathBuf {
    if path.contains('\\') && !folder.join(path).exists() {
        folder.join(path.replace('\\', "/"))
    } else {
        folder.join(path)
    }
}

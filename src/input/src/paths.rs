//! What a path says about its file.

use dicegrid_layout::{Holding, Source, naming};
use dicegrid_model::Monitor;
use std::path::{Path, PathBuf};

pub fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|found| {
        extensions
            .iter()
            .any(|extension| found.eq_ignore_ascii_case(extension))
    })
}

pub fn file_name(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default();
    name.to_string_lossy().into_owned()
}

/// What a die without a name is called after its layout's file.
pub fn name_after(file: &str) -> String {
    naming::stem(&file_name(Path::new(file))).into()
}

/// Whether it looks like a layout, by its name or its content. It need not be one that can be read.
pub fn is_layout(path: &Path, monitor: &dyn Monitor) -> bool {
    let name = file_name(path);
    naming::is_layout(&name)
        || match Source::file("", path).holding(&|_| monitor.go_on()) {
            Holding::Layout => true,
            Holding::Unknown => naming::hides_its_content(&name),
            Holding::Other => false,
        }
}

/// A path that was written on Windows is taken too.
pub fn resolve(folder: &Path, path: &str) -> PathBuf {
    if path.contains('\\') && !folder.join(path).exists() {
        folder.join(path.replace('\\', "/"))
    } else {
        folder.join(path)
    }
}

//! Helpers for the paths in a job: resolving them, naming dies after them, and recognising layouts.

use dicegrid_layout::{Holding, Source, naming};
use dicegrid_model::Monitor;
use std::path::{Path, PathBuf};

/// Whether the path has one of the extensions, in any case.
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

/// Returns the default name of a die with this layout file: the file's name without extensions.
pub fn die_name_for(file: &str) -> String {
    naming::stem(&file_name(Path::new(file))).into()
}

/// Whether a file looks like a layout, by its name or its content. It may still be unreadable.
pub fn is_layout(path: &Path, monitor: &dyn Monitor) -> bool {
    let name = file_name(path);
    naming::is_layout(&name)
        || match Source::file("", path).holding(&|_| monitor.check_running()) {
            Holding::Layout => true,
            Holding::Unknown => naming::hides_its_content(&name),
            Holding::Other => false,
        }
}

/// Joins a path to the folder that it is relative to. Backslashes are read as Windows separators,
/// unless a file exists under the path as it is written.
pub fn resolve(folder: &Path, path: &str) -> PathBuf {
    if path.contains('\\') && !folder.join(path).exists() {
        folder.join(path.replace('\\', "/"))
    } else {
        folder.join(path)
    }
}

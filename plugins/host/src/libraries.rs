//! Finds the shared libraries to load as plugins, without running any of their code.

use dicegrid_model::{Error, Result};
use std::env::{self, consts::DLL_EXTENSION, consts::DLL_PREFIX};
use std::fs;
use std::path::{Path, PathBuf};

/// The absolute paths of the plugin libraries to load.
#[derive(Clone, Debug, Default)]
pub struct Libraries {
    /// The libraries in the installation's `lib/dicegrid`. They replace linked objectives of the
    /// same names.
    pub installed: Vec<PathBuf>,
    /// The libraries that the user has named. They replace linked and installed objectives of the
    /// same names.
    pub named: Vec<PathBuf>,
}

impl Libraries {
    /// Finds the installed libraries and those at `places`. Each place is a folder of libraries, or
    /// one library.
    pub fn find(places: &[PathBuf]) -> Result<Self> {
        let executable = env::current_exe().and_then(dunce::canonicalize).ok();
        let install_folder =
            executable.and_then(|path| Some(path.parent()?.parent()?.join("lib/dicegrid")));
        Ok(Self {
            installed: Self::named(install_folder.filter(|it| it.is_dir()).as_slice())?,
            named: Self::named(places)?,
        })
    }

    pub fn is_empty(&self) -> bool {
        self.installed.is_empty() && self.named.is_empty()
    }

    /// Returns the libraries at all the places, in the order of the places.
    pub(crate) fn named(places: &[PathBuf]) -> Result<Vec<PathBuf>> {
        let found: Result<Vec<_>> = places.iter().map(|place| libraries_at(place)).collect();
        Ok(found?.concat())
    }
}

/// Returns the file at `place`, or the libraries in that folder in order of name. A folder without
/// any is an error.
fn libraries_at(place: &Path) -> Result<Vec<PathBuf>> {
    let refusal = |cause: String| Error::input(place.display(), cause);
    let unreadable = |error| refusal(format!("cannot read the plugin folder: {error}"));
    let absolute = dunce::canonicalize(place).map_err(unreadable)?;
    if absolute.is_file() {
        return Ok(vec![absolute]);
    }
    let mut paths = Vec::new();
    for entry in fs::read_dir(absolute).map_err(unreadable)? {
        let path = entry.map_err(unreadable)?.path();
        if is_plugin(&path) {
            paths.push(path);
        }
    }
    if paths.is_empty() {
        let cause = format!("the plugin folder holds no .{DLL_EXTENSION} file");
        return Err(refusal(cause));
    }
    paths.sort();
    Ok(paths)
}

/// Whether a file in a plugin folder is one to load, by its name.
fn is_plugin(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    // Cargo builds dicegrid's Python extension into the same folder as the standard plugins.
    let is_python_module = stem == format!("{DLL_PREFIX}dicegrid_python");
    // On a share or a USB stick, macOS keeps a file's attributes in a second file of such a name.
    let holds_attributes = stem.starts_with("._");
    extension.eq_ignore_ascii_case(DLL_EXTENSION) && !is_python_module && !holds_attributes
}

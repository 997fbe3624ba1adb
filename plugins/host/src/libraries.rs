//! Finds the libraries to load, and runs none of their code.

use dicegrid_model::{Error, Result};
use std::env::{self, consts::DLL_EXTENSION, consts::DLL_PREFIX};
use std::fs;
use std::path::{Path, PathBuf};

/// Absolute paths.
#[derive(Clone, Debug, Default)]
pub struct Libraries {
    /// The installation's own. They replace linked objectives of the same names.
    pub installed: Vec<PathBuf>,
    /// The user's. They replace all others.
    pub named: Vec<PathBuf>,
}

impl Libraries {
    /// Each of the places is a folder of libraries, or one library.
    pub fn find(places: &[PathBuf]) -> Result<Self> {
        let executable = env::current_exe().and_then(fs::canonicalize).ok();
        let own = executable.and_then(|path| Some(path.parent()?.parent()?.join("lib/dicegrid")));
        Ok(Self {
            installed: Self::named(own.filter(|own| own.is_dir()).as_slice())?,
            named: Self::named(places)?,
        })
    }

    pub fn is_empty(&self) -> bool {
        self.installed.is_empty() && self.named.is_empty()
    }

    pub(crate) fn named(places: &[PathBuf]) -> Result<Vec<PathBuf>> {
        let found: Result<Vec<_>> = places.iter().map(|place| libraries_at(place)).collect();
        Ok(found?.concat())
    }
}

fn libraries_at(place: &Path) -> Result<Vec<PathBuf>> {
    let wrong = |cause: String| Error::input(place.display(), cause);
    let unreadable = |error| wrong(format!("cannot read the plugin folder: {error}"));
    let absolute = fs::canonicalize(place).map_err(unreadable)?;
    if absolute.is_file() {
        return Ok(vec![absolute]);
    }
    let mut paths = Vec::new();
    for entry in fs::read_dir(absolute).map_err(unreadable)? {
        let path = entry.map_err(unreadable)?.path();
        if path.extension().is_some_and(|it| it == DLL_EXTENSION) && !is_python_module(&path) {
            paths.push(path);
        }
    }
    if paths.is_empty() {
        let cause = format!("the plugin folder holds no .{DLL_EXTENSION} file");
        return Err(wrong(cause));
    }
    paths.sort();
    Ok(paths)
}

/// Cargo builds it into the folder of the standard plugins.
fn is_python_module(path: &Path) -> bool {
    let stem = format!("{DLL_PREFIX}dicegrid_python");
    path.file_stem().is_some_and(|it| *it == *stem)
}

//! From the labels that a job knows its layouts by to where they are.

use dicegrid_layout::Source;
use dicegrid_model::{Error, Job, Result};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::path::{Component, MAIN_SEPARATOR, Path, PathBuf};

/// Files by their labels. No layout is opened that is not listed here.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Sources(pub BTreeMap<String, SourceFile>);

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SourceFile {
    /// What messages call it.
    pub name: String,
    pub path: PathBuf,
}

impl Sources {
    /// Takes the job's layout files as paths from `base`, and labels each with its path from `out`.
    pub(crate) fn relative_to<S>(job: &mut Job<S>, base: &Path, out: &Path) -> Result<Self> {
        let out = settled(out)?;
        let mut sources = Self::default();
        let mut labels = BTreeMap::new();
        for layout in job.layouts_mut() {
            if !labels.contains_key(&layout.file) {
                let label = sources.add(&base.join(&layout.file), &out)?;
                labels.insert(layout.file.clone(), label);
            }
            layout.file = labels[&layout.file].clone();
        }
        Ok(sources)
    }

    /// Gives the file's label.
    fn add(&mut self, typed: &Path, out: &Path) -> Result<String> {
        // A link to a customer's latest revision stays a link, so only its folder is resolved.
        let folder = settled(typed.parent().unwrap_or(Path::new("")))?;
        let path = folder.join(typed.file_name().unwrap_or_default());
        let relative = pathdiff::diff_paths(&path, out).unwrap_or_else(|| path.clone());
        let Some(label) = relative.to_str() else {
            return Err(Error::input(typed.display(), "the path is not UTF-8"));
        };
        let label = label.replace(MAIN_SEPARATOR, "/");
        let name = typed.display().to_string();
        self.0.insert(label.clone(), SourceFile { name, path });
        Ok(label)
    }

    pub(crate) fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.0.values().map(|file| &file.path)
    }

    pub(crate) fn get(&self, label: &str) -> Result<Source> {
        match self.0.get(label) {
            Some(file) => Ok(Source::file(&file.name, &file.path)),
            None => Err(Error::input(
                label,
                "the job names this layout, but it was not sent",
            )),
        }
    }
}

/// The path made absolute and without links, as far as it exists.
fn settled(path: &Path) -> Result<PathBuf> {
    let absolute = std::path::absolute(Path::new(".").join(path))
        .map_err(|error| Error::io(path.display(), error))?;
    let mut settled = PathBuf::new();
    for part in absolute.components() {
        if part == Component::ParentDir {
            settled.pop();
        } else {
            settled.push(part);
        }
        settled = settled.canonicalize().unwrap_or(settled);
    }
    Ok(settled)
}

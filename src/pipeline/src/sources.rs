//! From the names that a job knows its layouts by to where they are.

use dicegrid_layout::Source;
use dicegrid_model::{Error, Job, Result};
use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};

/// Nothing is opened that is not listed here.
#[derive(Clone, Debug, Default)]
pub struct Sources(pub BTreeMap<String, Source>);

impl Sources {
    /// Takes the job's layout files as paths from `base`, and renames each to its path from `out`.
    pub fn relative_to<S>(job: &mut Job<S>, base: &Path, out: &Path) -> Result<Self> {
        let mut sources = BTreeMap::new();
        let out = settled(out)?;
        let mut labels: BTreeMap<String, String> = BTreeMap::new();
        for layout in job.layouts_mut() {
            if !labels.contains_key(&layout.file) {
                let path = base.join(&layout.file);
                // A link to a customer's latest revision stays a link, so only its folder is resolved.
                let real = settled(path.parent().unwrap_or(base))?
                    .join(path.file_name().unwrap_or_default());
                let relative = pathdiff::diff_paths(&real, &out).unwrap_or_else(|| real.clone());
                let label = relative
                    .to_str()
                    .ok_or_else(|| Error::input(path.display(), "the path is not UTF-8"))?;
                let label = label.replace(std::path::MAIN_SEPARATOR, "/");
                sources.insert(
                    label.clone(),
                    Source::file(path.display().to_string(), real),
                );
                labels.insert(layout.file.clone(), label);
            }
            layout.file = labels[&layout.file].clone();
        }
        Ok(Self(sources))
    }

    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.0.values().filter_map(Source::path)
    }

    pub(crate) fn get(&self, file: &str) -> Result<&Source> {
        self.0
            .get(file)
            .ok_or_else(|| Error::input(file, "the job names this layout, but it was not sent"))
    }
}

/// Absolute and without links, as far as it exists.
fn settled(path: &Path) -> Result<PathBuf> {
    let absolute = std::path::absolute(Path::new(".").join(path))
        .map_err(|error| Error::io(path.display(), error))?;
    Ok(absolute
        .components()
        .fold(PathBuf::new(), |mut so_far, part| {
            if part == Component::ParentDir {
                so_far.pop();
            } else {
                so_far.push(part);
            }
            so_far.canonicalize().unwrap_or(so_far)
        }))
}

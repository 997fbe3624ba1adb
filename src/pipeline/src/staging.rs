//! Files appear whole or not at all: they are written beside their place, and moved in once all are on the disk.

use crate::disk::unwritable;
use crate::files::{RESULT, is_output_name};
use crate::{StoredFile, stored};
use dicegrid_model::{Error, Result};
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use tempfile::TempDir;

pub struct Staging {
    out: PathBuf,
    folder: TempDir,
    /// Dropped after `folder`, when it is empty again.
    _made: Made,
}

/// The folders that were made for a run, innermost first. They go again if it leaves nothing in them.
struct Made(Vec<PathBuf>);

impl Drop for Made {
    fn drop(&mut self) {
        let _ = self.0.iter().try_for_each(fs::remove_dir);
    }
}

impl Staging {
    pub fn new(out: &Path) -> Result<Self> {
        let made = Made(
            out.ancestors()
                .take_while(|folder| !folder.as_os_str().is_empty() && !folder.exists())
                .map(Path::to_owned)
                .collect(),
        );
        let folder =
            fs::create_dir_all(out).and_then(|()| tempfile::Builder::new().prefix(".dicegrid-").tempdir_in(out));
        let folder = folder.map_err(|error| {
            Error::io(out.display(), format_args!("cannot write into this folder: {}", error.kind()))
        })?;
        Ok(Self { out: out.into(), folder, _made: made })
    }

    pub fn path(&self) -> &Path {
        self.folder.path()
    }

    /// Moves the files in, `result.json` last, and removes those of the result before that this one does not have.
    pub fn commit<'a>(self, files: &[StoredFile], inputs: impl IntoIterator<Item = &'a PathBuf>) -> Result<()> {
        let inputs: Vec<PathBuf> = inputs.into_iter().filter_map(|input| input.canonicalize().ok()).collect();
        let is_input = |name: &str| self.out.join(name).canonicalize().is_ok_and(|path| inputs.contains(&path));
        let names: Vec<&str> = files.iter().map(|file| file.name.as_str()).chain([RESULT]).collect();
        for &name in &names {
            let place = self.out.join(name);
            if is_input(name) || place.is_dir() {
                return Err(Error::input(
                    place.display(),
                    "the run would overwrite this, but it is an input or a folder; choose another --out",
                ));
            }
            File::options()
                .append(true)
                .open(self.path().join(name))
                .and_then(|file| file.sync_all())
                .map_err(|error| unwritable(name, error))?;
        }
        let earlier = stored::files_listed(&self.out.join(RESULT));
        for &name in &names {
            fs::rename(self.path().join(name), self.out.join(name))
                .map_err(|error| Error::io(self.out.join(name).display(), error))?;
        }
        for StoredFile { name, .. } in
            earlier.iter().filter(|old| is_output_name(&old.name) && !names.contains(&old.name.as_str()))
        {
            let place = self.out.join(name);
            if place.exists() && !is_input(name) {
                fs::remove_file(&place).map_err(|error| {
                    Error::io(place.display(), format_args!("cannot remove this file of the run before: {error}"))
                })?;
            }
        }
        Ok(())
    }
}

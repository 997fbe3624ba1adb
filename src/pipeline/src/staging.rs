//! Files appear whole or not at all: they are written beside their place, and moved in once all are on the disk.

use crate::disk::unwritable;
use crate::files::{RESULT, is_output_name};
use crate::{StoredFile, stored};
use dicegrid_model::{Error, Monitor, Result, listed};
use std::collections::HashSet;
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
        if out.is_file() {
            return Err(Error::input(out.display(), "it is a file, and --out takes a folder"));
        }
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

    /// Moves the files in, `result.json` last. Of the files of the result before, those that this one lists too stay or
    /// are replaced, and the others are removed.
    pub fn commit<'a>(
        self,
        files: &[StoredFile],
        inputs: impl IntoIterator<Item = &'a PathBuf>,
        monitor: &dyn Monitor,
    ) -> Result<()> {
        let inputs: Vec<PathBuf> = inputs.into_iter().filter_map(|input| input.canonicalize().ok()).collect();
        let is_input = |name: &str| self.out.join(name).canonicalize().is_ok_and(|path| inputs.contains(&path));
        let earlier = stored::files_listed(&self.out.join(RESULT));
        let stays = |file: &StoredFile| !self.path().join(&file.name).exists() && earlier.contains(file);
        let names: Vec<&str> =
            files.iter().filter(|file| !stays(file)).map(|file| file.name.as_str()).chain([RESULT]).collect();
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
        for &name in &names {
            fs::rename(self.path().join(name), self.out.join(name))
                .map_err(|error| Error::io(self.out.join(name).display(), error))?;
        }
        let current: HashSet<&str> = files.iter().map(|file| file.name.as_str()).chain([RESULT]).collect();
        let is_stale = |name: &&str| {
            is_output_name(name) && !current.contains(name) && self.out.join(name).exists() && !is_input(name)
        };
        let stale: Vec<&str> = earlier.iter().map(|old| old.name.as_str()).filter(is_stale).collect();
        for place in stale.iter().map(|name| self.out.join(name)) {
            fs::remove_file(&place).map_err(|error| {
                Error::io(place.display(), format_args!("cannot remove this file of the run before: {error}"))
            })?;
        }
        if !stale.is_empty() {
            monitor.warn(format!("{}: files of the run before are removed: {}", self.out.display(), listed(stale)));
        }
        Ok(())
    }
}

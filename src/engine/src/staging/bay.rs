//! A run's own folder inside the output folder, and the swap of the new files for the old.
//!
//! All old files leave before any new one comes. `result.json` leaves first and comes last. So even
//! a run that is killed half way leaves no mix of old and new, and what it leaves tells the next
//! run how to put the old files back.

use crate::formats::is_output_name;
use crate::outcome::RESULT;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

const PREFIX: &str = ".dicegrid-";
/// A file that is locked for as long as the run lives.
const OWNER: &str = "owner";
const NEW: &str = "new";
const OLD: &str = "old";
/// A file with the names of those that are on their way in.
const INCOMING: &str = "incoming";

pub struct Bay {
    out: PathBuf,
    folder: PathBuf,
    _owner: Option<File>,
}

/// A file that could not be moved.
pub struct Stuck {
    pub name: String,
    pub cause: io::Error,
}

impl Bay {
    /// The output folder must be locked.
    pub fn create(out: &Path) -> io::Result<Self> {
        let mut builder = tempfile::Builder::new();
        // The files may be meant for fewer eyes than new files usually are.
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
        let folder = builder.prefix(PREFIX).tempdir_in(out)?;
        let owner = File::create(folder.path().join(OWNER))?;
        let _ = owner.try_lock();
        [NEW, OLD]
            .iter()
            .try_for_each(|part| fs::create_dir(folder.path().join(part)))?;
        Ok(Self {
            out: out.into(),
            folder: folder.keep(),
            _owner: Some(owner),
        })
    }

    /// Those of runs that no longer live. The output folder must be locked.
    pub fn abandoned(out: &Path) -> Vec<Self> {
        let is_bay = |entry: &fs::DirEntry| {
            let is_ours = |name: String| {
                [OWNER, NEW, OLD, INCOMING].contains(&name.as_str()) || is_output_name(&name)
            };
            entry.file_name().to_string_lossy().starts_with(PREFIX)
                && entry.file_type().is_ok_and(|kind| kind.is_dir())
                && names_in(&entry.path()).is_ok_and(|names| names.into_iter().all(is_ours))
        };
        let take_over = |folder: PathBuf| {
            let owner = match File::options().append(true).open(folder.join(OWNER)) {
                Ok(owner) if owner.try_lock().is_ok() => Some(owner),
                Err(error) if error.kind() == io::ErrorKind::NotFound => None,
                _ => return None,
            };
            Some(Self {
                out: out.into(),
                folder,
                _owner: owner,
            })
        };
        let entries = fs::read_dir(out).into_iter().flatten().flatten();
        entries
            .filter(is_bay)
            .filter_map(|entry| take_over(entry.path()))
            .collect()
    }

    pub fn new_files(&self) -> PathBuf {
        self.folder.join(NEW)
    }

    pub fn old_files(&self) -> PathBuf {
        self.folder.join(OLD)
    }

    /// Moves the new files in, and the stale ones out. Neither list holds `result.json`. A failure
    /// needs an `undo`.
    pub fn swap(&self, new: &[&str], stale: &[&str]) -> Result<(), Stuck> {
        let stuck = |name: &str| {
            let name = name.to_owned();
            |cause: io::Error| Stuck { name, cause }
        };
        self.note_incoming(new).map_err(stuck(""))?;
        for name in [RESULT].iter().chain(new).chain(stale) {
            let moved = fs::rename(self.out.join(name), self.old_files().join(name));
            unless_missing(moved).map_err(stuck(name))?;
        }
        for name in new {
            fs::rename(self.new_files().join(name), self.out.join(name)).map_err(stuck(name))?;
        }
        // After a power cut, the result must not be there without its files.
        sync_folder(&self.out).map_err(stuck(""))?;
        fs::rename(self.new_files().join(RESULT), self.out.join(RESULT)).map_err(stuck(RESULT))
    }

    /// Takes back a swap that has begun and not ended. It may itself be cut short, and done again.
    pub fn undo(&self) -> io::Result<()> {
        if !self.is_in_mid_swap() {
            return Ok(());
        }
        let incoming = self.folder.join(INCOMING);
        let names = if incoming.exists() {
            fs::read_to_string(&incoming)?
        } else {
            String::new()
        };
        for name in names
            .lines()
            .filter(|name| is_output_name(name) && !self.new_files().join(name).exists())
        {
            unless_missing(fs::remove_file(self.out.join(name)))?;
        }
        unless_missing(fs::remove_file(incoming))?;

        let mut old = names_in(&self.old_files())?;
        old.sort_by_key(|name| name == RESULT);
        for name in old {
            let from = self.old_files().join(&name);
            let to = self.out.join(&name);
            // Whatever made the swap fail may hinder this too, so a link is the second try.
            fs::rename(&from, &to)
                .or_else(|_| fs::hard_link(&from, &to).and_then(|()| fs::remove_file(&from)))?;
        }
        sync_folder(&self.out)
    }

    fn is_in_mid_swap(&self) -> bool {
        let holds_old_files = names_in(&self.old_files()).is_ok_and(|names| !names.is_empty());
        let has_begun = holds_old_files || self.folder.join(INCOMING).exists();
        has_begun && self.new_files().join(RESULT).exists() && !self.out.join(RESULT).exists()
    }

    fn note_incoming(&self, names: &[&str]) -> io::Result<()> {
        let mut note = File::create(self.folder.join(INCOMING))?;
        note.write_all(names.join("\n").as_bytes())?;
        note.sync_all()?;
        sync_folder(&self.new_files())?;
        sync_folder(&self.folder)
    }
}

impl Drop for Bay {
    /// In the middle of a swap it stays, since it holds the only copy of the old files.
    fn drop(&mut self) {
        if !self.is_in_mid_swap() {
            let _ = fs::remove_file(self.folder.join(INCOMING));
            let _ = fs::remove_dir_all(&self.folder);
        }
    }
}

/// Makes the folder's entries last. Some file systems cannot be asked to.
pub fn sync_folder(folder: &Path) -> io::Result<()> {
    use io::ErrorKind::{InvalidInput, PermissionDenied, Unsupported};
    match File::open(folder).and_then(|folder| folder.sync_all()) {
        Err(error) if matches!(error.kind(), InvalidInput | PermissionDenied | Unsupported) => {
            Ok(())
        }
        other => other,
    }
}

fn names_in(folder: &Path) -> io::Result<Vec<String>> {
    fs::read_dir(folder)?
        .map(|entry| Ok(entry?.file_name().to_string_lossy().into_owned()))
        .collect()
}

fn unless_missing(outcome: io::Result<()>) -> io::Result<()> {
    match outcome {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
        other => other,
    }
}

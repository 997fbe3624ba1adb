//! A run's hidden folder inside the output folder, and the swap of the new files for the old.
//!
//! The swap is journalled, and has these steps:
//!
//! 1. Write the names of the new files into the journal.
//! 2. Move the old files into the hidden folder, `result.json` first.
//! 3. Move the new files into the output folder, `result.json` last.
//!
//! So a run that is killed half way leaves no mix of old and new files, and no `result.json`. The
//! next run reads the journal, removes the new files and puts the old ones back.

use crate::disk::{names_below, path_for_writing, remove_folder, subfolders_of};
use crate::file_system::{self, sync_folder};
use crate::formats::is_output_name;
use crate::outcome::RESULT;
use std::collections::BTreeSet;
use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

const PREFIX: &str = ".dicegrid-";
/// The name of a file that is locked for as long as the run lives.
const OWNER: &str = "owner";
const NEW: &str = "new";
const OLD: &str = "old";
/// The name of the journal, which lists the files that are being moved in.
const INCOMING: &str = "incoming";

/// A run's hidden folder. It holds the new files before the swap, and the old ones after it.
pub struct SwapFolder {
    out: PathBuf,
    folder: PathBuf,
    /// The locked file that shows other runs that this folder is in use.
    owner: Option<File>,
}

/// A file that could not be moved.
pub struct FailedMove {
    pub name: String,
    pub cause: io::Error,
}

impl SwapFolder {
    /// Creates a hidden folder in the output folder, which must be locked.
    pub fn create(out: &Path) -> io::Result<Self> {
        let mut builder = tempfile::Builder::new();
        // Keep the folder private, since the files that it replaces may have strict permissions.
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
            owner: Some(owner),
        })
    }

    /// Takes over the hidden folders of runs that have died. The output folder must be locked.
    pub fn abandoned(out: &Path) -> Vec<Self> {
        let take_over = |folder: PathBuf| {
            Some(Self {
                owner: lock_owner_file(&folder).ok()?,
                out: out.into(),
                folder,
            })
        };
        swap_folders_in(out).filter_map(take_over).collect()
    }

    /// Lists the hidden folders whose runs may be alive or dead, since the file system has no locks.
    pub fn of_unknown_runs(out: &Path) -> Vec<PathBuf> {
        let has_no_locks =
            |folder: &PathBuf| matches!(lock_owner_file(folder), Err(TryLockError::Error(_)));
        swap_folders_in(out).filter(has_no_locks).collect()
    }

    /// Whether the folder holds more than its lock. If not, its run was just removing it.
    pub fn holds_files(&self) -> bool {
        let names = names_below(&self.folder, &|_| false).unwrap_or_default();
        names.iter().any(|name| name != OWNER && !is_hidden(name))
    }

    pub fn new_files(&self) -> PathBuf {
        self.folder.join(NEW)
    }

    pub fn old_files(&self) -> PathBuf {
        self.folder.join(OLD)
    }

    /// Moves the new files in, and the stale ones out. Neither list includes `result.json`. After a
    /// failure, the caller must call [`undo`](Self::undo).
    pub fn swap(&self, new: &[&str], stale: &[&str]) -> Result<(), FailedMove> {
        let failed = |name: &str| {
            let name = name.to_owned();
            |cause: io::Error| FailedMove { name, cause }
        };
        self.write_journal(new).map_err(failed(""))?;
        // Where case is ignored, a stale name and a new one may be one file or folder. The stale ones
        // go first, so that a rollback restores the old spelling and a success gives the new one.
        for name in [RESULT].iter().chain(stale).chain(new) {
            let moved = move_file(name, &self.out, &self.old_files());
            unless_missing(moved).map_err(failed(name))?;
        }
        remove_empty_subfolders(&self.out, stale);
        for name in new {
            move_file(name, &self.new_files(), &self.out).map_err(failed(name))?;
        }
        // After a power cut, the result must not be there without its files.
        sync_tree(&self.out, &[new, stale].concat()).map_err(failed(""))?;
        move_file(RESULT, &self.new_files(), &self.out).map_err(failed(RESULT))
    }

    /// Rolls back a swap that has begun and not ended. If this is interrupted, it can be run again.
    pub fn undo(&self) -> io::Result<()> {
        if !self.is_in_mid_swap() {
            return Ok(());
        }

        // Remove the new files that have already been moved in, and then the journal.
        let incoming = self.folder.join(INCOMING);
        let names = if incoming.exists() {
            fs::read_to_string(&incoming)?
        } else {
            String::new()
        };
        let names = Vec::from_iter(names.lines().filter(|name| is_output_name(name)));
        let has_arrived = |name: &&&str| !self.new_files().join(name).exists();
        for name in names.iter().filter(has_arrived) {
            unless_missing(file_system::remove_file(&self.out.join(name)))?;
        }
        remove_empty_subfolders(&self.out, &names);
        unless_missing(file_system::remove_file(&incoming))?;

        // Put the old files back, `result.json` last.
        let mut old = self.old_names()?;
        old.sort_by_key(|name| name == RESULT);
        for name in &old {
            let from = self.old_files().join(name);
            let to = path_for_writing(&self.out, name)?;
            // Whatever made the swap fail may hinder this too, so a link is the second try.
            file_system::rename(&from, &to)
                .or_else(|_| fs::hard_link(&from, &to).and_then(|()| fs::remove_file(&from)))?;
        }
        sync_tree(&self.out, &old)
    }

    /// The names of the old files that have been moved here.
    fn old_names(&self) -> io::Result<Vec<String>> {
        let mut names = names_below(&self.old_files(), &|_| true)?;
        names.retain(|name| !is_hidden(name));
        Ok(names)
    }

    /// Whether a swap has begun, and the output folder has no `result.json` yet.
    fn is_in_mid_swap(&self) -> bool {
        let holds_old_files = self.old_names().is_ok_and(|names| !names.is_empty());
        let has_begun = holds_old_files || self.folder.join(INCOMING).exists();
        has_begun && self.new_files().join(RESULT).exists() && !self.out.join(RESULT).exists()
    }

    /// Writes the journal, and syncs it and the folders of the new files.
    fn write_journal(&self, names: &[&str]) -> io::Result<()> {
        let mut journal = File::create(self.folder.join(INCOMING))?;
        journal.write_all(names.join("\n").as_bytes())?;
        file_system::sync(&journal)?;
        sync_tree(&self.new_files(), names)?;
        sync_folder(&self.folder)
    }
}

impl Drop for SwapFolder {
    /// Removes the folder, unless a swap is unfinished. It then holds the only copy of the old
    /// files.
    fn drop(&mut self) {
        if self.is_in_mid_swap() {
            return;
        }
        let _ = file_system::remove_file(&self.folder.join(INCOMING));
        let _ = remove_folder(&self.new_files());
        let _ = remove_folder(&self.old_files());
        // On NFS and on Windows, a folder cannot be removed while a file in it is open.
        self.owner = None;
        let _ = fs::remove_dir_all(&self.folder);
    }
}

/// Lists the hidden folders of all runs. A folder that holds anything else than they do is the user's.
fn swap_folders_in(out: &Path) -> impl Iterator<Item = PathBuf> {
    let is_ours = |name: &String| {
        [OWNER, NEW, OLD, INCOMING].contains(&name.as_str())
            || is_output_name(name)
            || is_hidden(name)
    };
    let is_swap_folder = move |entry: &fs::DirEntry| {
        entry.file_name().to_string_lossy().starts_with(PREFIX)
            && entry.file_type().is_ok_and(|kind| kind.is_dir())
            && names_below(&entry.path(), &|_| false).is_ok_and(|names| names.iter().all(is_ours))
    };
    let entries = fs::read_dir(out).into_iter().flatten().flatten();
    entries.filter(is_swap_folder).map(|entry| entry.path())
}

/// Whether a file is one of those that macOS and NFS put beside others, such as `._result.json`,
/// `.DS_Store` and `.nfs0001`.
fn is_hidden(name: &str) -> bool {
    let own = name.rsplit('/').next().unwrap_or(name);
    own.starts_with("._") || own.starts_with(".nfs") || own == ".DS_Store"
}

/// Takes the lock of a hidden folder, which only succeeds if its run has died. Returns `None` if
/// the folder has no such file.
fn lock_owner_file(folder: &Path) -> Result<Option<File>, TryLockError> {
    // Windows cannot lock a file that is open only to append.
    match File::options().write(true).open(folder.join(OWNER)) {
        Ok(owner) => owner.try_lock().map(|()| Some(owner)),
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
        // It is another user's, and is left alone as if its run were alive.
        Err(_) => Err(TryLockError::WouldBlock),
    }
}

/// Syncs a folder, and those of its subfolders that the names mention and that exist.
fn sync_tree(folder: &Path, names: &[impl AsRef<str>]) -> io::Result<()> {
    let subfolders = names.iter().flat_map(|name| subfolders_of(name.as_ref()));
    for subfolder in BTreeSet::from_iter(subfolders) {
        unless_missing(sync_folder(&folder.join(subfolder)))?;
    }
    sync_folder(folder)
}

/// Moves the file of a name from one folder to another, and makes the subfolders that it needs.
fn move_file(name: &str, from: &Path, to: &Path) -> io::Result<()> {
    file_system::rename(&from.join(name), &path_for_writing(to, name)?)
}

/// Removes the subfolders that the names mention, as far as nothing is left in them.
fn remove_empty_subfolders(folder: &Path, names: &[&str]) {
    for name in names {
        let _ =
            subfolders_of(name).try_for_each(|subfolder| fs::remove_dir(folder.join(subfolder)));
    }
}

/// Treats "not found" as success.
fn unless_missing(outcome: io::Result<()>) -> io::Result<()> {
    match outcome {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
        other => other,
    }
}

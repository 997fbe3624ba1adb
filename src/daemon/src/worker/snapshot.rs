//! Snapshots of the plugin libraries as they were when the daemon started. Later workers get these,
//! whatever has become of the files.

use crate::os;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

/// A copy of one library in memory.
pub struct LibrarySnapshot {
    /// The path of the library's own file.
    pub path: PathBuf,
    /// The path by which a worker opens the copy.
    copy: PathBuf,
    /// The open file that keeps the copy in existence.
    _keeps_copy: File,
}

/// A file's modification time and length, which show when it changes. It is `None` if they cannot
/// be read.
pub type FileStamp = Option<(SystemTime, u64)>;

impl LibrarySnapshot {
    /// Copies the library. Returns `None` if it cannot be read, or the system cannot keep a copy.
    pub fn of(path: &Path) -> Option<Self> {
        let (file, copy) = os::inheritable_copy(path).ok()?;
        Some(Self {
            path: path.into(),
            copy,
            _keeps_copy: file,
        })
    }

    /// Returns the current stamp of the library's own file.
    pub fn stamp(&self) -> FileStamp {
        let metadata = self.path.metadata().ok()?;
        Some((metadata.modified().ok()?, metadata.len()))
    }

    /// Returns the copy's path if the library's own file now differs from it. A library is loaded
    /// from its own place while possible, since it may look for others beside itself.
    pub fn copy_if_changed(&self) -> Option<&Path> {
        let is_intact = fs::read(&self.path).ok() == fs::read(&self.copy).ok();
        (!is_intact).then_some(&self.copy)
    }
}

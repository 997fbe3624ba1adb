//! The libraries as they were when the daemon started. Later workers get these, whatever has become
//! of the files.

use crate::os;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

pub struct LibrarySnapshot {
    pub path: PathBuf,
    copy: PathBuf,
    _keeps_copy: File,
}

/// Changes whenever the file does.
pub type FileStamp = Option<(SystemTime, u64)>;

impl LibrarySnapshot {
    /// Gives nothing where the system cannot keep a copy.
    pub fn of(path: &Path) -> Option<Self> {
        let (file, copy) = os::inheritable_copy(path).ok()?;
        Some(Self {
            path: path.into(),
            copy,
            _keeps_copy: file,
        })
    }

    pub fn stamp(&self) -> FileStamp {
        let metadata = self.path.metadata().ok()?;
        Some((metadata.modified().ok()?, metadata.len()))
    }

    /// A library is loaded from its own place while that can be, since it may look for others
    /// beside itself.
    pub fn copy_if_changed(&self) -> Option<&Path> {
        let is_intact = fs::read(&self.path).ok() == fs::read(&self.copy).ok();
        (!is_intact).then_some(&self.copy)
    }
}

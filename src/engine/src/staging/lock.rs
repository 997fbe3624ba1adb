//! One run at a time changes an output folder.

use dicegrid_model::Monitor;
use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};
use std::{io, thread, time::Duration};

const NAME: &str = ".dicegrid.lock";

/// It is a file, since a lock on the folder itself would not reach across a network.
pub struct FolderLock {
    path: PathBuf,
    _file: File,
}

impl FolderLock {
    /// Waits for the lock, unless the run is cancelled.
    pub fn take(folder: &Path, monitor: &dyn Monitor) -> io::Result<Self> {
        let path = folder.join(NAME);
        while !monitor.is_cancelled() {
            // A failed run removes the folder if it made it.
            fs::create_dir_all(folder)?;
            let opened = File::options().create(true).append(true).open(&path);
            // Another user's file can be locked too.
            let file = opened.or_else(|error| File::open(&path).map_err(|_| error))?;
            match file.try_lock() {
                Err(TryLockError::WouldBlock) => thread::sleep(Duration::from_millis(10)),
                // The run before has removed the file that this one opened.
                _ if !is_at(&file, &path) => {}
                // Where the file system has no locks, a run goes on without.
                Ok(()) | Err(TryLockError::Error(_)) => return Ok(Self { path, _file: file }),
            }
        }
        Err(io::ErrorKind::Interrupted.into())
    }
}

impl Drop for FolderLock {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.path);
    }
}

#[cfg(unix)]
fn is_at(file: &File, path: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    let identity = |metadata: io::Result<fs::Metadata>| {
        metadata
            .ok()
            .map(|metadata| (metadata.dev(), metadata.ino()))
    };
    identity(file.metadata()) == identity(path.metadata())
}

#[cfg(not(unix))]
fn is_at(_: &File, path: &Path) -> bool {
    path.exists()
}

//! The lock that lets only one run at a time change an output folder.

use dicegrid_model::Monitor;
use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};
use std::{io, thread, time::Duration};

const NAME: &str = ".dicegrid.lock";

/// An exclusive lock on a folder, held until it is dropped. It locks a file in the folder, since a
/// lock on the folder itself does not work on network file systems.
pub struct FolderLock {
    path: PathBuf,
    _file: File,
}

impl FolderLock {
    /// Waits for the lock, unless the run is cancelled.
    pub fn take(folder: &Path, monitor: &dyn Monitor) -> io::Result<Self> {
        let path = folder.join(NAME);
        while !monitor.is_cancelled() {
            // Another run that fails removes the folder if it made it, so make it on each try.
            fs::create_dir_all(folder)?;
            let opened = File::options().create(true).append(true).open(&path);
            // Another user's lock file may be read-only to us, but can still be locked.
            let file = opened.or_else(|error| File::open(&path).map_err(|_| error))?;
            match file.try_lock() {
                Err(TryLockError::WouldBlock) => thread::sleep(Duration::from_millis(10)),
                // The previous holder has removed the file that was opened here, so try again.
                _ if !is_at(&file, &path) => {}
                // If the file system has no locks, the run goes on without one.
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

/// Whether the path still leads to this open file.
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

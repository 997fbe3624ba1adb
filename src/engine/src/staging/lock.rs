//! The lock that lets only one run at a time change an output folder.

use crate::file_system::RETRY_INTERVAL;
use dicegrid_model::Monitor;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::{io, thread};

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
            match try_to_lock(&path)? {
                Some(file) => return Ok(Self { path, _file: file }),
                None => thread::sleep(RETRY_INTERVAL),
            }
        }
        Err(io::ErrorKind::Interrupted.into())
    }
}

impl Drop for FolderLock {
    /// Removes the file. Windows does that by itself as the file is closed.
    fn drop(&mut self) {
        if cfg!(unix) {
            let _ = fs::remove_file(&self.path);
        }
    }
}

/// Creates and locks the file. Returns `None` if another run has the lock. If the file system has no
/// locks, the run goes on without one.
#[cfg(unix)]
fn try_to_lock(path: &Path) -> io::Result<Option<File>> {
    use std::os::unix::fs::MetadataExt;
    let opened = File::options().create(true).append(true).open(path);
    // Another user's lock file may be read-only to us, but can still be locked.
    let file = opened.or_else(|error| File::open(path).map_err(|_| error))?;
    if let Err(fs::TryLockError::WouldBlock) = file.try_lock() {
        return Ok(None);
    }
    // The previous holder may have removed the file since it was opened here.
    let identity = |metadata: fs::Metadata| (metadata.dev(), metadata.ino());
    let is_current = file.metadata().ok().map(identity) == path.metadata().ok().map(identity);
    Ok(is_current.then_some(file))
}

/// Creates the file, and opens it so that no other process can. Returns `None` if another run has
/// it open.
#[cfg(windows)]
fn try_to_lock(path: &Path) -> io::Result<Option<File>> {
    use crate::file_system::{SHARING_VIOLATION, retry_while_in_use};
    use std::os::windows::fs::OpenOptionsExt;
    const DELETE_ON_CLOSE: u32 = 0x0400_0000;
    let mut options = File::options();
    options.create(true).write(true);
    options.share_mode(0).custom_flags(DELETE_ON_CLOSE);
    // Access is denied for a moment while the previous holder's file is being removed.
    retry_while_in_use(|| match options.open(path) {
        Err(error) if error.raw_os_error() == Some(SHARING_VIOLATION) => Ok(None),
        opened => opened.map(Some),
    })
}

//! Syncing, renaming and removing files, in ways that work on Linux, macOS and Windows, and on
//! network shares.

use std::fs::{self, File};
use std::io;
use std::path::Path;
use std::thread;
use std::time::{Duration, Instant};

/// Windows's codes for a file that another program has open, and for a denied access. It gives the
/// second also for an open file that is to be replaced.
pub const SHARING_VIOLATION: i32 = 32;
const ACCESS_DENIED: i32 = 5;
/// How long to wait for a file that another program has open. A virus scanner or the search indexer
/// opens each new file for a moment.
const LONGEST_WAIT: Duration = Duration::from_secs(2);
/// The pause between two tries on a file that is in use.
pub const RETRY_INTERVAL: Duration = Duration::from_millis(10);

/// Waits until a file is on the disk. It is no error if the file system cannot do that.
pub fn sync(file: &File) -> io::Result<()> {
    let synced = file.sync_all();
    // On macOS, `sync_all` asks for more than `fsync` does, and an SMB share refuses that.
    #[cfg(unix)]
    let synced = match synced {
        Err(error) if is_unsupported(&error) => rustix::fs::fsync(file).map_err(io::Error::from),
        other => other,
    };
    match synced {
        Err(error) if is_unsupported(&error) => Ok(()),
        other => other,
    }
}

/// Waits until a folder's entries are on the disk, as far as that can be done. Windows has no call
/// for it.
pub fn sync_folder(folder: &Path) -> io::Result<()> {
    if cfg!(windows) {
        return Ok(());
    }
    match File::open(folder).and_then(|folder| sync(&folder)) {
        Err(error) if error.kind() == io::ErrorKind::PermissionDenied => Ok(()),
        other => other,
    }
}

/// Whether an error says that the file system does not offer the call.
fn is_unsupported(error: &io::Error) -> bool {
    #[cfg(unix)]
    let codes = {
        use rustix::io::Errno;
        let codes = [
            Errno::NOTSUP,
            Errno::OPNOTSUPP,
            Errno::NOSYS,
            Errno::NOTTY,
            Errno::INVAL,
        ];
        codes.map(Errno::raw_os_error)
    };
    // These are ERROR_INVALID_FUNCTION and ERROR_NOT_SUPPORTED.
    #[cfg(windows)]
    let codes = [1, 50];
    (error.raw_os_error()).is_some_and(|code| codes.contains(&code))
}

/// Renames a file or a folder, and replaces a file of the new name.
pub fn rename(from: &Path, to: &Path) -> io::Result<()> {
    retry_while_in_use(|| fs::rename(from, to)).map_err(with_advice)
}

/// Removes a file, even a read-only one.
pub fn remove_file(path: &Path) -> io::Result<()> {
    // On file systems other than NTFS, Windows refuses to remove a read-only file.
    #[cfg(windows)]
    if let Ok(metadata) = path.symlink_metadata()
        && let mut permissions = metadata.permissions()
        && permissions.readonly()
    {
        #[expect(clippy::permissions_set_readonly_false, reason = "this is not Unix")]
        permissions.set_readonly(false);
        fs::set_permissions(path, permissions)?;
    }
    retry_while_in_use(|| fs::remove_file(path)).map_err(with_advice)
}

/// Repeats an action for a short time while it fails since another program has the file open. Only
/// Windows fails for that reason.
pub fn retry_while_in_use<T>(mut action: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    let start = Instant::now();
    loop {
        match action() {
            Err(error) if may_be_in_use(&error) && start.elapsed() < LONGEST_WAIT => {
                thread::sleep(RETRY_INTERVAL);
            }
            outcome => return outcome,
        }
    }
}

fn may_be_in_use(error: &io::Error) -> bool {
    let code = error.raw_os_error();
    cfg!(windows) && matches!(code, Some(SHARING_VIOLATION | ACCESS_DENIED))
}

/// Rewords the error for a file that is in use, so that it tells what to do.
fn with_advice(error: io::Error) -> io::Error {
    if !may_be_in_use(&error) {
        return error;
    }
    let advice = match error.raw_os_error() {
        Some(SHARING_VIOLATION) => {
            "another program, such as Excel, has it open, so close it there and run again"
        }
        _ => "access is denied, so if another program has it open, close it there and run again",
    };
    io::Error::new(error.kind(), advice)
}

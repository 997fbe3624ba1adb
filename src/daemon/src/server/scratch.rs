//! The calls' temporary folders, and the sweeper: a process that removes them when the daemon
//! cannot.
//!
//! A folder is locked for as long as its call lives, and the lock ends with the daemon however that
//! ends. So a folder without a lock is an orphan and can be removed, whichever daemon has made it.

use crate::os;
use std::fs::{self, File, TryLockError};
use std::path::Path;
use std::process::{Child, Stdio};
use std::{env, io, thread, time::Duration};
use tempfile::TempDir;

/// The start of a folder's name. The daemon's process id, a hyphen and random letters follow.
const PREFIX: &str = "dicegrid-call-";
const RANDOM_LETTERS: usize = 10;
/// The pause between the sweeper's last attempts. A worker may write for a moment after its daemon
/// has died.
const PAUSE: Duration = Duration::from_millis(100);
/// The number of such attempts after which the sweeper gives up.
const MOST_ROUNDS: usize = 50;

/// One call's private folder under `TMPDIR`. Dropping it removes the folder.
pub struct Scratch {
    /// This field is dropped first, since Windows cannot remove a folder while a file in it is open.
    _lock: Option<File>,
    folder: TempDir,
}

impl Scratch {
    /// Creates and locks a folder that only this user can open.
    pub fn create() -> io::Result<Self> {
        let prefix = prefix_of(std::process::id());
        let mut builder = tempfile::Builder::new();
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
        builder.prefix(&prefix).rand_bytes(RANDOM_LETTERS);
        loop {
            let folder = builder.tempdir()?;
            // Where folders cannot be locked, none is swept either.
            let lock = open_for_locking(folder.path()).ok();
            let lock = lock.filter(|file| file.lock().is_ok());
            // Another daemon's sweep may have come before the lock.
            if folder.path().exists() {
                return Ok(Self {
                    folder,
                    _lock: lock,
                });
            }
        }
    }

    pub fn path(&self) -> &Path {
        self.folder.path()
    }
}

/// The daemon's handle to the sweeper process.
///
/// The process sweeps when it starts, for daemons that were killed with all their processes, and
/// again when this daemon has gone.
pub struct Sweeper(Child);

impl Sweeper {
    /// Starts `dicegrid sweep` in its own process group, with a pipe as its standard input.
    pub fn start() -> io::Result<Self> {
        let mut command = os::own_program()?;
        command.arg("sweep").arg(std::process::id().to_string());
        os::in_own_group(&mut command);
        let command = command.stdin(Stdio::piped()).stdout(Stdio::null());
        command.spawn().map(Self)
    }

    /// Starts a new process if this one has ended. After a failure, the next call tries again.
    pub fn restart_if_dead(&mut self) {
        if !matches!(self.0.try_wait(), Ok(None))
            && let Ok(successor) = Self::start()
        {
            *self = successor;
        }
    }
}

impl Drop for Sweeper {
    /// Lets the process do its last sweep, and waits for it. `wait` closes its input first, which
    /// is its sign to do so.
    fn drop(&mut self) {
        let _ = self.0.wait();
    }
}

/// Runs the sweeper process: removes orphaned folders now, and again when the daemon ends.
///
/// `daemon` is the daemon's process id. Its end shows as the end of standard input.
pub fn sweep(daemon: u32) {
    os::become_helper(c"dicegrid-sweep");
    remove_orphans();
    let _ = io::copy(&mut io::stdin(), &mut io::sink());
    let own = prefix_of(daemon);
    for _ in 0..MOST_ROUNDS {
        if !remove_orphans().iter().any(|name| name.starts_with(&own)) {
            return;
        }
        thread::sleep(PAUSE);
    }
}

fn prefix_of(daemon: u32) -> String {
    format!("{PREFIX}{daemon}-")
}

/// Returns whether the name has the form that [`Scratch::create`] gives.
fn is_call_folder(name: &str) -> bool {
    let parts = name.strip_prefix(PREFIX).and_then(|it| it.split_once('-'));
    parts.is_some_and(|(daemon, random)| {
        daemon.parse::<u32>().is_ok() && random.len() == RANDOM_LETTERS
    })
}

/// Removes the calls' folders that are not locked. Returns the names of those that are still there.
fn remove_orphans() -> Vec<String> {
    let mut left = Vec::new();
    for entry in fs::read_dir(env::temp_dir())
        .into_iter()
        .flatten()
        .flatten()
    {
        let name = entry.file_name().to_string_lossy().into_owned();
        let is_folder = entry.file_type().is_ok_and(|kind| kind.is_dir());
        if is_call_folder(&name) && is_folder && remove_unless_locked(&entry.path()).is_err() {
            left.push(name);
        }
    }
    left
}

fn remove_unless_locked(folder: &Path) -> Result<(), TryLockError> {
    let lock = open_for_locking(folder).map_err(TryLockError::Error)?;
    lock.try_lock()?;
    if fs::remove_dir_all(folder).is_ok() {
        return Ok(());
    }
    // On Windows, the open lock may have been in the way.
    drop(lock);
    fs::remove_dir_all(folder).map_err(TryLockError::Error)
}

/// Opens the folder itself, or a file in it on Windows, which cannot lock a folder.
fn open_for_locking(folder: &Path) -> io::Result<File> {
    match cfg!(windows) {
        true => File::create(folder.join(".lock")),
        false => File::open(folder),
    }
}

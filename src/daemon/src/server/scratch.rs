//! The calls' folders, and the process that removes them when the daemon cannot.
//!
//! A folder is locked for as long as its call lives, and the lock ends with the daemon however that
//! ends. So a folder without a lock is litter, whichever daemon has made it.

use crate::os;
use std::fs::{self, File, TryLockError};
use std::path::Path;
use std::process::{Child, Stdio};
use std::{env, io, thread, time::Duration};
use tempfile::TempDir;

const PREFIX: &str = "dicegrid-call-";
const RANDOM_LETTERS: usize = 10;
/// A worker may write for a moment after its daemon has died.
const PAUSE: Duration = Duration::from_millis(100);
const MOST_ROUNDS: usize = 50;

pub struct Scratch {
    folder: TempDir,
    _lock: Option<File>,
}

impl Scratch {
    pub fn create() -> io::Result<Self> {
        let prefix = prefix_of(std::process::id());
        let mut builder = tempfile::Builder::new();
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
        builder.prefix(&prefix).rand_bytes(RANDOM_LETTERS);
        loop {
            let folder = builder.tempdir()?;
            // Where folders cannot be locked, none is swept either.
            let lock = File::open(folder.path()).ok();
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

/// A process that sweeps when it starts, for daemons that were killed with all their processes, and
/// again when this one has gone.
pub struct Sweeper(Child);

impl Sweeper {
    pub fn start() -> io::Result<Self> {
        let mut command = os::own_program()?;
        command.arg("sweep").arg(std::process::id().to_string());
        os::in_own_group(&mut command);
        let command = command.stdin(Stdio::piped()).stdout(Stdio::null());
        command.spawn().map(Self)
    }

    pub fn restart_if_dead(&mut self) {
        if !matches!(self.0.try_wait(), Ok(None))
            && let Ok(successor) = Self::start()
        {
            *self = successor;
        }
    }
}

impl Drop for Sweeper {
    /// Waiting closes its input first.
    fn drop(&mut self) {
        let _ = self.0.wait();
    }
}

/// The sweeper's side. Its standard input closes when the process `daemon` ends.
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

fn is_call_folder(name: &str) -> bool {
    let parts = name.strip_prefix(PREFIX).and_then(|it| it.split_once('-'));
    parts.is_some_and(|(daemon, random)| {
        daemon.parse::<u32>().is_ok() && random.len() == RANDOM_LETTERS
    })
}

/// Gives the names of the calls' folders that are still there.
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
    let lock = File::open(folder).map_err(TryLockError::Error)?;
    lock.try_lock()?;
    fs::remove_dir_all(folder).map_err(TryLockError::Error)
}

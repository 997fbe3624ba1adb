//! Helpers for files: writing with a SHA-256, JSON output, and names that include subfolders.

use crate::file_system;
use dicegrid_model::{Error, Monitor, Result, is_terminal_control};
use serde::Serialize;
use sha2::{Digest, Sha256};
use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};
use std::thread::{self, Scope, ScopedJoinHandle};

/// The bytes between two syncs of a long file. Syncing as it grows keeps the disk busy, so that
/// little is left to wait for at the end.
const SYNC_EVERY: usize = 1 << 24;

/// Creates a file, lets `write` fill it, and returns its SHA-256. A long file is synced to the disk
/// meanwhile.
pub fn write_hashed(
    folder: &Path,
    name: &str,
    write: impl FnOnce(&mut dyn Write) -> Result<()>,
) -> Result<String> {
    let file = path_for_writing(folder, name).and_then(File::create);
    let file = file.map_err(|error| unwritable(name, error))?;
    thread::scope(|scope| {
        let stored = SyncingWriter {
            file: &file,
            scope,
            syncing: None,
            unsynced: 0,
        };
        let mut out = BufWriter::with_capacity(1 << 16, HashingWriter(stored, Sha256::new()));
        write(&mut out)?;
        let flushed = out.into_inner().map_err(|error| error.into_error());
        let mut hashed = flushed.map_err(|error| unwritable(name, error))?;
        hashed
            .0
            .wait_for_sync()
            .map_err(|error| unwritable(name, error))?;
        Ok(hashed.finish())
    })
}

/// Waits for a thread, and passes its panic on.
pub fn joined<T>(thread: ScopedJoinHandle<T>) -> T {
    thread
        .join()
        .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

/// Makes the subfolders that a file's name mentions, and returns the file's path.
pub fn path_for_writing(folder: &Path, name: &str) -> io::Result<PathBuf> {
    if let Some(innermost) = subfolders_of(name).next() {
        fs::create_dir_all(folder.join(innermost))?;
    }
    Ok(folder.join(name))
}

/// Lists the subfolders that a file's name mentions, the innermost first: `a/b` and `a` for
/// `a/b/c.csv`.
pub fn subfolders_of(name: &str) -> impl Iterator<Item = &str> {
    name.rmatch_indices('/').map(|(end, _)| &name[..end])
}

/// Lists the names in a folder. A subfolder that is `wanted` is replaced by all the files below it,
/// with `/` between the parts of their names. No link is followed.
pub fn names_below(folder: &Path, wanted: &dyn Fn(&str) -> bool) -> io::Result<Vec<String>> {
    let mut names = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().into_owned();
        if wanted(&name) && entry.file_type()?.is_dir() {
            let inner = names_below(&entry.path(), &|_| true)?;
            names.extend(inner.iter().map(|inner| format!("{name}/{inner}")));
        } else {
            names.push(name);
        }
    }
    Ok(names)
}

/// Removes a folder with all that is in it. If that fails, it removes the files one by one.
pub fn remove_folder(folder: &Path) -> io::Result<()> {
    if fs::remove_dir_all(folder).is_ok() {
        return Ok(());
    }
    for name in names_below(folder, &|_| true)? {
        file_system::remove_file(&folder.join(name))?;
    }
    fs::remove_dir_all(folder)
}

/// Writes indented JSON that is safe to show on a terminal.
pub fn write_json(value: &impl Serialize, mut out: impl Write) -> io::Result<()> {
    serde_json::to_writer_pretty(EscapingWriter(&mut out), value)?;
    writeln!(out)
}

/// A writer that gives JSON's `\u` escapes to the terminal control characters beyond ASCII. serde
/// writes each stretch of a text at once, so no character is split between two calls.
struct EscapingWriter<W>(W);

impl<W: Write> Write for EscapingWriter<W> {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if bytes.is_ascii() {
            return self.0.write(bytes);
        }
        for c in String::from_utf8_lossy(bytes).chars() {
            match is_terminal_control(c) {
                true => write!(self.0, "\\u{:04x}", u32::from(c))?,
                false => write!(self.0, "{c}")?,
            }
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

/// Computes a file's SHA-256. It fails soon after the run is cancelled.
pub fn sha256(path: &Path, monitor: &dyn Monitor) -> io::Result<String> {
    let file = File::open(path)?;
    let mut hashed = HashingWriter(io::sink(), Sha256::new());
    while io::copy(&mut (&file).take(1 << 24), &mut hashed)? > 0 {
        monitor.check_running().map_err(io::Error::other)?;
    }
    Ok(hashed.finish())
}

/// Whether both paths lead to one file or folder that exists.
pub fn is_same(path: &Path, other: &Path) -> bool {
    match (path.canonicalize(), other.canonicalize()) {
        (Ok(path), Ok(other)) => path == other,
        _ => false,
    }
}

/// Makes the error for an output file that cannot be written.
pub fn unwritable(name: &str, error: io::Error) -> Error {
    Error::io(
        name,
        format_args!("cannot write the file: {error}; earlier output is untouched"),
    )
}

/// A writer that has another thread sync the file every [`SYNC_EVERY`] bytes, and writes on meanwhile.
struct SyncingWriter<'scope, 'env> {
    file: &'env File,
    scope: &'scope Scope<'scope, 'env>,
    syncing: Option<ScopedJoinHandle<'scope, io::Result<()>>>,
    unsynced: usize,
}

impl SyncingWriter<'_, '_> {
    fn wait_for_sync(&mut self) -> io::Result<()> {
        self.syncing.take().map_or(Ok(()), joined)
    }
}

impl Write for SyncingWriter<'_, '_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = self.file.write(bytes)?;
        self.unsynced += count;
        let is_idle = || self.syncing.as_ref().is_none_or(|it| it.is_finished());
        if self.unsynced >= SYNC_EVERY && is_idle() {
            self.wait_for_sync()?;
            let file = self.file;
            self.syncing = Some(self.scope.spawn(move || file_system::sync(file)));
            self.unsynced = 0;
        }
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A writer that computes the SHA-256 of what passes through it.
struct HashingWriter<W>(W, Sha256);

impl<W> HashingWriter<W> {
    fn finish(self) -> String {
        dicegrid_layout::hex(&self.1.finalize())
    }
}

impl<W: Write> Write for HashingWriter<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0
            .write(bytes)
            .inspect(|&count| self.1.update(&bytes[..count]))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

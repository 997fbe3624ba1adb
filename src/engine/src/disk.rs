//! Bytes on their way to and from the disk, hashed as they pass.

use dicegrid_model::{Error, Result};
use serde::Serialize;
use sha2::{Digest, Sha256};
use std::io::{self, BufWriter, Write};
use std::sync::mpsc::{self, SyncSender};
use std::thread::{self, ScopedJoinHandle};
use std::{fs::File, path::Path};

/// Bytes between two flushes of a long file, so that the disk works all along and not only at the
/// end.
const FLUSH_EVERY: usize = 1 << 24;

/// Gives the file's SHA-256. Other threads store it meanwhile.
pub fn write_hashed(
    folder: &Path,
    name: &str,
    write: impl FnOnce(&mut dyn Write) -> Result<()>,
) -> Result<String> {
    let file = File::create(folder.join(name)).map_err(|error| unwritable(name, error))?;
    let (sender, batches) = mpsc::sync_channel(32);
    thread::scope(|scope| {
        let storing = scope.spawn(move || store(batches, file));
        let mut out = BufWriter::with_capacity(1 << 16, Hashed(Handover(sender), Sha256::new()));
        let written = write(&mut out).and_then(|()| {
            let hashed = out
                .into_inner()
                .map_err(|error| unwritable(name, error.into_error()))?;
            Ok(hashed.finish())
        });
        // If the disk failed, that is the cause of any other error.
        let stored = joined(storing);
        stored.map_err(|error| unwritable(name, error)).and(written)
    })
}

/// Writing goes on while another thread waits for each flush.
fn store(batches: impl IntoIterator<Item = Vec<u8>>, file: File) -> io::Result<()> {
    let mut file = &file;
    thread::scope(|scope| {
        let (ask_for_flush, flushes) = mpsc::sync_channel(1);
        let flushing = scope.spawn(move || flushes.iter().try_for_each(|()| file.sync_data()));
        let mut unflushed = 0;
        for batch in batches {
            file.write_all(&batch)?;
            unflushed += batch.len();
            if unflushed >= FLUSH_EVERY && ask_for_flush.try_send(()).is_ok() {
                unflushed = 0;
            }
        }
        drop(ask_for_flush);
        joined(flushing)
    })
}

fn joined<T>(thread: ScopedJoinHandle<T>) -> T {
    let ending = thread.join();
    ending.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

pub fn write_json(value: &impl Serialize, mut out: impl Write) -> io::Result<()> {
    serde_json::to_writer_pretty(&mut out, value)?;
    writeln!(out)
}

pub fn sha256(path: &Path) -> io::Result<String> {
    let mut hashed = Hashed(io::sink(), Sha256::new());
    io::copy(&mut File::open(path)?, &mut hashed).map(|_| hashed.finish())
}

pub fn unwritable(name: &str, error: io::Error) -> Error {
    Error::io(
        name,
        format_args!("cannot write the file: {error}; earlier output is untouched"),
    )
}

struct Handover(SyncSender<Vec<u8>>);

impl Write for Handover {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0
            .send(bytes.to_vec())
            .map(|()| bytes.len())
            .map_err(|_| io::ErrorKind::BrokenPipe.into())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

struct Hashed<W>(W, Sha256);

impl<W> Hashed<W> {
    fn finish(self) -> String {
        dicegrid_layout::hex(&self.1.finalize())
    }
}

impl<W: Write> Write for Hashed<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0
            .write(bytes)
            .inspect(|&count| self.1.update(&bytes[..count]))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

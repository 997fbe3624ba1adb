//! A layout's bytes: opened, unpacked and fingerprinted as they pass.

use crate::limits;
use dicegrid_model::{Error, Result};
use flate2::{Crc, bufread::MultiGzDecoder};
use sha2::{Digest, Sha256};
use std::io::{self, BufRead, BufReader, Read};
use std::{fs::File, path::PathBuf, sync::Arc};

/// Told how many more bytes of a file have been read. An error stops the reading.
pub type Watch<'a> = &'a (dyn Fn(u64) -> Result<()> + Sync);

#[derive(Clone, Debug)]
pub struct Source {
    /// What messages call it.
    pub name: String,
    storage: Storage,
}

#[derive(Clone, Debug)]
enum Storage {
    File(PathBuf),
    Memory(Arc<[u8]>),
}

impl Source {
    pub fn file(name: impl Into<String>, path: impl Into<PathBuf>) -> Self {
        Self {
            name: name.into(),
            storage: Storage::File(path.into()),
        }
    }

    pub fn memory(name: impl Into<String>, bytes: &[u8]) -> Self {
        Self {
            name: name.into(),
            storage: Storage::Memory(bytes.into()),
        }
    }

    /// In bytes, as stored; 0 if it cannot be read.
    pub fn size(&self) -> u64 {
        match &self.storage {
            Storage::File(path) => path.metadata().map_or(0, |metadata| metadata.len()),
            Storage::Memory(bytes) => bytes.len() as u64,
        }
    }

    pub(crate) fn error(&self, message: impl Into<String>) -> Error {
        Error::input(&self.name, message)
    }

    /// What one reading has found holds only for the bytes that were read then.
    pub(crate) fn expect_unchanged(&self, first: &Fingerprint, later: &Fingerprint) -> Result<()> {
        match first == later {
            true => Ok(()),
            false => Err(self.error("the file changed while it was being read")),
        }
    }

    /// Of the file as it is stored, which must still be as it was at an earlier reading.
    pub(crate) fn sha256(&self, earlier: &Fingerprint, watch: Watch) -> Result<String> {
        let mut stored = self.stored()?;
        let mut sha256 = Sha256::new();
        let mut buffer = vec![0; 1 << 16];
        while let count @ 1.. =
            (stored.read(&mut buffer)).map_err(|error| self.unreadable(error))?
        {
            sha256.update(&buffer[..count]);
            watch(0)?;
        }
        self.expect_unchanged(earlier, &stored.fingerprint())?;
        Ok(hex(&sha256.finalize()))
    }

    fn unreadable(&self, error: io::Error) -> Error {
        self.error(format!("cannot read the layout: {error}"))
    }

    fn stored(&self) -> Result<Stored<'_>> {
        let unreadable = |error| self.unreadable(error);
        let bytes: Box<dyn Read> = match &self.storage {
            // A pipe could not be read twice, and might never end.
            Storage::File(path) if !path.metadata().map_err(unreadable)?.is_file() => {
                return Err(self.error("it is no ordinary file"));
            }
            Storage::File(path) => Box::new(File::open(path).map_err(unreadable)?),
            Storage::Memory(bytes) => Box::new(&bytes[..]),
        };
        Ok(Stored {
            bytes,
            read: 0,
            crc: Crc::new(),
        })
    }

    pub(crate) fn open<'a>(&'a self, watch: Watch<'a>) -> Result<Stream<'a>> {
        let mut stored = BufReader::with_capacity(1 << 15, self.stored()?);
        let is_gzip = stored
            .fill_buf()
            .map_err(|error| self.unreadable(error))?
            .starts_with(&[0x1f, 0x8b]);
        let decoder = if is_gzip {
            Decoder::Gzip(Box::new(MultiGzDecoder::new(stored)))
        } else {
            Decoder::Plain(Box::new(stored))
        };
        Ok(Stream {
            source: self,
            decoder,
            start: Vec::new(),
            watch,
            unpacked: 0,
            reported: 0,
        })
    }
}

struct Stored<'a> {
    bytes: Box<dyn Read + 'a>,
    read: u64,
    crc: Crc,
}

impl Stored<'_> {
    fn fingerprint(&self) -> Fingerprint {
        Fingerprint {
            bytes: self.read,
            crc: self.crc.sum(),
        }
    }
}

impl Read for Stored<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.bytes.read(buffer)?;
        self.read += count as u64;
        self.crc.update(&buffer[..count]);
        Ok(count)
    }
}

enum Decoder<'a> {
    Plain(Box<BufReader<Stored<'a>>>),
    Gzip(Box<MultiGzDecoder<BufReader<Stored<'a>>>>),
}

pub(crate) struct Stream<'a> {
    pub source: &'a Source,
    /// The bytes that were looked at ahead, and that `read` has yet to give.
    start: Vec<u8>,
    decoder: Decoder<'a>,
    pub watch: Watch<'a>,
    unpacked: u64,
    reported: u64,
}

/// Of a file as it is stored. It tells whether that changed between two readings.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Fingerprint {
    bytes: u64,
    crc: u32,
}

impl Stream<'_> {
    /// The first bytes, which are enough to tell the format. It must be called before `read`.
    pub fn start(&mut self) -> Result<&[u8]> {
        let mut start = [0; 64];
        let mut length = 0;
        while length < start.len() {
            match self.decode(&mut start[length..])? {
                0 => break,
                count => length += count,
            }
        }
        self.start = start[..length].to_vec();
        Ok(&self.start)
    }

    pub fn read(&mut self, buffer: &mut [u8]) -> Result<usize> {
        if self.start.is_empty() {
            return self.decode(buffer);
        }
        let count = self.start.len().min(buffer.len());
        buffer[..count].copy_from_slice(&self.start[..count]);
        self.start.drain(..count);
        Ok(count)
    }

    fn decode(&mut self, buffer: &mut [u8]) -> Result<usize> {
        let source = self.source;
        let damaged =
            |error| source.error(format!("the gzip data is truncated or damaged: {error}"));
        let count = match &mut self.decoder {
            Decoder::Plain(file) => file.read(buffer).map_err(|error| source.unreadable(error)),
            Decoder::Gzip(file) => file.read(buffer).map_err(damaged),
        }?;
        let stored = self.stored().read;
        self.unpacked += count as u64;
        if self.unpacked > limits::GZIP_ALLOWANCE + limits::UNPACKING_RATIO * stored {
            let ratio = limits::UNPACKING_RATIO;
            let message = format!(
                "it unpacks to over {ratio} times its size, like a gzip bomb; if it is a real \
                 layout, unpack it first"
            );
            return Err(self.source.error(message));
        }
        (self.watch)(stored - std::mem::replace(&mut self.reported, stored))?;
        Ok(count)
    }

    pub fn fingerprint(&self) -> Fingerprint {
        self.stored().fingerprint()
    }

    fn stored(&self) -> &Stored<'_> {
        match &self.decoder {
            Decoder::Plain(file) => file.get_ref(),
            Decoder::Gzip(file) => file.get_ref().get_ref(),
        }
    }
}

pub fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// UTF-8, or else Latin-1.
pub(crate) fn text_of(bytes: &[u8]) -> String {
    let as_latin_1 = |_| bytes.iter().map(|&byte| char::from(byte)).collect();
    str::from_utf8(bytes).map_or_else(as_latin_1, String::from)
}

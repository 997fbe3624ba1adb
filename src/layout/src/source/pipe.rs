//! A chain of readers, one for each layer of a file's packing.
//!
//! The decoders of other crates pass on only `io::Error`, so our own errors travel inside one.

use dicegrid_model::Error;
use flate2::Crc;
use std::cell::{Cell, RefCell};
use std::io::{self, Read};
use std::rc::Rc;

/// A progress callback, which is told how many more bytes of a file have been read. An error from
/// it stops the reading.
pub type OnProgress<'a> = &'a (dyn Fn(u64) -> dicegrid_model::Result<()> + Sync);

/// The number of first bytes that a pipe holds ready. They are enough to recognise every format but
/// Brotli.
const START: usize = 512;

/// The length and CRC-32 of a file as it is stored. It tells whether the file changed between two
/// readings.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Fingerprint {
    bytes: u64,
    crc: u32,
}

/// The running length and CRC-32 of what has been read of a file as it is stored.
#[derive(Default)]
pub struct Fingerprinter {
    bytes: Cell<u64>,
    crc: RefCell<Crc>,
}

impl Fingerprinter {
    /// Returns the number of stored bytes read so far.
    pub fn bytes(&self) -> u64 {
        self.bytes.get()
    }

    pub fn fingerprint(&self) -> Fingerprint {
        Fingerprint {
            bytes: self.bytes(),
            crc: self.crc.borrow().sum(),
        }
    }
}

/// A reader that reports all that it reads to a fingerprinter and a progress callback.
struct FingerprintingReader<'a, R> {
    bytes: R,
    fingerprinter: Rc<Fingerprinter>,
    watch: OnProgress<'a>,
}

impl<R: Read> Read for FingerprintingReader<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.bytes.read(buffer)?;
        self.fingerprinter
            .bytes
            .update(|bytes| bytes + count as u64);
        self.fingerprinter.crc.borrow_mut().update(&buffer[..count]);
        (self.watch)(count as u64).map_err(io::Error::other)?;
        Ok(count)
    }
}

/// A reader of one layer of a file, whose first bytes can be looked at before they are read.
pub struct Pipe<'a> {
    start: Vec<u8>,
    /// The number of bytes of `start` that have been read.
    consumed: usize,
    rest: Box<dyn Read + 'a>,
    /// The layer that this one is unpacked from.
    outer: Option<SharedPipe<'a>>,
}

/// A pipe with two owners: the decoder that reads from it, and the inner pipe that drains it
/// afterwards.
#[derive(Clone)]
pub struct SharedPipe<'a>(Rc<RefCell<Pipe<'a>>>);

impl Read for SharedPipe<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.borrow_mut().read(buffer)
    }
}

impl<'a> Pipe<'a> {
    /// Wraps a reader, and reads its first bytes ahead.
    pub fn new(bytes: impl Read + 'a) -> io::Result<Self> {
        let mut pipe = Self {
            start: Vec::new(),
            consumed: 0,
            rest: Box::new(bytes),
            outer: None,
        };
        pipe.look_ahead(START)?;
        Ok(pipe)
    }

    /// Wraps a reader of a file's stored bytes, so that they are fingerprinted and reported.
    pub fn fingerprinted(
        bytes: impl Read + 'a,
        fingerprinter: &Rc<Fingerprinter>,
        watch: OnProgress<'a>,
    ) -> io::Result<Self> {
        Self::new(FingerprintingReader {
            bytes,
            fingerprinter: fingerprinter.clone(),
            watch,
        })
    }

    /// Returns a pipe of what `decoder` makes of this one's bytes.
    pub fn through<R: Read + 'a>(
        self,
        decoder: impl FnOnce(SharedPipe<'a>) -> R,
    ) -> io::Result<Self> {
        let shared = SharedPipe(Rc::new(RefCell::new(self)));
        let inner = Self::new(decoder(shared.clone()))?;
        Ok(Self {
            outer: Some(shared),
            ..inner
        })
    }

    /// Returns the first bytes, without consuming them.
    pub fn start(&self) -> &[u8] {
        &self.start
    }

    /// Extends `start` to this length, if there are so many bytes. It must be called before `read`.
    pub fn look_ahead(&mut self, length: usize) -> io::Result<()> {
        let lacking = length.saturating_sub(self.start.len()) as u64;
        let mut more = self.rest.by_ref().take(lacking);
        more.read_to_end(&mut self.start).map(drop)
    }

    /// Reads this and all outer layers to their ends, so that their checksums are verified and the
    /// fingerprint is complete.
    pub fn drain(&mut self) -> io::Result<()> {
        io::copy(self, &mut io::sink())?;
        (self.outer.iter()).try_for_each(|outer| outer.0.borrow_mut().drain())
    }
}

impl Read for Pipe<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.consumed == self.start.len() {
            return self.rest.read(buffer);
        }
        let count = (&self.start[self.consumed..]).read(buffer)?;
        self.consumed += count;
        Ok(count)
    }
}

/// Wraps a message as an input error inside an `io::Error`. The `Source` adds the file's name
/// later.
pub fn input_error(cause: impl Into<String>) -> io::Error {
    io::Error::other(Error::input("", cause))
}

/// Turns a decoder's own error into one that says that its data is damaged. The errors of outer
/// layers and of the system are returned as they are.
pub fn damage_error(what: &str, error: io::Error) -> io::Error {
    let is_ours = error.get_ref().is_some_and(|inner| inner.is::<Error>());
    match is_ours || error.raw_os_error().is_some() {
        true => error,
        false => input_error(format!("the {what} is truncated or damaged: {error}")),
    }
}

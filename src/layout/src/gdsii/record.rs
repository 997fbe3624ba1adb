//! GDSII records, and a buffered reader of them. A record is two bytes of length, a byte for its
//! kind, a byte for its data type, and the data.

use crate::source::{Fingerprint, Stream, text_of};
use crate::writer::Emit;
use dicegrid_model::{Error, Result};

/// Declares each kind of record with its number and its data type.
macro_rules! kinds {
    ($($name:ident = $kind:literal, $data_type:literal;)*) => {
        $(pub const $name: u8 = $kind;)*

        /// Returns the standard's name for a kind of record, or else its number.
        pub(crate) fn name_of(kind: u8) -> String {
            match kind {
                $($name => stringify!($name).into(),)*
                _ => format!("0x{kind:02x}"),
            }
        }

        /// The data type of each kind of record. Readers go by the data type too, so a record with
        /// another one is not the same record.
        static DATA_TYPES: [Option<u8>; 256] = {
            let mut data_types = [None; 256];
            $(data_types[$name as usize] = Some($data_type);)*
            data_types
        };
    };
}

kinds! {
    HEADER = 0x00, 2;
    BGNLIB = 0x01, 2;
    LIBNAME = 0x02, 6;
    UNITS = 0x03, 5;
    ENDLIB = 0x04, 0;
    BGNSTR = 0x05, 2;
    STRNAME = 0x06, 6;
    ENDSTR = 0x07, 0;
    BOUNDARY = 0x08, 0;
    PATH = 0x09, 0;
    SREF = 0x0a, 0;
    AREF = 0x0b, 0;
    TEXT = 0x0c, 0;
    LAYER = 0x0d, 2;
    DATATYPE = 0x0e, 2;
    WIDTH = 0x0f, 3;
    XY = 0x10, 3;
    ENDEL = 0x11, 0;
    SNAME = 0x12, 6;
    COLROW = 0x13, 2;
    NODE = 0x15, 0;
    TEXTTYPE = 0x16, 2;
    PRESENTATION = 0x17, 1;
    STRING = 0x19, 6;
    STRANS = 0x1a, 1;
    MAG = 0x1b, 5;
    ANGLE = 0x1c, 5;
    REFLIBS = 0x1f, 6;
    FONTS = 0x20, 6;
    PATHTYPE = 0x21, 2;
    GENERATIONS = 0x22, 2;
    ATTRTABLE = 0x23, 6;
    ELFLAGS = 0x26, 1;
    NODETYPE = 0x2a, 2;
    PROPATTR = 0x2b, 2;
    PROPVALUE = 0x2c, 6;
    BOX = 0x2d, 0;
    BOXTYPE = 0x2e, 2;
    PLEX = 0x2f, 3;
    BGNEXTN = 0x30, 3;
    ENDEXTN = 0x31, 3;
    STRCLASS = 0x34, 1;
    FORMAT = 0x36, 2;
    MASK = 0x37, 6;
    ENDMASKS = 0x38, 0;
    LIBDIRSIZE = 0x39, 2;
}

/// The length of the longest record that gdstk reads, in bytes.
pub(crate) const MAX_RECORD_BYTES: usize = 65_532;

/// The number of a mask's bytes that are gathered before they are emitted.
pub(crate) const BATCH_BYTES: usize = 1 << 18;

/// Appends a record of a known kind. Its data is padded to an even length.
#[inline]
pub(crate) fn write(out: &mut Vec<u8>, kind: u8, data: &[u8]) {
    let padded = data.len().next_multiple_of(2);
    out.extend((padded as u16 + 4).to_be_bytes());
    out.extend([kind, DATA_TYPES[usize::from(kind)].unwrap_or_default()]);
    out.extend_from_slice(data);
    out.resize(out.len() + padded - data.len(), 0);
}

/// Splits bytes into records. The bytes must be whole records, as a `Reader` returns them.
pub(crate) fn split(mut bytes: &[u8]) -> impl Iterator<Item = Record<'_>> {
    std::iter::from_fn(move || {
        let length = u16::from_be_bytes(*bytes.first_chunk()?);
        bytes.split_off(..usize::from(length)).map(Record)
    })
}

/// A whole record, its header included.
#[derive(Clone, Copy)]
pub(crate) struct Record<'a>(pub &'a [u8]);

impl<'a> Record<'a> {
    pub fn kind(self) -> u8 {
        self.0[2]
    }

    pub fn data(self) -> &'a [u8] {
        &self.0[4..]
    }

    /// Returns whether the record has the data type and length that readers expect of its kind.
    #[inline(always)]
    pub fn is_well_formed(self) -> bool {
        let has_length = match self.kind() {
            ELFLAGS | PRESENTATION | PROPATTR => self.data().len() == 2,
            PLEX => self.data().len() == 4,
            _ => self.0.len() <= MAX_RECORD_BYTES,
        };
        has_length && DATA_TYPES[usize::from(self.kind())] == Some(self.0[3])
    }

    /// Returns the data, or `None` unless it has exactly `N` bytes.
    pub fn exactly<const N: usize>(self) -> Option<[u8; N]> {
        self.data().try_into().ok()
    }

    /// Returns the data without the NUL bytes at its end.
    pub fn unpadded(self) -> &'a [u8] {
        let last = self.data().iter().rposition(|&byte| byte != 0);
        &self.data()[..last.map_or(0, |last| last + 1)]
    }

    /// Returns the data as a string, without its padding.
    pub fn text(self) -> String {
        text_of(self.unpadded())
    }
}

/// Decodes GDSII's own float: a sign, a power of 16 in excess 64, and 56 bits of fraction.
pub(crate) fn real(bytes: [u8; 8]) -> f64 {
    let fraction = (u64::from_be_bytes(bytes) & (u64::MAX >> 8)) as f64;
    let size = libm::scalbn(fraction, 4 * (i32::from(bytes[0] & 0x7f) - 64) - 56);
    if bytes[0] & 0x80 == 0 { size } else { -size }
}

/// Encodes GDSII's own float. The result is exact, but a number too close to zero to be stored
/// becomes zero.
pub(crate) fn bytes_of_real(number: f64) -> [u8; 8] {
    let (_, power_of_2) = libm::frexp(number);
    let power = (power_of_2 + 3).div_euclid(4);
    let Ok(excess) = u8::try_from(power + 64) else {
        return [0; 8];
    };
    let mut bytes = (libm::scalbn(number.abs(), 56 - 4 * power) as u64).to_be_bytes();
    bytes[0] = excess | u8::from(number < 0.0) << 7;
    bytes
}

/// A buffered reader of one record after another.
pub(crate) struct Reader<'a> {
    stream: Stream<'a>,
    buffer: Vec<u8>,
    /// The index in the buffer at which the current record starts.
    last: usize,
    /// The index at which the next record starts.
    next: usize,
    /// The index at which the buffered data ends.
    end: usize,
    /// The position of the buffer in the file.
    base: u64,
}

impl<'a> Reader<'a> {
    pub fn new(stream: Stream<'a>) -> Self {
        Self {
            stream,
            buffer: vec![0; 1 << 18],
            last: 0,
            next: 0,
            end: 0,
            base: 0,
        }
    }

    /// Moves to the next record. Fails if its length is impossible, or the file ends first.
    #[inline(always)]
    pub fn advance(&mut self) -> Result<()> {
        if self.end - self.next < 4 {
            self.require(4)?;
        }
        let length = usize::from(u16::from_be_bytes([
            self.buffer[self.next],
            self.buffer[self.next + 1],
        ]));
        if length < 4 || length % 2 != 0 || self.end - self.next < length {
            self.require(length)?;
        }
        self.last = self.next;
        self.next += length;
        Ok(())
    }

    /// Returns the current record, which `advance` has reached.
    #[inline]
    pub fn record(&self) -> Record<'_> {
        Record(&self.buffer[self.last..self.next])
    }

    /// Returns the bytes after the current record, as far as they are in the buffer.
    #[inline]
    pub fn buffered(&self) -> &[u8] {
        &self.buffer[self.next..self.end]
    }

    /// Consumes this many buffered bytes, and makes them the current record.
    #[inline]
    pub fn skip(&mut self, length: usize) {
        self.last = self.next;
        self.next += length;
    }

    /// Returns the position of the next record in the file.
    pub fn position(&self) -> u64 {
        self.base + self.next as u64
    }

    /// Passes this many bytes on to `emit` without parsing them.
    pub fn forward(&mut self, mut bytes: u64, emit: Emit) -> Result<()> {
        while bytes > 0 {
            if self.buffered().is_empty() {
                self.require(4)?;
            }
            let length = bytes.min(self.buffered().len() as u64);
            self.skip(length as usize);
            emit(self.record().0)?;
            bytes -= length;
        }
        Ok(())
    }

    /// Reads the rest of the file after ENDLIB, and returns its fingerprint. Fails if anything but
    /// padding follows.
    pub fn finish(&mut self) -> Result<Fingerprint> {
        loop {
            if let Some(stray) = self.buffered().iter().position(|&byte| byte != 0) {
                self.last = self.next + stray;
                return Err(self.error("there is more data after the end of the library"));
            }
            self.next = self.end;
            if !self.refill(1)? {
                return Ok(self.stream.fingerprint());
            }
        }
    }

    /// Builds an error that names the position of the current record.
    #[cold]
    pub fn error(&self, cause: impl std::fmt::Display) -> Error {
        self.stream
            .source
            .error(format!("at byte {}: {cause}", self.base + self.last as u64))
    }

    /// Makes sure that the buffer holds a next record of this length. Fails if the length is
    /// impossible, or the file ends first.
    #[cold]
    fn require(&mut self, length: usize) -> Result<()> {
        self.last = self.next;
        if length < 4 || !length.is_multiple_of(2) {
            return Err(self.error(format_args!(
                "the file is damaged or truncated: a record claims a length of {length}"
            )));
        }
        if self.refill(length)? {
            Ok(())
        } else {
            Err(self.error("the file is truncated: it ends before its ENDLIB record"))
        }
    }

    /// Reads until `length` unconsumed bytes are in the buffer. Returns `false` if the file ends
    /// first.
    fn refill(&mut self, length: usize) -> Result<bool> {
        self.buffer.copy_within(self.next..self.end, 0);
        self.base += self.next as u64;
        self.end -= self.next;
        self.last = 0;
        self.next = 0;
        while self.end < length {
            match self.stream.read(&mut self.buffer[self.end..])? {
                0 => return Ok(false),
                count => self.end += count,
            }
        }
        Ok(true)
    }
}

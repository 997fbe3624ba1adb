//! GDSII records: two bytes of length, a kind, a data type, and the data.

use crate::source::{Fingerprint, Stream};
use dicegrid_model::{Error, Result};

pub const HEADER: u8 = 0x00;
pub const BGNLIB: u8 = 0x01;
pub const LIBNAME: u8 = 0x02;
pub const UNITS: u8 = 0x03;
pub const ENDLIB: u8 = 0x04;
pub const BGNSTR: u8 = 0x05;
pub const STRNAME: u8 = 0x06;
pub const ENDSTR: u8 = 0x07;
pub const BOUNDARY: u8 = 0x08;
pub const PATH: u8 = 0x09;
pub const SREF: u8 = 0x0a;
pub const AREF: u8 = 0x0b;
pub const TEXT: u8 = 0x0c;
pub const LAYER: u8 = 0x0d;
pub const DATATYPE: u8 = 0x0e;
pub const WIDTH: u8 = 0x0f;
pub const XY: u8 = 0x10;
pub const ENDEL: u8 = 0x11;
pub const SNAME: u8 = 0x12;
pub const COLROW: u8 = 0x13;
pub const NODE: u8 = 0x15;
pub const TEXTTYPE: u8 = 0x16;
pub const STRING: u8 = 0x19;
pub const STRANS: u8 = 0x1a;
pub const MAG: u8 = 0x1b;
pub const ANGLE: u8 = 0x1c;
pub const PATHTYPE: u8 = 0x21;
pub const NODETYPE: u8 = 0x2a;
pub const BOX: u8 = 0x2d;
pub const BOXTYPE: u8 = 0x2e;
pub const BGNEXTN: u8 = 0x30;
pub const ENDEXTN: u8 = 0x31;

/// The name of a record that may stand outside the cells.
pub(crate) fn library_record_name(kind: u8) -> String {
    let known = [(0x1f, "REFLIBS"), (0x20, "FONTS"), (0x22, "GENERATIONS"), (0x23, "ATTRTABLE"), (0x2b, "PROPATTR")];
    let more = [(0x2c, "PROPVALUE"), (0x36, "FORMAT"), (0x37, "MASK"), (0x38, "ENDMASKS"), (0x39, "LIBDIRSIZE")];
    known
        .iter()
        .chain(&more)
        .find(|known| known.0 == kind)
        .map_or_else(|| format!("0x{kind:02x}"), |known| known.1.into())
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

    /// The data, if it has just this length.
    pub fn exactly<const N: usize>(self) -> Option<[u8; N]> {
        self.data().try_into().ok()
    }

    /// UTF-8, or else Latin-1, without the padding.
    pub fn text(self) -> String {
        let bytes = &self.data()[..self.data().iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1)];
        str::from_utf8(bytes).map_or_else(|_| bytes.iter().map(|&byte| char::from(byte)).collect(), String::from)
    }
}

/// GDSII's own float: a sign, a power of 16 in excess 64, and 56 bits of fraction.
pub(crate) fn real(bytes: [u8; 8]) -> f64 {
    let fraction = (u64::from_be_bytes(bytes) & (u64::MAX >> 8)) as f64;
    let size = libm::scalbn(fraction, 4 * (i32::from(bytes[0] & 0x7f) - 64) - 56);
    if bytes[0] & 0x80 == 0 { size } else { -size }
}

pub(crate) struct Reader<'a> {
    stream: Stream<'a>,
    buffer: Vec<u8>,
    /// In the buffer: the last record, the next one, and the end of the data.
    last: usize,
    next: usize,
    end: usize,
    /// The position of the buffer in the file.
    base: u64,
}

impl<'a> Reader<'a> {
    pub fn new(stream: Stream<'a>) -> Result<Self> {
        let mut reader = Self { stream, buffer: vec![0; 1 << 18], last: 0, next: 0, end: 0, base: 0 };
        reader.refill(64)?;
        let cause = match &reader.buffer[..reader.end] {
            [0, _, HEADER, 2, ..] => return Ok(reader),
            [] => "the file is empty",
            start if start.starts_with(b"%SEMI-OASIS") => {
                "it is OASIS, not GDSII; save it as GDSII, for example with KLayout"
            }
            start if start.starts_with(b"version https://git-lfs") => {
                "it is a Git LFS pointer, not the layout; run `git lfs pull`"
            }
            _ => "it is no GDSII file: it does not start with a HEADER record",
        };
        Err(reader.stream.source.error(cause))
    }

    #[inline]
    pub fn advance(&mut self) -> Result<()> {
        if self.end - self.next < 4 {
            self.demand(4)?;
        }
        let length = usize::from(u16::from_be_bytes([self.buffer[self.next], self.buffer[self.next + 1]]));
        if length < 4 || length % 2 != 0 || self.end - self.next < length {
            self.demand(length)?;
        }
        (self.last, self.next) = (self.next, self.next + length);
        Ok(())
    }

    /// The record that `advance` has reached.
    #[inline]
    pub fn record(&self) -> Record<'_> {
        Record(&self.buffer[self.last..self.next])
    }

    /// Reads on after ENDLIB, where only padding may follow.
    pub fn finish(&mut self) -> Result<Fingerprint> {
        loop {
            if let Some(stray) = self.buffer[self.next..self.end].iter().position(|&byte| byte != 0) {
                self.last = self.next + stray;
                return Err(self.error("there is more data after the end of the library"));
            }
            self.next = self.end;
            if !self.refill(1)? {
                return Ok(self.stream.fingerprint());
            }
        }
    }

    /// About the record that `advance` has reached.
    #[cold]
    pub fn error(&self, cause: impl std::fmt::Display) -> Error {
        self.stream.source.error(format!("at byte {}: {cause}", self.base + self.last as u64))
    }

    #[cold]
    fn demand(&mut self, length: usize) -> Result<()> {
        self.last = self.next;
        if length < 4 || !length.is_multiple_of(2) {
            return Err(
                self.error(format_args!("the file is damaged or truncated: a record claims a length of {length}"))
            );
        }
        if self.refill(length)? {
            Ok(())
        } else {
            Err(self.error("the file is truncated: it ends before its ENDLIB record"))
        }
    }

    /// Whether that many bytes are there.
    fn refill(&mut self, length: usize) -> Result<bool> {
        self.buffer.copy_within(self.next..self.end, 0);
        (self.base, self.end) = (self.base + self.next as u64, self.end - self.next);
        (self.last, self.next) = (0, 0);
        while self.end < length {
            match self.stream.read(&mut self.buffer[self.end..])? {
                0 => return Ok(false),
                count => self.end += count,
            }
        }
        Ok(true)
    }
}

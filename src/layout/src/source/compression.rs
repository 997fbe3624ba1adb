//! Unpacks gzip and Brotli, within the limit on how far a file may expand.

use super::magic::{self, Archive};
use super::pipe::{Fingerprinter, Pipe, damage_error, input_error};
use crate::limits;
use brotli_decompressor::Decompressor;
use flate2::bufread::GzDecoder;
use std::io::{self, BufRead, BufReader, Read};
use std::rc::Rc;

const BUFFER: usize = 1 << 15;
/// The number of bytes that are tried to recognise Brotli. It is large because Brotli's tables come
/// before its first output.
const BROTLI_START: usize = 1 << 18;
/// The first byte of a Brotli stream that asks for a window of up to 1 GB, which the standard does
/// not allow.
const LARGE_WINDOW: u8 = 0x11;

/// The name and magic number of each packing method that is recognised, but not read.
const UNSUPPORTED: [(&str, &[u8]); 6] = [
    ("xz", b"\xfd7zXZ\0"),
    ("7z", b"7z\xbc\xaf\x27\x1c"),
    ("bzip2", b"BZh"),
    ("Zstandard", b"\x28\xb5\x2f\xfd"),
    ("RAR", b"Rar!\x1a\x07"),
    ("compress", b"\x1f\x9d"),
];

/// Returns the name of the packing method if these first bytes show one that is not supported.
pub fn unsupported(start: &[u8]) -> Option<&'static str> {
    let found = UNSUPPORTED.iter().find(|(_, mark)| start.starts_with(mark));
    found.map(|&(name, _)| name)
}

pub fn is_gzip(start: &[u8]) -> bool {
    start.starts_with(&[0x1f, 0x8b])
}

/// Removes one layer of gzip or Brotli. Returns the pipe itself if it is not compressed.
pub fn unpack<'a>(mut pipe: Pipe<'a>, fingerprinter: &Rc<Fingerprinter>) -> io::Result<Pipe<'a>> {
    if is_gzip(pipe.start()) {
        return pipe
            .through(|packed| LimitedDecoder::new("gzip", Gunzip::new(packed), fingerprinter));
    }
    if is_known(pipe.start()) || !is_brotli(&mut pipe)? {
        return Ok(pipe);
    }
    pipe.through(|packed| {
        LimitedDecoder::new("Brotli", Decompressor::new(packed, BUFFER), fingerprinter)
    })
}

/// Returns whether these are the first bytes of a layout or an archive.
fn is_known(start: &[u8]) -> bool {
    magic::is_layout(start) || Archive::of(start).is_some()
}

/// Returns whether the pipe holds Brotli. That has no magic number, so it is recognised by what it
/// unpacks to.
fn is_brotli(pipe: &mut Pipe) -> io::Result<bool> {
    if pipe.start().first() == Some(&LARGE_WINDOW) {
        return Ok(false);
    }
    pipe.look_ahead(BROTLI_START)?;
    let mut unpacked = Vec::new();
    // What comes before an error is enough.
    let _ = (Decompressor::new(pipe.start(), BUFFER).take(512)).read_to_end(&mut unpacked);
    Ok(is_known(&unpacked))
}

/// A decoder of all members of a gzip file, one after the other. Zeros after a member are padding,
/// which the `tar` of macOS and Windows adds.
struct Gunzip<R>(Option<GzDecoder<BufReader<R>>>);

impl<R: Read> Gunzip<R> {
    fn new(packed: R) -> Self {
        let packed = BufReader::with_capacity(BUFFER, packed);
        Self(Some(GzDecoder::new(packed)))
    }
}

impl<R: Read> Read for Gunzip<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.0 {
            let count = member.read(buffer)?;
            if count > 0 || buffer.is_empty() {
                return Ok(count);
            }
            let has_more = skip_zeros(member.get_mut())?;
            let ended = self.0.take().filter(|_| has_more);
            self.0 = ended.map(|ended| GzDecoder::new(ended.into_inner()));
        }
        Ok(0)
    }
}

/// Skips zero bytes, and returns whether any other byte follows them.
fn skip_zeros(bytes: &mut impl BufRead) -> io::Result<bool> {
    loop {
        let ahead = bytes.fill_buf()?;
        match ahead.iter().take_while(|&&byte| byte == 0).count() {
            0 => return Ok(!ahead.is_empty()),
            zeros => bytes.consume(zeros),
        }
    }
}

/// A decoder that fails once its output is too large for the bytes read of the file so far. It
/// guards against decompression bombs.
pub struct LimitedDecoder<R> {
    method: &'static str,
    decoder: R,
    unpacked: u64,
    fingerprinter: Rc<Fingerprinter>,
}

impl<R> LimitedDecoder<R> {
    pub fn new(method: &'static str, decoder: R, fingerprinter: &Rc<Fingerprinter>) -> Self {
        Self {
            method,
            decoder,
            unpacked: 0,
            fingerprinter: fingerprinter.clone(),
        }
    }
}

impl<R: Read> Read for LimitedDecoder<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let method = self.method;
        let damaged = |error| damage_error(&format!("{method} data"), error);
        let count = self.decoder.read(buffer).map_err(damaged)?;
        self.unpacked += count as u64;
        let ratio = limits::UNPACKING_RATIO;
        if self.unpacked > limits::UNPACKING_ALLOWANCE + ratio * self.fingerprinter.bytes() {
            return Err(input_error(format!(
                "it unpacks to over {ratio} times its size, like a {method} bomb; if it is a real \
                 layout, unpack it first"
            )));
        }
        Ok(count)
    }
}

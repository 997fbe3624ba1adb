//! gzip and Brotli, within the limit on unpacking.

use super::pipe::{Pipe, Tally, damage, refusal};
use super::signs::{self, Archive};
use crate::limits;
use brotli_decompressor::Decompressor;
use flate2::read::MultiGzDecoder;
use std::io::{self, Read};
use std::rc::Rc;

const BUFFER: usize = 1 << 15;
/// Brotli's tables come before its first bytes.
const BROTLI_START: usize = 1 << 18;
/// This first byte asks for a window of up to 1 GB, which the standard does not allow.
const LARGE_WINDOW: u8 = 0x11;

const UNSUPPORTED: [(&str, &[u8]); 6] = [
    ("xz", b"\xfd7zXZ\0"),
    ("7z", b"7z\xbc\xaf\x27\x1c"),
    ("bzip2", b"BZh"),
    ("Zstandard", b"\x28\xb5\x2f\xfd"),
    ("RAR", b"Rar!\x1a\x07"),
    ("compress", b"\x1f\x9d"),
];

/// The name of a way of packing that is known, but not read.
pub fn unsupported(start: &[u8]) -> Option<&'static str> {
    let found = UNSUPPORTED.iter().find(|(_, mark)| start.starts_with(mark));
    found.map(|&(name, _)| name)
}

pub fn is_gzip(start: &[u8]) -> bool {
    start.starts_with(&[0x1f, 0x8b])
}

/// Gives the pipe itself if it is not compressed.
pub fn unpack<'a>(mut pipe: Pipe<'a>, tally: &Rc<Tally>) -> io::Result<Pipe<'a>> {
    if is_gzip(pipe.start()) {
        return pipe.through(|packed| Bounded::new("gzip", MultiGzDecoder::new(packed), tally));
    }
    if is_known(pipe.start()) || !is_brotli(&mut pipe)? {
        return Ok(pipe);
    }
    pipe.through(|packed| Bounded::new("Brotli", Decompressor::new(packed, BUFFER), tally))
}

fn is_known(start: &[u8]) -> bool {
    signs::is_layout(start) || Archive::of(start).is_some()
}

/// Brotli has no mark of its own, so it is known by what it unpacks to.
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

/// A decoder that may give only so many times the bytes that have been read of the file.
pub struct Bounded<R> {
    method: &'static str,
    decoder: R,
    unpacked: u64,
    tally: Rc<Tally>,
}

impl<R> Bounded<R> {
    pub fn new(method: &'static str, decoder: R, tally: &Rc<Tally>) -> Self {
        Self {
            method,
            decoder,
            unpacked: 0,
            tally: tally.clone(),
        }
    }
}

impl<R: Read> Read for Bounded<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let method = self.method;
        let damaged = |error| damage(&format!("{method} data"), error);
        let count = self.decoder.read(buffer).map_err(damaged)?;
        self.unpacked += count as u64;
        let ratio = limits::UNPACKING_RATIO;
        if self.unpacked > limits::UNPACKING_ALLOWANCE + ratio * self.tally.bytes() {
            return Err(refusal(format!(
                "it unpacks to over {ratio} times its size, like a {method} bomb; if it is a real \
                 layout, unpack it first"
            )));
        }
        Ok(count)
    }
}

//! Small OASIS files, byte by byte, so that tests can make the odd ones too.

use super::gds::Bytes;
use std::io::Write;

pub fn unsigned(numbers: &[u64]) -> Bytes {
    let mut bytes = Vec::new();
    for &(mut number) in numbers {
        while number >= 0x80 {
            bytes.push(number as u8 | 0x80);
            number >>= 7;
        }
        bytes.push(number as u8);
    }
    bytes
}

pub fn string(text: &str) -> Bytes {
    [unsigned(&[text.len() as u64]), text.into()].concat()
}

/// A signed number has its sign in the lowest bit.
fn right_and_up(at: [u64; 2]) -> Bytes {
    unsigned(&at.map(|length| length << 1))
}

/// A repetition of so many columns and rows, a pitch apart.
pub fn grid([columns, rows]: [u64; 2], pitch: u64) -> Bytes {
    unsigned(&[1, columns - 2, rows - 2, pitch, pitch])
}

/// The repetition may be empty.
pub fn square(layer: u64, side: u64, at: [u64; 2], repetition: &[u8]) -> Bytes {
    let stated = if repetition.is_empty() { 0xdb } else { 0xdf };
    let fields = [unsigned(&[layer, 0, side]), right_and_up(at)].concat();
    [&[20, stated][..], &fields, repetition].concat()
}

pub fn place(cell: &str) -> Bytes {
    [vec![17, 0x80], string(cell)].concat()
}

pub fn cell(name: &str, elements: &[Bytes]) -> Bytes {
    [vec![14], string(name), elements.concat()].concat()
}

pub fn cblock(records: &[u8]) -> Bytes {
    let mut packer = flate2::write::DeflateEncoder::new(Vec::new(), flate2::Compression::best());
    packer.write_all(records).unwrap();
    let packed = packer.finish().unwrap();
    let lengths = unsigned(&[records.len() as u64, packed.len() as u64]);
    [vec![34, 0], lengths, packed].concat()
}

/// In units of 1 nm, without tables and without a checksum.
pub fn library(records: &[Bytes]) -> Bytes {
    let start = [vec![1], string("1.0"), unsigned(&[0, 1_000]), vec![0; 13]];
    let end = [vec![2], string(&"\0".repeat(252)), vec![0]];
    let parts = [start.concat(), records.concat(), end.concat()];
    [b"%SEMI-OASIS\r\n", &parts.concat()[..]].concat()
}

/// One cell `TOP` with these elements.
pub fn design(elements: &[Bytes]) -> Bytes {
    library(&[cell("TOP", elements)])
}

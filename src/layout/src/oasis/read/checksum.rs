//! Verifies the checksum in a file's END record, which OASIS calls the validation signature.

use crate::oasis::record::MAGIC;
use crate::source::Stream;
use dicegrid_model::Result;
use flate2::Crc;

/// The number of the validation scheme that is a CRC-32. The other scheme is the sum of the bytes.
const CRC32: u64 = 1;

/// The checksum that an END record states.
pub struct ValidationSignature {
    /// The validation scheme: 1 for a CRC-32, and 2 for the sum of the bytes.
    pub scheme: u64,
    /// The checksum's own position in the file. It covers the bytes before this.
    pub position: u64,
    pub value: u32,
}

/// The running checksums of both schemes: a CRC-32, and the sum of the bytes.
#[derive(Default)]
struct Checksum {
    crc: Crc,
    sum: u32,
}

impl Checksum {
    fn add(&mut self, bytes: &[u8]) {
        self.crc.update(bytes);
        let add = |sum: u32, &byte: &u8| sum.wrapping_add(byte.into());
        self.sum = bytes.iter().fold(self.sum, add);
    }

    /// Returns the checksum under one of the schemes.
    fn under(&self, scheme: u64) -> u32 {
        if scheme == CRC32 {
            self.crc.sum()
        } else {
            self.sum
        }
    }
}

/// Reads a file from its start, and fails unless it has the stated checksum. Writers differ on
/// whether the magic bytes count, so either way is accepted.
pub fn verify(mut stream: Stream, signature: &ValidationSignature) -> Result<()> {
    let mut with_magic = Checksum::default();
    let mut without = Checksum::default();
    let mut buffer = vec![0; 1 << 16];
    let mut done = 0;
    while done < signature.position {
        let wanted = (signature.position - done).min(buffer.len() as u64);
        let count = stream.read(&mut buffer[..wanted as usize])?;
        if count == 0 {
            break;
        }
        let of_magic = MAGIC.len().saturating_sub(done as usize).min(count);
        with_magic.add(&buffer[..count]);
        without.add(&buffer[of_magic..count]);
        done += count as u64;
    }
    let found = [with_magic, without].map(|checksum| checksum.under(signature.scheme));
    if found.contains(&signature.value) {
        return Ok(());
    }
    Err(stream.source.error(format!(
        "the file is damaged: its checksum is {:08x}, but its END record states {:08x}",
        found[0], signature.value
    )))
}

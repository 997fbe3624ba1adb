//! Recognises layouts and archives by their magic numbers: the bytes that they start with.

/// Returns whether the bytes start with GDSII's HEADER record, of kind 0 and data type 2.
pub fn is_gdsii(start: &[u8]) -> bool {
    matches!(start, [0, _, 0, 2, ..])
}

/// Returns whether the bytes start with OASIS's magic string. Its line ending is left to the
/// reader, which can tell that a transfer as text has changed it.
pub fn is_oasis(start: &[u8]) -> bool {
    start.starts_with(b"%SEMI-OASIS")
}

pub fn is_layout(start: &[u8]) -> bool {
    is_gdsii(start) || is_oasis(start)
}

/// The format of an archive.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Archive {
    Zip,
    Tar,
}

impl Archive {
    /// Recognises an archive by its first bytes. Returns `None` for anything else.
    pub fn of(start: &[u8]) -> Option<Self> {
        // A zip archive that was meant to be split has one of these before its first file.
        let split_marks = [b"PK\x07\x08", b"PK00"];
        let after_mark = split_marks
            .iter()
            .find_map(|mark| start.strip_prefix(*mark));
        match after_mark.unwrap_or(start) {
            [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => Some(Self::Zip),
            _ if is_layout(start) => None,
            _ => is_tar(start).then_some(Self::Tar),
        }
    }
}

/// The most bytes that the record at the end of a zip archive takes, with its comment.
pub const LONGEST_ZIP_END: u64 = 22 + u16::MAX as u64;

/// Returns the number of files that a zip archive is split into, if these last bytes of a file end
/// such an archive. Its last part need not start with a magic number.
pub fn parts_of_split_zip(end: &[u8]) -> Option<u32> {
    let number = |record: &[u8], at: usize| u16::from_le_bytes([record[at], record[at + 1]]);
    let (_, record) = end.windows(22).enumerate().rfind(|&(start, record)| {
        let comment = usize::from(number(record, 20));
        record.starts_with(b"PK\x05\x06") && start + record.len() + comment == end.len()
    })?;
    // The parts count from 0. The greatest number only says that a ZIP64 record has the real one.
    let part = number(record, 4);
    (1..u16::MAX).contains(&part).then(|| u32::from(part) + 1)
}

/// Returns whether the bytes start a tar archive. The oldest have no magic number, so they are
/// recognised by the checksum of their first header.
fn is_tar(start: &[u8]) -> bool {
    let has_its_checksum = |block: &[u8]| {
        let header = tar::Header::from_byte_slice(block);
        let mut summed = header.clone();
        summed.set_cksum();
        matches!((header.cksum(), summed.cksum()), (Ok(stated), Ok(sum)) if stated == sum)
    };
    start.get(257..262) == Some(b"ustar") || start.get(..512).is_some_and(has_its_checksum)
}

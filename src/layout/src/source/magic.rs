//! How the files of each format start.

/// With a HEADER record, whose kind is 0 and whose data is of type 2.
pub fn is_gdsii(start: &[u8]) -> bool {
    matches!(start, [0, _, 0, 2, ..])
}

/// The line's end is left to the reader, which can tell that a transfer as text has changed it.
pub fn is_oasis(start: &[u8]) -> bool {
    start.starts_with(b"%SEMI-OASIS")
}

pub fn is_layout(start: &[u8]) -> bool {
    is_gdsii(start) || is_oasis(start)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Archive {
    Zip,
    Tar,
}

impl Archive {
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

/// The oldest tar archives have no mark, so they are known by the checksum of their first header.
fn is_tar(start: &[u8]) -> bool {
    let has_its_checksum = |block: &[u8]| {
        let header = tar::Header::from_byte_slice(block);
        let mut summed = header.clone();
        summed.set_cksum();
        matches!((header.cksum(), summed.cksum()), (Ok(stated), Ok(sum)) if stated == sum)
    };
    start.get(257..262) == Some(b"ustar") || start.get(..512).is_some_and(has_its_checksum)
}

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
        match start {
            [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => Some(Self::Zip),
            _ if is_layout(start) => None,
            _ => (start.get(257..262)? == b"ustar").then_some(Self::Tar),
        }
    }
}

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

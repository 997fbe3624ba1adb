//! Conversions from bytes to text.

pub fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// UTF-8, or else Latin-1.
pub(crate) fn text_of(bytes: &[u8]) -> String {
    let as_latin_1 = |_| bytes.iter().map(|&byte| char::from(byte)).collect();
    str::from_utf8(bytes).map_or_else(as_latin_1, String::from)
}

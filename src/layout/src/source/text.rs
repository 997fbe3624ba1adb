//! Conversions from bytes to text.

/// Returns the bytes in lower-case hexadecimal.
pub fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// Decodes bytes as UTF-8, or as Latin-1 if they are not valid UTF-8.
pub(crate) fn text_of(bytes: &[u8]) -> String {
    let as_latin_1 = |_| bytes.iter().map(|&byte| char::from(byte)).collect();
    str::from_utf8(bytes).map_or_else(as_latin_1, String::from)
}

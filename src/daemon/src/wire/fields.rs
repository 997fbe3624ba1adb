//! Splits an encoded protobuf message into its fields, without decoding or copying them.
//!
//! This is the only use of `prost::encoding`, which is hidden from prost's documentation and
//! outside its semver promise. The workspace's `Cargo.toml` pins prost's version for that.

use dicegrid_model::{Error, Result};
use prost::DecodeError;
use prost::encoding::{DecodeContext, WireType, decode_key, decode_varint, skip_field};

/// One field of an encoded message. A repeated field may occur many times.
pub struct Field<'a> {
    /// The field's number in the .proto file.
    pub number: u32,
    /// The field's bytes with its key, so that they are a message by themselves.
    pub whole: &'a [u8],
    /// The bytes of a length-delimited value: a message, a string, bytes or a packed list. It is
    /// `None` for any other value, such as a number.
    pub content: Option<&'a [u8]>,
}

/// Iterates over the fields of an encoded message. The iterator ends after an error.
pub fn fields(mut message: &[u8]) -> impl Iterator<Item = Result<Field<'_>>> {
    std::iter::from_fn(move || {
        if message.is_empty() {
            return None;
        }
        let field = first_field(message);
        message = match &field {
            Ok(field) => &message[field.whole.len()..],
            Err(_) => &[],
        };
        Some(field.map_err(malformed))
    })
}

/// Returns the error for a message that is no valid protobuf.
pub fn malformed(error: DecodeError) -> Error {
    Error::io("", error)
}

/// Splits off the field that `message` starts with.
fn first_field(message: &[u8]) -> std::result::Result<Field<'_>, DecodeError> {
    let mut rest = message;
    let (number, wire_type) = decode_key(&mut rest)?;
    let after_key = rest;
    skip_field(wire_type, number, &mut rest, DecodeContext::default())?;
    let mut value = &after_key[..after_key.len() - rest.len()];
    let content = match wire_type {
        WireType::LengthDelimited => decode_varint(&mut value).map(|_length| Some(value))?,
        _ => None,
    };
    Ok(Field {
        number,
        whole: &message[..message.len() - rest.len()],
        content,
    })
}

//! Walks over a message's fields without decoding them.

use dicegrid_model::{Error, Result};
use prost::DecodeError;
use prost::encoding::{DecodeContext, WireType, decode_key, decode_varint, skip_field};

pub struct Field<'a> {
    pub number: u32,
    /// With its key, so that it is a message by itself.
    pub whole: &'a [u8],
    /// The bytes of a message, a text or a packed list. A number has none.
    pub content: Option<&'a [u8]>,
}

/// It ends after an error.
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

pub fn malformed(error: DecodeError) -> Error {
    Error::io("", error)
}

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

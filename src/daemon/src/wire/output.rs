//! Converts the list of output formats to and from its wire type. A format is found by its name, so
//! a new one needs only its value in the .proto file.

use dicegrid_engine::Formats;
use dicegrid_model::{Error, Result};
use dicegrid_proto::v1;

/// The start of the name of every value of the enum `Format`.
const PREFIX: &str = "FORMAT_";

/// Converts the formats and the masks' date stamp, in seconds since 1970, to an `Output`.
pub fn to_wire(formats: &Formats, date: i64) -> v1::Output {
    let code = |name: &String| {
        let format = v1::Format::from_str_name(&format!("{PREFIX}{}", name.to_uppercase()));
        format.unwrap_or(v1::Format::Unspecified).into()
    };
    v1::Output {
        formats: formats.names().iter().map(code).collect(),
        source_date_epoch: date,
        ..v1::Output::default()
    }
}

/// Returns the formats that an `Output` asks for. Fails if one is unknown.
pub fn formats_from_wire(output: &v1::Output) -> Result<Formats> {
    let wrong = |cause: String| Error::input("output.formats", cause);
    let name = |&code: &i32| match v1::Format::try_from(code) {
        Ok(v1::Format::Unspecified) | Err(_) => Err(wrong(no_such(code))),
        Ok(format) => Ok(format.as_str_name()[PREFIX.len()..].to_lowercase()),
    };
    let names: Vec<String> = output.formats.iter().map(name).collect::<Result<_>>()?;
    names.try_into().map_err(wrong)
}

/// Returns the format that a server has refused as unknown, if that is what the error says.
pub fn refused<'a>(formats: &'a Formats, error: &Error) -> Option<&'a String> {
    let mut codes = formats.names().iter().zip(to_wire(formats, 0).formats);
    let is_refused = |code| error.to_string().ends_with(&no_such(code));
    codes.find_map(|(name, code)| is_refused(code).then_some(name))
}

/// Returns the message for an unknown format. It must not change, since clients recognise an older
/// server by these words.
fn no_such(code: i32) -> String {
    format!("there is no format {code}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_format_is_in_the_proto_file() {
        let all = Formats::all();
        assert_eq!(formats_from_wire(&to_wire(&all, 0)), Ok(all));
    }
}

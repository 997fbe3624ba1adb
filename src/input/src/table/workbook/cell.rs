//! The form of a cell that the readers of all workbook formats share, and how it is added to a
//! sheet.

use super::Outcome;
use crate::table::formatting::Distortion;
use crate::table::sheet::Sheet;
use std::borrow::Cow;

/// The text that stands for a date. It fails to parse as a number, and the message then shows why.
pub const DATE: Value = Value::Text(Cow::Borrowed("(a date)"));
/// The text that stands for a formula without a stored result, so that it is not taken as empty.
pub const NEVER_CALCULATED: Value =
    Value::Text(Cow::Borrowed("(a formula that was never calculated)"));

/// The value that a workbook stores in a cell.
pub enum Value<'a> {
    Number(f64),
    Text(Cow<'a, str>),
}

/// A cell's value with its formatting.
pub struct Cell<'a> {
    pub value: Value<'a>,
    /// An index into the sheet's formats.
    pub format: usize,
    /// The distortion that the cell's fonts cause, if any.
    pub distortion: Option<Distortion>,
}

impl Cell<'_> {
    /// Adds the cell to a sheet, and records any distortion by its fonts or its number format.
    pub fn put(&self, sheet: &mut Sheet, line: u32, column: usize) -> Outcome<()> {
        let format = &sheet.formats[self.format];
        let (text, number, is_value_hidden): (Cow<str>, _, _) = match &self.value {
            Value::Number(number) => {
                // Many formats display a zero as an empty cell, which misleads nobody.
                let is_value_hidden = format.section_for(*number).is_blank() && *number != 0.0;
                (
                    number.to_string().into(),
                    Some(self.format),
                    is_value_hidden,
                )
            }
            Value::Text(text) => match format.section_for_text() {
                section if section.is_blank() => (text.as_ref().into(), None, true),
                _ if text.trim().is_empty() => return Ok(()),
                section => (section.show(text).into(), None, false),
            },
        };
        if let Some(distortion) = self
            .distortion
            .or(is_value_hidden.then_some(Distortion::MisleadingFormat))
        {
            sheet
                .formatting
                .distorted
                .insert((column, line), distortion);
        }
        sheet.put(line, column, &text, number)
    }
}

/// The properties of a font that can change what a text means.
#[derive(Clone, Copy, Default)]
pub struct Font {
    pub is_struck: bool,
    /// Whether it is a superscript or a subscript.
    pub is_raised: bool,
}

impl Font {
    /// Returns the distortion of a text that is made of runs, each in its own font.
    pub fn distortion_of<'t>(runs: impl Iterator<Item = (Self, &'t str)>) -> Option<Distortion> {
        runs.filter_map(|(font, text)| font.distortion(text)).min()
    }

    /// Returns the distortion of a text that is set in this font.
    pub fn distortion(self, text: &str) -> Option<Distortion> {
        let is_struck = self.is_struck && !text.trim().is_empty();
        let has_raised_digit = self.is_raised && text.contains(|c: char| c.is_ascii_digit());
        (is_struck.then_some(Distortion::Struck))
            .or(has_raised_digit.then_some(Distortion::RaisedDigit))
    }
}

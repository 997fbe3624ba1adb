//! A workbook's cell, on its way into a sheet.

use super::Outcome;
use crate::table::looks::Mar;
use crate::table::sheet::Sheet;
use std::borrow::Cow;

pub const DATE: Value = Value::Text(Cow::Borrowed("(a date)"));
pub const NEVER_CALCULATED: Value =
    Value::Text(Cow::Borrowed("(a formula that was never calculated)"));

pub enum Value<'a> {
    Number(f64),
    Text(Cow<'a, str>),
}

pub struct Cell<'a> {
    pub value: Value<'a>,
    /// An index into the sheet's formats.
    pub format: usize,
    /// What its fonts do to it.
    pub mar: Option<Mar>,
}

impl Cell<'_> {
    pub fn put(&self, sheet: &mut Sheet, line: u32, column: usize) -> Outcome<()> {
        let format = &sheet.formats[self.format];
        let (text, number, is_disguised): (Cow<str>, _, _) = match &self.value {
            Value::Number(number) => {
                // Many formats leave a zero blank, and mean just that.
                let is_disguised = format.section_for(*number).is_blank() && *number != 0.0;
                (number.to_string().into(), Some(self.format), is_disguised)
            }
            Value::Text(text) => match format.section_for_text() {
                section if section.is_blank() => (text.as_ref().into(), None, true),
                _ if text.trim().is_empty() => return Ok(()),
                section => (section.show(text).into(), None, false),
            },
        };
        if let Some(mar) = self.mar.or(is_disguised.then_some(Mar::Disguised)) {
            sheet.looks.marred.insert((column, line), mar);
        }
        sheet.put(line, column, &text, number)
    }
}

/// How a stretch of text is set.
#[derive(Clone, Copy, Default)]
pub struct Font {
    pub is_struck: bool,
    pub is_raised: bool,
}

impl Font {
    /// What a text's runs, each in its own font, do to it.
    pub fn mar_of<'t>(runs: impl Iterator<Item = (Self, &'t str)>) -> Option<Mar> {
        runs.filter_map(|(font, text)| font.mar(text)).min()
    }

    pub fn mar(self, text: &str) -> Option<Mar> {
        let is_struck = self.is_struck && !text.trim().is_empty();
        let has_raised_digit = self.is_raised && text.contains(|c: char| c.is_ascii_digit());
        (is_struck.then_some(Mar::Struck)).or(has_raised_digit.then_some(Mar::RaisedDigit))
    }
}

//! Interprets a workbook's number according to its format.
//!
//! A cell means what a person sees in it: 20 with the format `0" mil"` is 20 mil. The exception is
//! rounding, since digits that the format rounds away still count.

use super::number_format::Section;
use crate::length::{Length, Unit};
use crate::number::{self, DecimalMark, Number};
use dicegrid_model::Yield;

/// Words that may stand beside a number of dies.
pub const PIECES: [&str; 17] = [
    "x", "×", "pc", "pcs", "piece", "pieces", "copy", "copies", "die", "dies", "chip", "chips",
    "unit", "units", "ea", "stk", "stück",
];

/// A number as the workbook stores it, and the section of its format that displays it.
#[derive(Clone, Copy)]
pub struct FormattedNumber<'a> {
    pub stored: &'a str,
    pub section: &'a Section,
}

impl FormattedNumber<'_> {
    /// Reads the number as a length, with the unit and the scale that its format displays. Any
    /// other text in the format is an error.
    pub fn length(self) -> Result<Length, String> {
        let words = self.words();
        let unit = Unit::named(&words);
        if !self.shows_digits() || (unit.is_none() && !words.is_empty()) {
            return Err(self.format_message("no length in nm, um, mm, cm, mil or in"));
        }
        let stored = self.number()?;
        Ok(Length {
            number: Number {
                exponent: stored.exponent + self.section.power_of_ten,
                ..stored
            },
            unit,
        })
    }

    /// Reads the number as a count of dies. The format may add a word such as `pcs`, but must not
    /// scale it.
    pub fn count(self) -> Result<Number, String> {
        let words = self.words().to_lowercase();
        let counts_dies = words.is_empty() || PIECES.contains(&words.as_str());
        if !self.shows_digits() || !counts_dies || self.section.power_of_ten != 0 {
            return Err(self.format_message("no plain number of dies"));
        }
        self.number()
    }

    /// Returns the stored number, whatever its format. This suits a weight, which is the same
    /// whether it is displayed in dollars, in thousands or in percent.
    pub fn number(self) -> Result<Number, String> {
        Number::parse(self.stored, Some(DecimalMark::Point))
    }

    /// Reads the number as a yield. A format that shows it in percent settles that it is a fraction,
    /// and one that only appends a percent sign that it is a percentage.
    pub fn expected_yield(self, is_in_percent: bool) -> Result<Yield, String> {
        match self.section.power_of_ten {
            2 => Yield::from_f64(self.number()?.float()),
            _ => {
                let is_in_percent = is_in_percent || self.words() == "%";
                number::expected_yield(self.stored, Some(DecimalMark::Point), is_in_percent)
            }
        }
    }

    /// Reads the number as yes or no. A word that the format displays in its place is tried first.
    pub fn yes_or_no(self) -> Result<bool, String> {
        number::yes_or_no(&self.text()).or_else(|_| number::yes_or_no(self.stored))
    }

    /// Returns the number as it is displayed, for a name such as `P-042`. If the format scales it
    /// or is unsupported, returns the stored number.
    pub fn text(self) -> String {
        let is_faithful = !self.section.is_unsupported && self.section.power_of_ten == 0;
        if is_faithful {
            self.section.show(self.stored)
        } else {
            self.stored.into()
        }
    }

    /// Whether the format displays the number's digits, in a way that is supported.
    fn shows_digits(self) -> bool {
        self.section.shows_value && !self.section.is_unsupported
    }

    /// Returns the format's text without enclosing brackets, full stops and signs for "about".
    fn words(self) -> String {
        self.section
            .words()
            .trim_matches(|c: char| c.is_whitespace() || "()[].~≈".contains(c))
            .into()
    }

    /// Returns the message for a format that does not suit the column. `what` says what the
    /// displayed value is not.
    fn format_message(self, what: &str) -> String {
        let words = self.section.words();
        let how = if words.is_empty() {
            "as another number".into()
        } else {
            format!("with `{words}`")
        };
        format!(
            "the cell's format shows {} {how}, which is {what}; clear the format, and type what \
             is meant",
            self.stored
        )
    }
}

//! What a number in a workbook means under its format: what its reader sees, with the digits that
//! are rounded away.

use super::number_format::Section;
use crate::length::{Length, Unit};
use crate::number::{self, DecimalMark, Number};

/// Words that may stand beside a number of dies.
pub const PIECES: [&str; 17] = [
    "x", "×", "pc", "pcs", "piece", "pieces", "copy", "copies", "die", "dies", "chip", "chips",
    "unit", "units", "ea", "stk", "stück",
];

/// A number as the workbook stores it, and the section of its format that shows it.
#[derive(Clone, Copy)]
pub struct Shown<'a> {
    pub stored: &'a str,
    pub section: &'a Section,
}

impl Shown<'_> {
    pub fn length(self) -> Result<Length, String> {
        let words = self.words();
        let unit = Unit::named(&words);
        if !self.is_legible() || (unit.is_none() && !words.is_empty()) {
            return Err(self.question("no length in nm, um, mm, cm, mil or in"));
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

    pub fn count(self) -> Result<Number, String> {
        let words = self.words().to_lowercase();
        let counts_dies = words.is_empty() || PIECES.contains(&words.as_str());
        if !self.is_legible() || !counts_dies || self.section.power_of_ten != 0 {
            return Err(self.question("no plain number of dies"));
        }
        self.number()
    }

    /// As it is stored. A weight is the same whether it is shown in dollars, in thousands or in
    /// percent.
    pub fn number(self) -> Result<Number, String> {
        Number::parse(self.stored, Some(DecimalMark::Point))
    }

    /// A format may show a word in the number's place.
    pub fn yes_or_no(self) -> Result<bool, String> {
        number::yes_or_no(&self.text()).or_else(|_| number::yes_or_no(self.stored))
    }

    /// For a name, such as `P-042`.
    pub fn text(self) -> String {
        let is_faithful = !self.section.is_obscure && self.section.power_of_ten == 0;
        if is_faithful {
            self.section.show(self.stored)
        } else {
            self.stored.into()
        }
    }

    fn is_legible(self) -> bool {
        self.section.shows_value && !self.section.is_obscure
    }

    fn words(self) -> String {
        self.section
            .words()
            .trim_matches(|c: char| c.is_whitespace() || "()[].~≈".contains(c))
            .into()
    }

    fn question(self, what: &str) -> String {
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

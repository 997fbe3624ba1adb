//! Parses lengths such as `1.4mm` and sizes such as `2.4 x 1.8 mm`, and converts them to
//! nanometres.

use crate::number::{DecimalMark, Number, without_full_width};
use dicegrid_model::Nm;

/// A unit of length, held as its size in nanometres.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Unit(Nm);

impl Unit {
    pub const NANOMETRE: Self = Self(1);
    pub const MICROMETRE: Self = Self(1_000);
    pub const MILLIMETRE: Self = Self(1_000_000);
    pub const INCH: Self = Self(25_400_000);

    /// Returns the unit with this symbol or name, in any case and in singular or plural.
    pub fn named(name: &str) -> Option<Self> {
        // The micro sign and the Greek letter look the same.
        let name = name
            .to_lowercase()
            .replace(['µ', 'μ'], "u")
            .replace("meter", "metre");
        Some(
            match name
                .strip_suffix('s')
                .filter(|singular| singular.len() > 2)
                .unwrap_or(&name)
            {
                "nm" | "㎚" | "nanometre" => Self::NANOMETRE,
                "um" | "㎛" | "micron" | "micrometre" => Self::MICROMETRE,
                "mm" | "㎜" | "millimetre" => Self::MILLIMETRE,
                "cm" | "㎝" | "centimetre" => Self(10_000_000),
                "mil" | "thou" => Self(25_400),
                "in" | "inch" | "inche" | "\"" | "″" => Self::INCH,
                _ => return None,
            },
        )
    }

    pub fn nanometres(self) -> Nm {
        self.0
    }

    /// Returns the unit of this name, or a message that lists the known units.
    pub fn parse(name: &str) -> Result<Self, String> {
        Self::named(name)
            .ok_or_else(|| format!("`{name}` is no unit; use nm, um, mm, cm, mil or in"))
    }
}

/// A length as it was written: an exact number, and its unit unless it is bare.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Length {
    pub number: Number,
    pub unit: Option<Unit>,
}

impl Length {
    /// Makes a length of so many nanometres.
    pub fn exactly(length: Nm) -> Self {
        Self {
            number: Number {
                digits: length.into(),
                exponent: 0,
            },
            unit: Some(Unit::NANOMETRE),
        }
    }

    /// Parses a number with an optional unit. `mark` decides an ambiguous decimal mark.
    pub fn parse(text: &str, mark: Option<DecimalMark>) -> Result<Self, String> {
        let text = without_full_width(text);
        let (number, unit) = split_unit(&text);
        let number = Number::parse(number, mark)?;
        Ok(Self {
            number,
            unit: (!unit.is_empty()).then(|| Unit::parse(unit)).transpose()?,
        })
    }

    /// Parses a size such as `2.4 x 1.8 mm`. The last side's unit also applies to the sides without
    /// one.
    pub fn parse_sides(text: &str, mark: Option<DecimalMark>) -> Result<Vec<Self>, String> {
        let mut sides = sides_of(text)
            .map(|side| Self::parse(side, mark))
            .collect::<Result<Vec<_>, _>>()?;
        let last = sides.last().and_then(|side| side.unit);
        if last.is_none() && sides.iter().any(|side| side.unit.is_some()) {
            return Err(format!(
                "`{text}` gives a unit for one side but not for the last"
            ));
        }
        sides
            .iter_mut()
            .for_each(|side| side.unit = side.unit.or(last));
        Ok(sides)
    }

    /// Returns the length in nanometres, rounded away from zero, and whether that is exact. `bare`
    /// is the unit to use if the length has none.
    pub fn in_nm(self, bare: Unit) -> (Nm, bool) {
        self.number.times(self.unit.unwrap_or(bare).0)
    }
}

/// Splits a size into the texts of its sides. The size may stand in brackets and have its unit
/// squared, as in `(5 x 4 mm²)`.
pub fn sides_of(text: &str) -> impl Iterator<Item = &str> {
    const TIMES: [char; 7] = ['x', 'X', '×', '*', 'ｘ', 'Ｘ', '＊'];
    let mut text = text.trim();
    if text.contains(TIMES) {
        let inside = |(open, close)| text.strip_prefix(open)?.strip_suffix(close);
        text = [('(', ')'), ('[', ']')]
            .into_iter()
            .find_map(inside)
            .unwrap_or(text)
            .trim();
        let without_square = |power| text.strip_suffix(power).filter(|rest| ends_in_unit(rest));
        text = ["²", "^2", "2"]
            .into_iter()
            .find_map(without_square)
            .unwrap_or(text);
    }
    text.split(TIMES).map(str::trim)
}

fn ends_in_unit(text: &str) -> bool {
    !text.ends_with(' ') && Unit::named(split_unit(text).1).is_some()
}

/// Splits a text after its last digit into a number and a unit. A text without a digit is returned
/// whole as the number, so that the error says that it is not a number.
pub fn split_unit(text: &str) -> (&str, &str) {
    let end = text
        .rfind(|c: char| c.is_ascii_digit())
        .map_or(text.len(), |last| last + 1);
    let end = end + usize::from(text[end..].starts_with('.'));
    (text[..end].trim(), text[end..].trim())
}

//! Lengths and their units.

use crate::number::{DecimalMark, Number, without_full_width};
use dicegrid_model::Nm;

/// In nanometres.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Unit(Nm);

impl Unit {
    pub const NANOMETRE: Self = Self(1);
    pub const MICROMETRE: Self = Self(1_000);
    pub const MILLIMETRE: Self = Self(1_000_000);
    pub const INCH: Self = Self(25_400_000);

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

    pub fn parse(name: &str) -> Result<Self, String> {
        Self::named(name)
            .ok_or_else(|| format!("`{name}` is no unit; use nm, um, mm, cm, mil or in"))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Length {
    pub number: Number,
    pub unit: Option<Unit>,
}

impl Length {
    pub fn exactly(length: Nm) -> Self {
        Self {
            number: Number {
                digits: length.into(),
                exponent: 0,
            },
            unit: Some(Unit::NANOMETRE),
        }
    }

    pub fn parse(text: &str, mark: Option<DecimalMark>) -> Result<Self, String> {
        let text = without_full_width(text);
        let (number, unit) = split_unit(&text);
        let number = Number::parse(number, mark)?;
        Ok(Self {
            number,
            unit: (!unit.is_empty()).then(|| Unit::parse(unit)).transpose()?,
        })
    }

    /// Such as `2.4 x 1.8 mm`. A unit at the end counts for the sides without one.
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

    /// And whether that is exact. `bare` is the unit if it has none of its own.
    pub fn in_nm(self, bare: Unit) -> (Nm, bool) {
        self.number.times(self.unit.unwrap_or(bare).0)
    }
}

/// A size may stand in brackets, and have its unit squared: `(5 x 4 mm²)`.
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
        let root = |power| text.strip_suffix(power).filter(|root| ends_in_unit(root));
        text = ["²", "^2", "2"].into_iter().find_map(root).unwrap_or(text);
    }
    text.split(TIMES).map(str::trim)
}

fn ends_in_unit(text: &str) -> bool {
    !text.ends_with(' ') && Unit::named(split_unit(text).1).is_some()
}

/// Text without a digit is all number, so that it is reported as no number.
pub fn split_unit(text: &str) -> (&str, &str) {
    let end = text
        .rfind(|c: char| c.is_ascii_digit())
        .map_or(text.len(), |last| last + 1);
    let end = end + usize::from(text[end..].starts_with('.'));
    (text[..end].trim(), text[end..].trim())
}

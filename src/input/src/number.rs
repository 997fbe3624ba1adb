//! Numbers as people write them, read exactly.

use dicegrid_model::Weight;
use std::borrow::Cow;

/// How far Unicode's full-width forms lie from the ASCII characters that they stand for.
const FULL_WIDTH_SHIFT: u32 = 0xfee0;

/// Whether it is a digit, a letter or a sign as East Asian keyboards type it.
pub fn is_full_width(c: char) -> bool {
    ('！'..='～').contains(&c)
}

/// The text with ASCII characters in place of full-width ones.
pub fn without_full_width(text: &str) -> Cow<'_, str> {
    let to_ascii = |c: char| match is_full_width(c) {
        true => char::from((u32::from(c) - FULL_WIDTH_SHIFT) as u8),
        false => c,
    };
    match text.contains(is_full_width) {
        true => text.chars().map(to_ascii).collect(),
        false => text.into(),
    }
}

/// The decimal mark.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DecimalMark {
    Point,
    Comma,
}

impl DecimalMark {
    fn of(c: char) -> Self {
        if c == ',' { Self::Comma } else { Self::Point }
    }

    fn other(self) -> Self {
        if self == Self::Comma {
            Self::Point
        } else {
            Self::Comma
        }
    }

    fn char(self) -> char {
        if self == Self::Comma { ',' } else { '.' }
    }
}

/// `digits × 10^exponent`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Number {
    pub digits: i128,
    pub exponent: i32,
}

/// What a number says about its own decimal mark.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Evidence {
    None,
    Shows(DecimalMark),
    /// Such as `1,250`, where the mark may just as well part the thousands.
    Doubtful(DecimalMark),
}

/// Of the number that `text` starts with.
pub fn evidence(text: &str) -> Evidence {
    let text = text.trim_start_matches(['+', '-']);
    let number = &text[..text
        .find(|c: char| !c.is_ascii_digit() && c != '.' && c != ',')
        .unwrap_or(text.len())];
    let Some(last) = number.rfind(['.', ',']) else {
        return Evidence::None;
    };
    let whole = &number[..last];
    let mark = DecimalMark::of(number.as_bytes()[last].into());
    let fraction = &number[last + 1..];
    let has_exponent = text[number.len()..].starts_with(['e', 'E']);
    let could_part_thousands = fraction.len() == 3
        && (1..=3).contains(&whole.len())
        && !whole.starts_with('0')
        && !has_exponent;
    if whole.contains(mark.char()) {
        Evidence::Shows(mark.other())
    } else if could_part_thousands {
        Evidence::Doubtful(mark)
    } else {
        Evidence::Shows(mark)
    }
}

impl Number {
    /// `settled` decides a doubtful mark. Without it a point is a decimal point, and a comma is a
    /// question.
    pub fn parse(text: &str, settled: Option<DecimalMark>) -> Result<Self, String> {
        let text = &*without_full_width(text);
        let mark = match (evidence(text), settled) {
            (Evidence::Shows(mark), _) | (Evidence::Doubtful(_), Some(mark)) => mark,
            (Evidence::Doubtful(DecimalMark::Comma), None) => return Err(question(text)),
            _ => DecimalMark::of(text.chars().rfind(|c| ".,".contains(*c)).unwrap_or('.')),
        };
        Self::with_mark(text, mark).ok_or_else(|| {
            match text
                .trim_start_matches(['+', '-', '.'])
                .to_lowercase()
                .as_str()
            {
                "nan" => format!("`{text}` is NaN, not a number"),
                "inf" | "infinity" | "∞" => format!("`{text}` is infinite"),
                _ => format!("`{text}` is no number"),
            }
        })
    }

    fn with_mark(text: &str, mark: DecimalMark) -> Option<Self> {
        let unsigned = text.strip_prefix(['+', '-', '−']).unwrap_or(text);
        let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
        let (whole, fraction) = mantissa.split_once(mark.char()).unwrap_or((mantissa, ""));
        let parts = |c: char| c == mark.other().char() || " _'’\u{a0}\u{202f}\u{2009}".contains(c);
        let mut groups = whole.split(parts).map(str::len);
        if whole.contains(parts)
            && !(groups.next().is_some_and(|first| (1..=3).contains(&first))
                && groups.all(|group| group == 3))
        {
            return None;
        }
        let mut digits = None;
        let mut exponent =
            exponent.parse::<i32>().ok()?.clamp(-9_999, 9_999) - fraction.len().min(9_999) as i32;
        for c in whole
            .chars()
            .filter(|&c| !parts(c))
            .chain(fraction.chars().take(9_999))
        {
            let digit = i128::from(c.to_digit(10)?);
            let so_far = digits.unwrap_or(0);
            // Digits beyond the 24th are far below anything that matters.
            if so_far < 10i128.pow(24) {
                digits = Some(so_far * 10 + digit);
            } else {
                exponent = exponent.saturating_add(1);
            }
        }
        Some(Self {
            digits: if text.starts_with(['-', '−']) {
                -digits?
            } else {
                digits?
            },
            exponent,
        })
    }

    /// This number of units, rounded away from zero and capped, and whether that was exact.
    /// What binary floats leave behind, as in 1050.0000000000002, is no fraction.
    pub fn times(self, unit: i64) -> (i64, bool) {
        const CAP: i128 = 10i128.pow(18);
        let size = self.digits.abs() * i128::from(unit);
        let power = 10i128.pow(self.exponent.unsigned_abs().min(37));
        let (whole, rest) = if self.exponent >= 0 {
            (size.saturating_mul(power), 0)
        } else {
            (size / power, size % power)
        };
        let noise = size / 10i128.pow(14);
        let rounded = whole.min(CAP) + i128::from(rest > noise);
        (
            (rounded * self.digits.signum()) as i64,
            rest <= noise || power - rest <= noise,
        )
    }

    pub fn whole(self) -> Result<u64, String> {
        match self.times(1) {
            (..0, _) => Err("it is negative".into()),
            (whole, true) => Ok(whole as u64),
            _ => Err("it is no whole number".into()),
        }
    }

    pub fn float(self) -> f64 {
        format!("{}e{}", self.digits, self.exponent)
            .parse()
            .unwrap_or(f64::NAN)
    }

    pub fn weight(self) -> Result<Weight, String> {
        Weight::from_f64(self.float())
    }
}

pub fn question(text: &str) -> String {
    let whole = text.replace([',', '.'], "");
    let fraction = text.replace(',', ".");
    format!(
        "`{text}` is ambiguous: it may be {whole} or the fraction {fraction}; write it so, or say \
         --decimal point or --decimal comma"
    )
}

pub fn yes_or_no(text: &str) -> Result<bool, String> {
    match text.to_lowercase().as_str() {
        "yes" | "y" | "true" | "t" | "on" | "1" | "ok" | "allowed" | "✓" | "✔" | "ja" | "wahr"
        | "oui" | "vrai" => Ok(true),
        "no" | "n" | "false" | "f" | "off" | "0" | "fixed" | "nein" | "falsch" | "non" | "faux" => {
            Ok(false)
        }
        _ => Err(format!("`{text}` is neither yes nor no")),
    }
}

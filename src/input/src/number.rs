//! Parses numbers as people write them, with a decimal point or comma and with thousands
//! separators.
//!
//! A number is kept as decimal digits and an exponent, so that a length converts to nanometres
//! without the rounding errors of binary floats.

use dicegrid_model::{Weight, Yield};
use std::borrow::Cow;

/// The distance in code points from an ASCII character to its full-width form.
const FULL_WIDTH_SHIFT: u32 = 0xfee0;

/// Whether a character is the full-width form of an ASCII one, as East Asian keyboards type it.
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

/// The character that separates the whole part of a number from its fraction.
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

/// The decimal number `digits × 10^exponent`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Number {
    pub digits: i128,
    pub exponent: i32,
}

/// What the spelling of a number reveals about the writer's decimal mark.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MarkEvidence {
    /// The number has neither a point nor a comma.
    None,
    /// The decimal mark must be this one, as the comma is in `1,25` and in `1.250.000`.
    Shows(DecimalMark),
    /// This character may be the decimal mark or a thousands separator, as in `1,250`.
    Ambiguous(DecimalMark),
}

/// Returns what the number at the start of `text` reveals about the decimal mark.
pub fn mark_evidence(text: &str) -> MarkEvidence {
    let text = text.trim_start_matches(['+', '-']);
    let number = &text[..text
        .find(|c: char| !c.is_ascii_digit() && c != '.' && c != ',')
        .unwrap_or(text.len())];
    let Some(last) = number.rfind(['.', ',']) else {
        return MarkEvidence::None;
    };
    let whole = &number[..last];
    let mark = DecimalMark::of(number.as_bytes()[last].into());
    let fraction = &number[last + 1..];
    let has_exponent = text[number.len()..].starts_with(['e', 'E']);
    let could_separate_thousands = fraction.len() == 3
        && (1..=3).contains(&whole.len())
        && !whole.starts_with('0')
        && !has_exponent;
    // A character that occurs twice separates thousands, so the decimal mark is the other one.
    if whole.contains(mark.char()) {
        MarkEvidence::Shows(mark.other())
    } else if could_separate_thousands {
        MarkEvidence::Ambiguous(mark)
    } else {
        MarkEvidence::Shows(mark)
    }
}

impl Number {
    /// Parses a number. `known_mark` decides an ambiguous case such as `1,250`. Without it, an
    /// ambiguous point is read as a decimal point, and an ambiguous comma is an error.
    pub fn parse(text: &str, known_mark: Option<DecimalMark>) -> Result<Self, String> {
        let text = &*without_full_width(text);
        let mark = match (mark_evidence(text), known_mark) {
            (MarkEvidence::Shows(mark), _) | (MarkEvidence::Ambiguous(_), Some(mark)) => mark,
            (MarkEvidence::Ambiguous(DecimalMark::Comma), None) => {
                return Err(ambiguity_message(text));
            }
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

    /// Parses a number whose decimal mark is known. Returns `None` if it is malformed.
    fn with_mark(text: &str, mark: DecimalMark) -> Option<Self> {
        let unsigned = text.strip_prefix(['+', '-', '−']).unwrap_or(text);
        let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
        let (whole, fraction) = mantissa.split_once(mark.char()).unwrap_or((mantissa, ""));
        // Thousands separators must leave groups of three digits, after a first group of up to
        // three.
        let is_separator =
            |c: char| c == mark.other().char() || " _'’\u{a0}\u{202f}\u{2009}".contains(c);
        let mut groups = whole.split(is_separator).map(str::len);
        if whole.contains(is_separator)
            && !(groups.next().is_some_and(|first| (1..=3).contains(&first))
                && groups.all(|group| group == 3))
        {
            return None;
        }
        // Gather the digits of the whole part and the fraction into one integer.
        let mut digits = None;
        let mut exponent =
            exponent.parse::<i32>().ok()?.clamp(-9_999, 9_999) - fraction.len().min(9_999) as i32;
        for c in whole
            .chars()
            .filter(|&c| !is_separator(c))
            .chain(fraction.chars().take(9_999))
        {
            let digit = i128::from(c.to_digit(10)?);
            let so_far = digits.unwrap_or(0);
            // Only 22 significant digits are kept. That is far more than a length needs, and
            // cannot overflow when it is multiplied by a unit in femtometres.
            if so_far < 10i128.pow(21) {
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

    /// Multiplies the number by `unit`. Returns the product, rounded away from zero and capped at
    /// about 10^18, and whether it was whole before rounding.
    ///
    /// A relative error of up to 10^-14 counts as whole, since spreadsheets store values such as
    /// 1050.0000000000002.
    pub fn times(self, unit: i64) -> (i64, bool) {
        const CAP: i128 = 10i128.pow(18);
        let size = self.digits.abs() * i128::from(unit);
        let power = 10i128.pow(self.exponent.unsigned_abs().min(37));
        let (whole, rest) = if self.exponent >= 0 {
            (size.saturating_mul(power), 0)
        } else {
            (size / power, size % power)
        };
        let tolerance = size / 10i128.pow(14);
        let rounded = whole.min(CAP) + i128::from(rest > tolerance);
        (
            (rounded * self.digits.signum()) as i64,
            rest <= tolerance || power - rest <= tolerance,
        )
    }

    /// Converts to a whole number that is not negative, or says why it is none.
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

/// Returns the message for an ambiguous number such as `1,250`, which gives both readings.
pub fn ambiguity_message(text: &str) -> String {
    let whole = text.replace([',', '.'], "");
    let fraction = text.replace(',', ".");
    format!(
        "`{text}` is ambiguous: it may be {whole} or the fraction {fraction}; write it so, or say \
         --decimal point or --decimal comma"
    )
}

/// Parses a yield such as `0.92` or `92%`. If `is_in_percent`, a bare `92` means the same.
pub fn expected_yield(
    text: &str,
    mark: Option<DecimalMark>,
    is_in_percent: bool,
) -> Result<Yield, String> {
    let digits = text.strip_suffix('%').unwrap_or(text).trim_end();
    let value = Number::parse(digits, mark)?.float();
    match digits != text || is_in_percent {
        // Under a title with a percent sign, people write fractions too.
        true if digits == text && value <= 1.0 => Err(format!(
            "`{text}` may be a fraction or a percentage; write it with a percent sign"
        )),
        true => Yield::from_f64(value / 100.0),
        false => Yield::from_f64(value),
    }
}

/// Parses a word for yes or no, in English, German or French.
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

/// Reads whether a placed copy is turned: yes or no, `rotated`, or its angle.
pub fn is_turned(text: &str) -> Result<bool, String> {
    match text.to_lowercase().trim_end_matches('°') {
        "rotated" | "turned" | "90" | "r90" => Ok(true),
        "r0" => Ok(false),
        other => yes_or_no(other).map_err(|_| {
            format!("a copy is `rotated`, which is by 90° anticlockwise, or it is not; `{text}` says neither")
        }),
    }
}

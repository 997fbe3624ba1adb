//! Parses spreadsheet number formats such as `0.0" mm"`, as far as they change what a cell means.
//!
//! A format has up to four sections, separated by `;`. They are for positive numbers, negative
//! numbers, zero and text, unless conditions such as `[>100]` choose among them. What matters in a
//! section is the text around the number, and the power of ten by which it scales the number.

use std::cmp::Ordering;
use std::iter::Peekable;
use std::str::Chars;

/// The most characters that Excel allows in a format.
const LONGEST: usize = 255;

/// A parsed format code. The default is the format `General`.
#[derive(Debug, Default)]
pub struct NumberFormat {
    for_numbers: Vec<Section>,
    for_text: Option<Section>,
}

/// One section of a format, which says how the values that it applies to are displayed.
#[derive(Debug, Default)]
pub struct Section {
    /// The section's condition, as the accepted results of comparing a number with a limit, and
    /// that limit.
    condition: Option<(&'static [Ordering], f64)>,
    /// The literal text before the value.
    pub before: String,
    /// The literal text after the value.
    pub after: String,
    /// Whether the value is displayed at all. If not, only the text in `before` is.
    pub shows_value: bool,
    /// The power of ten by which the displayed number is scaled. Each comma after the digits
    /// subtracts 3, and each percent sign adds 2.
    pub power_of_ten: i32,
    /// Whether the section does something that is not modelled here, such as showing a date or
    /// putting text between the digits.
    pub is_unsupported: bool,
    /// The number of digits before the decimal point to which the value is padded with zeros.
    least_digits: usize,
    /// Whether the section has the placeholder `@` for a text.
    is_for_text: bool,
    /// Whether the parser has passed the decimal point or the start of an exponent.
    is_past_point: bool,
}

/// The section that displays a value as it is.
static GENERAL: Section = Section {
    condition: None,
    before: String::new(),
    after: String::new(),
    shows_value: true,
    power_of_ten: 0,
    is_unsupported: false,
    least_digits: 0,
    is_for_text: false,
    is_past_point: false,
};

impl NumberFormat {
    /// Parses a format code. One that is too long is treated as unsupported.
    pub fn parse(code: &str) -> Self {
        if code.chars().count() > LONGEST {
            let unsupported = Section {
                shows_value: true,
                is_unsupported: true,
                ..Section::default()
            };
            return Self {
                for_numbers: vec![unsupported],
                for_text: None,
            };
        }
        let mut sections = Vec::new();
        let mut rest = code.chars().peekable();
        let mut has_more = !code.is_empty();
        while has_more {
            let mut section = Section::default();
            has_more = section.read(&mut rest);
            sections.push(section);
        }
        let has_four = sections.len() > 3;
        let for_text = sections.pop_if(|last| has_four || last.is_for_text);
        Self {
            for_numbers: sections,
            for_text,
        }
    }

    /// Returns the section that displays this number.
    pub fn section_for(&self, number: f64) -> &Section {
        let count = self.for_numbers.len();
        let has_conditions = self
            .for_numbers
            .iter()
            .any(|section| section.condition.is_some());
        let applies = |&(index, section): &(usize, &Section)| match section.condition {
            Some((outcomes, limit)) => number
                .partial_cmp(&limit)
                .is_some_and(|outcome| outcomes.contains(&outcome)),
            None if index + 1 == count => true,
            None if index == 0 => number > 0.0 || (number == 0.0 && count == 2 && !has_conditions),
            None => number < 0.0,
        };
        self.for_numbers
            .iter()
            .enumerate()
            .find(applies)
            .map_or(&GENERAL, |(_, section)| section)
    }

    /// Returns the section that displays a text.
    pub fn section_for_text(&self) -> &Section {
        self.for_text.as_ref().unwrap_or(&GENERAL)
    }

    /// Whether the format displays every number unscaled and without any text.
    pub fn is_plain(&self) -> bool {
        self.for_numbers.iter().all(Section::is_plain)
    }
}

impl Section {
    /// Whether the section displays the value unscaled and without any text.
    pub fn is_plain(&self) -> bool {
        self.shows_value
            && self.power_of_ten == 0
            && !self.is_unsupported
            && self.words().is_empty()
    }

    /// Whether the section displays a date or a time in place of the number.
    pub fn shows_date(&self) -> bool {
        self.is_unsupported && !self.shows_value
    }

    /// Whether the section displays nothing at all.
    pub fn is_blank(&self) -> bool {
        !self.shows_value && self.words().is_empty()
    }

    /// Returns the text before and after the value, joined by a space.
    pub fn words(&self) -> String {
        format!("{} {}", self.before.trim(), self.after.trim())
            .trim()
            .into()
    }

    /// Returns a value with the section's leading zeros and the text around it. The value is
    /// neither scaled nor rounded.
    pub fn show(&self, value: &str) -> String {
        if !self.shows_value {
            return self.before.trim().into();
        }
        let zeros = "0".repeat(
            self.least_digits
                .saturating_sub(value.find('.').unwrap_or(value.len())),
        );
        format!("{}{zeros}{value}{}", self.before, self.after)
            .trim()
            .into()
    }

    /// Parses one section from the rest of a format code, and returns whether another follows.
    fn read(&mut self, rest: &mut Peekable<Chars>) -> bool {
        let is_digit = |c: &char| matches!(c, '0' | '#' | '?');
        let mut follows_digit = false;
        while let Some(c) = rest.next() {
            match c {
                ';' => return true,
                '"' => self.literal(&until('"', rest)),
                '\\' => self.literal(&rest.next().map(String::from).unwrap_or_default()),
                // These pad with the width of the next character, or fill the cell with it.
                '_' | '*' => drop(rest.next()),
                '[' => self.bracket(&until(']', rest)),
                '@' => {
                    self.is_for_text = true;
                    self.value();
                }
                'G' | 'g'
                    if rest
                        .clone()
                        .take(6)
                        .collect::<String>()
                        .eq_ignore_ascii_case("eneral") =>
                {
                    rest.nth(5);
                    self.value();
                }
                '0' | '#' | '?' => {
                    self.least_digits += usize::from(c == '0' && !self.is_past_point);
                    self.value();
                }
                '.' if follows_digit || rest.peek().is_some_and(is_digit) => {
                    self.is_past_point = true
                }
                // A comma between digits separates thousands, and one after them divides by 1,000.
                ',' if follows_digit => {
                    let separates_thousands = rest
                        .clone()
                        .find(|&next| next != ',')
                        .is_some_and(|next| is_digit(&next));
                    self.power_of_ten -= if separates_thousands { 0 } else { 3 };
                }
                // An exponent or a denominator writes the same number in another way.
                'E' | 'e'
                    if follows_digit
                        && rest.next_if(|sign| matches!(sign, '+' | '-')).is_some() =>
                {
                    self.is_past_point = true;
                }
                '/' if follows_digit => {
                    while rest
                        .next_if(|c| c.is_ascii_digit() || is_digit(c))
                        .is_some()
                    {}
                }
                _ => {
                    self.power_of_ten += if c == '%' { 2 } else { 0 };
                    self.is_unsupported |= "dmyhs".contains(c.to_ascii_lowercase());
                    self.literal(&c.to_string());
                }
            }
            follows_digit = is_digit(&c) || (follows_digit && matches!(c, '.' | ','));
        }
        false
    }

    /// Adds literal text before or after the value, according to where the parser is.
    fn literal(&mut self, text: &str) {
        if self.shows_value {
            self.after.push_str(text)
        } else {
            self.before.push_str(text)
        }
    }

    /// Notes a placeholder for the value or for one of its digits.
    fn value(&mut self) {
        // Spaces and apostrophes between digits only separate thousands. Other text there is
        // unsupported.
        self.is_unsupported |= self
            .after
            .contains(|c: char| !c.is_whitespace() && !matches!(c, '\'' | '’'));
        self.after.clear();
        self.shows_value = true;
    }

    /// Applies a code in square brackets, which is a condition or a currency with its locale. Any
    /// other, such as a colour, is ignored.
    fn bracket(&mut self, inside: &str) {
        use Ordering::{Equal, Greater, Less};
        const COMPARISONS: [(&str, &[Ordering]); 6] = [
            ("<>", &[Less, Greater]),
            ("<=", &[Less, Equal]),
            (">=", &[Greater, Equal]),
            ("<", &[Less]),
            (">", &[Greater]),
            ("=", &[Equal]),
        ];
        if let Some(currency) = inside.strip_prefix('$') {
            return self.literal(currency.split('-').next().unwrap_or_default());
        }
        let comparison = COMPARISONS
            .iter()
            .find_map(|&(sign, outcomes)| Some((outcomes, inside.strip_prefix(sign)?)));
        if let Some((outcomes, limit)) = comparison {
            self.condition = limit.trim().parse().ok().map(|limit| (outcomes, limit));
            self.is_unsupported |= self.condition.is_none();
        }
    }
}

/// Consumes the characters up to and including `end`, and returns those before it.
fn until(end: char, rest: &mut Peekable<Chars>) -> String {
    rest.take_while(|&c| c != end).collect()
}

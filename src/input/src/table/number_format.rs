//! A workbook's number formats, as far as they change what a cell says.
//!
//! A format has up to four sections, for positive numbers, negative ones, zero and text, unless
//! conditions choose among them. What matters of a section is the text around the number, and by
//! which power of ten it scales it.

use std::cmp::Ordering;
use std::iter::Peekable;
use std::str::Chars;

/// Excel takes no longer format.
const LONGEST: usize = 255;

#[derive(Debug, Default)]
pub struct NumberFormat {
    for_numbers: Vec<Section>,
    for_text: Option<Section>,
}

#[derive(Debug, Default)]
pub struct Section {
    /// A number is compared with the limit, and the outcome must be one of these.
    condition: Option<(&'static [Ordering], f64)>,
    pub before: String,
    pub after: String,
    /// Without the cell's value, a section shows only the text in `before`.
    pub shows_value: bool,
    /// Each comma after the digits takes away 3, and each percent sign adds 2.
    pub power_of_ten: i32,
    /// Whether it puts text between the digits, or has codes of a date.
    pub is_obscure: bool,
    /// Before the decimal point.
    least_digits: usize,
    is_for_text: bool,
    is_past_point: bool,
}

static GENERAL: Section = Section {
    condition: None,
    before: String::new(),
    after: String::new(),
    shows_value: true,
    power_of_ten: 0,
    is_obscure: false,
    least_digits: 0,
    is_for_text: false,
    is_past_point: false,
};

impl NumberFormat {
    pub fn parse(code: &str) -> Self {
        if code.chars().count() > LONGEST {
            let obscure = Section {
                shows_value: true,
                is_obscure: true,
                ..Section::default()
            };
            return Self {
                for_numbers: vec![obscure],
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

    pub fn section_for_text(&self) -> &Section {
        self.for_text.as_ref().unwrap_or(&GENERAL)
    }

    /// Whether it shows every number as a bare number of the same size.
    pub fn is_plain(&self) -> bool {
        self.for_numbers.iter().all(Section::is_plain)
    }
}

impl Section {
    pub fn is_plain(&self) -> bool {
        self.shows_value && self.power_of_ten == 0 && !self.is_obscure && self.words().is_empty()
    }

    pub fn shows_date(&self) -> bool {
        self.is_obscure && !self.shows_value
    }

    pub fn is_blank(&self) -> bool {
        !self.shows_value && self.words().is_empty()
    }

    /// The text around the value.
    pub fn words(&self) -> String {
        format!("{} {}", self.before.trim(), self.after.trim())
            .trim()
            .into()
    }

    /// A value with its leading zeros and the text around it.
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

    /// Gives whether another section follows.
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
                ',' if follows_digit => {
                    let parts_thousands = rest
                        .clone()
                        .find(|&next| next != ',')
                        .is_some_and(|next| is_digit(&next));
                    self.power_of_ten -= if parts_thousands { 0 } else { 3 };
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
                    self.is_obscure |= "dmyhs".contains(c.to_ascii_lowercase());
                    self.literal(&c.to_string());
                }
            }
            follows_digit = is_digit(&c) || (follows_digit && matches!(c, '.' | ','));
        }
        false
    }

    fn literal(&mut self, text: &str) {
        if self.shows_value {
            self.after.push_str(text)
        } else {
            self.before.push_str(text)
        }
    }

    fn value(&mut self) {
        // Spaces and apostrophes between digits only part the thousands.
        self.is_obscure |= self
            .after
            .contains(|c: char| !c.is_whitespace() && !matches!(c, '\'' | '’'));
        self.after.clear();
        self.shows_value = true;
    }

    /// A condition, a currency with its locale, or something that says nothing, such as a colour.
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
            self.is_obscure |= self.condition.is_none();
        }
    }
}

fn until(end: char, rest: &mut Peekable<Chars>) -> String {
    rest.take_while(|&c| c != end).collect()
}

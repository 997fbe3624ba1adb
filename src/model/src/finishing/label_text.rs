//! The text of a label: its fields are filled in, and it is broken into lines.

/// What the fields in a label's text stand for on one chip.
#[derive(Clone, Copy, Default)]
pub struct LabelFields<'a> {
    pub name: &'a str,
    /// The die's number in maps and reports.
    pub number: u64,
    /// The copy's number among the die's copies on its plate, from 1.
    pub copy: u64,
    /// The copy's ID on its plate, such as `C3R4`.
    pub chip: &'a str,
    pub run: &'a str,
}

impl LabelFields<'_> {
    /// The fields, as a text spells them.
    pub const ALL: [&'static str; 5] = ["{name}", "{number}", "{copy}", "{chip}", "{run}"];

    /// Replaces each field of a text by its value. What a value holds is not replaced again.
    pub fn fill_in(self, mut text: &str) -> String {
        let values = [
            self.name.into(),
            self.number.to_string(),
            self.copy.to_string(),
            self.chip.into(),
            self.run.into(),
        ];
        let mut filled = String::new();
        while let Some(next) = text.chars().next() {
            let mut fields = Self::ALL.iter().zip(&values);
            match fields.find(|(field, _)| text.starts_with(*field)) {
                Some((field, value)) => {
                    filled += value;
                    text = &text[field.len()..];
                }
                None => {
                    filled.push(next);
                    text = &text[next.len_utf8()..];
                }
            }
        }
        filled
    }
}

/// Breaks a text into lines of at most `width` characters, and of at least one. It breaks at spaces,
/// and within a word only if that is longer than a line.
pub fn wrapped(text: &str, width: usize) -> Vec<Vec<char>> {
    let mut lines: Vec<Vec<char>> = Vec::new();
    for word in text.split_whitespace() {
        let word = Vec::from_iter(word.chars());
        match lines.last_mut() {
            Some(line) if line.len() + 1 + word.len() <= width => {
                line.push(' ');
                line.extend(word);
            }
            _ => lines.extend(word.chunks(width.max(1)).map(Vec::from)),
        }
    }
    lines
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_is_not_filled_in_again() {
        let fields = LabelFields {
            name: "{run}",
            number: 7,
            copy: 2,
            chip: "C3R14",
            run: "R1",
        };
        assert_eq!(
            fields.fill_in("{name} {number}-{copy} {chip} {run} {x}"),
            "{run} 7-2 C3R14 R1 {x}"
        );
    }

    #[test]
    fn only_a_word_that_is_too_long_is_broken() {
        let lines = wrapped("ab cd efghijkl m", 5)
            .into_iter()
            .map(String::from_iter);
        assert_eq!(Vec::from_iter(lines), ["ab cd", "efghi", "jkl m"]);
    }
}

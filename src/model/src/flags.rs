//! Rewrites the command line's flags in a message, for a caller who has no command line.
//!
//! Messages name a way out by its flag, as in "limit it with --plate 26x33mm". Each other interface passes
//! them through [`reworded`] with its own words. Text between backticks is the user's, and stays as it is.

/// The words that are a flag's value where they follow it. So is any word with a digit or an `=`, or in capitals.
const VALUES: [&str; 16] = [
    "any", "aspect", "blocks", "comma", "csv", "free", "gds", "mm", "oas", "plans", "point",
    "search", "svg,yaml", "um", "weighted", "yaml",
];

/// A flag in a message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Flag<'a> {
    /// Its name, without the two dashes.
    pub name: &'a str,
    /// The value that the message suggests for it, if any.
    pub value: Option<&'a str>,
}

/// Replaces each flag, with its value, by what `words_for` gives. A flag stays if that is `None`.
pub fn reworded(message: &str, words_for: impl Fn(Flag) -> Option<String>) -> String {
    let mut text = String::with_capacity(message.len());
    let mut rest = message;
    while let Some(start) = rest.find("--") {
        text += &rest[..start];
        rest = &rest[start..];
        let is_quoted = text.matches('`').count() % 2 == 1;
        let starts_a_word = text.is_empty() || text.ends_with([' ', '(', '\n']);
        let (flag, length) = flag_at_start(rest);
        let is_flag = starts_a_word && !is_quoted && flag.name.starts_with(char::is_alphabetic);
        match is_flag.then(|| words_for(flag)).flatten() {
            Some(words) => {
                // In "a `wafer` (--wafer)", the brackets would only repeat the word before them.
                let is_bracketed = text.ends_with(" (") && rest[length..].starts_with(')');
                if is_bracketed && text[..text.len() - 2].ends_with(&words) {
                    text.truncate(text.len() - 2);
                    rest = &rest[length + 1..];
                } else {
                    text += &words;
                    rest = &rest[length..];
                }
            }
            None => {
                text += "--";
                rest = &rest[2..];
            }
        }
    }
    text + rest
}

/// Reads the flag with which a text begins. Also returns how many bytes it takes with its value.
fn flag_at_start(text: &str) -> (Flag<'_>, usize) {
    let is_in_name = |letter: char| letter.is_ascii_lowercase() || letter == '-';
    let end = text
        .find(|letter| !is_in_name(letter))
        .unwrap_or(text.len());
    let (name, after) = (&text[2..end], &text[end..]);
    let next_word = after.strip_prefix([' ', '=']).map(|after| {
        let word = after
            .split([' ', ';', ')', '\n'])
            .next()
            .unwrap_or_default();
        word.trim_end_matches([',', '.'])
    });
    let value = next_word.filter(|word| after.starts_with('=') || is_value(word));
    let length = end + value.map_or(0, |value| 1 + value.len());
    (Flag { name, value }, length)
}

fn is_value(word: &str) -> bool {
    let is_in_capitals = word.len() > 1 && word.bytes().all(|byte| byte.is_ascii_uppercase());
    let has_digit = word.bytes().any(|byte| byte.is_ascii_digit());
    is_in_capitals || has_digit || word.contains('=') || VALUES.contains(&word)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn as_keys(message: &str) -> String {
        reworded(message, |Flag { name, value }| match (name, value) {
            ("unknown", _) => None,
            (_, None) => Some(format!("`{name}`")),
            (_, Some(value)) => Some(format!("`{name}: {value}`")),
        })
    }

    #[test]
    fn a_flag_goes_with_its_value_and_without_the_words_after_it() {
        assert_eq!(
            as_keys("say --plate 26x33mm (and --max-plates any), or enlarge --plate and --pitch."),
            "say `plate: 26x33mm` (and `max-plates: any`), or enlarge `plate` and `pitch`."
        );
        assert_eq!(
            as_keys("--offset=-1x2um holds them; clear it with --wafer-id="),
            "`offset: -1x2um` holds them; clear it with `wafer-id: `"
        );
    }

    #[test]
    fn brackets_that_repeat_a_key_are_dropped() {
        assert_eq!(
            as_keys("it needs a `wafer` (--wafer)."),
            "it needs a `wafer`."
        );
        assert_eq!(
            as_keys("set `saw.kerf` (--kerf)"),
            "set `saw.kerf` (`kerf`)"
        );
    }

    #[test]
    fn a_users_text_stays() {
        let message = "`a --plate µ` in my--plate.gds is --unknown, or --- µ--";
        assert_eq!(as_keys(message), message);
    }
}

//! Repairs two things in a job's text that the YAML parser would misread. Every line keeps its
//! number.
//!
//! - Text that is copied from a web page has no-break spaces as indentation and after colons. They
//!   become ordinary spaces there, and are kept inside keys and values.
//! - JSON writers escape a character beyond U+FFFF as a surrogate pair, which becomes one YAML
//!   escape.

use std::borrow::Cow;

const NO_BREAK_SPACES: [char; 3] = ['\u{a0}', '\u{2007}', '\u{202f}'];

/// Returns the text with both repairs made.
pub fn repaired(text: &str) -> Cow<'_, str> {
    if !text.contains(NO_BREAK_SPACES) && !text.contains("\\ud") && !text.contains("\\uD") {
        return text.into();
    }
    let mut output = String::with_capacity(text.len());
    for line in text.split_inclusive('\n') {
        repair_line(line, &mut output);
    }
    output.into()
}

/// The part of a line that the scanner is in.
#[derive(Clone, Copy, PartialEq)]
enum State {
    /// Before a key, or before an item of a list.
    BeforeKey,
    /// In a key or a plain item of a list, or after a closing quote or bracket.
    Key,
    /// Between a key's colon and its value.
    AfterColon,
    /// In a value without quotes.
    Value,
    /// In a text that this quote character has opened.
    Quotes(char),
}

/// Appends one repaired line to `output`. A small state machine follows the line's syntax just far
/// enough to tell the spaces between tokens from those inside them.
fn repair_line(mut rest: &str, output: &mut String) {
    let mut state = State::BeforeKey;
    let mut brackets = 0usize;
    while let Some(next) = rest.chars().next() {
        if state == State::Quotes('"') && next == '\\' {
            rest = copy_escape(rest, output);
            continue;
        }
        let is_between = matches!(state, State::BeforeKey | State::AfterColon);
        let is_space = next == ' ' || NO_BREAK_SPACES.contains(&next);
        output.push(if is_between && is_space { ' ' } else { next });
        rest = &rest[next.len_utf8()..];
        state = match (state, next) {
            (State::Quotes(quote), _) if next == quote => State::Key,
            (State::Quotes(_), _) => state,
            (_, '"' | '\'') if is_between => State::Quotes(next),
            (_, '{' | '[') if is_between => {
                brackets += 1;
                State::BeforeKey
            }
            (_, '}' | ']') if brackets > 0 => {
                brackets -= 1;
                State::Key
            }
            // A comma can separate items even with no bracket open in this line, since a JSON list
            // or map may have begun in an earlier one.
            (_, ',') if brackets > 0 || state == State::Key => State::BeforeKey,
            (State::Key, ':') => State::AfterColon,
            (State::BeforeKey, '-') => state,
            _ if is_space => state,
            (State::BeforeKey, _) => State::Key,
            (State::AfterColon, _) => State::Value,
            _ => state,
        };
    }
}

/// Copies the escape at the start of `text` to `output`, and returns the rest of the text. A
/// surrogate pair of two `\u` escapes is written as one `\U` escape.
fn copy_escape<'a>(text: &'a str, output: &mut String) -> &'a str {
    const ESCAPE: usize = r"\u0000".len();
    let unit = |index: usize| {
        let digits = text
            .get(index * ESCAPE..(index + 1) * ESCAPE)?
            .strip_prefix("\\u")?;
        u16::from_str_radix(digits, 16).ok()
    };
    if let Some((high @ 0xd800..0xdc00, low)) = unit(0).zip(unit(1))
        && let Some(Ok(character)) = char::decode_utf16([high, low]).next()
    {
        *output += &format!("\\U{:08x}", u32::from(character));
        return &text[2 * ESCAPE..];
    }
    let (escape, rest) = text.split_at(text.ceil_char_boundary(2));
    *output += escape;
    rest
}

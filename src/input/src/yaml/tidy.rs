//! Mends what web pages and JSON writers leave in a job, and what YAML would trip over. Every line
//! keeps its number.

use std::borrow::Cow;

const NO_BREAK_SPACES: [char; 3] = ['\u{a0}', '\u{2007}', '\u{202f}'];

pub fn tidied(text: &str) -> Cow<'_, str> {
    if !text.contains(NO_BREAK_SPACES) && !text.contains("\\ud") && !text.contains("\\uD") {
        return text.into();
    }
    let mut tidy = String::with_capacity(text.len());
    for line in text.split_inclusive('\n') {
        tidy_line(line, &mut tidy);
    }
    tidy.into()
}

/// Where in a line a character stands.
#[derive(Clone, Copy, PartialEq)]
enum Within {
    /// Before a key, or before an item of a list.
    Gap,
    Key,
    /// Between a key's colon and its value.
    Colon,
    Value,
    Quotes(char),
}

fn tidy_line(mut rest: &str, tidy: &mut String) {
    let mut within = Within::Gap;
    let mut brackets = 0usize;
    while let Some(next) = rest.chars().next() {
        if within == Within::Quotes('"') && next == '\\' {
            rest = copy_escape(rest, tidy);
            continue;
        }
        let is_between = matches!(within, Within::Gap | Within::Colon);
        let is_space = next == ' ' || NO_BREAK_SPACES.contains(&next);
        tidy.push(if is_between && is_space { ' ' } else { next });
        rest = &rest[next.len_utf8()..];
        within = match (within, next) {
            (Within::Quotes(quote), _) if next == quote => Within::Key,
            (Within::Quotes(_), _) => within,
            (_, '"' | '\'') if is_between => Within::Quotes(next),
            (_, '{' | '[') if is_between => {
                brackets += 1;
                Within::Gap
            }
            (_, '}' | ']') if brackets > 0 => {
                brackets -= 1;
                Within::Key
            }
            // A list of JSON may have begun in an earlier line.
            (_, ',') if brackets > 0 || within == Within::Key => Within::Gap,
            (Within::Key, ':') => Within::Colon,
            (Within::Gap, '-') => within,
            _ if is_space => within,
            (Within::Gap, _) => Within::Key,
            (Within::Colon, _) => Within::Value,
            _ => within,
        };
    }
}

/// JSON spells a character beyond 16 bits as two escapes, and YAML as one. Gives what follows.
fn copy_escape<'a>(text: &'a str, tidy: &mut String) -> &'a str {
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
        *tidy += &format!("\\U{:08x}", u32::from(character));
        return &text[2 * ESCAPE..];
    }
    let (escape, rest) = text.split_at(text.ceil_char_boundary(2));
    *tidy += escape;
    rest
}

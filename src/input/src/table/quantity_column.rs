//! Detects an unknown column that may say how many dies are wanted.
//!
//! If such a column were simply left out, each die would be packed once, which is a costly mistake
//! to miss.

use super::titles::{AMOUNTS, NEEDS, contradicts, is_among, words_of};
use super::vocabulary::Field;
use crate::length::Unit;
use crate::reading::Reading;
use dicegrid_model::{Error, Result};

/// Words that show that a column is about something other than dies.
const OTHER_THINGS: &str = "pad pin port core layer metal mask io gate transistor channel area \
    thickness voltage power frequency mv ma mw hz khz mhz ghz date day week by paid due invoice \
    price cost eur usd gbp chf jpy max packaged package";

/// Whether a title makes it worth looking at the column's values.
pub fn is_suspect(title: &str) -> bool {
    speaks_of_quantity(title) || mentions_pieces(title)
}

/// Reports a suspect column. It is an error if its title speaks of a quantity and most of its
/// values are whole numbers, and a warning otherwise. A column `Number` that numbers the rows is
/// neither.
pub fn report(title: &str, values: &[&str], place: &str, reading: &Reading) -> Result<()> {
    let numbers = values.iter().filter(|it| starts_with_a_whole_number(it));
    let has_mostly_numbers = 2 * numbers.count() > values.len();
    if !has_mostly_numbers || !speaks_of_quantity(title) {
        let message = format!("if the column `{title}` gives the copies, name it `count`");
        reading.warn(place, message);
        return Ok(());
    }
    if title.eq_ignore_ascii_case("number") && are_serial(values) {
        return Ok(());
    }
    let cause = format!(
        "the column `{title}` may say how many dies are wanted; name it `count` if it gives the \
         copies on the plate, or `order` if it gives the chips wanted (--column count=HEADER), or \
         else rename it"
    );
    Err(Error::input(place, cause))
}

/// Whether a title has a word for a number of pieces, whatever those are.
fn mentions_pieces(title: &str) -> bool {
    let lower_case = title.to_lowercase();
    let stems = ["copies", "quantity", "qty", "how many"];
    stems.iter().any(|stem| lower_case.contains(stem))
}

/// Whether a title speaks of a number, an amount or a need, and not clearly of something other than
/// dies, as `Project number`, `Number of pads` and `Amount ($)` do.
fn speaks_of_quantity(title: &str) -> bool {
    let lower_case = title[..title.floor_char_boundary(80)].to_lowercase();
    let words = words_of(&lower_case);
    let is_about_quantity = |word: &&str| is_among(word, AMOUNTS) || is_among(word, NEEDS);
    let says_number_of = matches!(words[..], ["no" | "nr", "of", ..])
        || (lower_case.starts_with('#') && words.first() == Some(&"of"));
    let is_identifier = match words[..] {
        [.., thing, "number" | "num"] => !is_about_quantity(&thing) && thing != "total",
        _ => false,
    };
    // Only the words before `per` or `on` say what is counted: `Copies per mask` counts no masks.
    let mut subject = words.iter().take_while(|word| !is_among(word, "per on"));
    let is_other_thing = |word: &&str| {
        let singular = word.strip_suffix('s').unwrap_or(word);
        is_among(word, OTHER_THINGS) || is_among(singular, OTHER_THINGS) || is_unit(word)
    };
    (words.iter().any(is_about_quantity) || says_number_of || mentions_pieces(title))
        && !is_identifier
        && !subject.any(is_other_thing)
        && !contradicts(title, Field::Count)
}

/// Whether a word is a unit of length. `in` does not count, since it is more often the preposition.
fn is_unit(word: &str) -> bool {
    word != "in" && Unit::named(word).is_some()
}

/// Whether a value starts with a whole number, as `12 pcs` and `1,200` do. A date or a fraction
/// does not.
fn starts_with_a_whole_number(value: &str) -> bool {
    let number = value.split(|c: char| c.is_whitespace() || c.is_alphabetic());
    let mut groups = number.take(1).flat_map(|it| it.split([',', '.', '\'']));
    let is_digits = |group: &str| !group.is_empty() && group.chars().all(char::is_numeric);
    let is_thousands = |group: &str| is_digits(group) && group.chars().count() == 3;
    groups.next().is_some_and(is_digits) && groups.all(is_thousands)
}

/// Whether the values are 1, 2, 3 and so on, like row numbers.
fn are_serial(values: &[&str]) -> bool {
    let numbers: Option<Vec<u64>> = values.iter().map(|value| value.parse().ok()).collect();
    let follows = |&[last, next]: &[u64; 2]| last.checked_add(1) == Some(next);
    numbers.is_some_and(|it| it.first() == Some(&1) && it.array_windows().all(follows))
}

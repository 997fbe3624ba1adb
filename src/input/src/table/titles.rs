//! Interprets the words in column titles, and in captions above the header.

use super::vocabulary::{Field, NUMBER_NEEDED, NUMBER_OF_DIES, Vocabulary};
use crate::length::Unit;
use dicegrid_model::listed;

/// Filler words that are dropped from a title, since sign-up forms phrase titles as questions.
const FILLER_WORDS: &str = "how many can may we be your the it is";
/// Words that say how many there are.
pub const AMOUNTS: &str = "number num amount quantity quantities qty count copies pcs";
/// Words that say that some are wanted.
pub const NEEDS: &str = "need needs needed want wanted required req reqd requested desired demand";

/// Whether a word is in a list of words with spaces between them.
pub fn is_among(word: &str, words: &str) -> bool {
    words.split(' ').any(|other| other == word)
}

/// Returns the index of the first entry of the vocabulary that has this spelling.
pub fn rank_of(word: &str, vocabulary: Vocabulary) -> Option<usize> {
    vocabulary.iter().position(|entry| is_among(word, entry.1))
}

/// Reduces a title to the spelling to look up in the vocabulary, and the unit that it names. For
/// example, `Die Width (in mm)` gives `width` and millimetres.
pub fn word_and_unit(title: &str, vocabulary: Vocabulary) -> (String, Option<Unit>) {
    let title = title[..title.floor_char_boundary(80)]
        .to_lowercase()
        .replace('×', "x")
        .replace("m²", "m")
        .replace("m^2", "m")
        .replace("mm2", "mm");
    // Take out the unit and the filler words, and join the other words.
    let mut words = words_of(&title);
    let has_inch_sign = title.matches(['"', '″']).count() == 1;
    let named = words.iter().rev().find_map(|word| Unit::named(word));
    let unit = named.or(has_inch_sign.then_some(Unit::INCH));
    words.retain(|word| Unit::named(word).is_none() && !is_among(word, FILLER_WORDS));
    let mut word = words.concat();
    // Phrases for a quantity have too many forms to list, so they are reduced by rule.
    if rank_of(&word, vocabulary).is_none() {
        let counted = counted_things(&words, title.contains('#'));
        word = counted.or_else(|| number_needed(&word)).unwrap_or(word);
    }
    if rank_of(&word, vocabulary).is_some() {
        return (word, unit);
    }
    // The word is still unknown, so try it without a leading `die` or `chip`.
    let word = ["die", "chip"]
        .iter()
        .find_map(|filler| word.strip_prefix(filler).filter(|rest| !rest.is_empty()))
        .unwrap_or(&word);
    // The unit may also be run together with the word.
    let glued = word.char_indices().find_map(|(at, _)| {
        Some((&word[..at], Unit::named(&word[at..])?))
            .filter(|(stem, _)| rank_of(stem, vocabulary).is_some())
    });
    match glued.filter(|_| unit.is_none() && rank_of(word, vocabulary).is_none()) {
        Some((stem, unit)) => (stem.into(), Some(unit)),
        None => (word.into(), unit),
    }
}

/// Reduces a title that starts with "number of" or the like. `No. of chips wanted` gives
/// `chipswanted`, and `# of dies` gives [`NUMBER_OF_DIES`]. Returns `None` for any other title.
fn counted_things(words: &[&str], has_number_sign: bool) -> Option<String> {
    const COUNTING: [&str; 5] = ["no", "nr", "num", "number", "of"];
    const THINGS: [&str; 6] = ["dies", "chips", "copies", "pieces", "devices", "parts"];
    let counting = words
        .iter()
        .take_while(|word| COUNTING.contains(word))
        .count();
    let rest = &words[counting..];
    let counts = (counting > 0 || has_number_sign) && THINGS.contains(rest.first()?);
    counts.then(|| match rest {
        [_] => NUMBER_OF_DIES.into(),
        _ => rest.concat(),
    })
}

/// Returns [`NUMBER_NEEDED`] if a title's joined words are an amount and a need in either order, as
/// in `Number needed`, `No. wanted` or `RequiredQuantity`.
fn number_needed(word: &str) -> Option<String> {
    let is_amount = |rest: &str| is_among(rest, AMOUNTS) || is_among(rest, "no nr");
    let goes_with = |need: &str| {
        let rest = word.strip_suffix(need).or(word.strip_prefix(need));
        rest.is_some_and(is_amount)
    };
    NEEDS
        .split(' ')
        .any(goes_with)
        .then(|| NUMBER_NEEDED.into())
}

/// Whether two titles differ only in case and spacing.
pub fn is_same_title(title: &str, other: &str) -> bool {
    let plain = |title: &str| String::from_iter(title.to_lowercase().split_whitespace());
    title.len() <= 4 * other.len() && plain(title) == plain(other)
}

/// Whether a title's symbols or last word show that it does not mean `field`, although its spelling
/// matches. `Order #` is an identifier and `Amount ($)` a price, while `# ordered` and `Qty #` are
/// quantities.
pub fn contradicts(title: &str, field: Field) -> bool {
    const IDENTIFIERS: [&str; 10] = [
        "#", "№", "n°", "nº", "no", "nr", "num", "number", "id", "ref",
    ];
    let title = title[..title.floor_char_boundary(80)].to_lowercase();
    let is_filler = |c: char| c.is_whitespace() || "()[].:-_".contains(c);
    let after_order = title
        .split_once("order")
        .map(|(_, after)| after.trim_matches(is_filler));
    let is_order_number = after_order.is_some_and(|after| IDENTIFIERS.contains(&after));
    let is_money_or_share = title.contains(['$', '€', '£', '¥', '₹', '%']);
    match field {
        Field::Order => is_order_number || title.starts_with('№') || is_money_or_share,
        Field::Count | Field::Side(_) | Field::Size => is_money_or_share,
        _ => false,
    }
}

/// Returns the unit that a caption such as `All sizes in mil` gives. `200 mm wafers` gives none.
pub fn unit_in_caption(caption: &str) -> Option<Unit> {
    let caption = caption[..caption.floor_char_boundary(200)].to_lowercase();
    let words = words_of(&caption);
    let is_about_sizes = |word: &&str| {
        ["size", "dimension", "unit", "length", "value"].contains(&word.trim_end_matches('s'))
    };
    let after = words
        .iter()
        .skip_while(|word| !is_about_sizes(word))
        .skip(1);
    Unit::named(
        after
            .copied()
            .find(|word| !["are", "is", "given", "in"].contains(word))?,
    )
}

/// Splits a text into its runs of letters and digits.
pub fn words_of(text: &str) -> Vec<&str> {
    text.split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .collect()
}

/// Lists some texts for a message, each cut to a length that can be read.
pub fn quoted<'a>(texts: impl IntoIterator<Item = &'a str>) -> String {
    listed(
        texts
            .into_iter()
            .map(|text| format!("`{}`", &text[..text.floor_char_boundary(60)])),
    )
}

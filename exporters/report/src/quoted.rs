//! Renders a message of the terminal for a page, where its backticks would only be noise.

use maud::{Markup, html};

/// Renders a message, with each part between backticks as code.
pub fn quoted(message: &str) -> Markup {
    let mut parts = Vec::new();
    let mut rest = message;
    while let Some((before, code, after)) = first_quotation(rest) {
        parts.push((before, code));
        rest = after;
    }
    html! {
        @for (before, code) in parts { (before) code { bdi { (code) } } }
        (rest)
    }
}

/// Splits a text at its first quotation. That starts and ends with a word, so a backtick within a
/// user's name stays.
fn first_quotation(text: &str) -> Option<(&str, &str, &str)> {
    let backticks = || text.match_indices('`').map(|(at, _)| at);
    let start = backticks().find(|&at| !text[..at].ends_with(char::is_alphanumeric))?;
    let is_end = |&at: &usize| at > start && !text[at + 1..].starts_with(char::is_alphanumeric);
    let end = backticks().find(is_end)?;
    Some((&text[..start], &text[start + 1..end], &text[end + 1..]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quotations_become_code_and_a_names_own_backtick_stays() {
        assert_eq!(
            quoted("`<a>` and (`b`c`) in d`e.gds").into_string(),
            "<code><bdi>&lt;a&gt;</bdi></code> and (<code><bdi>b`c</bdi></code>) in d`e.gds"
        );
    }
}

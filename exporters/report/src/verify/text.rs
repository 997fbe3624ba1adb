//! Compares a page's text with that of a page that is made anew from the result.
//!
//! Only the text and the maps' data are compared, so the styling may change between releases. The
//! warnings, findings and measurements are left out, since `check` neither repeats the run nor opens
//! the layouts. Of a page with another release's wording, only the figures are compared.

use crate::page::WORDING;

/// The start and the end of a part of a page.
type Part = [&'static str; 2];

/// The parts that are not compared.
const LEFT_OUT: [Part; 6] = [
    ["<style", "</style>"],
    ["<script type=\"module\"", "</script>"],
    ["<section id=\"warnings\"", "</section>"],
    ["<section id=\"findings\"", "</section>"],
    ["<aside", "</aside>"],
    ["<dd class=\"measured\"", "</dd>"],
];
/// The parts that have only figures, and are alike in all releases: the rows of the table of dies, the
/// costs, a customer's cost, a receipt's file and hash, and the maps' data.
const FIGURES: [Part; 5] = [
    ["<tr class=", "</tr>"],
    ["<section id=\"costs\"", "</tbody>"],
    ["<p>Your share of the cost is", "</b>"],
    ["<dt>File</dt>", "</code>"],
    ["<script id=\"scene\"", "</script>"],
];
/// The cell that names a die's plates. The table of dies did not have it in earlier releases.
const PLATES_CELL: Part = ["<td class=\"plates", "</td>"];
/// The bytes that a message quotes on each side of a difference.
const CONTEXT: usize = 40;

/// Describes the first difference, if there is one.
pub fn fault(page: &str, anew: &str) -> Option<String> {
    let [found, meant] = match page.contains(WORDING) {
        true => [page, anew].map(|page| texts(page, &LEFT_OUT)),
        false => [page, anew].map(figures),
    };
    let index = (0..found.len().max(meant.len())).find(|&at| found.get(at) != meant.get(at))?;
    let before = meant[index.saturating_sub(3)..index].join(" ");
    let before = excerpt(&before, before.len());
    let [found, meant] = [found, meant].map(|texts| texts.get(index).copied().unwrap_or_default());
    let pairs = found.bytes().zip(meant.bytes());
    let alike = pairs.take_while(|(a, b)| a == b).count();
    Some(format!(
        "after `{before}` it says `{}`, but result.json gives `{}`",
        excerpt(found, alike),
        excerpt(meant, alike)
    ))
}

/// Lists the texts within the parts that have only figures.
fn figures(page: &str) -> Vec<&str> {
    let mut figures = Vec::new();
    for [start, end] in FIGURES {
        for (at, _) in page.match_indices(start) {
            let length = page[at..].find(end).map_or(0, |length| length + end.len());
            figures.extend(texts(&page[at..at + length], &[PLATES_CELL]));
        }
    }
    figures
}

/// Lists the texts between the tags. A user's text cannot pass for a tag, since its `<` is escaped.
fn texts<'a>(mut page: &'a str, left_out: &[Part]) -> Vec<&'a str> {
    let mut texts = Vec::new();
    while let Some(tag) = page.find('<') {
        let (text, rest) = page.split_at(tag);
        texts.extend(Some(text.trim()).filter(|text| !text.is_empty()));
        let part = left_out.iter().find(|[start, _]| rest.starts_with(start));
        let [start, end] = part.copied().unwrap_or(["<", ">"]);
        page = rest[start.len()..].split_once(end).map_or("", |it| it.1);
    }
    texts
}

fn excerpt(text: &str, around: usize) -> &str {
    let start = text.floor_char_boundary(around.saturating_sub(CONTEXT));
    &text[start..text.floor_char_boundary(around + CONTEXT)]
}

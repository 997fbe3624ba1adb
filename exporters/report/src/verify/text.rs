//! Compares a page's text with that of a page that is made anew from the result.
//!
//! Only the text and the maps' data are compared, so the styling may change between releases. The
//! findings and measurements are left out, since they come from the layouts, which `check` does not open.

/// The start and the end of each part of the page that is not compared.
const LEFT_OUT: [[&str; 2]; 6] = [
    ["<style", "</style>"],
    ["<script type=\"module\"", "</script>"],
    ["<section id=\"findings\"", "</section>"],
    ["<aside", "</aside>"],
    ["<dd class=\"measured\"", "</dd>"],
    // The reports of earlier releases may give the largest chips too small.
    ["<dt>oversize</dt>", "<dt>"],
];
/// The bytes that a message quotes on each side of a difference.
const CONTEXT: usize = 40;

/// Describes the first difference, if there is one.
pub fn fault(page: &str, anew: &str) -> Option<String> {
    // Earlier releases worded the steps of a sheet otherwise. Their numbers are verified in any case.
    let has_earlier_steps = page.contains(" data-saw=") && !page.contains("<ol class=\"steps\">");
    let steps = has_earlier_steps.then_some(["<ol", "</ol>"]);
    let left_out = Vec::from_iter(LEFT_OUT.into_iter().chain(steps));
    let [found, meant] = [page, anew].map(|page| texts(page, &left_out));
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

/// Lists the texts between the tags. A user's text cannot pass for a tag, since its `<` is escaped.
fn texts<'a>(mut page: &'a str, left_out: &[[&str; 2]]) -> Vec<&'a str> {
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

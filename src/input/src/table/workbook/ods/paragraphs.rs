//! The text in a cell of an ods workbook.

use super::styles::Styles;
use crate::table::looks::Mar;
use crate::table::workbook::cell::Font;
use crate::table::workbook::package::{Node, attribute, number};

/// Spaces in a row, and spans inside each other.
const MOST_KEPT: usize = 16;

#[derive(Default)]
pub struct Paragraphs {
    /// Each stretch of text, with the styles of the spans around it.
    runs: Vec<(Vec<String>, String)>,
    spans: Vec<String>,
    is_in_paragraph: bool,
}

impl Paragraphs {
    pub fn take(&mut self, node: &Node) {
        match node {
            Node::Open("p" | "h", _) => {
                self.add(if self.runs.is_empty() { "" } else { "\n" });
                self.is_in_paragraph = true;
            }
            Node::Close("p" | "h") => self.is_in_paragraph = false,
            Node::Open("span", tag) => {
                (self.spans).push(attribute(tag, "style-name").unwrap_or_default());
            }
            Node::Close("span") => drop(self.spans.pop()),
            Node::Open("s", tag) => {
                self.add(&" ".repeat(number(tag, "c").unwrap_or(1).min(MOST_KEPT)))
            }
            Node::Open("tab", _) => self.add("\t"),
            Node::Open("line-break", _) => self.add("\n"),
            Node::Text(_, text) if self.is_in_paragraph => self.add(text),
            _ => {}
        }
    }

    fn add(&mut self, text: &str) {
        let spans = &self.spans[self.spans.len().saturating_sub(MOST_KEPT)..];
        match self.runs.last_mut() {
            Some((last_spans, run)) if last_spans == spans => run.push_str(text),
            _ => self.runs.push((spans.to_vec(), text.into())),
        }
    }

    /// Whether it has not even an empty paragraph.
    pub fn is_missing(&self) -> bool {
        self.runs.is_empty()
    }

    pub fn plain(&self) -> String {
        self.runs.iter().map(|(_, text)| text.as_str()).collect()
    }

    /// `font` is the cell's.
    pub fn mar(&self, font: Font, styles: &Styles) -> Option<Mar> {
        if self.runs.iter().all(|(_, text)| text.is_empty()) {
            return font.is_struck.then_some(Mar::Struck);
        }
        let font_of =
            |spans: &[String]| (spans.iter()).fold(font, |font, it| styles.font_of_span(it, font));
        Font::mar_of((self.runs.iter()).map(|(spans, text)| (font_of(spans), text.as_str())))
    }
}

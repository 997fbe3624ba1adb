//! Collects the text of a cell in an ods workbook, with the styles of its parts.

use super::styles::Styles;
use crate::table::formatting::Distortion;
use crate::table::workbook::cell::Font;
use crate::table::workbook::package::{XmlEvent, attribute, number};

/// The most spaces that one element may stand for, and the most nested spans whose styles are kept.
const MOST_KEPT: usize = 16;

/// The paragraphs of one cell, joined by line breaks.
#[derive(Default)]
pub struct Paragraphs {
    /// Each run of text, with the styles of the spans around it, outermost first.
    runs: Vec<(Vec<String>, String)>,
    /// The styles of the spans that are open.
    spans: Vec<String>,
    is_in_paragraph: bool,
}

impl Paragraphs {
    pub fn handle(&mut self, event: &XmlEvent) {
        match event {
            XmlEvent::Open("p" | "h", _) => {
                self.add(if self.runs.is_empty() { "" } else { "\n" });
                self.is_in_paragraph = true;
            }
            XmlEvent::Close("p" | "h") => self.is_in_paragraph = false,
            XmlEvent::Open("span", tag) => {
                (self.spans).push(attribute(tag, "style-name").unwrap_or_default());
            }
            XmlEvent::Close("span") => drop(self.spans.pop()),
            XmlEvent::Open("s", tag) => {
                self.add(&" ".repeat(number(tag, "c").unwrap_or(1).min(MOST_KEPT)))
            }
            XmlEvent::Open("tab", _) => self.add("\t"),
            XmlEvent::Open("line-break", _) => self.add("\n"),
            XmlEvent::Text(_, text) if self.is_in_paragraph => self.add(text),
            _ => {}
        }
    }

    /// Appends text in the styles of the open spans.
    fn add(&mut self, text: &str) {
        let spans = &self.spans[self.spans.len().saturating_sub(MOST_KEPT)..];
        match self.runs.last_mut() {
            Some((last_spans, run)) if last_spans == spans => run.push_str(text),
            _ => self.runs.push((spans.to_vec(), text.into())),
        }
    }

    /// Whether the cell has no paragraph at all, not even an empty one.
    pub fn is_missing(&self) -> bool {
        self.runs.is_empty()
    }

    /// Returns the text without its styles.
    pub fn plain(&self) -> String {
        self.runs.iter().map(|(_, text)| text.as_str()).collect()
    }

    /// Returns the distortion that the fonts cause. `font` is the cell's, which spans may override.
    pub fn distortion(&self, font: Font, styles: &Styles) -> Option<Distortion> {
        if self.runs.iter().all(|(_, text)| text.is_empty()) {
            return font.is_struck.then_some(Distortion::Struck);
        }
        let font_of =
            |spans: &[String]| (spans.iter()).fold(font, |font, it| styles.font_of_span(it, font));
        Font::distortion_of((self.runs.iter()).map(|(spans, text)| (font_of(spans), text.as_str())))
    }
}

//! Reads the styles of an ods workbook. Number styles are translated into Excel's format codes, so
//! that [`NumberFormat`] serves all workbooks.

use crate::table::number_format::NumberFormat;
use crate::table::workbook::cell::Font;
use crate::table::workbook::package::{XmlEvent, attribute, flag, number};
use quick_xml::events::BytesStart;
use std::collections::HashMap;

/// The longest chain of parent styles that is followed, so that a cycle ends.
const ANCESTORS: usize = 16;
/// The length at which a format code stops growing. [`NumberFormat`] treats a code this long as
/// unsupported anyway.
const LONGEST_CODE: usize = 1_024;

/// The styles of a workbook, by name.
#[derive(Default)]
pub struct Styles {
    /// The styles of each [`Family`]. Styles of different families may have the same name.
    named: [HashMap<String, Style>; 3],
    of_numbers: HashMap<String, NumberStyle>,
    /// The style that is being read.
    open: Option<OpenStyle>,
}

/// The kind of thing that a style applies to.
#[derive(Clone, Copy)]
enum Family {
    Cell,
    Span,
    Sheet,
}

impl Family {
    /// Returns a style's family, or `None` for a family that cannot change what a cell means.
    fn of(style: &BytesStart) -> Option<Self> {
        match attribute(style, "family").as_deref() {
            Some("table-cell") | None => Some(Self::Cell),
            Some("text") => Some(Self::Span),
            Some("table") => Some(Self::Sheet),
            Some(_) => None,
        }
    }
}

/// A style whose element has not ended yet, with its name.
enum OpenStyle {
    Style(Family, String, Style),
    Number(String, NumberStyle),
}

/// The style of a cell, a span of text or a sheet. A property that is `None` is inherited from the
/// parent.
#[derive(Default)]
struct Style {
    parent: Option<String>,
    number_style: Option<String>,
    is_struck: Option<bool>,
    is_raised: Option<bool>,
    is_hidden: bool,
    /// The styles that take its place under some condition.
    conditional: Vec<String>,
}

/// A number style, translated into one section of a format code.
#[derive(Default)]
struct NumberStyle {
    code: String,
    is_percentage: bool,
    /// Each condition, such as `>=0`, with the style that applies under it.
    cases: Vec<(String, String)>,
}

impl Styles {
    pub fn handle(&mut self, event: &XmlEvent) {
        const OF_NUMBERS: [&str; 4] = [
            "number-style",
            "percentage-style",
            "currency-style",
            "text-style",
        ];
        let name = |tag| attribute(tag, "name").unwrap_or_default();
        match (event, &mut self.open) {
            (XmlEvent::Open("style", tag), _) => {
                let style = Style {
                    parent: attribute(tag, "parent-style-name"),
                    number_style: attribute(tag, "data-style-name"),
                    ..Style::default()
                };
                self.open =
                    Family::of(tag).map(|family| OpenStyle::Style(family, name(tag), style));
            }
            (XmlEvent::Open(element, tag), _) if OF_NUMBERS.contains(element) => {
                let style = NumberStyle {
                    is_percentage: *element == "percentage-style",
                    ..NumberStyle::default()
                };
                self.open = Some(OpenStyle::Number(name(tag), style));
            }
            (XmlEvent::Close(element), _)
                if *element == "style" || OF_NUMBERS.contains(element) =>
            {
                match self.open.take() {
                    Some(OpenStyle::Style(family, name, style)) => {
                        self.named[family as usize].insert(name, style);
                    }
                    Some(OpenStyle::Number(name, style)) => {
                        drop(self.of_numbers.insert(name, style))
                    }
                    None => {}
                }
            }
            (XmlEvent::Open(element, tag), Some(OpenStyle::Style(.., style))) => {
                style.handle(element, tag)
            }
            (_, Some(OpenStyle::Number(_, style))) => style.handle(event),
            _ => {}
        }
    }

    /// Returns the named style, then its parent, and so on.
    fn self_and_ancestors(&self, family: Family, name: &str) -> impl Iterator<Item = &Style> {
        let styles = &self.named[family as usize];
        let parent = |style: &&Style| styles.get(style.parent.as_ref()?);
        std::iter::successors(styles.get(name), parent).take(ANCESTORS)
    }

    pub fn font_of_cell(&self, name: &str) -> Font {
        self.font(Family::Cell, name, Font::default())
    }

    /// Returns the font of a span. What its style does not set comes from `around`, the font of the
    /// enclosing text.
    pub fn font_of_span(&self, name: &str, around: Font) -> Font {
        self.font(Family::Span, name, around)
    }

    fn font(&self, family: Family, name: &str, around: Font) -> Font {
        let inherited =
            |of: fn(&Style) -> Option<bool>| self.self_and_ancestors(family, name).find_map(of);
        Font {
            is_struck: inherited(|style| style.is_struck).unwrap_or(around.is_struck),
            is_raised: inherited(|style| style.is_raised).unwrap_or(around.is_raised),
        }
    }

    pub fn hides_sheet(&self, name: &str) -> bool {
        self.self_and_ancestors(Family::Sheet, name)
            .any(|style| style.is_hidden)
    }

    /// Returns the names of the styles that replace this cell style under some condition.
    pub fn conditional(&self, name: &str) -> &[String] {
        let own = self.self_and_ancestors(Family::Cell, name).next();
        own.map_or(&[], |style| &style.conditional)
    }

    /// Returns the number format of a cell style. The conditional cases become its first sections.
    pub fn format(&self, name: &str) -> NumberFormat {
        let named = (self.self_and_ancestors(Family::Cell, name))
            .find_map(|style| style.number_style.as_ref());
        let Some(style) = named.and_then(|name| self.of_numbers.get(name)) else {
            return NumberFormat::default();
        };
        let section = |(condition, name): &(String, String)| {
            Some(format!(
                "[{condition}]{}",
                self.of_numbers.get(name)?.code()
            ))
        };
        let mut sections = Vec::from_iter(style.cases.iter().take(3).filter_map(section));
        sections.push(style.code().into());
        NumberFormat::parse(&sections.join(";"))
    }
}

impl Style {
    fn handle(&mut self, element: &str, tag: &BytesStart) {
        match element {
            "text-properties" => {
                // LibreOffice may state either alone.
                let lines = ["text-line-through-style", "text-line-through-type"];
                let lines = lines.iter().filter_map(|name| attribute(tag, name));
                self.is_struck = lines.map(|line| line != "none").max();
                let position = attribute(tag, "text-position");
                self.is_raised = position.map(|position| !position.starts_with("0%"));
            }
            "table-properties" => self.is_hidden = flag(tag, "display") == Some(false),
            "map" => self.conditional.extend(attribute(tag, "apply-style-name")),
            _ => {}
        }
    }
}

impl NumberStyle {
    /// Returns the format code. An empty style displays nothing, so it gives `""`: an empty code
    /// would mean the format `General`.
    fn code(&self) -> &str {
        if self.code.is_empty() {
            "\"\""
        } else {
            &self.code
        }
    }

    fn handle(&mut self, event: &XmlEvent) {
        if self.code.len() > LONGEST_CODE {
            return;
        }
        match event {
            XmlEvent::Open("number" | "scientific-number" | "fraction", tag) => {
                let zeros = number(tag, "min-integer-digits").unwrap_or(0).min(30);
                self.code += &format!("#{}", "0".repeat(zeros));
                let factor: f64 = number(tag, "display-factor").unwrap_or(1.0);
                match (0..6).find(|&power| 1e3f64.powi(power) == factor) {
                    Some(thousands) => self.code += &",".repeat(thousands as usize),
                    None => self.mark_unsupported(),
                }
            }
            XmlEvent::Open("embedded-text", _) => self.mark_unsupported(),
            XmlEvent::Open("text-content", _) => self.code.push('@'),
            XmlEvent::Open("map", tag) => {
                let condition = attribute(tag, "condition").unwrap_or_default();
                let condition = condition.replace("value()", "").replace("!=", "<>");
                let style = attribute(tag, "apply-style-name").unwrap_or_default();
                self.cases.push((condition, style));
            }
            XmlEvent::Text("text" | "currency-symbol", text) => {
                for character in text.chars() {
                    if !(self.is_percentage && character == '%') {
                        self.code.push('\\');
                    }
                    self.code.push(character);
                }
            }
            _ => {}
        }
    }

    /// Marks the format as unsupported, by appending text between digits.
    fn mark_unsupported(&mut self) {
        self.code += "\\-#";
    }
}

//! The styles of an ods workbook. Its number styles become the format codes of other workbooks.

use crate::table::number_format::NumberFormat;
use crate::table::workbook::cell::Font;
use crate::table::workbook::package::{Node, attribute, flag, number};
use quick_xml::events::BytesStart;
use std::collections::HashMap;

/// A style's parents are followed this far, so that a circle of them ends.
const ANCESTORS: usize = 16;
/// More than a format code may have.
const LONGEST_CODE: usize = 1_024;

#[derive(Default)]
pub struct Styles {
    /// By family. Styles of different families may have one name.
    named: [HashMap<String, Style>; 3],
    of_numbers: HashMap<String, NumberStyle>,
    open: Option<Open>,
}

/// What a style is for.
#[derive(Clone, Copy)]
enum Family {
    Cell,
    Span,
    Sheet,
}

impl Family {
    /// Gives nothing for the families that do not change what a cell says.
    fn of(style: &BytesStart) -> Option<Self> {
        match attribute(style, "family").as_deref() {
            Some("table-cell") | None => Some(Self::Cell),
            Some("text") => Some(Self::Span),
            Some("table") => Some(Self::Sheet),
            Some(_) => None,
        }
    }
}

enum Open {
    Style(Family, String, Style),
    Number(String, NumberStyle),
}

/// Of a cell, a stretch of text or a sheet. What it does not say, its parent does.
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

#[derive(Default)]
struct NumberStyle {
    code: String,
    is_percentage: bool,
    /// Each condition, such as `>=0`, with the style that applies under it.
    cases: Vec<(String, String)>,
}

impl Styles {
    pub fn take(&mut self, node: &Node) {
        const OF_NUMBERS: [&str; 4] = [
            "number-style",
            "percentage-style",
            "currency-style",
            "text-style",
        ];
        let name = |tag| attribute(tag, "name").unwrap_or_default();
        match (node, &mut self.open) {
            (Node::Open("style", tag), _) => {
                let style = Style {
                    parent: attribute(tag, "parent-style-name"),
                    number_style: attribute(tag, "data-style-name"),
                    ..Style::default()
                };
                self.open = Family::of(tag).map(|family| Open::Style(family, name(tag), style));
            }
            (Node::Open(element, tag), _) if OF_NUMBERS.contains(element) => {
                let style = NumberStyle {
                    is_percentage: *element == "percentage-style",
                    ..NumberStyle::default()
                };
                self.open = Some(Open::Number(name(tag), style));
            }
            (Node::Close(element), _) if *element == "style" || OF_NUMBERS.contains(element) => {
                match self.open.take() {
                    Some(Open::Style(family, name, style)) => {
                        self.named[family as usize].insert(name, style);
                    }
                    Some(Open::Number(name, style)) => drop(self.of_numbers.insert(name, style)),
                    None => {}
                }
            }
            (Node::Open(element, tag), Some(Open::Style(.., style))) => style.take(element, tag),
            (_, Some(Open::Number(_, style))) => style.take(node),
            _ => {}
        }
    }

    fn lineage(&self, family: Family, name: &str) -> impl Iterator<Item = &Style> {
        let styles = &self.named[family as usize];
        let parent = |style: &&Style| styles.get(style.parent.as_ref()?);
        std::iter::successors(styles.get(name), parent).take(ANCESTORS)
    }

    pub fn font_of_cell(&self, name: &str) -> Font {
        self.font(Family::Cell, name, Font::default())
    }

    /// `around` is the font of the text around it.
    pub fn font_of_span(&self, name: &str, around: Font) -> Font {
        self.font(Family::Span, name, around)
    }

    fn font(&self, family: Family, name: &str, around: Font) -> Font {
        let said = |of: fn(&Style) -> Option<bool>| self.lineage(family, name).find_map(of);
        Font {
            is_struck: said(|style| style.is_struck).unwrap_or(around.is_struck),
            is_raised: said(|style| style.is_raised).unwrap_or(around.is_raised),
        }
    }

    pub fn hides_sheet(&self, name: &str) -> bool {
        self.lineage(Family::Sheet, name)
            .any(|style| style.is_hidden)
    }

    pub fn conditional(&self, name: &str) -> &[String] {
        let own = self.lineage(Family::Cell, name).next();
        own.map_or(&[], |style| &style.conditional)
    }

    pub fn format(&self, name: &str) -> NumberFormat {
        let named =
            (self.lineage(Family::Cell, name)).find_map(|style| style.number_style.as_ref());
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
    fn take(&mut self, element: &str, tag: &BytesStart) {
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
    /// An empty code would mean the general format, but an empty style shows nothing.
    fn code(&self) -> &str {
        if self.code.is_empty() {
            "\"\""
        } else {
            &self.code
        }
    }

    fn take(&mut self, node: &Node) {
        if self.code.len() > LONGEST_CODE {
            return;
        }
        match node {
            Node::Open("number" | "scientific-number" | "fraction", tag) => {
                let zeros = number(tag, "min-integer-digits").unwrap_or(0).min(30);
                self.code += &format!("#{}", "0".repeat(zeros));
                let factor: f64 = number(tag, "display-factor").unwrap_or(1.0);
                match (0..6).find(|&power| 1e3f64.powi(power) == factor) {
                    Some(thousands) => self.code += &",".repeat(thousands as usize),
                    None => self.obscure(),
                }
            }
            Node::Open("embedded-text", _) => self.obscure(),
            Node::Open("text-content", _) => self.code.push('@'),
            Node::Open("map", tag) => {
                let condition = attribute(tag, "condition").unwrap_or_default();
                let condition = condition.replace("value()", "").replace("!=", "<>");
                let style = attribute(tag, "apply-style-name").unwrap_or_default();
                self.cases.push((condition, style));
            }
            Node::Text("text" | "currency-symbol", text) => {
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

    /// Text between digits makes a format obscure.
    fn obscure(&mut self) {
        self.code += "\\-#";
    }
}

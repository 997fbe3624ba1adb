//! Reads the formatting of an xlsx sheet that the calamine crate does not give, from the workbook's
//! XML: rich text, hidden rows and columns, and conditional formats.

use crate::table::formatting::{Area, Distortion, Formatting};
use crate::table::number_format::NumberFormat;
use crate::table::workbook::cell::Font;
use crate::table::workbook::damaged;
use crate::table::workbook::package::{Package, XmlEvent, attribute, flag, number};
use quick_xml::events::BytesStart;
use std::collections::{BTreeSet, HashMap};

/// Adds the named sheet's rich text, hidden rows and columns, and conditional formats to
/// `formatting`.
pub fn add_formatting(
    package: &mut Package,
    sheet: &str,
    formatting: &mut Formatting,
) -> Result<(), String> {
    let part = part_of(package, sheet)?;
    let mut scanner = SheetScanner {
        distorted_strings: distorted_strings(package)?,
        rule_styles: rule_styles(package)?,
        ..SheetScanner::default()
    };
    package.walk(&part, |event| scanner.handle(event, formatting))
}

/// Returns the path of the XML part that holds the named sheet.
fn part_of(package: &mut Package, sheet: &str) -> Result<String, String> {
    let mut id = None;
    package.walk("workbook.xml", |event| match event {
        XmlEvent::Open("sheet", tag) if attribute(tag, "name").as_deref() == Some(sheet) => {
            id = attribute(tag, "id")
        }
        _ => {}
    })?;
    let mut part = None;
    package.walk("workbook.xml.rels", |event| match event {
        XmlEvent::Open("Relationship", tag) if attribute(tag, "Id") == id => {
            part = attribute(tag, "Target")
        }
        _ => {}
    })?;
    part.ok_or_else(|| damaged(format_args!("the sheet `{sheet}` has no part")))
}

/// Returns the distortion of each shared string that has one, by its index in the shared string
/// table.
fn distorted_strings(package: &mut Package) -> Result<HashMap<usize, Distortion>, String> {
    let mut distorted = HashMap::new();
    let mut index = 0;
    let mut text = RichText::default();
    package.walk("sharedStrings.xml", |event| {
        text.handle(event);
        if let XmlEvent::Close("si") = event {
            distorted.extend(text.distortion.take().map(|distortion| (index, distortion)));
            index += 1;
        }
    })?;
    Ok(distorted)
}

/// Returns the distortions that each style for conditional formats (`dxf`) causes, in the order of
/// the styles.
fn rule_styles(package: &mut Package) -> Result<Vec<BTreeSet<Distortion>>, String> {
    let mut styles = Vec::new();
    let mut effects = BTreeSet::new();
    package.walk("styles.xml", |event| match event {
        XmlEvent::Open("dxf", _) => effects.clear(),
        XmlEvent::Close("dxf") => styles.push(effects.clone()),
        _ => effects.extend(effect_of(event)),
    })?;
    Ok(styles)
}

/// Returns the distortion that one element of a conditional style causes, if any.
fn effect_of(event: &XmlEvent) -> Option<Distortion> {
    match event {
        XmlEvent::Open("strike", tag) if flag(tag, "val") != Some(false) => {
            Some(Distortion::Struck)
        }
        XmlEvent::Open("numFmt", tag)
            if !NumberFormat::parse(&attribute(tag, "formatCode")?).is_plain() =>
        {
            Some(Distortion::MisleadingFormat)
        }
        _ => None,
    }
}

/// Finds the distortion of a rich text from the XML events of its runs, each of which has its own
/// font.
#[derive(Default)]
struct RichText {
    font: Font,
    distortion: Option<Distortion>,
}

impl RichText {
    fn handle(&mut self, event: &XmlEvent) {
        match event {
            XmlEvent::Open("strike", tag) => self.font.is_struck = flag(tag, "val") != Some(false),
            XmlEvent::Open("vertAlign", tag) => {
                self.font.is_raised = attribute(tag, "val").as_deref() != Some("baseline")
            }
            XmlEvent::Text("t", text) => {
                let of_run = self.font.distortion(text);
                self.distortion = self.distortion.into_iter().chain(of_run).min();
            }
            XmlEvent::Close("r") => self.font = Font::default(),
            _ => {}
        }
    }
}

/// Collects the formatting from the XML events of a sheet's part.
#[derive(Default)]
struct SheetScanner {
    distorted_strings: HashMap<usize, Distortion>,
    rule_styles: Vec<BTreeSet<Distortion>>,
    /// The current row's number. It is tracked, as is the column, because a row or cell that does
    /// not state its position follows the one before.
    line: u32,
    next_column: usize,
    holds_shared_string: bool,
    text: RichText,
    /// The areas of the conditional format that is being read.
    areas: Vec<Area>,
    /// The distortions that its rules may cause.
    effects: BTreeSet<Distortion>,
}

impl SheetScanner {
    fn handle(&mut self, event: &XmlEvent, formatting: &mut Formatting) {
        let is_hidden = |tag: &BytesStart, size: &str| {
            flag(tag, "hidden") == Some(true) || number(tag, size) == Some(0.0)
        };
        self.text.handle(event);
        match event {
            XmlEvent::Open("col", tag) if is_hidden(tag, "width") => {
                let [first, last] = ["min", "max"]
                    .map(|end| number::<usize>(tag, end).unwrap_or(1).saturating_sub(1));
                formatting.hidden_columns.push(first..=last);
            }
            XmlEvent::Open("row", tag) => {
                self.line = number(tag, "r").unwrap_or(self.line.saturating_add(1));
                self.next_column = 0;
                formatting
                    .hidden_lines
                    .extend(is_hidden(tag, "ht").then_some(self.line));
            }
            XmlEvent::Open("c", tag) => {
                let stated = attribute(tag, "r").and_then(|name| position(&name).0);
                self.next_column = stated.unwrap_or(self.next_column).saturating_add(1);
                self.holds_shared_string = attribute(tag, "t").as_deref() == Some("s");
            }
            XmlEvent::Text("v", index) if self.holds_shared_string => {
                self.text.distortion = index
                    .trim()
                    .parse()
                    .ok()
                    .and_then(|index| self.distorted_strings.get(&index))
                    .copied();
            }
            XmlEvent::Close("c") => {
                if let Some(distortion) = self.text.distortion.take() {
                    formatting
                        .distorted
                        .entry((self.next_column.saturating_sub(1), self.line))
                        .or_insert(distortion);
                }
            }
            _ => self.handle_rule(event, formatting),
        }
    }

    /// Handles an event of a conditional format. The older kind names its cells in an attribute and
    /// its style by index. The newer kind holds both as child elements.
    fn handle_rule(&mut self, event: &XmlEvent, formatting: &mut Formatting) {
        match event {
            XmlEvent::Open("conditionalFormatting", tag) => {
                self.areas = areas(&attribute(tag, "sqref").unwrap_or_default());
                self.effects.clear();
            }
            XmlEvent::Text("sqref", names) => self.areas = areas(names),
            XmlEvent::Open("cfRule", tag) => {
                let style =
                    number(tag, "dxfId").and_then(|index: usize| self.rule_styles.get(index));
                self.effects.extend(style.into_iter().flatten());
            }
            XmlEvent::Close("conditionalFormatting") => {
                for distortion in std::mem::take(&mut self.effects) {
                    formatting
                        .conditional
                        .extend(self.areas.iter().map(|area| (area.clone(), distortion)));
                }
            }
            _ => self.effects.extend(effect_of(event)),
        }
    }
}

/// Parses a list of cell ranges, such as `A2:F40 H:H`.
fn areas(names: &str) -> Vec<Area> {
    let area = |name: &str| {
        let (first, last) = name.split_once(':').unwrap_or((name, name));
        let first = position(first);
        let last = position(last);
        Area {
            columns: first.0.unwrap_or(0)..=last.0.unwrap_or(usize::MAX),
            lines: first.1.unwrap_or(0)..=last.1.unwrap_or(u32::MAX),
        }
    };
    names.split_whitespace().map(area).collect()
}

/// Parses a reference such as `$B$7` into a column from 0 and a line from 1. Either may be missing.
fn position(name: &str) -> (Option<usize>, Option<u32>) {
    let letters = name.bytes().filter(u8::is_ascii_alphabetic).take(4);
    let column = letters.fold(0, |column, letter| {
        26 * column + usize::from(letter.to_ascii_uppercase() - b'A') + 1
    });
    let line = name.trim_start_matches(|c: char| !c.is_ascii_digit());
    (column.checked_sub(1), line.parse().ok())
}

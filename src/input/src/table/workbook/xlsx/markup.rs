//! What calamine does not tell of a sheet, read from the workbook's XML: rich text, hidden lines
//! and conditional formats.

use crate::table::looks::{Area, Looks, Mar};
use crate::table::number_format::NumberFormat;
use crate::table::workbook::cell::Font;
use crate::table::workbook::damaged;
use crate::table::workbook::package::{Node, Package, attribute, flag, number};
use quick_xml::events::BytesStart;
use std::collections::{BTreeSet, HashMap};

pub fn add_looks(package: &mut Package, sheet: &str, looks: &mut Looks) -> Result<(), String> {
    let part = part_of(package, sheet)?;
    let mut scanner = SheetScanner {
        marred_strings: marred_strings(package)?,
        rule_styles: rule_styles(package)?,
        ..SheetScanner::default()
    };
    package.walk(&part, |node| scanner.take(node, looks))
}

fn part_of(package: &mut Package, sheet: &str) -> Result<String, String> {
    let mut id = None;
    package.walk("workbook.xml", |node| match node {
        Node::Open("sheet", tag) if attribute(tag, "name").as_deref() == Some(sheet) => {
            id = attribute(tag, "id")
        }
        _ => {}
    })?;
    let mut part = None;
    package.walk("workbook.xml.rels", |node| match node {
        Node::Open("Relationship", tag) if attribute(tag, "Id") == id => {
            part = attribute(tag, "Target")
        }
        _ => {}
    })?;
    part.ok_or_else(|| damaged(format_args!("the sheet `{sheet}` has no part")))
}

/// By their index among the texts that the sheets share.
fn marred_strings(package: &mut Package) -> Result<HashMap<usize, Mar>, String> {
    let mut marred = HashMap::new();
    let mut index = 0;
    let mut text = RichText::default();
    package.walk("sharedStrings.xml", |node| {
        text.take(node);
        if let Node::Close("si") = node {
            marred.extend(text.mar.take().map(|mar| (index, mar)));
            index += 1;
        }
    })?;
    Ok(marred)
}

/// What each of the styles for conditional formats does.
fn rule_styles(package: &mut Package) -> Result<Vec<BTreeSet<Mar>>, String> {
    let mut styles = Vec::new();
    let mut effects = BTreeSet::new();
    package.walk("styles.xml", |node| match node {
        Node::Open("dxf", _) => effects.clear(),
        Node::Close("dxf") => styles.push(effects.clone()),
        _ => effects.extend(effect_of(node)),
    })?;
    Ok(styles)
}

fn effect_of(node: &Node) -> Option<Mar> {
    match node {
        Node::Open("strike", tag) if flag(tag, "val") != Some(false) => Some(Mar::Struck),
        Node::Open("numFmt", tag)
            if !NumberFormat::parse(&attribute(tag, "formatCode")?).is_plain() =>
        {
            Some(Mar::Disguised)
        }
        _ => None,
    }
}

/// Follows the runs of a text, each of which has a font of its own.
#[derive(Default)]
struct RichText {
    font: Font,
    mar: Option<Mar>,
}

impl RichText {
    fn take(&mut self, node: &Node) {
        match node {
            Node::Open("strike", tag) => self.font.is_struck = flag(tag, "val") != Some(false),
            Node::Open("vertAlign", tag) => {
                self.font.is_raised = attribute(tag, "val").as_deref() != Some("baseline")
            }
            Node::Text("t", text) => {
                let of_run = self.font.mar(text);
                self.mar = self.mar.into_iter().chain(of_run).min();
            }
            Node::Close("r") => self.font = Font::default(),
            _ => {}
        }
    }
}

#[derive(Default)]
struct SheetScanner {
    marred_strings: HashMap<usize, Mar>,
    rule_styles: Vec<BTreeSet<Mar>>,
    /// Rows and cells need not say where they are, and then follow the one before.
    line: u32,
    next_column: usize,
    holds_shared_string: bool,
    text: RichText,
    /// Of the conditional format that is being read.
    areas: Vec<Area>,
    effects: BTreeSet<Mar>,
}

impl SheetScanner {
    fn take(&mut self, node: &Node, looks: &mut Looks) {
        let is_hidden = |tag: &BytesStart, size: &str| {
            flag(tag, "hidden") == Some(true) || number(tag, size) == Some(0.0)
        };
        self.text.take(node);
        match node {
            Node::Open("col", tag) if is_hidden(tag, "width") => {
                let [first, last] = ["min", "max"]
                    .map(|end| number::<usize>(tag, end).unwrap_or(1).saturating_sub(1));
                looks.hidden_columns.push(first..=last);
            }
            Node::Open("row", tag) => {
                self.line = number(tag, "r").unwrap_or(self.line.saturating_add(1));
                self.next_column = 0;
                looks
                    .hidden_lines
                    .extend(is_hidden(tag, "ht").then_some(self.line));
            }
            Node::Open("c", tag) => {
                let stated = attribute(tag, "r").and_then(|name| position(&name).0);
                self.next_column = stated.unwrap_or(self.next_column).saturating_add(1);
                self.holds_shared_string = attribute(tag, "t").as_deref() == Some("s");
            }
            Node::Text("v", index) if self.holds_shared_string => {
                self.text.mar = index
                    .trim()
                    .parse()
                    .ok()
                    .and_then(|index| self.marred_strings.get(&index))
                    .copied();
            }
            Node::Close("c") => {
                if let Some(mar) = self.text.mar.take() {
                    looks
                        .marred
                        .entry((self.next_column.saturating_sub(1), self.line))
                        .or_insert(mar);
                }
            }
            _ => self.take_rule(node, looks),
        }
    }

    /// A newer kind of rule holds its style itself, and names its cells in an element.
    fn take_rule(&mut self, node: &Node, looks: &mut Looks) {
        match node {
            Node::Open("conditionalFormatting", tag) => {
                self.areas = areas(&attribute(tag, "sqref").unwrap_or_default());
                self.effects.clear();
            }
            Node::Text("sqref", names) => self.areas = areas(names),
            Node::Open("cfRule", tag) => {
                let style =
                    number(tag, "dxfId").and_then(|index: usize| self.rule_styles.get(index));
                self.effects.extend(style.into_iter().flatten());
            }
            Node::Close("conditionalFormatting") => {
                for mar in std::mem::take(&mut self.effects) {
                    looks
                        .conditional
                        .extend(self.areas.iter().map(|area| (area.clone(), mar)));
                }
            }
            _ => self.effects.extend(effect_of(node)),
        }
    }
}

/// Such as `A2:F40 H:H`.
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

/// The column and the line of a name such as `$B$7`, which may lack either.
fn position(name: &str) -> (Option<usize>, Option<u32>) {
    let letters = name.bytes().filter(u8::is_ascii_alphabetic).take(4);
    let column = letters.fold(0, |column, letter| {
        26 * column + usize::from(letter.to_ascii_uppercase() - b'A') + 1
    });
    let line = name.trim_start_matches(|c: char| !c.is_ascii_digit());
    (column.checked_sub(1), line.parse().ok())
}

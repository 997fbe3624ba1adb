//! OpenDocument workbooks. calamine gives no styles for them, and a cell's style can change what it
//! says, so they are read here.

mod paragraphs;
mod styles;

use super::cell::{Cell, DATE, Font, NEVER_CALCULATED, Value};
use super::package::{Node, Package, attribute, number};
use super::{Outcome, Tab, Workbook};
use crate::limits;
use crate::table::looks::{Area, Mar};
use crate::table::sheet::Sheet;
use dicegrid_model::grouped;
use paragraphs::Paragraphs;
use quick_xml::events::BytesStart;
use std::collections::{BTreeSet, HashMap};
use std::ops::Range;
use styles::Styles;

/// A cell's looks take about as much memory as so many cells, and so many bytes of text as one.
const CELLS_IN_LOOK: usize = 8;
const BYTES_IN_CELL: usize = 8;

pub struct Ods(Vec<(Tab, Sheet)>);

impl Ods {
    pub fn open(mut package: Package) -> Outcome<Self> {
        let mut scanner = Scanner::default();
        package.walk("styles.xml", |node| scanner.styles.take(node))?;
        let mut outcome = Ok(());
        package.walk("content.xml", |node| {
            if outcome.is_ok() {
                outcome = scanner.take(node);
            }
        })?;
        outcome.map(|()| Self(scanner.done))
    }
}

impl Workbook for Ods {
    fn tabs(&self) -> Vec<Tab> {
        self.0.iter().map(|(tab, _)| tab.clone()).collect()
    }

    fn sheet(&mut self, tab: usize) -> Outcome<Sheet> {
        Ok(std::mem::take(&mut self.0[tab].1))
    }
}

#[derive(Default)]
struct Scanner {
    styles: Styles,
    done: Vec<(Tab, Sheet)>,
    page: Option<Page>,
    /// How deep it is inside something that is no cell's content, such as a comment.
    aside: usize,
    /// What the document calls the namespaces of shapes, beside their usual prefixes.
    drawing_prefixes: Vec<String>,
    /// A few bytes can repeat a cell without end, so all sheets share the limit.
    cells: usize,
}

/// A sheet that is being read.
struct Page {
    tab: Tab,
    sheet: Sheet,
    /// By style, an index into the sheet's formats, and what conditions may do to a cell.
    formats: HashMap<String, (usize, BTreeSet<Mar>)>,
    /// For each stretch of columns, its end and its style.
    column_styles: Vec<(usize, Option<String>)>,
    row: Row,
    cell: Option<OpenCell>,
}

#[derive(Default)]
struct Row {
    /// From 0.
    indices: Range<u32>,
    is_hidden: bool,
    style: Option<String>,
    next_column: usize,
    /// Those that are not empty.
    cells: Vec<Repeated>,
}

struct OpenCell {
    columns: Range<usize>,
    /// Columns and rows.
    span: [usize; 2],
    style: Option<String>,
    /// What its attributes say that it holds.
    stated: Option<Value<'static>>,
    is_formula: bool,
    text: Paragraphs,
}

struct Repeated {
    columns: Range<usize>,
    value: Value<'static>,
    style: Option<String>,
    runs: Paragraphs,
}

impl Scanner {
    fn take(&mut self, node: &Node) -> Outcome<()> {
        self.note_drawing_prefixes(node);
        let Some(page) = &mut self.page else {
            match node {
                Node::Open("table", tag) => self.page = Some(Page::new(tag, &self.styles)),
                _ => self.styles.take(node),
            }
            return Ok(());
        };
        match node {
            Node::Open(element, tag)
                if self.aside > 0 || is_aside(element, tag, &self.drawing_prefixes) =>
            {
                self.aside += 1;
            }
            Node::Close(_) if self.aside > 0 => self.aside -= 1,
            _ if self.aside > 0 => {}
            Node::Open("table-column", tag) => page.add_columns(tag),
            Node::Open("table-row", tag) => page.open_row(tag),
            Node::Open("table-cell" | "covered-table-cell", tag) => page.open_cell(tag),
            Node::Close("table-cell" | "covered-table-cell") => page.close_cell(),
            Node::Close("table-row") => page.close_row(&self.styles, &mut self.cells)?,
            Node::Close("table") => {
                (self.done).extend(self.page.take().map(|page| (page.tab, page.sheet)));
            }
            _ => page.cell.iter_mut().for_each(|cell| cell.text.take(node)),
        }
        Ok(())
    }

    fn note_drawing_prefixes(&mut self, node: &Node) {
        let Node::Open("document-content", root) = node else {
            return;
        };
        for declaration in root.attributes().flatten() {
            let prefix = declaration.key.local_name().as_ref().to_owned();
            let namespace = attribute(root, &prefix).unwrap_or_default();
            if namespace.contains(":xmlns:drawing:") || namespace.contains(":xmlns:dr3d:") {
                self.drawing_prefixes.push(prefix);
            }
        }
    }
}

/// Whether an element has text that is no cell's own: a comment, a table within, or any shape.
fn is_aside(element: &str, tag: &BytesStart, drawing_prefixes: &[String]) -> bool {
    let is_of_shapes = |prefix: &str| {
        ["draw", "dr3d"].contains(&prefix) || drawing_prefixes.iter().any(|it| it == prefix)
    };
    let prefix = tag.name().prefix();
    ["annotation", "shapes", "table"].contains(&element)
        || prefix.is_some_and(|prefix| is_of_shapes(prefix.as_ref()))
}

fn is_hidden(line: &BytesStart) -> bool {
    attribute(line, "visibility").is_some_and(|visibility| visibility != "visible")
}

impl Page {
    fn new(tag: &BytesStart, styles: &Styles) -> Self {
        let style = attribute(tag, "style-name").unwrap_or_default();
        Self {
            tab: Tab {
                name: attribute(tag, "name").unwrap_or_default(),
                is_hidden: styles.hides_sheet(&style),
            },
            sheet: Sheet::default(),
            formats: HashMap::new(),
            column_styles: Vec::new(),
            row: Row::default(),
            cell: None,
        }
    }

    fn add_columns(&mut self, tag: &BytesStart) {
        let start = self.column_styles.last().map_or(0, |&(end, _)| end);
        let end = start.saturating_add(number(tag, "number-columns-repeated").unwrap_or(1).max(1));
        if is_hidden(tag) {
            self.sheet.looks.hidden_columns.push(start..=end - 1);
        }
        (self.column_styles).push((end, attribute(tag, "default-cell-style-name")));
    }

    fn open_row(&mut self, tag: &BytesStart) {
        let start = self.row.indices.end;
        let count = number(tag, "number-rows-repeated").unwrap_or(1).max(1);
        self.row = Row {
            indices: start..start.saturating_add(count),
            is_hidden: is_hidden(tag),
            style: attribute(tag, "default-cell-style-name"),
            ..Row::default()
        };
    }

    fn open_cell(&mut self, tag: &BytesStart) {
        let count = |name| number(tag, name).unwrap_or(1usize).max(1);
        let start = self.row.next_column;
        self.row.next_column = start.saturating_add(count("number-columns-repeated"));
        let text = |name| attribute(tag, name).map(|text| Value::Text(text.into()));
        let kind = attribute(tag, "value-type");
        self.cell = Some(OpenCell {
            columns: start..self.row.next_column,
            span: ["number-columns-spanned", "number-rows-spanned"].map(count),
            style: attribute(tag, "style-name"),
            is_formula: kind.is_none() && attribute(tag, "formula").is_some(),
            stated: match kind.as_deref() {
                Some("float" | "percentage" | "currency") => {
                    number(tag, "value").map(Value::Number)
                }
                Some("date" | "time") => Some(DATE),
                Some("boolean") => text("boolean-value"),
                _ => text("string-value"),
            },
            text: Paragraphs::default(),
        });
    }

    fn close_cell(&mut self) {
        let Some(cell) = self.cell.take() else { return };
        if cell.span != [1, 1] {
            let (first, line) = (cell.columns.start, self.row.indices.start.saturating_add(1));
            let rows_below = u32::try_from(cell.span[1] - 1).unwrap_or(u32::MAX);
            self.sheet.looks.merged.push(Area {
                columns: first..=first.saturating_add(cell.span[0] - 1),
                lines: line..=line.saturating_add(rows_below),
            });
        }
        let shown = cell.text.plain();
        let value = match cell.stated {
            // A formula's error is only in its text.
            Some(Value::Text(text)) if text.is_empty() && shown.is_empty() => return,
            Some(Value::Text(text)) if text.is_empty() => Value::Text(shown.into()),
            Some(value) => value,
            None if !shown.is_empty() => Value::Text(shown.into()),
            None if cell.is_formula && cell.text.is_missing() => NEVER_CALCULATED,
            None => return,
        };
        self.row.cells.push(Repeated {
            columns: cell.columns,
            value,
            style: cell.style.or(self.row.style.clone()),
            runs: cell.text,
        });
    }

    fn close_row(&mut self, styles: &Styles, cells: &mut usize) -> Outcome<()> {
        let repeated = std::mem::take(&mut self.row.cells);
        let Some(width) = repeated.last().map(|last| last.columns.end) else {
            return Ok(());
        };
        for line in self.row.indices.clone().map(|index| index + 1) {
            spend(cells, width)?;
            if self.row.is_hidden {
                spend(cells, CELLS_IN_LOOK)?;
                self.sheet.looks.hidden_lines.insert(line);
            }
            for cell in &repeated {
                for column in cell.columns.clone() {
                    spend(cells, self.put(cell, line, column, styles)?)?;
                }
            }
        }
        Ok(())
    }

    /// Gives how many cells' worth of memory its text and looks take.
    fn put(
        &mut self,
        cell: &Repeated,
        line: u32,
        column: usize,
        styles: &Styles,
    ) -> Outcome<usize> {
        let stretch = self
            .column_styles
            .partition_point(|&(end, _)| end <= column);
        let of_column = || self.column_styles.get(stretch)?.1.as_deref();
        let style = cell.style.as_deref().or_else(of_column).unwrap_or_default();
        let (format, conditional) = self.formats.entry(style.into()).or_insert_with(|| {
            self.sheet.formats.push(styles.format(style));
            (
                self.sheet.formats.len() - 1,
                conditional_mars(style, styles),
            )
        });
        let area = || Area {
            columns: column..=column,
            lines: line..=line,
        };
        let rules = conditional.iter().map(|&mar| (area(), mar));
        self.sheet.looks.conditional.extend(rules);

        let font = Font {
            is_raised: false,
            ..styles.font_of_cell(style)
        };
        let (value, bytes) = match &cell.value {
            Value::Number(number) => (Value::Number(*number), 0),
            Value::Text(text) => (Value::Text(text.as_ref().into()), text.len()),
        };
        let marred = self.sheet.looks.marred.len();
        let (format, mar) = (*format, cell.runs.mar(font, styles));
        Cell { value, format, mar }.put(&mut self.sheet, line, column)?;
        let looks = conditional.len() + self.sheet.looks.marred.len() - marred;
        Ok(bytes / BYTES_IN_CELL + looks * CELLS_IN_LOOK)
    }
}

fn conditional_mars(style: &str, styles: &Styles) -> BTreeSet<Mar> {
    let mut mars = BTreeSet::new();
    for other in styles.conditional(style) {
        mars.extend((styles.font_of_cell(other).is_struck).then_some(Mar::Struck));
        mars.extend((!styles.format(other).is_plain()).then_some(Mar::Disguised));
    }
    mars
}

fn spend(cells: &mut usize, more: usize) -> Outcome<()> {
    *cells = cells.saturating_add(more);
    match *cells <= limits::CELLS {
        true => Ok(()),
        false => Err(format!(
            "with its repeated cells, the workbook is over the limit of {} cells",
            grouped(limits::CELLS)
        )),
    }
}

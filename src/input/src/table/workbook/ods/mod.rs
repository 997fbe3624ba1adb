//! Reads OpenDocument workbooks (ods).
//!
//! A cell's style can change what it means, and the calamine crate gives no styles for this format,
//! so the XML is read here. One pass over `content.xml` reads all sheets.

mod paragraphs;
mod styles;

use super::cell::{Cell, DATE, Font, NEVER_CALCULATED, Value};
use super::package::{Package, XmlEvent, attribute, number};
use super::{Outcome, Tab, Workbook};
use crate::limits;
use crate::table::formatting::{Area, Distortion};
use crate::table::sheet::Sheet;
use dicegrid_model::grouped;
use paragraphs::Paragraphs;
use quick_xml::events::BytesStart;
use std::collections::{BTreeSet, HashMap};
use std::ops::Range;
use styles::Styles;

/// The number of cells that take about as much memory as one record of formatting.
const CELLS_PER_FORMATTING: usize = 8;
/// The number of bytes of text that take about as much memory as one cell.
const BYTES_PER_CELL: usize = 8;

/// An ods workbook with all its sheets read.
pub struct Ods(Vec<(Tab, Sheet)>);

impl Ods {
    pub fn open(mut package: Package) -> Outcome<Self> {
        let mut scanner = Scanner::default();
        package.walk("styles.xml", |event| scanner.styles.handle(event))?;
        let mut outcome = Ok(());
        package.walk("content.xml", |event| {
            if outcome.is_ok() {
                outcome = scanner.handle(event);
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

/// Builds the sheets from the XML events of `content.xml`.
#[derive(Default)]
struct Scanner {
    styles: Styles,
    done: Vec<(Tab, Sheet)>,
    current: Option<OpenSheet>,
    /// The depth of nesting inside an element that is skipped, such as a comment, or 0 outside one.
    skipped_depth: usize,
    /// The prefixes that the document declares for the namespaces of shapes.
    drawing_prefixes: Vec<String>,
    /// The memory that all sheets take so far, counted in cells. They share one limit, since a few
    /// bytes of XML can repeat a cell any number of times.
    cells: usize,
}

/// A sheet that is being read.
struct OpenSheet {
    tab: Tab,
    sheet: Sheet,
    /// For each cell style that is in use, its index into the sheet's formats and the distortions
    /// that its conditional styles may cause.
    formats: HashMap<String, (usize, BTreeSet<Distortion>)>,
    /// For each run of columns, the index after its last column and its default cell style.
    column_styles: Vec<(usize, Option<String>)>,
    row: Row,
    cell: Option<OpenCell>,
}

/// A row element that is being read, which may stand for several equal rows.
#[derive(Default)]
struct Row {
    /// The indices of those rows, from 0.
    indices: Range<u32>,
    is_hidden: bool,
    style: Option<String>,
    next_column: usize,
    /// The row's cells that are not empty.
    cells: Vec<RepeatedCell>,
}

/// A cell element that is being read, which may stand for equal cells in several columns.
struct OpenCell {
    columns: Range<usize>,
    /// The numbers of columns and rows that the cell is merged across.
    span: [usize; 2],
    style: Option<String>,
    /// The value in the cell's attributes, as opposed to the text that it displays.
    stated: Option<Value<'static>>,
    /// Whether it has a formula and no type of result.
    is_formula: bool,
    text: Paragraphs,
}

/// A finished cell, and the columns across which it is repeated.
struct RepeatedCell {
    columns: Range<usize>,
    value: Value<'static>,
    style: Option<String>,
    runs: Paragraphs,
}

impl Scanner {
    fn handle(&mut self, event: &XmlEvent) -> Outcome<()> {
        self.note_drawing_prefixes(event);
        let Some(current) = &mut self.current else {
            match event {
                XmlEvent::Open("table", tag) => {
                    self.current = Some(OpenSheet::new(tag, &self.styles))
                }
                _ => self.styles.handle(event),
            }
            return Ok(());
        };
        match event {
            XmlEvent::Open(element, tag)
                if self.skipped_depth > 0 || is_skipped(element, tag, &self.drawing_prefixes) =>
            {
                self.skipped_depth += 1;
            }
            XmlEvent::Close(_) if self.skipped_depth > 0 => self.skipped_depth -= 1,
            _ if self.skipped_depth > 0 => {}
            XmlEvent::Open("table-column", tag) => current.add_columns(tag),
            XmlEvent::Open("table-row", tag) => current.open_row(tag),
            XmlEvent::Open("table-cell" | "covered-table-cell", tag) => current.open_cell(tag),
            XmlEvent::Close("table-cell" | "covered-table-cell") => current.close_cell(),
            XmlEvent::Close("table-row") => current.close_row(&self.styles, &mut self.cells)?,
            XmlEvent::Close("table") => {
                (self.done).extend(
                    self.current
                        .take()
                        .map(|current| (current.tab, current.sheet)),
                );
            }
            _ => current
                .cell
                .iter_mut()
                .for_each(|cell| cell.text.handle(event)),
        }
        Ok(())
    }

    /// Records which prefixes the root element declares for the namespaces of shapes.
    fn note_drawing_prefixes(&mut self, event: &XmlEvent) {
        let XmlEvent::Open("document-content", root) = event else {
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

/// Whether an element is skipped because its text is not the cell's own: a comment, a nested table
/// or a shape.
fn is_skipped(element: &str, tag: &BytesStart, drawing_prefixes: &[String]) -> bool {
    let is_of_shapes = |prefix: &str| {
        ["draw", "dr3d"].contains(&prefix) || drawing_prefixes.iter().any(|it| it == prefix)
    };
    let prefix = tag.name().prefix();
    ["annotation", "shapes", "table"].contains(&element)
        || prefix.is_some_and(|prefix| is_of_shapes(prefix.as_ref()))
}

/// Whether the tag of a row or a column says that it is hidden or filtered out.
fn is_hidden(line: &BytesStart) -> bool {
    attribute(line, "visibility").is_some_and(|visibility| visibility != "visible")
}

impl OpenSheet {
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
            self.sheet.formatting.hidden_columns.push(start..=end - 1);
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

    /// Records the open cell's merged area, and adds the cell to the row unless it is empty.
    fn close_cell(&mut self) {
        let Some(cell) = self.cell.take() else { return };
        if cell.span != [1, 1] {
            let (first, line) = (cell.columns.start, self.row.indices.start.saturating_add(1));
            let rows_below = u32::try_from(cell.span[1] - 1).unwrap_or(u32::MAX);
            self.sheet.formatting.merged.push(Area {
                columns: first..=first.saturating_add(cell.span[0] - 1),
                lines: line..=line.saturating_add(rows_below),
            });
        }
        let shown = cell.text.plain();
        let value = match cell.stated {
            // A formula's error has an empty value, and appears only in the displayed text.
            Some(Value::Text(text)) if text.is_empty() && shown.is_empty() => return,
            Some(Value::Text(text)) if text.is_empty() => Value::Text(shown.into()),
            Some(value) => value,
            None if !shown.is_empty() => Value::Text(shown.into()),
            None if cell.is_formula && cell.text.is_missing() => NEVER_CALCULATED,
            None => return,
        };
        self.row.cells.push(RepeatedCell {
            columns: cell.columns,
            value,
            style: cell.style.or(self.row.style.clone()),
            runs: cell.text,
        });
    }

    /// Adds the finished row to the sheet, with repeated rows and cells expanded. `cells` is the
    /// count that is checked against the limit.
    fn close_row(&mut self, styles: &Styles, cells: &mut usize) -> Outcome<()> {
        let repeated = std::mem::take(&mut self.row.cells);
        let Some(width) = repeated.last().map(|last| last.columns.end) else {
            return Ok(());
        };
        for line in self.row.indices.clone().map(|index| index + 1) {
            count_cells(cells, width)?;
            if self.row.is_hidden {
                count_cells(cells, CELLS_PER_FORMATTING)?;
                self.sheet.formatting.hidden_lines.insert(line);
            }
            for cell in &repeated {
                for column in cell.columns.clone() {
                    count_cells(cells, self.put(cell, line, column, styles)?)?;
                }
            }
        }
        Ok(())
    }

    /// Adds one copy of a cell to the sheet. Returns the memory that its text and formatting take,
    /// counted in cells.
    fn put(
        &mut self,
        cell: &RepeatedCell,
        line: u32,
        column: usize,
        styles: &Styles,
    ) -> Outcome<usize> {
        // A cell without a style of its own or of its row has its column's.
        let stretch = self
            .column_styles
            .partition_point(|&(end, _)| end <= column);
        let of_column = || self.column_styles.get(stretch)?.1.as_deref();
        let style = cell.style.as_deref().or_else(of_column).unwrap_or_default();
        let (format, conditional) = self.formats.entry(style.into()).or_insert_with(|| {
            self.sheet.formats.push(styles.format(style));
            (
                self.sheet.formats.len() - 1,
                conditional_distortions(style, styles),
            )
        });
        let area = || Area {
            columns: column..=column,
            lines: line..=line,
        };
        let rules = conditional.iter().map(|&distortion| (area(), distortion));
        self.sheet.formatting.conditional.extend(rules);

        let font = Font {
            is_raised: false,
            ..styles.font_of_cell(style)
        };
        let (value, bytes) = match &cell.value {
            Value::Number(number) => (Value::Number(*number), 0),
            Value::Text(text) => (Value::Text(text.as_ref().into()), text.len()),
        };
        let distorted = self.sheet.formatting.distorted.len();
        let (format, distortion) = (*format, cell.runs.distortion(font, styles));
        Cell {
            value,
            format,
            distortion,
        }
        .put(&mut self.sheet, line, column)?;
        let records = conditional.len() + self.sheet.formatting.distorted.len() - distorted;
        Ok(bytes / BYTES_PER_CELL + records * CELLS_PER_FORMATTING)
    }
}

/// Returns the distortions that a cell style's conditional styles may cause.
fn conditional_distortions(style: &str, styles: &Styles) -> BTreeSet<Distortion> {
    let mut distortions = BTreeSet::new();
    for other in styles.conditional(style) {
        distortions.extend((styles.font_of_cell(other).is_struck).then_some(Distortion::Struck));
        distortions
            .extend((!styles.format(other).is_plain()).then_some(Distortion::MisleadingFormat));
    }
    distortions
}

/// Adds to the count of cells, and fails if that exceeds the limit.
fn count_cells(cells: &mut usize, more: usize) -> Outcome<()> {
    *cells = cells.saturating_add(more);
    match *cells <= limits::CELLS {
        true => Ok(()),
        false => Err(format!(
            "with its repeated cells, the workbook is over the limit of {} cells",
            grouped(limits::CELLS)
        )),
    }
}

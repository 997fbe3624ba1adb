//! Reads xlsx workbooks. The calamine crate gives the values and the cell styles, and `markup`
//! reads the remaining formatting from the XML.

mod markup;

use super::cell::{Cell, DATE, NEVER_CALCULATED, Value};
use super::package::Package;
use super::{Outcome, Tab, Workbook, damaged};
use crate::table::formatting::{Area, Distortion};
use crate::table::number_format::NumberFormat;
use crate::table::sheet::Sheet;
use calamine::{DataRef, Dimensions, Reader, SheetType, SheetVisible, Style};
use std::collections::HashSet;
use std::io::Cursor;

type Values<'a> = calamine::Xlsx<Cursor<&'a [u8]>>;

/// An xlsx workbook, opened both by calamine and as a zip archive.
pub struct Xlsx<'a> {
    values: Values<'a>,
    package: Package<'a>,
    tabs: Vec<Tab>,
}

impl<'a> Xlsx<'a> {
    pub fn open(bytes: &'a [u8], package: Package<'a>) -> Outcome<Self> {
        let values = Values::new(Cursor::new(bytes)).map_err(damaged)?;
        let tab = |tab: &calamine::Sheet| Tab {
            name: tab.name.clone(),
            is_hidden: tab.visible != SheetVisible::Visible,
        };
        let sheets = values.sheets_metadata().iter();
        Ok(Self {
            tabs: (sheets
                .filter(|tab| tab.typ == SheetType::WorkSheet)
                .map(tab))
            .collect(),
            values,
            package,
        })
    }
}

impl Workbook for Xlsx<'_> {
    fn tabs(&self) -> Vec<Tab> {
        self.tabs.clone()
    }

    fn sheet(&mut self, tab: usize) -> Outcome<Sheet> {
        sheet(&mut self.values, &self.tabs[tab].name)
    }

    fn complete(&mut self, sheet: &mut Sheet) -> Outcome<()> {
        let name = sheet.name.as_deref().unwrap_or_default();
        markup::add_formatting(&mut self.package, name, &mut sheet.formatting)
    }
}

/// Reads the cells and the merged areas of the named sheet.
fn sheet(workbook: &mut Values, name: &str) -> Result<Sheet, String> {
    let (mut sheet, has_blanks) = cells(workbook, name, &HashSet::new())?;
    // A formula that was never calculated looks like an empty cell, and would silently get a
    // default. So if there are empty cells, find the formulas and read the sheet again.
    let mut formulas = HashSet::new();
    if has_blanks {
        let mut reader = workbook.worksheet_cells_reader(name).map_err(damaged)?;
        while let Some(cell) = reader.next_formula().map_err(damaged)? {
            formulas.extend((!cell.get_value().is_empty()).then(|| cell.get_position()));
        }
    }
    if !formulas.is_empty() {
        sheet = cells(workbook, name, &formulas)?.0;
    }
    for Dimensions { start, end } in workbook.merge_cells_by_sheet_name(name).map_err(damaged)? {
        let lines = start.0.saturating_add(1)..=end.0.saturating_add(1);
        sheet.formatting.merged.push(Area {
            columns: start.1 as usize..=end.1 as usize,
            lines,
        });
    }
    Ok(sheet)
}

/// Reads a sheet's cells, and also returns whether any was stored without a value. Such a cell at a
/// position in `formulas` is marked as never calculated.
fn cells(
    workbook: &mut Values,
    name: &str,
    formulas: &HashSet<(u32, u32)>,
) -> Result<(Sheet, bool), String> {
    let mut sheet = Sheet::default();
    let mut has_blanks = false;
    let mut reader = workbook.worksheet_cells_reader(name).map_err(damaged)?;
    // A default style is appended for cells whose style index is out of range.
    let styles: Vec<Style> = reader
        .styles()
        .iter()
        .cloned()
        .chain([Style::default()])
        .collect();
    let code_of = |style: &Style| {
        style
            .number_format
            .as_ref()
            .map(|format| NumberFormat::parse(&format.format_code))
    };
    sheet.formats = styles
        .iter()
        .map(|style| code_of(style).unwrap_or_default())
        .collect();

    while let Some((cell, style)) = reader.next_cell_with_style_id().map_err(damaged)? {
        let (row, column) = cell.get_position();
        let style = style.min(styles.len() - 1);
        let value = match cell.get_value() {
            DataRef::Int(number) => Value::Number(*number as f64),
            DataRef::Float(number) => Value::Number(*number),
            DataRef::String(text) => Value::Text(text.into()),
            DataRef::SharedString(text) => Value::Text((*text).into()),
            DataRef::Bool(is) => Value::Text(is.to_string().into()),
            DataRef::Error(error) => Value::Text(error.to_string().into()),
            DataRef::Empty if formulas.contains(&(row, column)) => NEVER_CALCULATED,
            DataRef::Empty => {
                has_blanks = true;
                continue;
            }
            _ => DATE,
        };
        let is_struck = styles[style].font.iter().any(|font| font.strikethrough);
        let cell = Cell {
            value,
            format: style,
            distortion: is_struck.then_some(Distortion::Struck),
        };
        cell.put(&mut sheet, row.saturating_add(1), column as usize)?;
    }
    Ok((sheet, has_blanks))
}

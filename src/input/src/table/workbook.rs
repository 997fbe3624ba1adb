//! xlsx workbooks.

use super::header::{Header, Vocabulary};
use super::quoted;
use super::sheet::Sheet;
use crate::{length::Unit, limits};
use calamine::{DataRef, Dimensions, Reader, Style, Xlsx};
use dicegrid_model::suggestion;
use std::collections::HashSet;
use std::io::{self, Cursor, Read};

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

/// The sheet that is `wanted`, or else the only one with a die table.
pub fn read(bytes: &[u8], wanted: Option<&str>, vocabulary: Vocabulary) -> Result<Sheet, String> {
    refuse_bombs(bytes)?;
    let mut workbook: Workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let names = workbook.sheet_names();
    if let Some(name) = wanted {
        let is_there = names.iter().any(|other| other == name);
        return if is_there {
            sheet(&mut workbook, name)
        } else {
            Err(format!("there is no sheet `{name}`; {}", suggestion(name, &names)))
        };
    }
    let (mut chosen, mut tables) = (None, Vec::new());
    let is_worksheet = |sheet: &&calamine::Sheet| sheet.typ == calamine::SheetType::WorkSheet;
    for name in
        workbook.sheets_metadata().iter().filter(is_worksheet).map(|sheet| sheet.name.clone()).collect::<Vec<_>>()
    {
        let sheet = sheet(&mut workbook, &name)?;
        if Header::find(&sheet, vocabulary).is_some() {
            tables.push(name);
            chosen = Some(sheet);
        } else {
            chosen = chosen.or(Some(sheet));
        }
    }
    if tables.len() > 1 {
        return Err(format!(
            "several sheets hold a table: {}; pick one with --sheet",
            quoted(tables.iter().map(String::as_str))
        ));
    }
    chosen.ok_or_else(|| "the workbook has no sheet".into())
}

fn damaged(cause: impl std::fmt::Display) -> String {
    format!("it is no xlsx workbook, or a damaged one ({cause}); save it as xlsx or as CSV")
}

/// The sizes that the archive states are held against the limits, and then against what it really holds.
fn refuse_bombs(bytes: &[u8]) -> Result<(), String> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut allowed = limits::WORKBOOK_BYTES.min((16 << 20) + limits::WORKBOOK_RATIO * bytes.len() as u64);
    let (megabytes, ratio) = (limits::WORKBOOK_BYTES >> 20, limits::WORKBOOK_RATIO);
    let bomb = || {
        format!(
            "the workbook unpacks to over the limit of {megabytes} MB or of {ratio} times its size, like a zip bomb"
        )
    };
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged)?;
        let stated = part.size();
        allowed = allowed.checked_sub(stated).ok_or_else(bomb)?;
        if io::copy(&mut part.take(stated + 1), &mut io::sink()).map_err(damaged)? > stated {
            return Err(bomb());
        }
    }
    Ok(())
}

fn sheet(workbook: &mut Workbook, name: &str) -> Result<Sheet, String> {
    let (mut sheet, has_blanks) = cells(workbook, name, &HashSet::new())?;
    // A formula that was never calculated looks like an empty cell, which would stand for a default.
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
        sheet.merged.insert((start.1 as usize, start.0.saturating_add(1)), end.0.saturating_add(1));
    }
    Ok(sheet)
}

fn cells(workbook: &mut Workbook, name: &str, formulas: &HashSet<(u32, u32)>) -> Result<(Sheet, bool), String> {
    let (mut sheet, mut has_blanks) = (Sheet::default(), false);
    sheet.name = Some(name.into());
    let mut reader = workbook.worksheet_cells_reader(name).map_err(damaged)?;
    let looks: Vec<Look> = reader.styles().iter().map(Look::of).collect();
    let plain = Look::default();
    while let Some((cell, style)) = reader.next_cell_with_style_id().map_err(damaged)? {
        let ((row, column), Look { unit, is_struck }) = (cell.get_position(), looks.get(style).unwrap_or(&plain));
        let is_struck = *is_struck && *cell.get_value() != DataRef::Empty;
        sheet.struck.extend(is_struck.then_some((column as usize, row.saturating_add(1))));
        let mut put = |text: &str, is_number: bool| sheet.put(row.saturating_add(1), column as usize, text, is_number);
        match cell.get_value() {
            DataRef::Int(number) => put(&format!("{number}{unit}"), true),
            DataRef::Float(number) => put(&format!("{number}{unit}"), true),
            DataRef::String(text) => put(text, false),
            DataRef::SharedString(text) => put(text, false),
            DataRef::Bool(is) => put(&is.to_string(), false),
            DataRef::Error(error) => put(&error.to_string(), false),
            DataRef::Empty if formulas.contains(&(row, column)) => put("(a formula that was never calculated)", false),
            DataRef::Empty => {
                has_blanks = true;
                Ok(())
            }
            _ => put("(a date)", false),
        }?;
    }
    Ok((sheet, has_blanks))
}

/// What a cell's style shows that its value does not hold.
#[derive(Default)]
struct Look {
    /// Of a number format such as `0.0" mil"`, or empty.
    unit: String,
    is_struck: bool,
}

impl Look {
    fn of(style: &Style) -> Self {
        let code = style.number_format.as_ref().and_then(|format| format.format_code.split(';').next());
        let letters = code.unwrap_or_default().replace("General", "").replace(|c: char| !c.is_alphabetic(), "");
        Self {
            unit: if Unit::named(&letters).is_some() { letters } else { String::new() },
            is_struck: style.font.as_ref().is_some_and(|font| font.strikethrough),
        }
    }
}

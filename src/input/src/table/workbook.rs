//! xlsx workbooks.

use super::header::{Header, Vocabulary};
use super::quoted;
use super::sheet::Sheet;
use crate::limits;
use calamine::{DataRef, Reader, Xlsx};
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
    let (sheet, has_blanks) = cells(workbook, name, &HashSet::new())?;
    // A formula that was never calculated looks like an empty cell, which would stand for a default.
    let mut formulas = HashSet::new();
    if has_blanks {
        let mut reader = workbook.worksheet_cells_reader(name).map_err(damaged)?;
        while let Some(cell) = reader.next_formula().map_err(damaged)? {
            formulas.extend((!cell.get_value().is_empty()).then(|| cell.get_position()));
        }
    }
    if formulas.is_empty() { Ok(sheet) } else { Ok(cells(workbook, name, &formulas)?.0) }
}

fn cells(workbook: &mut Workbook, name: &str, formulas: &HashSet<(u32, u32)>) -> Result<(Sheet, bool), String> {
    let (mut sheet, mut has_blanks) = (Sheet::default(), false);
    sheet.name = Some(name.into());
    let mut reader = workbook.worksheet_cells_reader(name).map_err(damaged)?;
    while let Some(cell) = reader.next_cell().map_err(damaged)? {
        let (row, column) = cell.get_position();
        let mut put = |text: &str, is_number: bool| sheet.put(row.saturating_add(1), column as usize, text, is_number);
        match cell.get_value() {
            DataRef::Int(number) => put(&number.to_string(), true),
            DataRef::Float(number) => put(&number.to_string(), true),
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

//! xlsx workbooks.

mod markup;

use super::header::Header;
use super::looks::{Area, Mar};
use super::number_format::NumberFormat;
use super::sheet::Sheet;
use super::titles::quoted;
use super::vocabulary::Vocabulary;
use crate::limits;
use calamine::{DataRef, Dimensions, Reader, SheetType, SheetVisible, Style, Xlsx};
use dicegrid_model::suggestion;
use markup::damaged;
use std::collections::HashSet;
use std::io::{self, Cursor, Read};

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

/// The sheet that is `wanted`, or else the only one with a die table. One that is in sight comes
/// before hidden ones.
pub fn read(
    bytes: &[u8],
    wanted: Option<&str>,
    vocabulary: Vocabulary,
    warn: impl Fn(String),
) -> Result<Sheet, String> {
    refuse_bombs(bytes)?;
    let mut workbook: Workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut tabs = workbook.sheets_metadata().to_vec();
    tabs.retain(|tab| wanted.map_or(tab.typ == SheetType::WorkSheet, |wanted| tab.name == wanted));
    let is_hidden = |tab: &calamine::Sheet| tab.visible != SheetVisible::Visible;
    tabs.sort_by_key(is_hidden);

    let mut chosen = None;
    let mut tables = Vec::new();
    for tab in &tabs {
        let sheet = sheet(&mut workbook, &tab.name)?;
        let is_table = Header::find(&sheet, vocabulary).is_some();
        if chosen.is_none() || (is_table && tables.is_empty()) {
            chosen = Some((tab, sheet));
        }
        tables.extend(is_table.then_some(tab));
    }
    let Some((tab, mut sheet)) = chosen else {
        return Err(match wanted {
            Some(name) => format!(
                "there is no sheet `{name}`; {}",
                suggestion(name, &workbook.sheet_names())
            ),
            None => "the workbook has no sheet".into(),
        });
    };

    let (rivals, passed_over): (Vec<_>, Vec<_>) = tables
        .iter()
        .partition(|other| is_hidden(other) == is_hidden(tab));
    let names = |tabs: &[&calamine::Sheet]| quoted(tabs.iter().map(|tab| tab.name.as_str()));
    if rivals.len() > 1 {
        return Err(format!(
            "several sheets hold a table: {}; pick one with --sheet",
            names(&rivals)
        ));
    }
    if !passed_over.is_empty() {
        warn(format!(
            "hidden sheets hold a table too, and are left out: {}",
            names(&passed_over)
        ));
    }
    if is_hidden(tab) {
        warn(format!(
            "the table is taken from the sheet `{}`, which is hidden",
            tab.name
        ));
    }
    markup::add_looks(bytes, &tab.name, &mut sheet.looks)?;
    Ok(sheet)
}

/// The sizes that the archive states are held against the limits, and then against what it really
/// holds.
fn refuse_bombs(bytes: &[u8]) -> Result<(), String> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut allowed =
        limits::WORKBOOK_BYTES.min((16 << 20) + limits::WORKBOOK_RATIO * bytes.len() as u64);
    let megabytes = limits::WORKBOOK_BYTES >> 20;
    let ratio = limits::WORKBOOK_RATIO;
    let bomb = || {
        format!(
            "the workbook unpacks to over the limit of {megabytes} MB or of {ratio} times its \
             size, like a zip bomb"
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
    // A formula that was never calculated looks like an empty cell, which would stand for a
    // default.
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
        sheet.looks.merged.push(Area {
            columns: start.1 as usize..=end.1 as usize,
            lines,
        });
    }
    Ok(sheet)
}

/// Gives whether there are blank cells too.
fn cells(
    workbook: &mut Workbook,
    name: &str,
    formulas: &HashSet<(u32, u32)>,
) -> Result<(Sheet, bool), String> {
    let mut sheet = Sheet::default();
    let mut has_blanks = false;
    sheet.name = Some(name.into());
    let mut reader = workbook.worksheet_cells_reader(name).map_err(damaged)?;
    // The last style stands in for any that the workbook lacks.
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
        let (text, number) = match cell.get_value() {
            DataRef::Int(number) => (number.to_string(), Some(*number as f64)),
            DataRef::Float(number) => (number.to_string(), Some(*number)),
            DataRef::String(text) => (text.clone(), None),
            DataRef::SharedString(text) => (text.to_string(), None),
            DataRef::Bool(is) => (is.to_string(), None),
            DataRef::Error(error) => (error.to_string(), None),
            DataRef::Empty if formulas.contains(&(row, column)) => {
                ("(a formula that was never calculated)".into(), None)
            }
            DataRef::Empty => {
                has_blanks = true;
                continue;
            }
            _ => ("(a date)".into(), None),
        };

        let format = &sheet.formats[style];
        let section = number.map_or(format.section_for_text(), |number| {
            format.section_for(number)
        });
        let is_struck = styles[style]
            .font
            .as_ref()
            .is_some_and(|font| font.strikethrough);
        // Many formats leave a zero blank, and mean just that.
        let is_disguised = section.is_blank() && number != Some(0.0);
        let is_adorned_text = number.is_none() && !section.is_blank() && !text.trim().is_empty();
        let text = if is_adorned_text {
            section.show(&text)
        } else {
            text
        };

        let line = row.saturating_add(1);
        let mar = is_struck
            .then_some(Mar::Struck)
            .or(is_disguised.then_some(Mar::Disguised));
        sheet
            .looks
            .marred
            .extend(mar.map(|mar| ((column as usize, line), mar)));
        sheet.put(line, column as usize, &text, number.map(|_| style))?;
    }
    Ok((sheet, has_blanks))
}

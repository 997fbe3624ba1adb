//! CSV and its relatives. The separator is the one under which the header makes most sense.

use super::header::Header;
use super::sheet::Sheet;
use super::vocabulary::Lexicon;
use crate::length::Length;
use crate::limits;
use dicegrid_layout::naming;

const SEPARATORS: [u8; 4] = *b"|\t;,";
/// The header must lie within this many bytes.
const START: usize = 1 << 18;

pub fn read(text: &str, lexicon: Lexicon) -> Result<Sheet, String> {
    // Excel's own hint may stand in the first line.
    let (first, rest) = text.split_once('\n').unwrap_or((text, ""));
    if let [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', separator] =
        *first.trim_matches(['"', ' ']).as_bytes()
    {
        return split(rest, separator, 1);
    }
    let start = &text[..text.floor_char_boundary(START)];
    let sense = |&separator: &u8| {
        let sheet = split_leniently(start, separator);
        (
            Header::find(&sheet, lexicon).map(|header| header.columns.len()),
            sheet.rows().next().map(|row| row.len()),
        )
    };
    split(
        text,
        SEPARATORS.into_iter().max_by_key(sense).unwrap_or(b','),
        0,
    )
}

fn split_leniently(text: &str, separator: u8) -> Sheet {
    let mut sheet = Sheet::default();
    // A fault here shows again when the whole file is read.
    let _ = fill(&mut sheet, text, separator, 0);
    sheet
}

fn split(text: &str, separator: u8, lines_before: u32) -> Result<Sheet, String> {
    let mut sheet = Sheet::default();
    sheet.is_text = true;
    sheet.has_semicolons = separator == b';';
    fill(&mut sheet, text, separator, lines_before).map(|()| sheet)
}

fn fill(sheet: &mut Sheet, text: &str, separator: u8, lines_before: u32) -> Result<(), String> {
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    let mut record = csv::StringRecord::new();
    if let Some(line) = text.lines().position(|line| line.len() > START) {
        return Err(format!(
            "line {} is over the limit of {} kB",
            line + 1,
            START >> 10
        ));
    }
    while reader
        .read_record(&mut record)
        .map_err(|error| error.to_string())?
    {
        let (start, line) = record.position().map_or((0, 0), |position| {
            (position.byte() as usize, position.line() as u32)
        });
        let line = lines_before
            + line
            + text[start..]
                .bytes()
                .take_while(|&byte| byte == b'\n')
                .count() as u32;
        let written = text.get(start..reader.position().byte() as usize);
        let is_open = written.is_some_and(|it| it.matches('"').count() % 2 == 1);
        for (column, cell) in record.iter().enumerate() {
            if cell.contains('\n') && swallows_rows(cell, separator.into(), record.len(), is_open) {
                return Err(format!(
                    "a quote in line {line} is not closed, so the rows after it are part of one \
                     cell"
                ));
            }
            let unpadded = cell
                .trim_start()
                .strip_prefix('"')
                .filter(|_| cell.starts_with(' '))
                .and_then(|cell| cell.trim_end().strip_suffix('"'));
            sheet.put(line, column, unpadded.unwrap_or(cell), None)?;
        }
        if sheet.widths.len() < sheet.row_count().min(limits::TITLE_ROWS + 1) {
            sheet.widths.push(record.len());
        }
    }
    Ok(())
}

/// A stray quote would swallow the rows after it without a trace. If a later one closes it, only
/// what its lines hold tells it from a note of several lines.
fn swallows_rows(cell: &str, separator: char, width: usize, is_open: bool) -> bool {
    let is_value = |part: &&str| match is_open {
        true => part.contains(|c: char| c.is_ascii_digit()) || naming::is_layout(part),
        false => Length::parse_sides(part, None).is_ok() || naming::is_layout(part),
    };
    let looks_like_row = |line: &str| {
        let parts = Vec::from_iter(line.split(separator).map(str::trim));
        match parts.iter().copied().filter(is_value).count() {
            0 => false,
            1 => parts.len() >= width.max(2),
            _ => is_open || parts.len() >= width.min(3),
        }
    };
    cell.lines().any(looks_like_row)
}

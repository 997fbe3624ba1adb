//! CSV and its relatives. The separator is the one under which the header makes most sense.

use super::header::{Header, MOST_TITLE_ROWS};
use super::sheet::Sheet;
use super::vocabulary::Vocabulary;

const SEPARATORS: [u8; 4] = *b"|\t;,";
/// The header must lie within this many bytes.
const START: usize = 1 << 18;

pub fn read(text: &str, vocabulary: Vocabulary) -> Result<Sheet, String> {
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
            Header::find(&sheet, vocabulary).map(|header| header.columns.len()),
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
        for (column, cell) in record.iter().enumerate() {
            // An open quote would swallow the rows after it without a trace.
            let looks_like_row = |line: &str| {
                line.split(char::from(separator))
                    .filter(|part| part.trim().starts_with(|c: char| c.is_ascii_digit()))
                    .count()
                    > 1
                    || line.matches(char::from(separator)).count() + 1 >= record.len().max(2)
                        && line.contains(|c: char| c.is_ascii_digit())
            };
            if cell.contains('\n') && cell.lines().skip(1).any(looks_like_row) {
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
        if sheet.widths.len() < sheet.row_count().min(MOST_TITLE_ROWS + 1) {
            sheet.widths.push(record.len());
        }
    }
    Ok(())
}

//! Reads CSV and similar text, with commas, semicolons, tabs or bars between the cells.
//!
//! The separator is detected by trying each on the start of the file. The one that gives a header
//! with the most known columns wins, and in a tie the one that gives the longest first row.

use super::header::Header;
use super::sheet::Sheet;
use super::vocabulary::HeaderRules;
use crate::length::Length;
use crate::limits;
use dicegrid_layout::naming;

/// The separators to try. If they score the same, the later one wins.
const SEPARATORS: [u8; 4] = *b"|\t;,";
/// The number of bytes at the start of a file in which the separator is detected. It is also the
/// longest that a line may be.
const SAMPLE_BYTES: usize = 1 << 18;

/// Detects the separator, and splits the text into a sheet.
pub fn read(text: &str, header_rules: HeaderRules) -> Result<Sheet, String> {
    // Excel lets a first line such as `sep=;` name the separator.
    let (first, rest) = text.split_once('\n').unwrap_or((text, ""));
    if let [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', separator] =
        *first.trim_matches(['"', ' ']).as_bytes()
    {
        return split(rest, separator, 1);
    }
    let start = &text[..text.floor_char_boundary(SAMPLE_BYTES)];
    let score = |&separator: &u8| {
        let sheet = split_leniently(start, separator);
        (
            Header::find(&sheet, header_rules).map(|header| header.columns.len()),
            sheet.rows().next().map(|row| row.len()),
        )
    };
    split(
        text,
        SEPARATORS.into_iter().max_by_key(score).unwrap_or(b','),
        0,
    )
}

/// Splits as much of the text as can be split, to try out a separator.
fn split_leniently(text: &str, separator: u8) -> Sheet {
    let mut sheet = Sheet::default();
    // A fault here shows again when the whole file is read.
    let _ = fill(&mut sheet, text, separator, 0);
    sheet
}

/// Splits the text into a sheet. `lines_before` is the number of the file's lines that precede it.
fn split(text: &str, separator: u8, lines_before: u32) -> Result<Sheet, String> {
    let mut sheet = Sheet::default();
    sheet.is_text = true;
    sheet.has_semicolons = separator == b';';
    fill(&mut sheet, text, separator, lines_before).map(|()| sheet)
}

/// Adds the text's cells to a sheet, up to the first error.
fn fill(sheet: &mut Sheet, text: &str, separator: u8, lines_before: u32) -> Result<(), String> {
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    let mut record = csv::StringRecord::new();
    if let Some(line) = text.lines().position(|line| line.len() > SAMPLE_BYTES) {
        return Err(format!(
            "line {} is over the limit of {} kB",
            lines_before as usize + line + 1,
            SAMPLE_BYTES >> 10
        ));
    }
    while reader
        .read_record(&mut record)
        .map_err(|error| error.to_string())?
    {
        // The reader's position is before any empty lines that it skipped, so those are added.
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
        let has_open_quote = written.is_some_and(|it| it.matches('"').count() % 2 == 1);
        for (column, cell) in record.iter().enumerate() {
            if cell.contains('\n')
                && contains_rows(cell, separator.into(), record.len(), has_open_quote)
            {
                return Err(format!(
                    "a quote in line {line} is not closed, so the rows after it are part of one \
                     cell"
                ));
            }
            // The CSV reader keeps quotes that follow a space, as in `a, "b"`, so remove them.
            let unpadded = cell
                .trim_start()
                .strip_prefix('"')
                .filter(|_| cell.starts_with(' '))
                .and_then(|cell| cell.trim_end().strip_suffix('"'));
            sheet.put(line, column, unpadded.unwrap_or(cell), None)?;
        }
        // Record the full width of each row that could be the header.
        if sheet.widths.len() < sheet.row_count().min(limits::TITLE_ROWS + 1) {
            sheet.widths.push(record.len());
        }
    }
    Ok(())
}

/// Whether a cell of several lines seems to hold rows of the table, as it does after a stray quote.
///
/// Those rows would otherwise be lost silently. If the record has an odd number of quotes
/// (`has_open_quote`), anything with a digit counts as a value. If not, the cell may be a real
/// note, so only lengths and layout files count. `width` is the number of cells in the record.
fn contains_rows(cell: &str, separator: char, width: usize, has_open_quote: bool) -> bool {
    let is_value = |part: &&str| match has_open_quote {
        true => part.contains(|c: char| c.is_ascii_digit()) || naming::is_layout(part),
        false => Length::parse_sides(part, None).is_ok() || naming::is_layout(part),
    };
    let looks_like_row = |line: &str| {
        let parts = Vec::from_iter(line.split(separator).map(str::trim));
        match parts.iter().copied().filter(is_value).count() {
            0 => false,
            1 => parts.len() >= width.max(2),
            _ => has_open_quote || parts.len() >= width.min(3),
        }
    };
    cell.lines().any(looks_like_row)
}

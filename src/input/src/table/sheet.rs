//! The grid of cells that every table format is read into.
//!
//! The texts of all cells are stored end to end in one string, so that a million rows take little
//! memory.

use super::formatted_number::FormattedNumber;
use super::formatting::{Distortion, Formatting};
use super::number_format::NumberFormat;
use crate::limits;
use crate::number::{is_full_width, without_full_width};
use dicegrid_model::grouped;

/// The format index of a cell that was not stored as a number.
const NO_NUMBER: u32 = u32::MAX;

/// The cells of one table. Empty rows, and empty cells at the end of a row, are not kept.
#[derive(Default)]
pub struct Sheet {
    /// The sheet's name, if it comes from a workbook.
    pub name: Option<String>,
    /// Whether it comes from delimited text or Markdown, rather than from a workbook.
    pub is_text: bool,
    /// Whether semicolons separated its cells, which hints at a decimal comma.
    pub has_semicolons: bool,
    /// The texts of all cells, in reading order.
    text: String,
    /// For each cell, the offset in `text` at which it ends.
    ends: Vec<u32>,
    /// For each cell, its index into `formats` if a workbook stored it as a number, or `NO_NUMBER`.
    format_indices: Vec<u32>,
    pub formats: Vec<NumberFormat>,
    /// For each row, its line in the file and the index of its first cell.
    rows: Vec<(u32, u32)>,
    /// How many cells each of the first rows had in the file, empty ones included.
    pub widths: Vec<usize>,
    pub formatting: Formatting,
}

/// A view of one row of a sheet.
#[derive(Clone, Copy)]
pub struct Row<'a> {
    sheet: &'a Sheet,
    /// The row's line in the file, or its number in a workbook, counted from 1.
    pub line: u32,
    first: usize,
    end: usize,
}

impl Sheet {
    /// Adds a cell with its text trimmed, unless it is empty. Cells must come in reading order.
    /// `format` is an index into `formats` if a workbook stored the cell as a number.
    pub fn put(
        &mut self,
        line: u32,
        column: usize,
        text: &str,
        format: Option<usize>,
    ) -> Result<(), String> {
        let text =
            text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}'));
        if text.is_empty() {
            return Ok(());
        }
        if self.rows.last().is_none_or(|row| row.0 != line) {
            self.rows.push((line, self.ends.len() as u32));
        }
        let index = self.rows.last().map_or(0, |row| row.1 as usize) + column;
        if self.rows.len() > limits::ROWS
            || index >= limits::CELLS
            || (self.text.len() + text.len()) as u64 > limits::FILE_BYTES
        {
            return Err(too_large());
        }
        if index < self.ends.len() {
            return Err(format!("the cells of row {line} are out of order"));
        }
        self.ends.resize(index, self.text.len() as u32);
        self.format_indices.resize(index, NO_NUMBER);
        self.text.push_str(text);
        self.ends.push(self.text.len() as u32);
        self.format_indices
            .push(format.map_or(NO_NUMBER, |format| format as u32));
        Ok(())
    }

    /// Replaces full-width characters with their ASCII forms in the cells of these columns.
    pub fn replace_full_width_in(&mut self, columns: &[usize]) {
        if !self.text.contains(is_full_width) {
            return;
        }
        let mut text = String::with_capacity(self.text.len());
        let mut ends = Vec::with_capacity(self.ends.len());
        for (column, cell) in self.rows().flat_map(|row| row.cells().enumerate()) {
            match columns.contains(&column) {
                true => text.push_str(&without_full_width(cell)),
                false => text.push_str(cell),
            }
            ends.push(text.len() as u32);
        }
        self.text = text;
        self.ends = ends;
    }

    pub fn row_count(&self) -> usize {
        self.rows.len()
    }

    pub fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        self.rows.iter().enumerate().map(|(index, &(line, first))| {
            let end = self
                .rows
                .get(index + 1)
                .map_or(self.ends.len(), |next| next.1 as usize);
            Row {
                sheet: self,
                line,
                first: first as usize,
                end,
            }
        })
    }
}

/// Returns the message for a table that is over its limits.
pub fn too_large() -> String {
    let rows = grouped(dicegrid_model::limits::DIES);
    let cells = grouped(limits::CELLS);
    let megabytes = limits::FILE_BYTES >> 20;
    format!("the table is over the limit of {rows} rows, {cells} cells or {megabytes} MB of text")
}

impl<'a> Row<'a> {
    /// Returns the number of cells, up to the last that is not empty.
    pub fn len(self) -> usize {
        self.end - self.first
    }

    /// Returns a cell's text, which is empty beyond the end of the row.
    pub fn text(self, column: usize) -> &'a str {
        let index = self.first + column;
        let ends = &self.sheet.ends;
        if index >= self.end {
            return "";
        }
        &self.sheet.text[index
            .checked_sub(1)
            .map_or(0, |before| ends[before] as usize)
            ..ends[index] as usize]
    }

    /// Returns a cell's number with its format, or `None` unless a workbook stored it as a number.
    pub fn number(self, column: usize) -> Option<FormattedNumber<'a>> {
        let format = self.sheet.format_indices[self.first..self.end].get(column)?;
        let format = self.sheet.formats.get(*format as usize)?;
        let stored = self.text(column);
        Some(FormattedNumber {
            stored,
            section: format.section_for(stored.parse().ok()?),
        })
    }

    /// Whether the row is only a line of dashes, such as people draw under a header.
    pub fn is_only_dashes(self) -> bool {
        let is_dash = |c: char| "-=_‐‒–—―─━═−－".contains(c);
        let is_part = |c: char| is_dash(c) || ":+| ".contains(c);
        self.cells().all(|cell| cell.chars().all(is_part))
            && self.cells().any(|cell| cell.contains(is_dash))
    }

    /// Returns how formatting distorts a cell, unless the cell is empty.
    pub fn distortion(self, column: usize) -> Option<Distortion> {
        self.sheet
            .formatting
            .distorted
            .get(&(column, self.line))
            .copied()
            .filter(|_| !self.text(column).is_empty())
    }

    pub fn cells(self) -> impl Iterator<Item = &'a str> {
        (0..self.len()).map(move |column| self.text(column))
    }
}

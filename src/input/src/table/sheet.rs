//! Cells of text, stored end to end, so that a million rows stay small.

use super::looks::{Looks, Mar};
use super::number_format::NumberFormat;
use super::shown::Shown;
use crate::limits;
use crate::number::{is_full_width, without_full_width};
use dicegrid_model::grouped;

/// In place of the index of a number's format.
const NO_NUMBER: u32 = u32::MAX;

/// Empty rows, and empty cells at a row's end, are not kept.
#[derive(Default)]
pub struct Sheet {
    /// In a workbook.
    pub name: Option<String>,
    /// Whether it was text with separators, and those were semicolons.
    pub is_text: bool,
    pub has_semicolons: bool,
    text: String,
    /// For each cell, where its text ends and, if a workbook stored it as a number, its index into
    /// `formats`.
    ends: Vec<u32>,
    numbers: Vec<u32>,
    pub formats: Vec<NumberFormat>,
    /// For each row, its line and its first cell.
    rows: Vec<(u32, u32)>,
    /// How many cells each of the first rows had in the file, empty ones included.
    pub widths: Vec<usize>,
    pub looks: Looks,
}

#[derive(Clone, Copy)]
pub struct Row<'a> {
    sheet: &'a Sheet,
    pub line: u32,
    first: usize,
    end: usize,
}

impl Sheet {
    /// Cells must come in reading order. A workbook's number comes with the index of its format.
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
        self.numbers.resize(index, NO_NUMBER);
        self.text.push_str(text);
        self.ends.push(self.text.len() as u32);
        self.numbers
            .push(format.map_or(NO_NUMBER, |format| format as u32));
        Ok(())
    }

    /// Gives the cells of these columns ordinary digits and signs for any full-width ones.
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

/// Why a table over its limits is refused.
pub fn too_large() -> String {
    let rows = grouped(dicegrid_model::limits::DIES);
    let cells = grouped(limits::CELLS);
    let megabytes = limits::FILE_BYTES >> 20;
    format!("the table is over the limit of {rows} rows, {cells} cells or {megabytes} MB of text")
}

impl<'a> Row<'a> {
    pub fn len(self) -> usize {
        self.end - self.first
    }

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

    /// Gives nothing unless a workbook stored the cell as a number.
    pub fn number(self, column: usize) -> Option<Shown<'a>> {
        let format = self.sheet.numbers[self.first..self.end].get(column)?;
        let format = self.sheet.formats.get(*format as usize)?;
        let stored = self.text(column);
        Some(Shown {
            stored,
            section: format.section_for(stored.parse().ok()?),
        })
    }

    /// Whether it is only a line of dashes, as is drawn under a header.
    pub fn is_only_dashes(self) -> bool {
        let is_dash = |c: char| "-=_‐‒–—―─━═−－".contains(c);
        let is_part = |c: char| is_dash(c) || ":+| ".contains(c);
        self.cells().all(|cell| cell.chars().all(is_part))
            && self.cells().any(|cell| cell.contains(is_dash))
    }

    pub fn mar(self, column: usize) -> Option<Mar> {
        self.sheet
            .looks
            .marred
            .get(&(column, self.line))
            .copied()
            .filter(|_| !self.text(column).is_empty())
    }

    pub fn cells(self) -> impl Iterator<Item = &'a str> {
        (0..self.len()).map(move |column| self.text(column))
    }
}

//! Checks a table for formatting that makes its meaning ambiguous.
//!
//! For example, a row that is struck through may be withdrawn, and a merged count may be for each
//! row or for all together. Such cases are faults. Hidden rows and columns are used, with a
//! warning.

use super::Table;
use super::formatting::{Area, Distortion};
use super::sheet::Row;
use super::titles::{quoted, unit_in_caption};
use super::vocabulary::Field;
use crate::reading::Reading;
use dicegrid_model::{Error, Result, listed};
use std::collections::BTreeMap;

/// The cells that lie under a merged cell, other than its top left one, as vertical runs. The key
/// is a run's column and first line. The value is its last line, and whether the merged cell starts
/// in a row above it.
pub type CoveredCells = BTreeMap<(usize, u32), (u32, bool)>;

impl Table {
    /// Finds the cells of the table's known columns that lie under merged cells.
    pub(super) fn covered_cells(&self) -> CoveredCells {
        let mut covered = CoveredCells::new();
        for Area { columns, lines } in &self.sheet.formatting.merged {
            for column in self
                .header
                .columns
                .iter()
                .filter(|column| columns.contains(&column.index))
            {
                if column.index > *columns.start() {
                    covered.insert((column.index, *lines.start()), (*lines.start(), false));
                }
                if lines.end() > lines.start() {
                    covered.insert((column.index, lines.start() + 1), (*lines.end(), true));
                }
            }
        }
        covered
    }

    /// Returns a message if the formatting of one of a row's cells makes its meaning ambiguous.
    pub(super) fn formatting_fault(&self, row: Row) -> Option<String> {
        self.header.columns.iter().find_map(|column| {
            let is_empty = row.text(column.index).is_empty();
            let mut above = self
                .covered
                .range((column.index, 0)..=(column.index, row.line));
            let cover = above
                .next_back()
                .map(|(_, &cover)| cover)
                .filter(|&(last, _)| last >= row.line);
            let cause = match (row.distortion(column.index), cover) {
                (Some(Distortion::Struck), _) => {
                    return Some(format!(
                        "the row is struck through in the column `{}`; delete what is struck, or \
                         take the strike away",
                        column.title
                    ));
                }
                (Some(Distortion::RaisedDigit), _) if column.field.is_numeric() => {
                    "a digit is raised or lowered; type the number plainly"
                }
                (Some(Distortion::MisleadingFormat), _) => {
                    "the cell's format hides what it holds; clear the format, or the cell"
                }
                (_, Some(_)) if !is_empty => {
                    "a merged cell hides what this one holds; give each cell its own value"
                }
                (_, Some((_, true))) if column.field != Field::Name => {
                    "the cell is merged with the one above; give each row its own"
                }
                _ => return None,
            };
            Some(format!("in the column `{}`, {cause}", column.title))
        })
    }

    /// Checks the formatting of the table as a whole. It warns of hidden rows and columns and of
    /// conditional strikes. It fails if the header is struck through, or if a conditional format
    /// may change how a quantity or a length reads.
    pub(super) fn check_formatting(&self, reading: &mut Reading) -> Result<()> {
        let formatting = &self.sheet.formatting;
        let list = reading.places.line_prefix.clone();
        let place = |line: u32| format!("{list}{line}");
        // A title or a unit caption that is in use must not be struck through.
        for (index, row) in self.sheet.rows().take(self.header.first_row).enumerate() {
            let is_used = |column: usize| match index < self.header.row {
                true => unit_in_caption(row.text(column)).is_some(),
                false => self.header.columns.iter().any(|used| used.index == column),
            };
            if let Some(column) = (0..row.len()).find(|&column| {
                row.distortion(column) == Some(Distortion::Struck) && is_used(column)
            }) {
                let title = quoted([row.text(column)]);
                let cause = format!(
                    "{title} is struck through; delete what is struck, or take the strike away"
                );
                return Err(Error::input(place(row.line), cause));
            }
        }

        // Warn of hidden rows and columns.
        let lines = self.sheet.rows().map(|row| row.line);
        let hidden: Vec<u32> = lines
            .filter(|line| formatting.hidden_lines.contains(line))
            .collect();
        if let Some(&first) = hidden.first() {
            let hidden = listed(&hidden);
            reading.warn(
                place(first),
                format!("hidden rows count like the others: {hidden}; delete any that should not"),
            );
        }
        let (Some(first), Some(last)) = (self.rows().next(), self.rows().last()) else {
            return Ok(());
        };
        let titles_where = |applies: &dyn Fn(usize, Field) -> bool| {
            let columns = self
                .header
                .columns
                .iter()
                .filter(|column| applies(column.index, column.field));
            quoted(columns.map(|column| column.title.as_str()))
        };
        let hidden = titles_where(&|index, _| {
            formatting
                .hidden_columns
                .iter()
                .any(|hidden| hidden.contains(&index))
        });
        if !hidden.is_empty() {
            reading.warn(
                place(first.line),
                format!("hidden columns count like the others: {hidden}"),
            );
        }

        // Report the conditional formats that reach the entries, whatever their conditions are.
        let may_be = |distortion: Distortion, index: usize| {
            let meets_rows =
                |area: &Area| *area.lines.start() <= last.line && first.line <= *area.lines.end();
            let mut rules = formatting
                .conditional
                .iter()
                .filter(|rule| rule.1 == distortion);
            rules.any(|(area, _)| area.columns.contains(&index) && meets_rows(area))
        };
        let struck = titles_where(&|index, _| may_be(Distortion::Struck, index));
        if !struck.is_empty() {
            let message = format!(
                "a conditional format may strike cells under {struck}; every row counts, struck \
                 or not"
            );
            reading.warn(place(first.line), message);
        }
        let is_quantity = |field: Field| field.is_numeric() && field != Field::Weight;
        let misleading = titles_where(&|index, field| {
            is_quantity(field) && may_be(Distortion::MisleadingFormat, index)
        });
        if !misleading.is_empty() {
            let cause = format!(
                "a conditional format may show the numbers under {misleading} in another unit; \
                 remove it"
            );
            return Err(Error::input(place(first.line), cause));
        }
        Ok(())
    }
}

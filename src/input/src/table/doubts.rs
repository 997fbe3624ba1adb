//! Where a workbook's looks leave the meaning of a table open.

use super::Table;
use super::looks::{Area, Mar};
use super::sheet::Row;
use super::titles::{quoted, unit_in_caption};
use super::vocabulary::Field;
use crate::reading::Reading;
use dicegrid_model::{Error, Result, listed};
use std::collections::BTreeMap;

/// The cells that a merged cell covers in the table's columns. By column and first line, it gives
/// the last line and whether the merged cell starts in a row above.
pub type Covered = BTreeMap<(usize, u32), (u32, bool)>;

impl Table {
    pub(super) fn covered(&self) -> Covered {
        let mut covered = Covered::new();
        for Area { columns, lines } in &self.sheet.looks.merged {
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

    /// Why a row's looks leave its meaning open.
    pub(super) fn doubt_about(&self, row: Row) -> Option<String> {
        self.header.columns.iter().find_map(|column| {
            let is_empty = row.text(column.index).is_empty();
            let mut above = self
                .covered
                .range((column.index, 0)..=(column.index, row.line));
            let cover = above
                .next_back()
                .map(|(_, &cover)| cover)
                .filter(|&(last, _)| last >= row.line);
            let cause = match (row.mar(column.index), cover) {
                (Some(Mar::Struck), _) => {
                    return Some(format!(
                        "the row is struck through in the column `{}`; delete what is struck, or \
                         take the strike away",
                        column.title
                    ));
                }
                (Some(Mar::RaisedDigit), _) if column.field.is_numeric() => {
                    "a digit is raised or lowered; type the number plainly"
                }
                (Some(Mar::Disguised), _) => {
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

    /// Says what is used though the sheet's reader does not see it, and fails if the header is in
    /// doubt.
    pub(super) fn report_looks(&self, reading: &mut Reading) -> Result<()> {
        let looks = &self.sheet.looks;
        let list = reading.places.line_prefix.clone();
        let place = |line: u32| format!("{list}{line}");
        for (index, row) in self.sheet.rows().take(self.header.first_row).enumerate() {
            let counts = |column: usize| match index < self.header.row {
                true => unit_in_caption(row.text(column)).is_some(),
                false => self.header.columns.iter().any(|used| used.index == column),
            };
            if let Some(column) = (0..row.len())
                .find(|&column| row.mar(column) == Some(Mar::Struck) && counts(column))
            {
                let title = quoted([row.text(column)]);
                let cause = format!(
                    "{title} is struck through; delete what is struck, or take the strike away"
                );
                return Err(Error::input(place(row.line), cause));
            }
        }

        let lines = self.sheet.rows().map(|row| row.line);
        let hidden: Vec<u32> = lines
            .filter(|line| looks.hidden_lines.contains(line))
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
            looks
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

        let may_be = |mar: Mar, index: usize| {
            let meets_rows =
                |area: &Area| *area.lines.start() <= last.line && first.line <= *area.lines.end();
            let mut rules = looks.conditional.iter().filter(|rule| rule.1 == mar);
            rules.any(|(area, _)| area.columns.contains(&index) && meets_rows(area))
        };
        let struck = titles_where(&|index, _| may_be(Mar::Struck, index));
        if !struck.is_empty() {
            let message = format!(
                "a conditional format may strike cells under {struck}; every row counts, struck \
                 or not"
            );
            reading.warn(place(first.line), message);
        }
        let is_quantity = |field: Field| field.is_numeric() && field != Field::Weight;
        let disguised =
            titles_where(&|index, field| is_quantity(field) && may_be(Mar::Disguised, index));
        if !disguised.is_empty() {
            let cause = format!(
                "a conditional format may show the numbers under {disguised} in another unit; \
                 remove it"
            );
            return Err(Error::input(place(first.line), cause));
        }
        Ok(())
    }
}

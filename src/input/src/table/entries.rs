//! Tells the rows that hold an entry from comments, totals and repeated headers.

use super::Table;
use super::sheet::Row;
use super::vocabulary::Field;
use crate::reading::Reading;

enum Verdict {
    Entry,
    /// An entry, though it looks like this.
    Odd(&'static str),
    Totals,
    /// No entry, but this.
    Other(&'static str),
    Unclear(String),
}

impl Table {
    /// Reads the rows that hold an entry each, and reports the others. `read` tells whether it has
    /// taken the entry.
    pub fn for_each_entry(
        &self,
        reading: &mut Reading,
        mut read: impl FnMut(Row, &mut Reading) -> bool,
    ) {
        let mut rows = self.rows().peekable();
        let mut entries = Vec::new();
        let mut section = 0;
        while let Some(row) = rows.next().filter(|_| !reading.has_too_many_faults()) {
            let is_last = rows.peek().is_none();
            // Totals are of the rows since the totals before, or at the end of all rows.
            let adds_up = |least_rows: usize| {
                let sums = |rows: &[Row]| rows.len() >= least_rows && self.sums(row, rows);
                sums(&entries[section..]) || (is_last && section > 0 && sums(&entries))
            };
            let verdict = self.judge(row, is_last, adds_up);
            let is_entry = matches!(verdict, Verdict::Entry | Verdict::Odd(_));
            let is_taken = is_entry && read(row, reading);
            entries.extend(is_entry.then_some(row));
            let place = || format!("{}{}", reading.places.line_prefix, row.line);
            match &verdict {
                Verdict::Entry => {}
                Verdict::Odd(_) if !is_taken => {}
                Verdict::Odd(what) => reading.warn(
                    place(),
                    format!("this row looks like {what}, but it has a size and is packed"),
                ),
                Verdict::Totals => {
                    reading.warn(place(), "this row is taken as the totals, and left out");
                    section = entries.len();
                }
                Verdict::Other(what) => reading.warn(
                    place(),
                    format!("this row is taken as {what}, and left out"),
                ),
                Verdict::Unclear(cause) => reading.fault(place(), cause),
            }
        }
    }

    /// `adds_up` tells whether the row's sides are the sums of so many rows or more.
    fn judge(&self, row: Row, is_last: bool, adds_up: impl Fn(usize) -> bool) -> Verdict {
        let first = row
            .cells()
            .find(|cell| !cell.is_empty())
            .unwrap_or_default();
        let has_size = self
            .header
            .sized()
            .any(|column| row.text(column.index).contains(char::is_alphanumeric));
        let has_lengths = || {
            self.header
                .sized()
                .any(|column| self.sides(row, column).is_ok())
        };
        let has_layout = || {
            self.header
                .column(Field::Layout)
                .is_some_and(|column| row.text(column.index).contains('.'))
        };
        let is_named = self
            .header
            .column(Field::Name)
            .is_none_or(|column| !row.text(column.index).is_empty());
        let is_comment = first
            .strip_prefix('#')
            .is_some_and(|rest| !has_size || !rest.starts_with(|c: char| c.is_ascii_digit()));
        let words = if first.len() <= 32 {
            first.trim_end_matches([':', ' ']).to_lowercase()
        } else {
            String::new()
        };
        let is_total = is_total(&words);
        let mut columns = self.header.columns.iter();
        let repeats_header = columns.all(|column| row.text(column.index) == column.title);
        let sums_up = |least_rows: usize| !has_size || adds_up(least_rows);
        let least_rows = if words.starts_with("sub") { 1 } else { 2 };
        // Totals may also stand at the end without a word, under a count such as "12 dies".
        let is_bare_count = is_last && !is_named && first.contains(|c: char| c.is_ascii_digit());

        if is_comment && !has_lengths() && !has_layout() {
            Verdict::Other("a comment")
        } else if repeats_header {
            Verdict::Other("the header again")
        } else if (is_total && sums_up(least_rows)) || (is_bare_count && sums_up(2)) {
            Verdict::Totals
        } else if is_total && is_last {
            Verdict::Unclear(format!(
                "`{first}` looks like a totals row, but its sizes are no sums; remove it, or \
                 rename the die"
            ))
        } else if let Some(doubt) = self.doubt_about(row) {
            Verdict::Unclear(doubt)
        } else if row.len() > self.header.width && self.sheet.is_text {
            let cause = "the row has more cells than the header; if a number or a name holds the \
                         separator, put it in quotes";
            Verdict::Unclear(cause.into())
        } else if is_comment {
            Verdict::Odd("a comment")
        } else if is_total || is_statistic(&words) || (is_last && has_size && adds_up(3)) {
            Verdict::Odd("a summary of the others")
        } else {
            Verdict::Entry
        }
    }

    fn sums(&self, total: Row, rows: &[Row]) -> bool {
        self.header
            .sized()
            .filter(|column| !total.text(column.index).is_empty())
            .all(|column| {
                let value = |&row: &Row| {
                    self.sides(row, column)
                        .ok()
                        .map(|sides| sides[0].number.float())
                };
                let is_sum = |total: f64| {
                    (rows.iter().filter_map(value).sum::<f64>() - total).abs() <= 1e-3 * total
                };
                // A cell such as "12 dies" says nothing against totals, but a layout's file does.
                value(&total).map_or(
                    column.field != Field::Layout || !total.text(column.index).contains('.'),
                    is_sum,
                )
            })
    }
}

fn is_total(words: &str) -> bool {
    const WORDS: &str = "total,totals,totaal,totale,grand total,subtotal,sub \
                         total,sub-total,sum,summe,zwischensumme,gesamt,somme,σ";
    WORDS.split(',').any(|word| word == words)
        || ["total ", "subtotal ", "sum of "]
            .iter()
            .any(|start| words.starts_with(start))
}

fn is_statistic(words: &str) -> bool {
    [
        "average", "mean", "median", "min", "max", "minimum", "maximum",
    ]
    .contains(&words)
}

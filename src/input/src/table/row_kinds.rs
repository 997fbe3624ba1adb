//! Tells the rows that hold an entry from comments, totals and repeated headers.

use super::Table;
use super::sheet::Row;
use super::vocabulary::Field;
use crate::reading::Reading;

/// What a row below the header is taken to be.
enum RowKind {
    /// An ordinary entry.
    Entry,
    /// An entry that looks like something else, which the text names. It is read, with a warning.
    SuspectEntry(&'static str),
    /// A row of totals, which is left out with a warning.
    Totals,
    /// Another row that is no entry, which the text names. It is left out with a warning.
    Skipped(&'static str),
    /// A row whose meaning is unclear, with the message of the fault.
    Unclear(String),
}

impl Table {
    /// Calls `read` for each row that holds an entry, and reports the other rows. `read` returns
    /// false if it has left the entry out.
    pub fn for_each_entry(
        &self,
        reading: &mut Reading,
        mut read: impl FnMut(Row, &mut Reading) -> bool,
    ) {
        let mut rows = self.rows().peekable();
        let mut entries = Vec::new();
        // The index in `entries` of the first entry after the last row of totals.
        let mut section = 0;
        while let Some(row) = rows.next().filter(|_| !reading.has_too_many_faults()) {
            let is_last = rows.peek().is_none();
            // A total sums the rows since the previous total. In the last row it may also sum all
            // rows.
            let adds_up = |least_rows: usize| {
                let sums = |rows: &[Row]| rows.len() >= least_rows && self.sums(row, rows);
                sums(&entries[section..]) || (is_last && section > 0 && sums(&entries))
            };
            let kind = self.classify(row, is_last, adds_up);
            let is_entry = matches!(kind, RowKind::Entry | RowKind::SuspectEntry(_));
            let is_taken = is_entry && read(row, reading);
            entries.extend(is_entry.then_some(row));
            let place = || format!("{}{}", reading.places.line_prefix, row.line);
            match &kind {
                RowKind::Entry => {}
                RowKind::SuspectEntry(_) if !is_taken => {}
                RowKind::SuspectEntry(what) => reading.warn(
                    place(),
                    format!("this row looks like {what}, but it has a size and is packed"),
                ),
                RowKind::Totals => {
                    reading.warn(place(), "this row is taken as the totals, and left out");
                    section = entries.len();
                }
                RowKind::Skipped(what) => reading.warn(
                    place(),
                    format!("this row is taken as {what}, and left out"),
                ),
                RowKind::Unclear(cause) => reading.fault(place(), cause),
            }
        }
    }

    /// Decides what kind of row this is. `adds_up(n)` tells whether its sides are the sums of the
    /// entries above, and there are at least `n` of those.
    fn classify(&self, row: Row, is_last: bool, adds_up: impl Fn(usize) -> bool) -> RowKind {
        // Gather the evidence, from the first cell that is not empty and from the sizes.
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
        // A last row without a name may be the totals too, if it starts with a count such as "12
        // dies".
        let is_bare_count = is_last && !is_named && first.contains(|c: char| c.is_ascii_digit());

        if is_comment && !has_lengths() && !has_layout() {
            RowKind::Skipped("a comment")
        } else if repeats_header {
            RowKind::Skipped("the header again")
        } else if (is_total && sums_up(least_rows)) || (is_bare_count && sums_up(2)) {
            RowKind::Totals
        } else if is_total && is_last {
            RowKind::Unclear(format!(
                "`{first}` looks like a totals row, but its sizes are no sums; remove it, or \
                 rename the die"
            ))
        } else if let Some(doubt) = self.formatting_fault(row) {
            RowKind::Unclear(doubt)
        } else if row.len() > self.header.width && self.sheet.is_text {
            let cause = "the row has more cells than the header; if a number or a name holds the \
                         separator, put it in quotes";
            RowKind::Unclear(cause.into())
        } else if is_comment {
            RowKind::SuspectEntry("a comment")
        } else if is_total || is_statistic(&words) || (is_last && has_size && adds_up(3)) {
            RowKind::SuspectEntry("a summary of the others")
        } else {
            RowKind::Entry
        }
    }

    /// Whether each size in the row `total` is the sum of its column over `rows`, within 0.1%. Of a
    /// cell with several sides, only the first is compared.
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
                // A cell such as "12 dies" may stand in a row of totals, but a layout's file may
                // not.
                value(&total).map_or(
                    column.field != Field::Layout || !total.text(column.index).contains('.'),
                    is_sum,
                )
            })
    }
}

/// Whether a cell's text, in lower case, labels a total or a subtotal.
fn is_total(words: &str) -> bool {
    const WORDS: &str = "total,totals,totaal,totale,grand total,subtotal,sub \
                         total,sub-total,sum,summe,zwischensumme,gesamt,somme,σ";
    WORDS.split(',').any(|word| word == words)
        || ["total ", "subtotal ", "sum of "]
            .iter()
            .any(|start| words.starts_with(start))
}

/// Whether a cell's text, in lower case, labels another summary, such as a mean.
fn is_statistic(words: &str) -> bool {
    [
        "average", "mean", "median", "min", "max", "minimum", "maximum",
    ]
    .contains(&words)
}

//! A table that can be written as CSV, or compared with a CSV file.

use std::io::{self, Read, Write};

/// The header and the rows of a table. The rows are made one by one as they are needed.
pub struct Table<'a> {
    header: &'static [&'static str],
    /// The numbers of columns that the tables of earlier releases have.
    earlier_widths: &'static [usize],
    /// What one row is about, such as `chip`.
    row_noun: &'static str,
    rows: Box<dyn Iterator<Item = Vec<String>> + 'a>,
}

impl<'a> Table<'a> {
    pub fn new(
        header: &'static [&'static str],
        row_noun: &'static str,
        rows: impl Iterator<Item = Vec<String>> + 'a,
    ) -> Self {
        Self {
            header,
            earlier_widths: &[],
            row_noun,
            rows: Box::new(rows),
        }
    }

    /// Also accepts files that have only the first so many columns, as earlier releases wrote them.
    pub(crate) fn with_earlier_widths(self, earlier_widths: &'static [usize]) -> Self {
        Self {
            earlier_widths,
            ..self
        }
    }

    /// Writes the table. It starts with a byte order mark, without which Excel misreads UTF-8.
    pub fn write(mut self, mut out: impl Write) -> io::Result<()> {
        out.write_all("\u{feff}".as_bytes())?;
        let mut table = csv::Writer::from_writer(out);
        table.write_record(self.header)?;
        self.rows.try_for_each(|row| table.write_record(row))?;
        table.flush()
    }

    /// Compares a file with the table, and returns the first fault.
    pub fn verify(self, file: impl Read) -> Option<String> {
        let mut reader = csv::Reader::from_reader(file);
        let header = reader.headers().cloned().unwrap_or_default();
        let width = header.len();
        let is_known_width = width == self.header.len() || self.earlier_widths.contains(&width);
        if !is_known_width || header != self.header[..width] {
            return Some(format!("the header should be {}", self.header.join(",")));
        }
        let noun = self.row_noun;
        let mut records = reader.into_records();
        for (row, line) in self.rows.zip(2..) {
            let record = records.next().and_then(Result::ok);
            if record.is_none_or(|record| record != row[..width]) {
                let rest = row[1..width].join(",");
                return Some(format!(
                    "line {line} should be the {noun} `{}`: {rest}",
                    row[0]
                ));
            }
        }
        let surplus = records.next();
        surplus.map(|_| format!("it lists more {noun}s than result.json gives"))
    }
}

//! Die tables: CSV, TSV and xlsx.

mod delimited;
pub mod dies;
pub mod header;
mod sheet;
mod workbook;

use crate::length::{Length, Unit, sides_of, split_unit};
use crate::number::{self, Evidence, Mark, Number};
use crate::reading::{DOUBTFUL, Reading};
use crate::text;
use dicegrid_model::{Error, Result, listed};
use header::{Column, Field, Header, Vocabulary};
use sheet::{Row, Sheet};
use std::path::Path;

type Parsed<T> = std::result::Result<T, String>;

/// A sheet with its header found and its decimal mark settled as far as possible.
pub struct Table {
    sheet: Sheet,
    pub header: Header,
    mark: Option<Mark>,
}

impl Table {
    pub fn open(path: &Path, vocabulary: Vocabulary, reading: &mut Reading) -> Result<Self> {
        let (bytes, refusal) = (text::read_bytes(path)?, |cause: String| Error::input(path.display(), cause));
        reading.files.push(path.into());
        let mut sheet = match &bytes[..] {
            [b'P', b'K', 3, 4, ..] => workbook::read(&bytes, reading.sheet.as_deref(), vocabulary),
            [0xd0, 0xcf, 0x11, 0xe0, ..] => {
                Err("it is an old or encrypted Excel file; save it as plain xlsx or as CSV".into())
            }
            _ => text::decode(&bytes).and_then(|text| delimited::read(&text, vocabulary)),
        }
        .map_err(refusal)?;
        reading.places.list = match sheet.name.take() {
            Some(name) => format!("{}: sheet `{name}`, row ", path.display()),
            None => format!("{}:", path.display()),
        };
        let header = Header::find(&sheet, vocabulary).ok_or_else(|| refusal(header::lack(&sheet)))?;
        header.report(&sheet, reading)?;

        let mut table = Self { sheet, header, mark: reading.decimal };
        table.mark = table.mark.or_else(|| table.mark_shown());
        Ok(table)
    }

    pub fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        self.sheet.rows().skip(self.header.first_row)
    }

    /// The decimal mark of all the numbers that leave no doubt about theirs, if they agree.
    fn mark_shown(&self) -> Option<Mark> {
        let columns: Vec<_> = self.header.columns.iter().filter(|column| column.field.is_numeric()).collect();
        let mut shown = None;
        for row in self.rows() {
            let texts = columns
                .iter()
                .filter(|column| !row.is_number(column.index))
                .flat_map(|column| sides_of(row.text(column.index)));
            for text in texts {
                if let Evidence::Shows(mark) = number::evidence(text)
                    && *shown.get_or_insert(mark) != mark
                {
                    return None;
                }
            }
        }
        shown
    }

    /// A field's value in a row, unless its cell is empty. A fault is noted, and `stand_in` takes the value's place.
    pub fn value<T>(
        &self,
        row: Row,
        field: Field,
        reading: &mut Reading,
        stand_in: T,
        parse: impl Fn(&Self, Row, &Column) -> Parsed<T>,
    ) -> Option<T> {
        let column = self.header.column(field).filter(|column| !row.text(column.index).is_empty())?;
        Some(parse(self, row, column).unwrap_or_else(|cause| {
            reading.fault(
                format!("{}{}", reading.places.list, row.line),
                format!("in the column `{}`, {cause}", column.title),
            );
            stand_in
        }))
    }

    pub fn text(&self, row: Row, field: Field) -> Option<String> {
        self.header.column(field).map(|column| row.text(column.index)).filter(|text| !text.is_empty()).map(String::from)
    }

    fn mark_for(&self, row: Row, column: &Column) -> Option<Mark> {
        if row.is_number(column.index) { Some(Mark::Point) } else { self.mark }
    }

    pub fn number(&self, row: Row, column: &Column) -> Parsed<Number> {
        let (text, mark) = (row.text(column.index), self.mark_for(row, column));
        // Semicolons hint at a decimal comma, and nobody writes a count with three decimals.
        let needs_proof = self.sheet.has_semicolons || column.field != Field::Weight;
        match number::evidence(text) {
            Evidence::Doubtful(_) if mark.is_none() && needs_proof => Err(number::question(text)),
            _ => Number::parse(text, mark),
        }
    }

    pub fn whole(&self, row: Row, column: &Column) -> Parsed<u64> {
        self.number(row, column)?.whole().map_err(|cause| format!("`{}` is no count: {cause}", row.text(column.index)))
    }

    pub fn yes_or_no(&self, row: Row, column: &Column) -> Parsed<bool> {
        number::yes_or_no(row.text(column.index))
    }

    pub fn sides(&self, row: Row, column: &Column) -> Parsed<Vec<Length>> {
        let (text, mut mark) = (row.text(column.index), self.mark_for(row, column));
        if mark.is_none() && self.sheet.has_semicolons {
            let unit = Unit::named(split_unit(text).1).or(column.unit).unwrap_or(Unit::MICROMETRE);
            for side in sides_of(text) {
                let is_tiny = || Length::parse(side, None).is_ok_and(|length| length.in_nm(unit).0 < DOUBTFUL);
                match number::evidence(side) {
                    // The semicolons hint at a fraction, and a die of over a metre is no reading.
                    Evidence::Doubtful(Mark::Comma) if unit >= Unit::MILLIMETRE => mark = Some(Mark::Comma),
                    Evidence::Doubtful(Mark::Point)
                        if is_tiny() && (column.unit.is_some() || !split_unit(text).1.is_empty()) =>
                    {
                        return Err(number::question(side));
                    }
                    _ => {}
                }
            }
        }
        match column.field {
            Field::Size if sides_of(text).count() < 2 => Err(format!("`{text}` is no size such as 2.4 x 1.8 mm")),
            Field::Size => Length::parse_sides(text, mark),
            _ => Ok(vec![Length::parse(text, mark)?]),
        }
    }

    /// Whether a row is to be read. Those that are not are reported.
    pub fn is_entry(&self, row: Row, is_last: bool, reading: &mut Reading) -> bool {
        let place = || format!("{}{}", reading.places.list, row.line);
        let first = row.cells().find(|cell| !cell.is_empty()).unwrap_or_default();
        let sized = || self.header.columns.iter().filter(|column| column.field.gives_size());
        let has_size = sized().any(|column| row.text(column.index).contains(|c: char| c.is_alphanumeric()));
        let is_named = self.header.column(Field::Name).is_none_or(|column| !row.text(column.index).is_empty());
        let skipped = match () {
            () if !has_size && first.starts_with('#') => Some("a comment"),
            () if self.header.columns.iter().all(|column| row.text(column.index) == column.title) => {
                Some("the header again")
            }
            () if is_total(first) && (!has_size || (is_last && self.adds_up(row))) => Some("the totals"),
            () if is_last
                && !is_named
                && (!has_size || self.adds_up(row))
                && first.contains(|c: char| c.is_ascii_digit()) =>
            {
                Some("the totals")
            }
            () => None,
        };
        if let Some(what) = skipped {
            reading.warn(place(), format!("this row is taken as {what}, and left out"));
        } else if is_total(first) && is_last {
            reading.fault(
                place(),
                format!("`{first}` looks like a totals row, but its sizes are no sums; remove it, or rename the die"),
            );
        } else if row.len() > self.header.width && self.sheet.is_text {
            let cause =
                "the row has more cells than the header; if a number or a name holds the separator, put it in quotes";
            reading.fault(place(), cause);
        } else {
            return true;
        }
        false
    }

    /// Whether the row's sides are the sums of those in the other rows, of which there are several.
    fn adds_up(&self, total: Row) -> bool {
        let mut sides = self
            .header
            .columns
            .iter()
            .filter(|column| column.field.gives_size() && !total.text(column.index).is_empty());
        sides.all(|column| {
            let value = |row: Row| self.sides(row, column).ok().map(|sides| sides[0].number.float());
            let (all, count) =
                self.rows().filter_map(value).fold((0.0, 0), |(sum, count), value| (sum + value, count + 1));
            value(total).is_none_or(|total| count > 2 && (all - 2.0 * total).abs() <= 1e-3 * total)
        })
    }

    /// The rows that hold an entry each.
    pub fn for_each_entry(&self, reading: &mut Reading, mut read: impl FnMut(Row, &mut Reading)) {
        let mut rows = self.rows().peekable();
        while let Some(row) = rows.next().filter(|_| !reading.is_hopeless()) {
            if self.is_entry(row, rows.peek().is_none(), reading) {
                read(row, reading);
            }
        }
    }
}

fn is_total(cell: &str) -> bool {
    const WORDS: [&str; 9] = ["total", "totals", "subtotal", "grand total", "sum", "summe", "gesamt", "somme", "σ"];
    cell.len() <= 32 && {
        let cell = cell.to_lowercase();
        WORDS.contains(&cell.trim_end_matches([':', ' '])) || cell.starts_with("total ")
    }
}

/// For messages.
fn quoted<'a>(texts: impl IntoIterator<Item = &'a str>) -> String {
    listed(texts.into_iter().map(|text| format!("`{}`", &text[..text.floor_char_boundary(60)])))
}

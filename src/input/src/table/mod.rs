//! Die tables: CSV, TSV and xlsx.

mod delimited;
pub mod dies;
mod doubts;
mod entries;
pub mod header;
mod looks;
mod number_format;
mod sheet;
mod shown;
mod titles;
pub mod vocabulary;
mod workbook;

use crate::length::{Length, Unit, sides_of, split_unit};
use crate::number::{self, DecimalMark, Evidence, Number};
use crate::reading::{DOUBTFUL, Reading};
use crate::text;
use dicegrid_model::{Error, Result};
use header::{Column, Header};
use sheet::{Row, Sheet};
use shown::Shown;
use std::path::Path;
use vocabulary::{Field, Vocabulary};

type Parsed<T> = std::result::Result<T, String>;

/// A sheet with its header found and its decimal mark settled as far as possible.
pub struct Table {
    sheet: Sheet,
    pub header: Header,
    mark: Option<DecimalMark>,
    covered: doubts::Covered,
}

impl Table {
    pub fn open(path: &Path, vocabulary: Vocabulary, reading: &mut Reading) -> Result<Self> {
        let bytes = text::read_bytes(path)?;
        let refusal = |cause: String| Error::input(path.display(), cause);
        reading.files.push(path.into());
        let mut sheet = match &bytes[..] {
            [b'P', b'K', 3, 4, ..] => {
                let warn = |warning: String| reading.warn(path.display(), warning);
                workbook::read(&bytes, reading.options.sheet.as_deref(), vocabulary, warn)
            }
            [0xd0, 0xcf, 0x11, 0xe0, ..] => {
                Err("it is an old or encrypted Excel file; save it as plain xlsx or as CSV".into())
            }
            _ if reading.options.sheet.is_some() => {
                Err("it is no workbook, so it has no sheet to pick".into())
            }
            _ => text::decode(&bytes, |warning| reading.warn(path.display(), warning))
                .and_then(|text| delimited::read(&text, vocabulary)),
        }
        .map_err(refusal)?;
        reading.places.list = match sheet.name.take() {
            Some(name) => format!("{}: sheet `{name}`, row ", path.display()),
            None => format!("{}:", path.display()),
        };
        let header =
            Header::find(&sheet, vocabulary).ok_or_else(|| refusal(header::lack(&sheet)))?;
        header.report(&sheet, reading)?;

        let mut table = Self {
            sheet,
            header,
            mark: reading.options.decimal,
            covered: doubts::Covered::new(),
        };
        table.covered = table.covered();
        table.report_looks(reading)?;
        table.mark = table.mark.or_else(|| table.mark_shown());
        Ok(table)
    }

    pub fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        self.sheet.rows().skip(self.header.first_row)
    }

    /// The decimal mark of all the numbers that leave no doubt about theirs, if they agree.
    fn mark_shown(&self) -> Option<DecimalMark> {
        let columns: Vec<_> = self
            .header
            .columns
            .iter()
            .filter(|column| column.field.is_numeric())
            .collect();
        let mut shown = None;
        for row in self.rows() {
            let texts = columns
                .iter()
                .filter(|column| row.number(column.index).is_none())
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

    /// A field's value in a row, unless its cell is empty. A fault is noted, and `stand_in` takes
    /// the value's place.
    pub fn value<T>(
        &self,
        row: Row,
        field: Field,
        reading: &mut Reading,
        stand_in: T,
        parse: impl Fn(&Self, Row, &Column) -> Parsed<T>,
    ) -> Option<T> {
        let column = self
            .header
            .column(field)
            .filter(|column| !row.text(column.index).is_empty())?;
        Some(parse(self, row, column).unwrap_or_else(|cause| {
            reading.fault(
                format!("{}{}", reading.places.list, row.line),
                format!("in the column `{}`, {cause}", column.title),
            );
            stand_in
        }))
    }

    pub fn text(&self, row: Row, field: Field) -> Option<String> {
        let column = self.header.column(field)?.index;
        let text = row
            .number(column)
            .map_or_else(|| row.text(column).into(), Shown::text);
        Some(text).filter(|text| !text.is_empty())
    }

    pub fn number(&self, row: Row, column: &Column) -> Parsed<Number> {
        let counts_dies = matches!(column.field, Field::Count | Field::MaxCount | Field::Order);
        if let Some(shown) = row.number(column.index) {
            return if counts_dies {
                shown.count()
            } else {
                shown.number()
            };
        }
        let mut text = row.text(column.index);
        let mark = self.mark;
        let (number, word) = split_unit(text);
        if counts_dies && shown::PIECES.contains(&word) {
            text = number;
        }
        // Semicolons hint at a decimal comma, and nobody writes a count with three decimals.
        let needs_proof = self.sheet.has_semicolons || column.field != Field::Weight;
        match number::evidence(text) {
            Evidence::Doubtful(_) if mark.is_none() && needs_proof => Err(number::question(text)),
            _ => Number::parse(text, mark),
        }
    }

    pub fn whole(&self, row: Row, column: &Column) -> Parsed<u64> {
        self.number(row, column)?
            .whole()
            .map_err(|cause| format!("`{}` is no count: {cause}", row.text(column.index)))
    }

    pub fn yes_or_no(&self, row: Row, column: &Column) -> Parsed<bool> {
        row.number(column.index).map_or_else(
            || number::yes_or_no(row.text(column.index)),
            Shown::yes_or_no,
        )
    }

    pub fn sides(&self, row: Row, column: &Column) -> Parsed<Vec<Length>> {
        let text = row.text(column.index);
        let mut mark = self.mark;
        let stated = self.unit_of(row, column)?;
        if mark.is_none() && self.sheet.has_semicolons {
            let unit = Unit::named(split_unit(text).1)
                .or(stated)
                .or(column.unit)
                .unwrap_or(Unit::MICROMETRE);
            for side in sides_of(text) {
                let is_tiny = || {
                    Length::parse(side, None).is_ok_and(|length| length.in_nm(unit).0 < DOUBTFUL)
                };
                match number::evidence(side) {
                    // The semicolons hint at a fraction, and a die of over a metre is no reading.
                    Evidence::Doubtful(DecimalMark::Comma) if unit >= Unit::MILLIMETRE => {
                        mark = Some(DecimalMark::Comma)
                    }
                    Evidence::Doubtful(DecimalMark::Point)
                        if is_tiny()
                            && (stated.or(column.unit).is_some()
                                || !split_unit(text).1.is_empty()) =>
                    {
                        return Err(number::question(side));
                    }
                    _ => {}
                }
            }
        }
        let sides = match column.field {
            Field::Size if sides_of(text).count() < 2 => {
                Err(format!("`{text}` is no size such as 2.4 x 1.8 mm"))
            }
            Field::Size => Length::parse_sides(text, mark),
            _ => {
                Ok(vec![row.number(column.index).map_or_else(
                    || Length::parse(text, mark),
                    Shown::length,
                )?])
            }
        }?;
        Ok(sides
            .into_iter()
            .map(|side| Length {
                unit: side.unit.or(stated),
                ..side
            })
            .collect())
    }

    /// What a column of units says about a row's sizes.
    fn unit_of(&self, row: Row, sizes: &Column) -> Parsed<Option<Unit>> {
        let Some(units) = self
            .header
            .column(Field::Unit)
            .filter(|units| !row.text(units.index).is_empty())
        else {
            return Ok(None);
        };
        match Unit::parse(row.text(units.index))
            .map_err(|cause| format!("by the column `{}`, {cause}", units.title))?
        {
            unit if sizes.unit.is_none_or(|own| own == unit) => Ok(Some(unit)),
            _ => Err(format!(
                "the header and the column `{}` give different units",
                units.title
            )),
        }
    }
}

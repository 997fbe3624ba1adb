//! Die tables: CSV and its relatives, Markdown, and workbooks.

mod delimited;
pub mod dies;
mod doubts;
mod entries;
pub mod header;
mod looks;
mod markdown;
mod number_format;
mod quantity_column;
mod sheet;
mod shown;
mod titles;
pub mod vocabulary;
mod workbook;

use crate::length::{Length, Unit, sides_of, split_unit};
use crate::number::{self, DecimalMark, MarkEvidence, Number, without_full_width};
use crate::reading::{MIN_PLAUSIBLE_SIDE, Reading};
use crate::text;
use dicegrid_model::{Error, Result, Size, limits, suggestion};
use header::{Column, Header};
use sheet::{Row, Sheet};
use shown::Shown;
use std::path::Path;
use vocabulary::{Field, Lexicon, Vocabulary};

type Parsed<T> = std::result::Result<T, String>;

/// A sheet with its header found and its decimal mark settled as far as possible.
pub struct Table {
    sheet: Sheet,
    pub header: Header,
    mark: Option<DecimalMark>,
    covered: doubts::Covered,
    named_sizes: Vec<(String, Size)>,
}

impl Table {
    pub fn open(path: &Path, vocabulary: Vocabulary, reading: &mut Reading) -> Result<Self> {
        let bytes = text::read_bytes(path)?;
        let refusal = |cause: String| Error::input(path.display(), cause);
        reading.files.push(path.into());
        let options = reading.table_options.clone();
        let lexicon = Lexicon {
            vocabulary,
            chosen: &options.columns,
            adds: !reading.collector.dies.is_empty(),
        };
        let warn = |warning: &str| reading.warn(path.display(), warning);
        let mut sheet = match reading.options.sheet.as_deref() {
            wanted if workbook::is_start_of_file(&bytes) => {
                workbook::read(&bytes, wanted, lexicon, |warning| warn(&warning))
            }
            Some(_) => Err("it is no workbook, so it has no sheet to pick".into()),
            None => text::decode(&bytes, warn).and_then(|text| sheet_in(&text, lexicon)),
        }
        .map_err(refusal)?;
        reading.places.line_prefix = match sheet.name.take() {
            Some(name) => format!("{}: sheet `{name}`, row ", path.display()),
            None => format!("{}:", path.display()),
        };
        let header = Header::find(&sheet, lexicon).ok_or_else(|| refusal(header::lack(&sheet)))?;
        if (sheet.row_count() - header.first_row) as u64 > limits::DIES {
            return Err(refusal(sheet::too_large()));
        }
        header.report(&sheet, reading)?;
        let holds_values = |column: &&Column| column.field.holds_values();
        let columns = header.columns.iter().filter(holds_values);
        sheet.replace_full_width_in(&Vec::from_iter(columns.map(|column| column.index)));

        let mut table = Self {
            sheet,
            header,
            mark: reading.options.decimal,
            covered: doubts::Covered::new(),
            named_sizes: options.sizes,
        };
        table.covered = table.covered();
        table.report_looks(reading)?;
        table.mark = table.mark.or_else(|| table.mark_shown());
        Ok(table)
    }

    pub fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        let below_header = self.sheet.rows().skip(self.header.first_row);
        below_header.filter(|row| !row.is_only_dashes())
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
                if let MarkEvidence::Shows(mark) = number::mark_evidence(text)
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
                format!("{}{}", reading.places.line_prefix, row.line),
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
        // A name may be broken to fit its cell.
        let text = match field == Field::Name && text.contains(['\n', '\r']) {
            true => Vec::from_iter(text.split_whitespace()).join(" "),
            false => text,
        };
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
        match number::mark_evidence(text) {
            MarkEvidence::Ambiguous(_) if mark.is_none() && needs_proof => {
                Err(number::ambiguity_message(text))
            }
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
        if column.field != Field::Size || self.named_sizes.is_empty() {
            return self.lengths(row, column);
        }
        let text = row.text(column.index);
        let sizes = || self.named_sizes.iter();
        let alike =
            || sizes().find(|(name, _)| titles::is_same_title(text, &without_full_width(name)));
        if let Some((_, size)) = sizes().find(|(name, _)| name == text).or_else(alike) {
            return Ok([size.width, size.height].map(Length::exactly).into());
        }
        // Beside a slot called `1x1`, a bare `2x2` is more likely another slot than a size.
        let has_unit = |sides: &Vec<Length>| sides[0].unit.or(column.unit).is_some();
        let has_lookalikes = sizes().any(|(name, _)| Length::parse_sides(name, None).is_ok());
        let lengths = self.lengths(row, column).ok();
        lengths
            .filter(|it| has_unit(it) || !has_lookalikes)
            .ok_or_else(|| {
                let hint = suggestion(text, &Vec::from_iter(sizes().map(|(name, _)| name)));
                format!("`{text}` is no name in `sizes`, and no size such as 2.4 x 1.8 mm; {hint}")
            })
    }

    fn lengths(&self, row: Row, column: &Column) -> Parsed<Vec<Length>> {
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
                    Length::parse(side, None)
                        .is_ok_and(|length| length.in_nm(unit).0 < MIN_PLAUSIBLE_SIDE)
                };
                match number::mark_evidence(side) {
                    // The semicolons hint at a fraction, and a die of over a metre is no reading.
                    MarkEvidence::Ambiguous(DecimalMark::Comma) if unit >= Unit::MILLIMETRE => {
                        mark = Some(DecimalMark::Comma)
                    }
                    MarkEvidence::Ambiguous(DecimalMark::Point)
                        if is_tiny()
                            && (stated.or(column.unit).is_some()
                                || !split_unit(text).1.is_empty()) =>
                    {
                        return Err(number::ambiguity_message(side));
                    }
                    _ => {}
                }
            }
        }
        let sides = match column.field {
            Field::Size if sides_of(text).count() < 2 => Err(format!(
                "`{text}` is no size such as 2.4 x 1.8 mm; if it names a slot, list it in `sizes`"
            )),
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

fn sheet_in(text: &str, lexicon: Lexicon) -> Parsed<Sheet> {
    let text = text::unfenced(text);
    if let Some(sheet) = markdown::read(text, lexicon)? {
        return Ok(sheet);
    }
    if text.lines().take(100).any(|line| line.starts_with("dies:")) {
        return Err("it looks like a job, not a table; save the job alone as a .yaml file".into());
    }
    delimited::read(text, lexicon)
}

//! Reads tables from CSV and similar text, from Markdown and from workbooks.
//!
//! 1. The reader for the file's format (`delimited`, `markdown` or `workbook`) fills a [`Sheet`].
//! 2. `header` finds the header row and the meaning of each column.
//! 3. `row_kinds` tells entries from comments and totals, and `formatting_checks` refuses rows
//!    whose formatting changes their meaning.
//! 4. The caller, such as `dies`, reads each entry's cells through the methods of [`Table`].

mod delimited;
pub mod dies;
mod formatted_number;
mod formatting;
mod formatting_checks;
pub mod header;
mod markdown;
mod number_format;
mod placed;
mod quantity_column;
mod row_kinds;
mod sheet;
mod titles;
pub mod vocabulary;
mod workbook;

use crate::length::{Length, Unit, sides_of, split_unit};
use crate::number::{self, DecimalMark, MarkEvidence, Number, without_full_width};
use crate::reading::{MIN_PLAUSIBLE_SIDE, Reading};
use crate::text;
use dicegrid_model::{Error, Result, Size, Yield, limits, suggestion};
use formatted_number::FormattedNumber;
use header::{Column, Header};
use sheet::{Row, Sheet};
use std::path::Path;
use vocabulary::{Field, HeaderRules, Vocabulary};

/// A value, or a message without a place that says why there is none.
type Parsed<T> = std::result::Result<T, String>;

/// A sheet whose header has been found, so that its cells can be read by field.
pub struct Table {
    sheet: Sheet,
    pub header: Header,
    /// The decimal mark, if the user has given it or the table's numbers agree on one.
    mark: Option<DecimalMark>,
    covered: formatting_checks::CoveredCells,
    /// The names that the job's `sizes` defines, each with its size.
    named_sizes: Vec<(String, Size)>,
}

impl Table {
    /// Reads the file at `path`, and finds and checks its header. `vocabulary` lists the column
    /// titles to recognise.
    pub fn open(path: &Path, vocabulary: Vocabulary, reading: &mut Reading) -> Result<Self> {
        let bytes = text::read_bytes(path)?;
        let refusal = |cause: String| Error::input(path.display(), cause);
        reading.files.push(path.into());
        let options = reading.table_options.clone();
        let header_rules = HeaderRules {
            vocabulary,
            user_titles: &options.columns,
            may_extend_dies: !reading.collector.dies.is_empty(),
        };
        // Read the cells. The file's content decides the format, not its extension.
        let warn = |warning: &str| reading.warn(path.display(), warning);
        let mut sheet = match reading.options.sheet.as_deref() {
            wanted if workbook::is_workbook(&bytes) => {
                workbook::read(&bytes, wanted, header_rules, |warning| warn(&warning))
            }
            Some(_) => Err("it is no workbook, so it has no sheet to pick".into()),
            None => {
                text::decode(&bytes, warn).and_then(|text| sheet_from_text(&text, header_rules))
            }
        }
        .map_err(refusal)?;
        reading.places.line_prefix = match sheet.name.take() {
            Some(name) => format!("{}: sheet `{name}`, row ", path.display()),
            None => format!("{}:", path.display()),
        };
        // Find and check the header.
        let header = Header::find(&sheet, header_rules)
            .ok_or_else(|| refusal(header::why_not_found(&sheet)))?;
        if (sheet.row_count() - header.first_row) as u64 > limits::DIES {
            return Err(refusal(sheet::too_large()));
        }
        header.report(&sheet, reading)?;
        // Numbers may be typed in full-width digits. Names and paths keep such characters.
        let holds_values = |column: &&Column| column.field.holds_values();
        let columns = header.columns.iter().filter(holds_values);
        sheet.replace_full_width_in(&Vec::from_iter(columns.map(|column| column.index)));

        let mut table = Self {
            sheet,
            header,
            mark: reading.options.decimal,
            covered: formatting_checks::CoveredCells::new(),
            named_sizes: options.sizes,
        };
        table.covered = table.covered_cells();
        table.check_formatting(reading)?;
        table.mark = table.mark.or_else(|| table.inferred_mark());
        Ok(table)
    }

    /// Returns the rows below the header, except for lines of dashes.
    pub fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        let below_header = self.sheet.rows().skip(self.header.first_row);
        below_header.filter(|row| !row.is_only_dashes())
    }

    /// Infers the decimal mark from the unambiguous numbers that are stored as text. Returns `None`
    /// if there are none, or if they disagree.
    fn inferred_mark(&self) -> Option<DecimalMark> {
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

    /// Parses a field's cell in a row. Returns `None` if there is no such column or the cell is
    /// empty. If `parse` fails, records a fault and returns `placeholder`.
    pub fn value<T>(
        &self,
        row: Row,
        field: Field,
        reading: &mut Reading,
        placeholder: T,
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
            placeholder
        }))
    }

    /// Returns the text of a field's cell as the sheet displays it, or `None` if there is none.
    pub fn text(&self, row: Row, field: Field) -> Option<String> {
        let column = self.header.column(field)?.index;
        let text = row
            .number(column)
            .map_or_else(|| row.text(column).into(), FormattedNumber::text);
        // A name may have line breaks only to fit its cell.
        let text =
            match matches!(field, Field::Name | Field::Customer) && text.contains(['\n', '\r']) {
                true => Vec::from_iter(text.split_whitespace()).join(" "),
                false => text,
            };
        Some(text).filter(|text| !text.is_empty())
    }

    /// Parses a cell as a number. A number of dies may be followed by a word such as `pcs`.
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
        if counts_dies && formatted_number::PIECES.contains(&word) {
            text = number;
        }
        // Without a known mark, `1.250` is accepted as a fraction only for a weight in a file
        // without semicolons. Semicolons hint at a decimal comma, and nobody writes a count with
        // three decimals.
        let needs_known_mark = self.sheet.has_semicolons || column.field != Field::Weight;
        match number::mark_evidence(text) {
            MarkEvidence::Ambiguous(_) if mark.is_none() && needs_known_mark => {
                Err(number::ambiguity_message(text))
            }
            _ => Number::parse(text, mark),
        }
    }

    /// Parses a cell as a whole number that is not negative.
    pub fn whole(&self, row: Row, column: &Column) -> Parsed<u64> {
        self.number(row, column)?
            .whole()
            .map_err(|cause| format!("`{}` is no count: {cause}", row.text(column.index)))
    }

    /// Parses a cell as a yield. A bare number is in percent if the column's title says so.
    pub fn expected_yield(&self, row: Row, column: &Column) -> Parsed<Yield> {
        let title = column.title.to_lowercase();
        let is_in_percent = ["%", "percent", "pct"].iter().any(|it| title.contains(it));
        match row.number(column.index) {
            Some(shown) => shown.expected_yield(is_in_percent),
            None => number::expected_yield(row.text(column.index), self.mark, is_in_percent),
        }
    }

    pub fn yes_or_no(&self, row: Row, column: &Column) -> Parsed<bool> {
        row.number(column.index).map_or_else(
            || number::yes_or_no(row.text(column.index)),
            FormattedNumber::yes_or_no,
        )
    }

    /// Parses the lengths in a cell: one for the column of a side, and several for a size. A size
    /// may also be a name from the job's `sizes`.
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
        // If a name looks like a size, as `1x1` does, a bare `2x2` is more likely an undefined name
        // than a size.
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

    /// Parses the lengths that are written out in a cell. Those without a unit get the one in the
    /// row's unit column, if there is one.
    fn lengths(&self, row: Row, column: &Column) -> Parsed<Vec<Length>> {
        let text = row.text(column.index);
        let mut mark = self.mark;
        let stated = self.unit_of(row, column)?;
        // Semicolons as separators hint at a decimal comma, which bears on ambiguous numbers.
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
                    // `1,250` mm is a fraction, since the other reading is a die of over a metre.
                    MarkEvidence::Ambiguous(DecimalMark::Comma) if unit >= Unit::MILLIMETRE => {
                        mark = Some(DecimalMark::Comma)
                    }
                    // `1.250` µm is tiny as a fraction, so the point may separate thousands.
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
            _ => Ok(vec![row.number(column.index).map_or_else(
                || Length::parse(text, mark),
                FormattedNumber::length,
            )?]),
        }?;
        Ok(sides
            .into_iter()
            .map(|side| Length {
                unit: side.unit.or(stated),
                ..side
            })
            .collect())
    }

    /// Returns the unit in a row's unit column, if any. It is an error if the title of the column
    /// `sizes` names another.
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

/// Reads a text as a Markdown table if it has one, and else as delimited text.
fn sheet_from_text(text: &str, header_rules: HeaderRules) -> Parsed<Sheet> {
    let text = text::unfenced(text);
    if let Some(sheet) = markdown::read(text, header_rules)? {
        return Ok(sheet);
    }
    if text.lines().take(100).any(|line| line.starts_with("dies:")) {
        return Err("it looks like a job, not a table; save the job alone as a .yaml file".into());
    }
    delimited::read(text, header_rules)
}

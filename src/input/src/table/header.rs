//! Finds the header row, and tells what its columns mean.

use super::quantity_column;
use super::sheet::{Row, Sheet};
use super::titles::{contradicts, is_same_title, quoted, rank_of, unit_in_caption, word_and_unit};
use super::vocabulary::{Field, Lexicon, SHA256, TOP, UNIT, Vocabulary};
use crate::length::Unit;
use crate::limits;
use crate::number::{without_full_width, yes_or_no};
use crate::reading::Reading;
use dicegrid_model::{Error, Result, suggestion};

/// So many rows tell what kind of values a column has.
const ROWS_SAMPLED: usize = 1_000;

#[derive(Clone, Debug)]
pub struct Column {
    pub field: Field,
    pub index: usize,
    pub title: String,
    pub unit: Option<Unit>,
    /// Its entry in the vocabulary, unless the user has named it.
    rank: Option<usize>,
}

pub struct Header {
    pub columns: Vec<Column>,
    /// The cells that a row may have.
    pub width: usize,
    /// Indices into the sheet's rows.
    pub row: usize,
    pub first_row: usize,
    vocabulary: Vocabulary,
    rivals: Option<[String; 2]>,
}

impl Header {
    pub fn find(sheet: &Sheet, lexicon: Lexicon) -> Option<Self> {
        let headers = sheet
            .rows()
            .take(limits::TITLE_ROWS + 1)
            .enumerate()
            .map(|(index, row)| Self::of(index, row, lexicon));
        let has_sizes = |header: &Self| {
            let sides = header
                .columns
                .iter()
                .filter(|column| matches!(column.field, Field::Side(_)))
                .count();
            let adds_by_name = lexicon.adds && header.column(Field::Name).is_some();
            sides > 1
                || (adds_by_name && header.columns.len() > 1)
                || header
                    .column(Field::Size)
                    .or(header.column(Field::Layout))
                    .is_some()
        };
        // A title such as "Dimensions" can pass for a header, but the real one has more columns.
        let mut header = headers.filter(has_sizes).reduce(|best, next| {
            if next.columns.len() > best.columns.len() {
                next
            } else {
                best
            }
        })?;
        header.width = header
            .width
            .max(sheet.widths.get(header.row).copied().unwrap_or(0));

        header.skip_rows_of_dashes(sheet);
        if let Some(below) = sheet.rows().nth(header.first_row) {
            header.first_row += usize::from(
                header.take_sides_from(below, lexicon) || header.take_units_from(below),
            );
        }
        header.drop_unrelated_blank(sheet);
        let captions = sheet
            .rows()
            .take(header.row)
            .flat_map(|row| row.cells().take(1_000));
        let unit = captions.filter_map(unit_in_caption).last();
        if header.column(Field::Unit).is_none()
            && header.sized().all(|column| column.unit.is_none())
        {
            header
                .columns
                .iter_mut()
                .for_each(|column| column.unit = unit);
        }
        Some(header)
    }

    /// Whether the row is a second one of the header, with `X` and `Y` under `Size`.
    fn take_sides_from(&mut self, below: Row, lexicon: Lexicon) -> bool {
        let sides: Vec<_> = Self::of(0, below, lexicon)
            .columns
            .into_iter()
            .filter(|column| matches!(column.field, Field::Side(_)))
            .collect();
        let Some(unit) = self
            .column(Field::Size)
            .filter(|_| sides.len() > 1)
            .map(|size| size.unit)
        else {
            return false;
        };
        self.width = self.width.max(below.len());
        self.columns.retain(|column| column.field != Field::Size);
        self.columns.extend(sides.into_iter().map(|side| Column {
            unit: side.unit.or(unit),
            ..side
        }));
        true
    }

    /// Whether the row is a second one of the header, with a unit under each size.
    fn take_units_from(&mut self, below: Row) -> bool {
        let unit_below = |column: &Column| {
            Unit::named(below.text(column.index).trim_matches(['(', ')', '[', ']']))
        };
        let has_units = self.sized().next().is_some()
            && self.sized().all(|column| {
                unit_below(column).is_some_and(|unit| column.unit.is_none_or(|own| own == unit))
            });
        if has_units {
            self.columns
                .iter_mut()
                .for_each(|column| column.unit = unit_below(column));
        }
        has_units
    }

    pub fn sized(&self) -> impl Iterator<Item = &Column> {
        self.columns
            .iter()
            .filter(|column| column.field.gives_size())
    }

    pub fn column(&self, field: Field) -> Option<&Column> {
        self.columns.iter().find(|column| column.field == field)
    }

    fn of(index: usize, row: Row, lexicon: Lexicon) -> Self {
        let Lexicon {
            vocabulary, chosen, ..
        } = lexicon;
        // A size that the user has named rules out sides that only look like it, and the reverse.
        let is_side = |field| matches!(field, Field::Side(_));
        let is_taken = |field: Field| {
            chosen.iter().any(|&(other, _)| match (field, other) {
                (Field::Size, side) | (side, Field::Size) if is_side(side) => true,
                _ => field == other,
            })
        };
        let column = |(index, title): (usize, &str)| {
            let (word, unit) = word_and_unit(title, vocabulary);
            let (field, rank) = match chosen.iter().find(|it| is_same_title(title, &it.1)) {
                Some(&(field, _)) => (field, None),
                None => {
                    let rank = rank_of(&word, vocabulary)?;
                    let field = vocabulary[rank].0;
                    (!contradicts(title, field) && !is_taken(field))
                        .then_some((field, Some(rank)))?
                }
            };
            Some(Column {
                field,
                index,
                title: title.into(),
                unit,
                rank,
            })
        };
        let mut found: Vec<_> = row
            .cells()
            .enumerate()
            .take(1_000)
            .filter_map(column)
            .collect();
        found.sort_by_key(|column| column.rank);
        if !lexicon.adds && found.iter().all(|column| column.field != Field::Layout) {
            let is_about_layout = |rank: usize| [TOP, SHA256].contains(&vocabulary[rank].1);
            found.retain(|column| !column.rank.is_some_and(is_about_layout));
        }
        let mut header = Self {
            columns: Vec::new(),
            width: row.len(),
            row: index,
            first_row: index + 1,
            vocabulary,
            rivals: None,
        };
        for column in found {
            let has_sides = header
                .column(Field::Side(0))
                .and(header.column(Field::Side(1)))
                .is_some();
            match header.column(column.field) {
                Some(other) if other.rank == column.rank => {
                    header.rivals = Some([other.title.clone(), column.title])
                }
                None if !(column.field == Field::Size && has_sides) => header.columns.push(column),
                _ => {}
            }
        }
        if header.column(Field::Size).is_some() {
            header
                .columns
                .retain(|column| !matches!(column.field, Field::Side(_)));
        }
        header
    }

    /// The first values of a column.
    fn sample<'s>(&self, sheet: &'s Sheet, index: usize) -> Vec<&'s str> {
        let rows = sheet.rows().skip(self.first_row).take(ROWS_SAMPLED);
        let cells = rows
            .filter(|row| !row.is_only_dashes())
            .map(|row| row.text(index));
        cells.filter(|cell| !cell.is_empty()).collect()
    }

    /// A column `Blank` that has no yes or no is about something else, such as the mask blank.
    fn drop_unrelated_blank(&mut self, sheet: &Sheet) {
        let Some(column) = self.column(Field::Blank).filter(|it| it.rank.is_some()) else {
            return;
        };
        let values = self.sample(sheet, column.index);
        let is_answer = |value: &&str| yes_or_no(&without_full_width(value)).is_ok();
        if !values.is_empty() && !values.iter().any(is_answer) {
            self.columns.retain(|column| column.field != Field::Blank);
        }
    }

    /// Moves the start of the entries past any lines of dashes.
    fn skip_rows_of_dashes(&mut self, sheet: &Sheet) {
        let below = sheet.rows().skip(self.first_row);
        self.first_row += below.take_while(|row| row.is_only_dashes()).count();
    }

    /// Says which rows and columns are left out, and fails if that may be a mistake.
    pub fn report(&self, sheet: &Sheet, reading: &mut Reading) -> Result<()> {
        let Some(row) = sheet.rows().nth(self.row) else {
            return Ok(());
        };
        let place = format!("{}{}", reading.places.line_prefix, row.line);
        if let Some([first, second]) = &self.rivals {
            return Err(Error::input(
                place,
                format!("the columns `{first}` and `{second}` mean the same; remove or rename one"),
            ));
        }
        let chosen = &reading.table_options.columns;
        if let Some((_, title)) = chosen.iter().find(|it| self.column(it.0).is_none()) {
            let titles = Vec::from_iter(row.cells().take(1_000).filter(|it| !it.is_empty()));
            let hint = suggestion(title, &titles);
            let cause = format!("`columns` names `{title}`, which is no column here; {hint}");
            return Err(Error::input(place, cause));
        }
        let is_unused = |&(index, title): &(usize, &str)| {
            !title.is_empty() && self.columns.iter().all(|column| column.index != index)
        };
        let unused: Vec<&str> = row
            .cells()
            .enumerate()
            .filter(is_unused)
            .map(|cell| cell.1)
            .collect();
        let wanting = self
            .vocabulary
            .iter()
            .filter(|entry| ![Field::Name, Field::Blank].contains(&entry.0))
            .filter(|entry| self.column(entry.0).is_none());
        for spelling in wanting
            .filter(|entry| {
                ![TOP, SHA256].contains(&entry.1) || self.column(Field::Layout).is_some()
            })
            .flat_map(|entry| entry.1.split(' '))
            .filter(|spelling| spelling.len() > 4 && !UNIT.contains(spelling))
            .filter(|spelling| !spelling.starts_with('#'))
        {
            let is_typo = |title: &&&str| {
                let word = word_and_unit(title, self.vocabulary).0;
                rank_of(&word, self.vocabulary).is_none()
                    && word != "county"
                    && !contradicts(title, Field::Order)
                    && strsim::damerau_levenshtein(&word, spelling) == 1
            };
            if let Some(title) = unused.iter().take(1_000).find(is_typo) {
                return Err(Error::input(
                    place,
                    format!(
                        "the column `{title}` is unknown; did you mean `{spelling}`? If not, \
                         rename it"
                    ),
                ));
            }
        }
        let is_about_turning = |title: &&&str| {
            let title = title.to_lowercase();
            title.contains("rotat") || title.contains("orientation")
        };
        let says_turning = self.column(Field::Rotate).is_some() || reading.options.rotate.is_some();
        if !says_turning && let Some(title) = unused.iter().take(1_000).find(is_about_turning) {
            let how = "name it `rotate` and fill it with yes or no, or say --rotate or --no-rotate";
            return Err(Error::input(
                place,
                format!("the column `{title}` may say which dies can turn; {how}"),
            ));
        }
        if self.column(Field::Count).is_none() {
            for (index, title) in row.cells().enumerate().take(1_000).filter(is_unused) {
                if quantity_column::is_suspect(title) {
                    quantity_column::report(title, &self.sample(sheet, index), &place, reading)?;
                }
            }
        }
        let sides = || {
            self.columns
                .iter()
                .filter(|column| matches!(column.field, Field::Side(_)))
        };
        if let (Some(with), Some(without), None) = (
            sides().find(|side| side.unit.is_some_and(|unit| unit != Unit::MICROMETRE)),
            sides().find(|side| side.unit.is_none()),
            reading.options.units,
        ) {
            return Err(Error::input(
                place,
                format!(
                    "`{}` names a unit but `{}` does not; add it, or say --units",
                    with.title, without.title
                ),
            ));
        }
        if self.row > 0 {
            let titles = sheet
                .rows()
                .take(self.row)
                .filter_map(|row| row.cells().find(|cell| !cell.is_empty()));
            reading.warn(
                &place,
                format!("the rows above the header are left out: {}", quoted(titles)),
            );
        }
        if !unused.is_empty() {
            let is_named = self
                .column(Field::Name)
                .or(self.column(Field::Layout))
                .is_some();
            let hint = match is_named {
                true => "",
                false => "; if one holds the names, say so with --column name=HEADER",
            };
            let unused = quoted(unused);
            reading.warn(
                &place,
                format!("these columns are left out: {unused}{hint}"),
            );
        }
        Ok(())
    }
}

/// Why no header was found.
pub fn lack(sheet: &Sheet) -> String {
    match sheet.rows().take(limits::TITLE_ROWS).reduce(|widest, row| {
        if row.len() > widest.len() {
            row
        } else {
            widest
        }
    }) {
        None => "the file is empty".into(),
        Some(row) => format!(
            "no header row names a `width` and a `height`, a `size` or a `gds` column; line {} \
             has {}. If its headers are its own, name them with `columns` (--column size=HEADER)",
            row.line,
            quoted(row.cells())
        ),
    }
}

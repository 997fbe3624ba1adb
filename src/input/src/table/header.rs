//! Finds a table's header row, and works out what each column means.
//!
//! Each of the first rows is tried as the header, by looking its cells up in a vocabulary of
//! titles. Among the rows that have enough columns to describe a die, the first with the most known
//! columns wins. The row below it may continue the header, and a caption above it may give the
//! unit.

use super::quantity_column;
use super::sheet::{Row, Sheet};
use super::titles::{contradicts, is_same_title, quoted, rank_of, unit_in_caption, word_and_unit};
use super::vocabulary::{CUSTOMER, Field, HeaderRules, PLACES, SHA256, TOP, UNIT, Vocabulary};
use crate::length::Unit;
use crate::limits;
use crate::number::{without_full_width, yes_or_no};
use crate::reading::Reading;
use dicegrid_model::{Error, Result, suggestion};

/// The number of rows that are examined to tell what kind of values a column has.
const ROWS_SAMPLED: usize = 1_000;

/// A column whose meaning is known.
#[derive(Clone, Debug)]
pub struct Column {
    pub field: Field,
    /// The column's position in the sheet, from 0.
    pub index: usize,
    pub title: String,
    /// The unit that the header or a caption gives for it.
    pub unit: Option<Unit>,
    /// The index of the vocabulary's entry that matches its title, or `None` if the user has named
    /// the column. Among columns for the same field, `None` wins, and then the lowest index.
    rank: Option<usize>,
}

/// A table's header: its known columns, and where it lies in the sheet.
pub struct Header {
    pub columns: Vec<Column>,
    /// The number of cells in the header, which is the most that a row of a text file may have.
    pub width: usize,
    /// The index of the header among the sheet's rows.
    pub row: usize,
    /// The index of the first row below the header.
    pub first_row: usize,
    vocabulary: Vocabulary,
    /// The titles of two columns that mean the same field and have the same rank, which is a fault.
    duplicates: Option<[String; 2]>,
}

impl Header {
    /// Finds the header of a sheet, or returns `None` if no row qualifies.
    pub fn find(sheet: &Sheet, header_rules: HeaderRules) -> Option<Self> {
        let headers = sheet
            .rows()
            .take(limits::TITLE_ROWS + 1)
            .enumerate()
            .map(|(index, row)| Self::of(index, row, header_rules));
        // A header needs two sides, a size or a layout. If rows may add to earlier dies, a name and
        // one more column are enough.
        let has_sizes = |header: &Self| {
            let sides = header
                .columns
                .iter()
                .filter(|column| matches!(column.field, Field::Side(_)))
                .count();
            let adds_by_name = header_rules.may_extend_dies && header.column(Field::Name).is_some();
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

        // The row below may continue the header, with sides or with units.
        header.skip_rows_of_dashes(sheet);
        if let Some(below) = sheet.rows().nth(header.first_row) {
            header.first_row += usize::from(
                header.take_sides_from(below, header_rules) || header.take_units_from(below),
            );
        }
        header.drop_unrelated_columns(sheet);
        // A caption such as `All sizes in mm` gives the unit if the header gives none.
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

    /// If the row below has titles of sides, such as `X` and `Y` under `Size`, replaces the size
    /// column with them and returns true.
    fn take_sides_from(&mut self, below: Row, header_rules: HeaderRules) -> bool {
        let sides: Vec<_> = Self::of(0, below, header_rules)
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

    /// If the row below has a unit under each column that gives a size, adopts the units and
    /// returns true.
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

    /// Returns the columns that give a die's size: sides, sizes and layouts.
    pub fn sized(&self) -> impl Iterator<Item = &Column> {
        self.columns
            .iter()
            .filter(|column| column.field.gives_size())
    }

    /// Returns the column for a field, if the table has one.
    pub fn column(&self, field: Field) -> Option<&Column> {
        self.columns.iter().find(|column| column.field == field)
    }

    /// Reads a row as if it were the header. `index` is its index among the sheet's rows.
    fn of(index: usize, row: Row, header_rules: HeaderRules) -> Self {
        let HeaderRules {
            vocabulary,
            user_titles,
            ..
        } = header_rules;
        // A field that the user has named a column for is not looked up in the vocabulary. A named
        // size also rules out the sides, and a named side rules out the size.
        let is_side = |field| matches!(field, Field::Side(_));
        let is_taken = |field: Field| {
            user_titles.iter().any(|&(other, _)| match (field, other) {
                (Field::Size, side) | (side, Field::Size) if is_side(side) => true,
                _ => field == other,
            })
        };
        let column = |(index, title): (usize, &str)| {
            let (word, unit) = word_and_unit(title, vocabulary);
            let (field, rank) = match user_titles.iter().find(|it| is_same_title(title, &it.1)) {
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
        // Look up every title, and put the best matches first.
        let mut found: Vec<_> = row
            .cells()
            .enumerate()
            .take(1_000)
            .filter_map(column)
            .collect();
        // A column `Customer` gives the customers, whether or not it gives the names too.
        let rank = vocabulary
            .iter()
            .position(|entry| *entry == (Field::Customer, CUSTOMER));
        let is_customer =
            |&(_, title): &(usize, &str)| word_and_unit(title, vocabulary).0 == CUSTOMER;
        if let Some((index, title)) = row.cells().enumerate().take(1_000).find(is_customer)
            && rank.is_some()
            && !is_taken(Field::Customer)
        {
            found.push(Column {
                field: Field::Customer,
                index,
                title: title.into(),
                unit: None,
                rank,
            });
        }
        found.sort_by_key(|column| column.rank);
        // Titles such as `Top` and `SHA256` count only if the dies can have layouts.
        if !header_rules.may_extend_dies && found.iter().all(|column| column.field != Field::Layout)
        {
            let is_about_layout = |rank: usize| [TOP, SHA256].contains(&vocabulary[rank].1);
            found.retain(|column| !column.rank.is_some_and(is_about_layout));
        }
        let mut header = Self {
            columns: Vec::new(),
            width: row.len(),
            row: index,
            first_row: index + 1,
            vocabulary,
            duplicates: None,
        };
        // Keep the best column for each field. A size is dropped if both sides rank before it, and
        // otherwise replaces the sides.
        for column in found {
            let has_sides = header
                .column(Field::Side(0))
                .and(header.column(Field::Side(1)))
                .is_some();
            match header.column(column.field) {
                Some(other) if other.rank == column.rank => {
                    header.duplicates = Some([other.title.clone(), column.title])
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

    /// Returns the cells of a column that are not empty, from the first rows below the header.
    fn sample<'s>(&self, sheet: &'s Sheet, index: usize) -> Vec<&'s str> {
        let rows = sheet.rows().skip(self.first_row).take(ROWS_SAMPLED);
        let cells = rows
            .filter(|row| !row.is_only_dashes())
            .map(|row| row.text(index));
        cells.filter(|cell| !cell.is_empty()).collect()
    }

    /// Drops the columns whose titles are common words, if none of their values suits the field.
    /// Such a column is about something else, as `Blank` may be about the mask blank.
    fn drop_unrelated_columns(&mut self, sheet: &Sheet) {
        let is_unrelated = |column: &Column| {
            let suits: fn(&str) -> bool = match column.field {
                Field::Blank | Field::Exact => {
                    |value| yes_or_no(&without_full_width(value)).is_ok()
                }
                Field::Yield => |value| value.contains(char::is_numeric),
                _ => return false,
            };
            let values = self.sample(sheet, column.index);
            column.rank.is_some() && !values.is_empty() && !values.into_iter().any(suits)
        };
        let related = self.columns.iter().filter(|column| !is_unrelated(column));
        self.columns = related.cloned().collect();
    }

    /// Moves the start of the entries past any lines of dashes.
    fn skip_rows_of_dashes(&mut self, sheet: &Sheet) {
        let below = sheet.rows().skip(self.first_row);
        self.first_row += below.take_while(|row| row.is_only_dashes()).count();
    }

    /// Checks the header, and warns of the rows above it and the columns that are left out. Returns
    /// an error if a column may have been misunderstood.
    pub fn report(&self, sheet: &Sheet, reading: &mut Reading) -> Result<()> {
        let Some(row) = sheet.rows().nth(self.row) else {
            return Ok(());
        };
        let place = format!("{}{}", reading.places.line_prefix, row.line);
        // Two columns must not mean the same.
        if let Some([first, second]) = &self.duplicates {
            return Err(Error::input(
                place,
                format!("the columns `{first}` and `{second}` mean the same; remove or rename one"),
            ));
        }
        // Every column that the user has named must exist.
        let user_titles = &reading.table_options.columns;
        if let Some((_, title)) = user_titles.iter().find(|it| self.column(it.0).is_none()) {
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
        // An unused title that is one edit away from a missing field's title is probably a typo.
        let missing = self
            .vocabulary
            .iter()
            .filter(|entry| entry.0.has_likely_typos())
            .filter(|entry| self.column(entry.0).is_none());
        for spelling in missing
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
        // An unused column must not be the only statement of which dies may turn.
        let is_about_turning = |title: &&&str| {
            let title = title.to_lowercase();
            title.contains("rotat") || title.contains("orientation")
        };
        let says_turning = self
            .column(Field::Rotate)
            .or(self.column(Field::Turned))
            .is_some()
            || reading.options.rotate.is_some();
        if !says_turning && let Some(title) = unused.iter().take(1_000).find(is_about_turning) {
            let how = "name it `rotate` and fill it with yes or no, or say --rotate or --no-rotate";
            return Err(Error::input(
                place,
                format!("the column `{title}` may say which dies can turn; {how}"),
            ));
        }
        // Without a count column, an unused one may hold the quantities, unless each row is one copy.
        if self
            .column(Field::Count)
            .or(self.column(Field::Place(0)))
            .is_none()
        {
            for (index, title) in row.cells().enumerate().take(1_000).filter(is_unused) {
                if quantity_column::is_suspect(title) {
                    quantity_column::report(title, &self.sample(sheet, index), &place, reading)?;
                }
            }
        }
        // If one side or coordinate has a unit other than the default, another without one is ambiguous.
        let sides = || {
            self.columns
                .iter()
                .filter(|column| matches!(column.field, Field::Side(_) | Field::Place(_)))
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
        // Warn of what is left out.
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
            let is_place = |title: &&str| {
                let rank = rank_of(&word_and_unit(title, PLACES).0, PLACES);
                rank.is_some_and(|rank| PLACES[rank].0 != Field::Turned)
            };
            let of_places = match unused.iter().any(is_place) && !reading.table_options.is_placed {
                true => "; if they say where the dies lie, --placed keeps them there",
                false => "",
            };
            let unused = quoted(unused);
            reading.warn(
                &place,
                format!("these columns are left out: {unused}{hint}{of_places}"),
            );
        }
        Ok(())
    }
}

/// Returns the message for a sheet without a header. It quotes the widest of the first rows, which
/// is the likeliest to be meant as one.
pub fn why_not_found(sheet: &Sheet) -> String {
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

//! Reads the places in a table's `x` and `y` columns. Each row is one copy, and the rows of one name
//! are one die.

use super::header::Column;
use super::sheet::Row;
use super::vocabulary::Field;
use super::{Parsed, Table};
use crate::entry::Entry;
use crate::length::Unit;
use crate::number;
use crate::reading::Reading;
use dicegrid_model::{Error, Nm, Place, Point, Result};
use std::collections::HashMap;
use std::path::Path;

/// The dies of a table with places, as far as its rows have been read.
pub struct PlacedRows<'a> {
    table: &'a Table,
    /// Each die, with the line of its first row.
    dies: Vec<(Entry, u32)>,
    indices: HashMap<String, usize>,
}

impl<'a> PlacedRows<'a> {
    /// Returns `None` for a table without places, such as one that only adds the orders.
    pub fn of(table: &'a Table, path: &Path, is_placed: bool) -> Result<Option<Self>> {
        let cause = match [0, 1].map(|axis| table.header.column(Field::Place(axis))) {
            [None, None] => return Ok(None),
            _ if !is_placed => "`columns` names a column of places; add --placed to use it".into(),
            [Some(only), None] | [None, Some(only)] => format!(
                "the column `{}` gives one coordinate, but none gives the other; name it with \
                 --column x=HEADER or y=HEADER",
                only.title
            ),
            [Some(_), Some(_)] => {
                return Ok(Some(Self {
                    table,
                    dies: Vec::new(),
                    indices: HashMap::new(),
                }));
            }
        };
        Err(Error::input(path.display(), cause))
    }

    /// Adds a row, of which `entry` has all but the place.
    pub fn add(&mut self, mut entry: Entry, row: Row, reading: &mut Reading) {
        let line = format!("{}{}", reading.places.line_prefix, row.line);
        let units = reading.options.units;
        let parse =
            |table: &Table, row: Row, column: &Column| coordinate(table, row, column, units);
        let [x, y] =
            [0, 1].map(|axis| self.table.value(row, Field::Place(axis), reading, 0, parse));
        let is_turned =
            |_: &Table, row: Row, column: &Column| number::is_turned(row.text(column.index));
        let turned = self
            .table
            .value(row, Field::Turned, reading, false, is_turned)
            == Some(true);
        match x.zip(y) {
            Some((x, y)) => entry.at.push(Place {
                point: Point::new(x, y),
                turned,
                is_origin: false,
            }),
            None if x.or(y).is_some() => {
                reading.fault(&line, "the row has only one of `x` and `y`")
            }
            None => {}
        }
        // A row's sides are those of the copy as it lies.
        if turned {
            entry.sides.reverse();
        }

        let next = self.dies.len();
        let name = entry.name.clone();
        let index = name
            .clone()
            .map_or(next, |name| *self.indices.entry(name).or_insert(next));
        let Some((die, first_line)) = self.dies.get_mut(index) else {
            return self.dies.push((entry, row.line));
        };
        let has_places = !die.at.is_empty() && !entry.at.is_empty();
        let added = has_places.then(|| die.add_copy(entry));
        if let Err(what) = added.unwrap_or(Err("whether it has a place")) {
            let cause = format!(
                "rows of one name are copies of one die, but this `{}` and that of line {first_line} \
                 differ in {what}; make them agree, or rename one",
                name.unwrap_or_default()
            );
            reading.fault(line, cause);
        }
    }

    pub fn into_dies(self) -> Vec<(Entry, u32)> {
        self.dies
    }
}

/// Parses a coordinate. `units` is the user's unit for bare numbers.
fn coordinate(table: &Table, row: Row, column: &Column, units: Option<Unit>) -> Parsed<Nm> {
    let length = table.sides(row, column)?[0];
    let unit = length.unit.or(column.unit).or(units);
    match length.in_nm(unit.unwrap_or(Unit::MICROMETRE)) {
        (coordinate, true) => Ok(coordinate),
        _ => Err(format!(
            "`{}` is no whole number of nanometres",
            row.text(column.index)
        )),
    }
}

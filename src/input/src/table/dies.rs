//! A table's rows as dies.

use super::header::Column;
use super::sheet::Row;
use super::vocabulary::{DIES, Field};
use super::{Parsed, Table};
use crate::entry::Entry;
use crate::keys::SPARE;
use crate::length::Unit;
use crate::paths::resolve;
use crate::reading::Reading;
use dicegrid_model::{Die, Error, Nm, Result, Size, Weight};
use std::{collections::BTreeSet, path::Path};

pub fn read(path: &Path, reading: &mut Reading) -> Result<Vec<Die<Option<Size>>>> {
    let table = Table::open(path, DIES, reading)?;
    let folder = path.parent().unwrap_or(Path::new(""));
    if table.rows().next().is_none() {
        return Err(Error::input(
            path.display(),
            "the list of dies is empty: there is no row below the header",
        ));
    }
    let mut dies = Vec::new();
    table.for_each_entry(reading, |row, reading| {
        let name = table.text(row, Field::Name);
        let file = table.text(row, Field::Layout);
        // An empty cell in a column of names is a fault, which validation reports.
        let name = name.or_else(|| {
            table
                .header
                .column(Field::Name)
                .filter(|_| file.is_none())
                .map(|_| String::new())
        });
        let usual = Entry::default();
        let units = reading.options.units;
        let oversize =
            |table: &Table, row: Row, column: &Column| oversize(table, row, column, units);
        let entry = Entry {
            sides: sides(&table, row, name.as_deref().unwrap_or_default(), reading),
            count: table
                .value(row, Field::Count, reading, 1, Table::whole)
                .unwrap_or(usual.count),
            max_count: table.value(row, Field::MaxCount, reading, u64::MAX, Table::whole),
            weight: table
                .value(
                    row,
                    Field::Weight,
                    reading,
                    Weight::ONE,
                    |table, row, column| table.number(row, column)?.weight(),
                )
                .unwrap_or(usual.weight),
            may_turn: table.value(row, Field::Rotate, reading, false, Table::yes_or_no),
            order: table.value(row, Field::Order, reading, 1, Table::whole),
            max_oversize: table.value(row, Field::MaxOversize, reading, 0, oversize),
            cell: table.text(row, Field::Cell),
            sha256: table.text(row, Field::Sha256),
            name,
            file: file.map(|file| resolve(folder, &file).to_string_lossy().into()),
            ..usual
        };
        dies.push(reading.die(entry, row.line));
    });
    reading.close_list(path.display());
    if let Some(column) = table
        .header
        .column(Field::Order)
        .filter(|column| column.title.eq_ignore_ascii_case("order"))
    {
        question_serial_orders(&dies, &column.title, path, reading);
    }
    Ok(dies)
}

/// A bare `Order` may also head order numbers, or the order of the rows. Those differ, but lie
/// close together.
fn question_serial_orders(
    dies: &[Die<Option<Size>>],
    title: &str,
    path: &Path,
    reading: &mut Reading,
) {
    /// Nobody orders 1,000 chips of one die and 1,001 of the next.
    const UNLIKELY: u64 = 1_000;
    let orders: BTreeSet<u64> = dies.iter().filter_map(|die| die.order).collect();
    let (Some(&least), Some(&most)) = (orders.first(), orders.last()) else {
        return;
    };
    let is_serial =
        orders.len() == dies.len() && least < most && most - least < 2 * orders.len() as u64;
    let message = format!(
        "the column `{title}` runs from {least} to {most} like serial numbers; name it `order \
         qty` if it gives the chips wanted, else `order no`"
    );
    if is_serial && least >= UNLIKELY {
        reading.fault(path.display(), message);
    } else if is_serial && orders.len() > 2 {
        reading.warn(
            path.display(),
            format!("{message}. It is taken as the chips wanted"),
        );
    }
}

/// `units` is what the user has said of bare numbers.
fn oversize(table: &Table, row: Row, column: &Column, units: Option<Unit>) -> Parsed<Nm> {
    let length = table.sides(row, column)?[0];
    let unit = length.unit.or(column.unit).or(units);
    let (oversize, _) = length.in_nm(unit.unwrap_or(Unit::MICROMETRE));
    if unit.is_none() && SPARE.unsettled.contains(&oversize) {
        let text = row.text(column.index);
        return Err(format!(
            "`{text}` would be micrometres, which is unlikely; write its unit"
        ));
    }
    Ok(oversize)
}

fn sides(table: &Table, row: Row, name: &str, reading: &mut Reading) -> [Option<Nm>; 2] {
    let mut sides = [None; 2];
    for (field, axes) in [
        (Field::Side(0), 0..1),
        (Field::Side(1), 1..2),
        (Field::Size, 0..2),
    ] {
        let parse = |table: &Table, row: Row, column: &_| match table.sides(row, column)? {
            lengths if lengths.len() == axes.len() => Ok(lengths),
            _ => Err("a die has two sides".into()),
        };
        let Some(lengths) = table.value(row, field, reading, Vec::new(), parse) else {
            continue;
        };
        let unit = table.header.column(field).and_then(|column| column.unit);
        for (axis, index) in axes.zip(0..) {
            let side = lengths.get(index).map(|&length| {
                reading.side(length, unit, || format!("`{name}` (line {})", row.line))
            });
            sides[axis] = side.or(Some(1));
        }
    }
    sides
}

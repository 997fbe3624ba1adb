//! Reads the rows of a table as dies.

use super::header::Column;
use super::placed::PlacedRows;
use super::sheet::Row;
use super::vocabulary::{DIES, Field, PLACED_DIES};
use super::{Parsed, Table};
use crate::entry::Entry;
use crate::keys::SPARE;
use crate::length::Unit;
use crate::paths::resolve;
use crate::reading::Reading;
use dicegrid_model::{Error, Layout, Nm, Result, Weight, Yield};
use std::{collections::BTreeSet, path::Path};

/// Adds a die to `reading` for each entry of the table at `path`. Paths of layouts are relative to
/// the table's folder.
pub fn read(path: &Path, reading: &mut Reading) -> Result<()> {
    let is_placed = reading.table_options.is_placed;
    let table = Table::open(path, if is_placed { &PLACED_DIES } else { DIES }, reading)?;
    let mut copies = PlacedRows::of(&table, path, is_placed)?;
    let folder = path.parent().unwrap_or(Path::new(""));
    if table.rows().next().is_none() {
        return Err(Error::input(
            path.display(),
            "the list of dies is empty: there is no row below the header",
        ));
    }
    let mut orders = Vec::new();
    table.for_each_entry(reading, |row, reading| {
        let name = table.text(row, Field::Name);
        let count = table.value(row, Field::Count, reading, 1, Table::whole);
        let order = table.value(row, Field::Order, reading, 1, Table::whole);
        let file = table.text(row, Field::Layout);
        let file = file.map(|file| resolve(folder, &file).to_string_lossy().into_owned());
        // A row that asks for no copies and no chips is left out, unless it adds to an earlier die.
        let extends_earlier_die = name.iter().any(|name| reading.collector.has_earlier(name));
        let is_withdrawn = count.or(order) == Some(0) && order.unwrap_or(0) == 0;
        if is_withdrawn && copies.is_some() {
            let place = format!("{}{}", reading.places.line_prefix, row.line);
            let cause = "the quantity is zero, but a die that is on the reticle cannot be left out, since \
                         other chips must keep clear of it; leave the cell empty, and one chip is wanted";
            reading.fault(place, cause);
            return false;
        }
        if is_withdrawn && !extends_earlier_die {
            let layout = file.map(|file| Layout::new(file, table.text(row, Field::Cell)));
            reading.leave_out_row(name, layout, row.line);
            return false;
        }
        let weight = |table: &Table, row: Row, column: &Column| table.number(row, column)?.weight();
        let units = reading.options.units;
        let oversize =
            |table: &Table, row: Row, column: &Column| oversize(table, row, column, units);
        let entry = Entry {
            sides: sides(&table, row, name.as_deref().unwrap_or_default(), reading),
            count,
            max_count: table.value(row, Field::MaxCount, reading, u64::MAX, Table::whole),
            weight: table.value(row, Field::Weight, reading, Weight::ONE, weight),
            may_turn: table.value(row, Field::Rotate, reading, false, Table::yes_or_no),
            order,
            max_oversize: table.value(row, Field::MaxOversize, reading, 0, oversize),
            is_blank: table.value(row, Field::Blank, reading, false, Table::yes_or_no),
            customer: table.text(row, Field::Customer),
            is_exact: table.value(row, Field::Exact, reading, false, Table::yes_or_no),
            expected_yield: table.value(
                row,
                Field::Yield,
                reading,
                Yield::WHOLE,
                Table::expected_yield,
            ),
            same_chip: table.value(row, Field::SameChip, reading, false, Table::yes_or_no),
            cell: table.text(row, Field::Cell),
            sha256: table.text(row, Field::Sha256),
            name,
            file,
            ..Entry::default()
        };
        orders.push(order);
        match &mut copies {
            Some(copies) => copies.add(entry, row, reading),
            None => reading.add_row(entry, row.line),
        }
        true
    });
    for (entry, line) in copies.into_iter().flat_map(PlacedRows::into_dies) {
        reading.add_row(entry, line);
    }
    reading.report_sides(path.display());
    if let Some(column) = table
        .header
        .column(Field::Order)
        .filter(|column| column.title.eq_ignore_ascii_case("order"))
    {
        check_for_serial_numbers(&orders, &column.title, path, reading);
    }
    Ok(())
}

/// Checks whether a column that is titled just `Order` holds serial numbers, and not chips wanted.
///
/// Serial numbers are all different and lie close together. Such a column is a fault if its numbers
/// are large, and gets a warning if they are small and there are more than two.
fn check_for_serial_numbers(
    of_rows: &[Option<u64>],
    title: &str,
    path: &Path,
    reading: &mut Reading,
) {
    /// The value from which close numbers cannot be quantities: nobody orders 1,000 chips of one
    /// die and 1,001 of the next.
    const MIN_CERTAIN_SERIAL: u64 = 1_000;
    let orders: BTreeSet<u64> = of_rows.iter().flatten().copied().collect();
    let (Some(&least), Some(&most)) = (orders.first(), orders.last()) else {
        return;
    };
    let is_serial =
        orders.len() == of_rows.len() && least < most && most - least < 2 * orders.len() as u64;
    let message = format!(
        "the column `{title}` runs from {least} to {most} like serial numbers; name it `order \
         qty` if it gives the chips wanted, else `order no`"
    );
    if is_serial && least >= MIN_CERTAIN_SERIAL {
        reading.fault(path.display(), message);
    } else if is_serial && orders.len() > 2 {
        reading.warn(
            path.display(),
            format!("{message}. It is taken as the chips wanted"),
        );
    }
}

/// Parses a `max_oversize` cell, and refuses a bare number that is implausibly small. `units` is
/// the user's unit for bare numbers.
fn oversize(table: &Table, row: Row, column: &Column, units: Option<Unit>) -> Parsed<Nm> {
    let length = table.sides(row, column)?[0];
    let unit = length.unit.or(column.unit).or(units);
    let (oversize, _) = length.in_nm(unit.unwrap_or(Unit::MICROMETRE));
    if unit.is_none() && SPARE.without_units.contains(&oversize) {
        let text = row.text(column.index);
        return Err(format!(
            "`{text}` would be micrometres, which is unlikely; write its unit"
        ));
    }
    Ok(oversize)
}

/// Reads a row's width and height, from two columns or from one column of sizes. A side that cannot
/// be read is reported and gets a placeholder of 1 nm.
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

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
use dicegrid_model::{Error, Layout, Nm, Result, Weight};
use std::{collections::BTreeSet, path::Path};

pub fn read(path: &Path, reading: &mut Reading) -> Result<()> {
    let table = Table::open(path, DIES, reading)?;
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
        let adds = name.iter().any(|name| reading.collector.has_earlier(name));
        if count.or(order) == Some(0) && order.unwrap_or(0) == 0 && !adds {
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
            cell: table.text(row, Field::Cell),
            sha256: table.text(row, Field::Sha256),
            name,
            file,
            layout: None,
        };
        orders.push(order);
        reading.add_row(entry, row.line);
        true
    });
    reading.report_sides(path.display());
    if let Some(column) = table
        .header
        .column(Field::Order)
        .filter(|column| column.title.eq_ignore_ascii_case("order"))
    {
        question_serial_orders(&orders, &column.title, path, reading);
    }
    Ok(())
}

/// A bare `Order` may also head order numbers, or the order of the rows. Those differ, but lie
/// close together.
fn question_serial_orders(
    of_rows: &[Option<u64>],
    title: &str,
    path: &Path,
    reading: &mut Reading,
) {
    /// Nobody orders 1,000 chips of one die and 1,001 of the next.
    const UNLIKELY: u64 = 1_000;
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
    if unit.is_none() && SPARE.without_units.contains(&oversize) {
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

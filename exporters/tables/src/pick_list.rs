//! The pick list, which has a row for every good chip of a wafer.

use crate::fields::{cell, customer, name, numbers, point, size, yes_or_no};
use crate::table::Table;
use dicegrid_model::{Addresses, Chip, Workpiece};

/// The columns. They describe the die, then the chip that the saw leaves around it, and then its
/// address and its owner. Places are those of centres.
const HEADER: &[&str] = &[
    "name",
    "shot",
    "x_mm",
    "y_mm",
    "width_mm",
    "height_mm",
    "rotated",
    "spare",
    "chip_x_mm",
    "chip_y_mm",
    "chip_width_mm",
    "chip_height_mm",
    "at_rim",
    "shot_column",
    "shot_row",
    "cell_column",
    "cell_row",
    "id",
    "customer",
];

/// Makes the pick list. Returns `None` unless the workpiece is a wafer that is sawn.
pub fn pick_list(workpiece: Workpiece<'_>) -> Option<Table<'_>> {
    let job = workpiece.job;
    let map = workpiece.shot_map.filter(|_| workpiece.is_sawn())?;
    let addresses = Addresses::of(workpiece);
    let row = move |chip: Chip| {
        let placement = chip.placement;
        let shot = chip.shot?;
        let mut row = vec![name(job, placement.die), (shot + 1).to_string()];
        row.extend(point(chip.outline.centre()));
        row.extend(size(chip.outline.size()));
        row.extend([placement.turned, placement.spare].map(yes_or_no));
        row.extend(point(chip.piece.centre()));
        row.extend(size(chip.size));
        row.push(yes_or_no(chip.is_at_rim(&map.wafer)));
        row.extend(numbers(addresses.of_shot(&map.shots[shot])));
        row.extend(cell(&addresses, placement));
        row.extend([addresses.id_of(&chip), customer(job, placement.die)]);
        Some(row)
    };
    let table = Table::new(HEADER, "chip", workpiece.good_chips().filter_map(row));
    Some(table.with_earlier_widths(&[8, 12, 13]))
}

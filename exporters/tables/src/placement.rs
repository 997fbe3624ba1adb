//! The placement table, which has a row for every copy of a die on a plate.

use crate::fields::{as_text, cell, customer, name, numbers, point, size, yes_or_no};
use crate::table::Table;
use dicegrid_model::{Addresses, Job, Placement, Workpiece};

/// The columns. The place is the die's lower left corner, and the size is that after turning. The
/// origin is where the (0, 0) of the layout's cell lands.
const HEADER: &[&str] = &[
    "name",
    "number",
    "copy",
    "x_mm",
    "y_mm",
    "width_mm",
    "height_mm",
    "rotated",
    "spare",
    "cell_column",
    "cell_row",
    "layout",
    "layout_cell",
    "origin_x_mm",
    "origin_y_mm",
    "customer",
];

/// Makes the placement table. Returns `None` if the workpiece is a wafer.
pub fn placement_table(workpiece: Workpiece<'_>) -> Option<Table<'_>> {
    if workpiece.is_wafer() {
        return None;
    }
    let job = workpiece.job;
    let addresses = Addresses::of(workpiece);
    let row = move |(placement, copy): (&Placement, u64)| {
        let mut row = vec![name(job, placement.die)];
        row.extend(numbers([job.number_of(placement.die), copy]));
        row.extend(point(placement.outline.min));
        row.extend(size(placement.outline.size()));
        row.extend([placement.turned, placement.spare].map(yes_or_no));
        row.extend(cell(&addresses, placement));
        row.extend(layout_fields(job, placement).unwrap_or_default());
        row.push(customer(job, placement.die));
        row
    };
    let by_die = workpiece.plate.placements_by_die().into_values();
    let numbered = by_die.flat_map(|copies| copies.into_iter().zip(1..));
    Some(Table::new(HEADER, "die", numbered.map(row)))
}

/// Returns the file, the cell and the origin of a die's layout, if it has one.
fn layout_fields(job: &Job, placement: &Placement) -> Option<[String; 4]> {
    let layout = job.dies[placement.die].layout.as_ref()?;
    let cell = layout.cell.as_deref().unwrap_or_default();
    let [x, y] = point(layout.origin(placement.outline.min, placement.turned));
    Some([as_text(&layout.file), as_text(cell), x, y])
}

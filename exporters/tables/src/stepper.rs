//! The table for the stepper, which has a row for every shot.
//!
//! The *image* is the plate's outline. The *shift* is the place of the image's centre in the shot of
//! column 0 and row 0. So a shot's centre is the shift plus its column and row times the pitch. The
//! pitch, the shift and the image stand in every row, so that the file is one plain table.

use crate::fields::{numbers, point, size, yes_or_no};
use crate::table::Table;
use dicegrid_model::{Addresses, Point, Shot, Workpiece};

const HEADER: &[&str] = &[
    "shot",
    "column",
    "row",
    "x_mm",
    "y_mm",
    "complete",
    "pitch_x_mm",
    "pitch_y_mm",
    "shift_x_mm",
    "shift_y_mm",
    "image_width_mm",
    "image_height_mm",
];

/// Makes the stepper's table. Returns `None` unless the workpiece is a wafer that is stepped. Its
/// dicing plans share the table.
pub fn stepper_table(workpiece: Workpiece<'_>) -> Option<Table<'_>> {
    let map = workpiece
        .shot_map
        .filter(|_| workpiece.job.rules.stepping && workpiece.plan_number().is_none())?;
    let addresses = Addresses::of(workpiece);
    let image = workpiece.plate.outline();
    let pitch = map.lattice.pitch;
    let row = move |(shot, number): (&Shot, usize)| {
        let [column, row] = addresses.of_shot(shot);
        let centre = image.centre() + map.corner(shot);
        let shift = centre - Point::new(column * pitch.width, row * pitch.height);
        let mut fields = vec![number.to_string()];
        fields.extend(numbers([column, row]));
        fields.extend(point(centre));
        fields.push(yes_or_no(shot.complete));
        fields.extend(size(pitch));
        fields.extend(point(shift));
        fields.extend(size(image.size()));
        fields
    };
    Some(Table::new(
        HEADER,
        "shot",
        map.shots.iter().zip(1..).map(row),
    ))
}

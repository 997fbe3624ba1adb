//! The index of a format's maps. It lies beside them, and says for each where its reference die is
//! on the wafer.

use crate::bin_map::{BinMap, WaferMaps};
use crate::file::MapFile;
use crate::map_format::MapFormat;
use dicegrid_tables::Table;
use dicegrid_tables::fields::{as_text, customer, name, numbers, point, size, yes_or_no};

/// The columns. Those from `x_mm` to `chip_height_mm` are about the reference die, and are as in the
/// pick list.
const HEADER: &[&str] = &[
    "file",
    "map",
    "wafer_id",
    "plate",
    "name",
    "customer",
    "good",
    "step_x_mm",
    "step_y_mm",
    "reference_column",
    "reference_row",
    "x_mm",
    "y_mm",
    "rotated",
    "chip_x_mm",
    "chip_y_mm",
    "chip_width_mm",
    "chip_height_mm",
];

/// Makes the index, with a row for each map of each wafer.
pub fn index_table<'a>(plates: &'a [WaferMaps<'a>], format: MapFormat) -> Table<'a> {
    let files = plates.iter().flat_map(move |plate| plate.files(format));
    let rows = files.flat_map(|file| file.maps.iter().map(move |map| row(&file, map)));
    Table::new(HEADER, "map", rows)
}

fn row(file: &MapFile, map: &BinMap) -> Vec<String> {
    let reference = &map.reference;
    let mut row = vec![as_text(&file.name()), file.id_of(map)];
    row.extend([as_text(&file.wafer_id), file.plate.to_string()]);
    row.extend([name(file.job, map.die()), customer(file.job, map.die())]);
    row.push(map.good_chips().to_string());
    row.extend(size(map.step));
    row.extend(numbers(map.reference_position()));
    row.extend(point(reference.outline.centre()));
    row.push(yes_or_no(reference.placement.turned));
    row.extend(point(reference.piece.centre()));
    row.extend(size(reference.size));
    row
}

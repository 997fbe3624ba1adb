//! The shipping list, which has a row for every chip that fills an order. The rows go wafer by wafer,
//! as a sorter works.

use crate::fields::{as_text, customer, name, numbers, point};
use crate::table::Table;
use dicegrid_model::{Addresses, Job, Packing, Shipment, Workpiece, in_mm};

/// The columns. Those from `id` to `chip_y_mm` are as in the pick list of the plate's wafer.
const HEADER: &[&str] = &[
    "name",
    "customer",
    "lot",
    "wafer_id",
    "plate",
    "id",
    "shot",
    "x_mm",
    "y_mm",
    "chip_x_mm",
    "chip_y_mm",
    "rim_distance_mm",
];

/// Makes the shipping list. Returns `None` if the job has no wafer or no order.
pub fn shipping_list<'a>(job: &'a Job, packing: &'a Packing) -> Option<Table<'a>> {
    if job.rules.wafer.is_none() || !job.has_orders() {
        return None;
    }
    let mut by_plate = vec![Vec::new(); packing.plates.len()];
    for shipment in packing.shipments(job) {
        by_plate[shipment.plate - 1].push(shipment);
    }
    let plates = Workpiece::plates(job, packing).zip(by_plate);
    let rows = plates.flat_map(|(plate, shipments)| rows_of_plate(plate, shipments));
    Some(Table::new(HEADER, "chip", rows))
}

/// Lists the rows for all wafers of one plate.
fn rows_of_plate<'a>(
    plate: Workpiece<'a>,
    mut shipments: Vec<Shipment<'a>>,
) -> impl Iterator<Item = Vec<String>> {
    let addresses = Addresses::of(plate);
    let rows_of_wafer = move |(wafer, earlier_wafers): (u64, u64)| {
        shipments.retain(|shipment| shipment.wafers > earlier_wafers);
        let id = plate.job.wafer_id(wafer);
        let row = |shipment| row_of(plate.job, &addresses, &id, shipment);
        (!shipments.is_empty()).then(|| Vec::from_iter(shipments.iter().map(row)))
    };
    let wafers = plate.wafer_indices().zip(0..);
    wafers.map_while(rows_of_wafer).flatten()
}

fn row_of(job: &Job, addresses: &Addresses, wafer_id: &str, shipment: &Shipment) -> Vec<String> {
    let chip = &shipment.chip;
    let die = chip.placement.die;
    let lot = as_text(job.rules.handover.lot.as_deref().unwrap_or_default());
    let mut row = vec![name(job, die), customer(job, die), lot, as_text(wafer_id)];
    row.extend([shipment.plate.to_string(), addresses.id_of(chip)]);
    row.extend(numbers([chip.shot.map_or(1, |index| index + 1)]));
    row.extend(point(chip.outline.centre()));
    row.extend(point(chip.piece.centre()));
    row.push(in_mm(shipment.rim_distance));
    row
}

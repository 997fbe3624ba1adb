//! The shipping list, which has a row for every chip that fills an order. The rows go wafer by wafer,
//! as a sorter works.

use crate::fields::{as_text, customer, name, numbers, point};
use crate::table::Table;
use dicegrid_model::{Addresses, Job, Packing, Shipment, in_mm};

/// The columns. Those from `id` to `chip_y_mm` are as in the pick list of the plate's wafer. Only
/// a run with dicing plans has the last one.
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
    "plan",
];

/// Makes the shipping list. Returns `None` if the job has no wafer or no order.
pub fn shipping_list<'a>(job: &'a Job, packing: &'a Packing) -> Option<Table<'a>> {
    if job.rules.wafer.is_none() || !job.has_orders() {
        return None;
    }
    let shipments = packing.shipments(job);
    let is_same = |a: &Shipment, b: &Shipment| {
        let [a, b] = [a, b].map(|it| (it.workpiece.number, it.workpiece.plan_number()));
        a == b
    };
    let by_workpiece = Vec::from_iter(shipments.chunk_by(is_same).map(Vec::from));
    let header = &HEADER[..HEADER.len() - usize::from(!job.rules.has_plans())];
    let rows = by_workpiece.into_iter().flat_map(rows_of_workpiece);
    Some(Table::new(header, "chip", rows))
}

/// Lists the rows for all wafers that are made and sawn alike. There is at least one shipment.
fn rows_of_workpiece(mut shipments: Vec<Shipment<'_>>) -> impl Iterator<Item = Vec<String>> {
    let workpiece = shipments[0].workpiece;
    let addresses = Addresses::of(workpiece);
    let rows_of_wafer = move |(wafer, earlier_wafers): (u64, u64)| {
        shipments.retain(|shipment| shipment.wafers > earlier_wafers);
        let id = workpiece.job.wafer_id(wafer);
        let row = |shipment| row_of(workpiece.job, &addresses, &id, shipment);
        (!shipments.is_empty()).then(|| Vec::from_iter(shipments.iter().map(row)))
    };
    let wafers = workpiece.wafer_indices().zip(0..);
    wafers.map_while(rows_of_wafer).flatten()
}

fn row_of(job: &Job, addresses: &Addresses, wafer_id: &str, shipment: &Shipment) -> Vec<String> {
    let chip = &shipment.chip;
    let die = chip.placement.die;
    let lot = as_text(job.rules.handover.lot.as_deref().unwrap_or_default());
    let mut row = vec![name(job, die), customer(job, die), lot, as_text(wafer_id)];
    row.extend([shipment.workpiece.number.to_string(), addresses.id_of(chip)]);
    row.extend(numbers([chip.shot.map_or(1, |index| index + 1)]));
    row.extend(point(chip.outline.centre()));
    row.extend(point(chip.piece.centre()));
    row.push(in_mm(shipment.rim_distance));
    row.extend(shipment.workpiece.plan_number().map(|it| it.to_string()));
    row
}

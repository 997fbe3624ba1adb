//! What is true of a sound result, but that its user may not expect.

use dicegrid_layout::Layouts;
use dicegrid_model::{
    FIELD, Fault, Job, Monitor, Packing, Plate, Rules, Saw, Size, grouped, in_mm, in_um, listed,
};
use std::collections::BTreeSet;

/// A kerf that is given must fit the street. One that follows from the blade is only cut down to
/// it.
pub fn of_blade(Rules { saw, street, .. }: &Rules, monitor: &dyn Monitor) {
    let blade = saw.blade.unwrap_or(Saw::USUAL_BLADE);
    let kerf = blade + Saw::BEYOND_BLADE;
    if saw.kerf.is_some() || kerf <= *street {
        return;
    }
    let which = if saw.blade.is_some() {
        "a"
    } else {
        "the default"
    };
    let remedy = match street - Saw::BEYOND_BLADE {
        widest @ 1.. => format!(
            "the widest blade that fits is {} µm. Set `saw.blade`",
            in_um(widest)
        ),
        _ => "no blade fits. Widen the street unless the dies hold their own".into(),
    };
    monitor.warn(format!(
        "{which} blade of {} µm cuts a kerf of about {} µm, wider than the street of {} µm, and \
         so into the dies; {remedy}, or give the true `saw.kerf`",
        in_um(blade),
        in_um(kerf),
        in_um(*street)
    ));
}

pub fn of_unfilled_orders(job: &Job, packing: &Packing, monitor: &dyn Monitor) {
    let order =
        |(die, order): (usize, u64)| format!("{} of `{}`", grouped(order), job.dies[die].name);
    let orders = listed(packing.unfilled_orders(job).into_iter().map(order));
    if !orders.is_empty() {
        monitor.warn(format!(
            "these orders are never filled, since their dies are on no plate: {orders}"
        ));
    }
}

/// A die without an order is wanted as often as it is placed, but the rim can take copies.
pub fn of_shortfalls(job: &Job, packing: &Packing, monitor: &dyn Monitor) {
    if job.rules.wafer.is_none() {
        return;
    }
    let wanted = packing.counted_copies(job);
    let mut shortfalls = Vec::new();
    for ((die, wanted), delivered) in job.dies.iter().zip(wanted).zip(packing.delivered(job)) {
        if die.order.is_none() && delivered < wanted {
            let [delivered, wanted] = [delivered, wanted].map(grouped);
            shortfalls.push(format!("`{}` {delivered} of {wanted}", die.name));
        }
    }
    if !shortfalls.is_empty() {
        monitor.warn(format!(
            "some dies give fewer good chips than their count: {}; with --no-stepping, one grid \
             covers the wafer and every die in it is good",
            listed(shortfalls)
        ));
    }
}

/// The least plate is seldom the one that needs the fewest wafers.
pub fn of_unused_orders(job: &Job, monitor: &dyn Monitor) {
    if job.has_orders() && job.rules.wafer.is_some() && !job.rules.seeks_fewest_wafers() {
        monitor.warn(
            "the plate is packed without regard to the orders; --fewest-wafers chooses the copies \
             of each die so as to need the fewest wafers"
                .into(),
        );
    }
}

/// Resist is stripped at the edge, and a mark there may never be printed.
pub fn of_marks(rules: &Rules, monitor: &dyn Monitor) {
    let Some(wafer) = rules.wafer else {
        return;
    };
    for (index, mark) in rules.marks.iter().enumerate() {
        if !wafer.holds(mark.outline()) {
            let message = format!(
                "the mark `{}` from {} reaches into the edge exclusion of {} mm",
                mark.layout.cell.as_deref().unwrap_or(&mark.layout.file),
                mark.outline(),
                in_mm(wafer.edge)
            );
            monitor.warn(Fault::new(format_args!("marks[{index}]"), message).to_string());
        }
    }
}

/// Without a `plate`, nothing keeps a grid within what can be exposed.
pub fn of_size(job: &Job, packing: &Packing, monitor: &dyn Monitor) {
    if job.rules.plate.is_some() || !job.rules.stepping {
        return;
    }
    let is_too_large = |size: &Size| !size.fits_in(FIELD) && !size.turned(true).fits_in(FIELD);
    if let Some(size) = packing.plates.iter().map(Plate::size).find(is_too_large) {
        monitor.warn(format!(
            "the plate of {size} exceeds a 26 × 33 mm field; limit it with --plate 26x33mm (and \
             --max-plates any), or keep it compact with --objective aspect"
        ));
    }
    let giants = job.dies.iter().filter(|die| is_too_large(&die.size));
    let giants = listed(giants.map(|die| format!("`{}` of {}", die.name, die.size)));
    if !giants.is_empty() {
        monitor.warn(format!(
            "some dies exceed that field by themselves, so check their units: {giants}"
        ));
    }
}

/// Text is no part of a die's size, so it can land on a neighbour.
pub fn of_far_labels(job: &Job, packing: &Packing, layouts: &Layouts, monitor: &dyn Monitor) {
    if layouts.designs.is_empty() {
        return;
    }
    let mut warned = BTreeSet::new();
    let cells = packing.plates.iter().flat_map(Plate::cells);
    for (placement, cell) in packing.placements().zip(cells) {
        let die = &job.dies[placement.die];
        let Some(layout) = &die.layout else {
            continue;
        };
        let Some(labels) = layouts.design(layout).labels else {
            continue;
        };
        let origin = layout.origin(placement.outline.min, placement.turned);
        let landed = labels.rect.turned(placement.turned).moved(origin);
        if !cell.contains(landed) && warned.insert(placement.die) {
            let layer = labels.layer_outside(layout.frame).unwrap_or_default();
            let message = format!(
                "text on layer {layer} of `{}` lands outside the die's cell; it is kept, and spans \
                 {landed}",
                die.name
            );
            let file = &layouts.library(layout).source.name;
            monitor.warn(Fault::new(file, message).to_string());
        }
    }
}

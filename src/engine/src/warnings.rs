//! Warnings about jobs and results that are valid, but probably not what the user expects.

use crate::formats::Formats;
use dicegrid_layout::Layouts;
use dicegrid_model::{
    Axis, Dicing, Draft, FIELD, Fault, Job, Mark, Monitor, Objective, Packing, Plate, Rect, Rules,
    Saw, Size, Verdict, Workpiece, grouped, in_mm, in_um, listed,
};
use std::collections::BTreeSet;

/// Warns if the objective rules a recut out. The mask is made, so nothing can be done about that here.
pub fn of_broken_rule(
    job: &Job,
    packing: &Packing,
    objective: &dyn Objective,
    monitor: &dyn Monitor,
) {
    if let Verdict::RuledOut { .. } = objective.packing_cost(job, packing) {
        monitor.warn(format!(
            "the objective `{}` would rule these wafers out, but a recut does not follow it",
            job.rules.objective
        ));
    }
}

/// Warns if the blade's usual kerf is wider than the street. A kerf that the job states is
/// validated, but an estimated one is only limited to the street.
pub fn of_blade(Rules { saw, street, .. }: &Rules, monitor: &dyn Monitor) {
    let street = street.narrower();
    let blade = saw.likely_blade();
    let kerf = saw.likely_kerf();
    if saw.kerf.is_some() || kerf <= street {
        return;
    }
    let which = if saw.blade.is_some() {
        "a"
    } else {
        "the default"
    };
    let remedy = match street - Saw::BEYOND_BLADE {
        widest @ 1.. => format!(
            "the widest blade that fits is {} µm. Set `saw.blade` (--blade)",
            in_um(widest)
        ),
        _ => "no blade fits. Widen the street unless the dies hold their own".into(),
    };
    monitor.warn(format!(
        "{which} blade of {} µm cuts a kerf of about {} µm, wider than the street of {} µm, and \
         so into the dies; {remedy}, or give the true `saw.kerf` (--kerf)",
        in_um(blade),
        in_um(kerf),
        in_um(street)
    ));
}

/// Warns of the orders for dies that are on no plate.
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

/// Warns of the dies without an order that give fewer good chips than they have copies. That
/// happens when copies fall on the wafer's rim.
pub fn of_shortfalls(job: &Job, packing: &Packing, monitor: &dyn Monitor) {
    // In a re-order, nobody wants chips of a die without an order.
    if job.rules.wafer.is_none() || job.is_reorder() {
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

/// Warns if the job has orders, but is not packed for them. The smallest plate is seldom the one
/// that needs the fewest wafers.
pub fn of_unused_orders(job: &Job, monitor: &dyn Monitor) {
    if !job.has_orders() || job.rules.seeks_fewest_wafers() || job.rules.has_plans() {
        return;
    }
    let warning = match job.rules.wafer {
        Some(_) if job.is_placed() => return,
        Some(_) => {
            "the plate is packed without regard to the orders; --fewest-wafers chooses the copies \
             of each die so as to need the fewest wafers"
        }
        None => "the orders count for nothing without a `wafer` (--wafer)",
    };
    monitor.warn(warning.into());
}

pub const UNUSED_MAX_BLOCKS: &str =
    "`max_blocks` counts for nothing without `dicing: blocks` (--dicing blocks)";

/// Warns of a limit on the blocks of a job that has none.
pub fn of_unused_max_blocks(rules: &Rules, monitor: &dyn Monitor) {
    if rules.max_blocks.is_some() && rules.dicing != Dicing::Blocks {
        monitor.warn(UNUSED_MAX_BLOCKS.into());
    }
}

/// Warns of the chosen formats that have no file for this job.
pub fn of_formats_without_files(job: &Job, formats: &Formats, monitor: &dyn Monitor) {
    for format in formats.iter() {
        let lacks_wafer = format.needs_wafer() && job.rules.wafer.is_none();
        let wafer = lacks_wafer.then_some("a `wafer` (--wafer)");
        if let Some(missing) = wafer.or(format.missing_in(job)) {
            let name = format.name();
            monitor.warn(format!("the format `{name}` has no file without {missing}"));
        }
    }
}

/// Explains, after an export has failed, why it has read the layouts although none of the `chosen`
/// formats needs them.
pub fn of_added_formats(chosen: &Formats, written: &Formats, monitor: &dyn Monitor) {
    let readers = written.iter().filter(|format| format.needs_layouts());
    let readers = listed(readers.map(|format| format!("`{}`", format.name())));
    if !chosen.need_layouts() && !readers.is_empty() {
        monitor.warn(format!(
            "the folder's files of {readers} must be written again too, and those need the layouts; \
             `dicegrid recut` with another --out needs none"
        ));
    }
}

/// Warns if a recut has new orders, but keeps the lot or the IDs of the stored result's wafers.
pub fn of_reused_ids(stored: &Job, wanted: &Draft, monitor: &dyn Monitor) {
    let mut dies = stored.dies.iter().zip(&wanted.dies);
    let has_new_orders = dies.any(|(before, now)| before.order != now.order);
    let [before, now] = [&stored.rules.handover, &wanted.rules.handover];
    let keeps_lot = now.lot.is_some() && now.lot == before.lot;
    let keeps_ids = !now.wafer_ids.is_empty() && now.wafer_ids == before.wafer_ids;
    if has_new_orders && (keeps_lot || keeps_ids) {
        let warning = "the orders are new, but the lot or the wafers' IDs are those of the stored \
                       result; if the wafers are new too, give --lot and --wafer-id";
        monitor.warn(warning.into());
    }
}

/// Warns of the map's empty columns and rows, which get no size and are left out. Those after the
/// last name are only surplus commas, and are not mentioned.
pub fn of_map(Rules { map, .. }: &Rules, monitor: &dyn Monitor) {
    let mut named = [BTreeSet::new(), BTreeSet::new()];
    for (row, names) in map.iter().enumerate() {
        for (column, _) in names
            .iter()
            .enumerate()
            .filter(|(_, name)| !name.is_empty())
        {
            named[0].insert(column + 1);
            named[1].insert(row + 1);
        }
    }
    for (lines, named) in ["columns", "rows"].into_iter().zip(named) {
        let last = named.last().copied().unwrap_or(0);
        let empty = listed((1..last).filter(|line| !named.contains(line)));
        if !empty.is_empty() {
            monitor.warn(format!(
                "these {lines} of the map hold no die, so they are left out: {empty}"
            ));
        }
    }
}

/// Warns of the kept dies that the job no longer has, and of the kept plates that are now empty. A
/// die that has only been renamed would lose its place.
pub fn of_keep(job: &Job, monitor: &dyn Monitor) {
    if job.rules.keep.is_empty() {
        return;
    }
    let names: BTreeSet<&str> = job.dies.iter().map(|die| die.name.as_str()).collect();
    let earlier = job.rules.keep.iter().flat_map(|plate| &plate.dies);
    let earlier: BTreeSet<&str> = earlier.map(|die| die.name.as_str()).collect();
    let gone = listed(earlier.difference(&names).map(|name| format!("`{name}`")));
    if !gone.is_empty() {
        monitor.warn(format!(
            "the job no longer has these dies, so their cells are free: {gone}"
        ));
    }
    let dropped = job
        .fixed_plates()
        .map_or(0, |kept| job.rules.keep.len() - kept.len());
    if dropped > 0 {
        monitor.warn(format!(
            "no die stays on {dropped} of the plates to keep; those are left out, and the later \
             ones move up"
        ));
    }
}

/// Warns if the frame's layout reaches beyond a plate's outline. A frame is drawn for one size of
/// plate, but the solver knows only its margins.
pub fn of_frame(job: &Job, packing: &Packing, monitor: &dyn Monitor) {
    if job.rules.is_recut {
        return;
    }
    let Some(layout) = &job.rules.frame.layout else {
        return;
    };
    let extent = layout.frame.moved(job.rules.frame.origin());
    let mut outlines = packing.plates.iter().map(Plate::outline).zip(1..);
    if let Some((outline, number)) = outlines.find(|(outline, _)| !outline.contains(extent)) {
        monitor.warn(format!(
            "the frame spans {extent}, beyond the outline of plate {number} from {outline}"
        ));
    }
}

/// Warns of the marks in the edge exclusion. Resist is stripped there, so they may never be
/// printed.
pub fn of_marks(rules: &Rules, monitor: &dyn Monitor) {
    let Some(wafer) = &rules.wafer else {
        return;
    };
    // Ignore the keep-out areas, since those are often meant for the marks.
    let wafer = wafer.without_keep_outs();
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

/// Warns of the marks that a cut runs through. The blade may tear their metal off, and a later step
/// can no longer align on them.
pub fn of_cuts_through_marks(job: &Job, packing: &Packing, monitor: &dyn Monitor) {
    let kerf = job.rules.kerf();
    for wafer in Workpiece::plates(job, packing).flat_map(Workpiece::sawn_wafers) {
        let cuts = Axis::BOTH.map(|axis| wafer.cuts(axis));
        let is_cut = |mark: &&Mark| {
            let Rect { min, max } = mark.outline().grown(kerf / 2);
            let crosses = |axis: Axis| {
                cuts[axis as usize]
                    .iter()
                    .any(|&at| min.on(axis) < at && at < max.on(axis))
            };
            Axis::BOTH.into_iter().any(crosses)
        };
        let places = listed(job.rules.marks.iter().filter(is_cut).map(|mark| mark.at));
        if !places.is_empty() {
            let plan = wafer.plan_number().map(|plan| format!(", plan {plan}"));
            monitor.warn(format!(
                "on wafer {}{}, a cut runs through the marks at {places}; that does no harm unless \
                 they are needed after dicing, or the blade must not meet their metal",
                wafer.number,
                plan.unwrap_or_default()
            ));
        }
    }
}

/// Warns if a stepped plate, or a die, exceeds the standard reticle field. That can happen when the
/// job does not limit the plate's size.
pub fn of_size(job: &Job, packing: &Packing, monitor: &dyn Monitor) {
    if job.rules.field().is_some() || !job.rules.stepping || job.is_placed() {
        return;
    }
    let is_too_large = |size: &Size| !size.fits_in(FIELD) && !size.turned(true).fits_in(FIELD);
    let mut outlines = packing.plates.iter().map(|plate| plate.outline().size());
    if let Some(size) = outlines.find(is_too_large) {
        monitor.warn(format!(
            "the plate of {size} exceeds a 26 × 33 mm field; limit it with --plate 26x33mm (and \
             --max-plates any), or keep it compact with --objective aspect"
        ));
    }
    let large_dies = job.dies.iter().filter(|die| is_too_large(&die.size));
    let large_dies = listed(large_dies.map(|die| format!("`{}` of {}", die.name, die.size)));
    if !large_dies.is_empty() {
        monitor.warn(format!(
            "some dies exceed that field by themselves, so check their units: {large_dies}"
        ));
    }
}

/// Warns where `plate` keeps one grid from covering the wafer. That happens when a job that was
/// written for a stepper still has the stepper's field as its `plate`.
pub fn of_plate_on_wafer(rules: &Rules, monitor: &dyn Monitor) {
    let (Some(plate), Some(wafer), false) = (rules.plate, &rules.wafer, rules.stepping) else {
        return;
    };
    let usable = wafer.bounds().grown(-wafer.edge).size();
    if !usable.fits_in(plate) {
        let whole = wafer.bounds().size();
        monitor.warn(format!(
            "`plate` limits the one grid to {plate}, though the wafer has room for {} mm across; \
             to cover it all, leave `plate` out, or say --plate {}x{}mm",
            in_mm(usable.width.max(usable.height)),
            in_mm(whole.width),
            in_mm(whole.height)
        ));
    }
}

/// Warns of the dies whose text lands outside their cells. Text does not count towards a die's
/// size, so it can land on a neighbour.
pub fn of_far_labels(job: &Job, packing: &Packing, layouts: &Layouts, monitor: &dyn Monitor) {
    if layouts.designs.is_empty() {
        return;
    }
    let mut warned = BTreeSet::new();
    for chip in Workpiece::plates(job, packing).flat_map(Workpiece::good_chips) {
        let placement = chip.placement;
        let die = &job.dies[placement.die];
        let Some(layout) = &die.layout else {
            continue;
        };
        let Some(labels) = layouts.design(layout).labels else {
            continue;
        };
        let origin = layout.origin(placement.outline.min, placement.turned);
        let landed = labels.rect.turned(placement.turned).moved(origin);
        if !chip.piece.contains(landed) && warned.insert(placement.die) {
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

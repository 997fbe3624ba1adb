//! The map of one wafer.

mod chips;
mod outline;
mod shots;

use crate::legend::{Entry, legend};
use crate::page::{TOP, View, document, label, line};
use crate::palette::{CUT, FAINT, INK, KEEP_OUT, LOST, WASTE};
use crate::plate::{kinds, size_in_mm, width_of_cuts};
use chips::Detail;
use dicegrid_model::{Axis, Chip, Die, Job, Plate, Point, Rect, ShotMap, grouped, in_mm};
use outline::outline;
use std::collections::BTreeMap;
use svg::Node;
use svg::node::element::{ClipPath, Group, Path, Title};

/// `check` expects this in stored maps too, so its wording is fixed.
pub fn heading(map: &ShotMap, number: usize) -> String {
    let chips = grouped(map.good_chips());
    let diameter = in_mm(map.wafer.diameter);
    format!("Wafer {number}: {chips} good chips on {diameter} mm")
}

/// `number` counts from 1.
pub fn wafer_map(job: &Job, plate: &Plate, map: &ShotMap, number: usize) -> String {
    let wafer = &map.wafer;
    let radius = map.wafer.diameter / 2;
    let view = View::new(
        Rect::between(Point::new(-radius, -radius), Point::new(radius, radius)),
        800.0,
    );
    let rim = outline(view, wafer, 0);
    let (right, bottom) = view.end();

    let mut face = Group::new()
        .set("clip-path", "url(#wafer)")
        .add(line(rim.clone(), "none", 0.0).set("fill", WASTE));
    if job.rules.stepping {
        let lost = view.rectangles(shots::lost(plate, map));
        face.append(lost.set("fill", LOST).add(Title::new("lost")));
    }
    let mut chips: BTreeMap<usize, Vec<Chip>> = kinds(plate)
        .into_keys()
        .map(|die| (die, Vec::new()))
        .collect();
    map.chips(plate)
        .for_each(|chip| chips.entry(chip.placement.die).or_default().push(chip));
    let detail = Detail::of(job, plate, map);
    for (kind, (&die, chips)) in chips.iter().enumerate() {
        face.append(chips::good(view, kind, &job.dies[die], chips, detail));
    }
    for &zone in &wafer.keep_out {
        let zone = view.rectangle(zone).set("fill", KEEP_OUT);
        face.append(zone.add(Title::new("kept out")));
    }
    for mark in &job.rules.marks {
        let title = Title::new(format!(
            "mark {}",
            mark.layout.cell.as_deref().unwrap_or_default()
        ));
        face.append(
            view.rectangle(mark.outline())
                .set("fill", INK)
                .set("stroke", INK)
                .set("stroke-width", 2)
                .add(title),
        );
    }
    let (grid, numbers) = match job.rules.stepping {
        true => shots::borders_and_numbers(view, plate, map),
        false => (Group::new().add(cuts(view, job, plate, map)), Group::new()),
    };
    let ring = line(outline(view, wafer, wafer.edge), CUT, 1.0).set("stroke-dasharray", "6 4");
    let edges = Group::new()
        .add(
            ClipPath::new()
                .set("id", "wafer")
                .add(line(rim.clone(), "none", 0.0)),
        )
        .add(ring)
        .add(line(rim, INK, 1.8));
    let foot = match (wafer.flat, wafer.notch) {
        (0, 0) => String::new(),
        (0, _) => "notch".into(),
        (flat, _) => format!("flat, {} mm", in_mm(flat)),
    };
    let foot = label(
        foot,
        (
            view.at(Point::default()).0,
            view.at(Point::new(0, wafer.bottom())).1 + 16.0,
        ),
        12.0,
    )
    .set("fill", FAINT);

    let entry = |(&die, chips): (&usize, &Vec<Chip>)| {
        let order = job.dies[die]
            .order
            .map(|order| format!(", {} ordered", grouped(order)))
            .unwrap_or_default();
        Entry {
            name: &job.dies[die].name,
            detail: format!("{} good{order}", grouped(chips.len())),
        }
    };
    let mut keys = match job.rules.stepping {
        true => vec![(LOST, "lost"), (CUT, "edge exclusion (dashed)")],
        false => vec![(WASTE, "waste"), (CUT, "saw cut; edge exclusion (dashed)")],
    };
    keys.extend((!wafer.keep_out.is_empty()).then_some((KEEP_OUT, "kept out")));
    keys.extend((!job.rules.marks.is_empty()).then_some((INK, "mark")));
    let (legend, end) = legend(
        &chips.iter().map(entry).collect::<Vec<_>>(),
        &keys,
        right + 40.0,
        bottom - TOP,
    );

    let heading = heading(map, number);
    let has_orders = map.good.iter().any(|good| job.dies[good.0].order.is_some());
    let is_here = |(index, die): (usize, &Die)| die.order.is_none() || chips.contains_key(&index);
    let scope = if job.dies.iter().enumerate().all(is_here) {
        "all orders"
    } else {
        "the orders of these dies alone"
    };
    let needed = if has_orders {
        format!(
            " Wafers needed for {scope}: {}.",
            grouped(map.wafers_needed)
        )
    } else {
        String::new()
    };
    let lines = [
        about_grid(job, plate, map),
        format!("Edge exclusion {} mm.{needed}", in_mm(wafer.edge)),
    ];
    let parts: Vec<Box<dyn Node>> = vec![
        face.add(grid).into(),
        edges.into(),
        numbers.into(),
        foot.into(),
        legend.into(),
        view.scale_bar(bottom + 20.0).into(),
    ];
    document(&heading, lines, parts, (end.0, end.1.max(bottom + 24.0)))
}

fn about_grid(job: &Job, plate: &Plate, map: &ShotMap) -> String {
    let size = size_in_mm(plate.outline().size());
    if !job.rules.stepping {
        let columns = plate.columns.len();
        let rows = plate.rows.len();
        return format!("One grid of {size} with {columns} × {rows} cells");
    }
    let shots = grouped(map.shots.len());
    let complete = grouped(map.shots.iter().filter(|shot| shot.complete).count());
    let pitch = map
        .wafer
        .pitch
        .map(|pitch| format!(" at a pitch of {}", size_in_mm(pitch)));
    let pitch = pitch.unwrap_or_default();
    format!(
        "{shots} shots of {size}{pitch}, {complete} of them complete, numbered from the top left"
    )
}

/// The cuts of one grid, from rim to rim.
fn cuts(view: View, job: &Job, plate: &Plate, map: &ShotMap) -> Path {
    let radius = map.wafer.diameter / 2;
    let length = view.length(map.wafer.diameter);
    let upright = map.borders_of_shots(plate, Axis::X).map(|x| {
        let (x, y) = view.at(Point::new(x, radius));
        format!("M{x} {y}v{length}")
    });
    let level = map.borders_of_shots(plate, Axis::Y).map(|y| {
        let (x, y) = view.at(Point::new(-radius, y));
        format!("M{x} {y}h{length}")
    });
    let width = width_of_cuts(view, plate, job.rules.kerf());
    line(upright.chain(level).collect(), CUT, width)
}

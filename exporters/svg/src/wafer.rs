//! The map of one wafer.

use crate::legend::{Entry, legend};
use crate::page::{TOP, View, document, label, line, short, text, text_width};
use crate::palette::{self, CUT, FAINT, INK, LOST, WASTE};
use crate::plate::{kinds, size_in_mm};
use dicegrid_model::{
    Axis, Chip, Die, Job, Nm, Plate, Point, Rect, ShotMap, Wafer, grouped, in_mm,
};
use std::collections::{BTreeMap, HashSet};
use svg::Node;
use svg::node::element::{ClipPath, Group, Title};

/// Beyond this many chips, or bytes of their names, a kind of die is one shape with one set of
/// details.
const MOST_DETAILED: u64 = 3_500;
const MOST_NAME_BYTES: u64 = 500_000;

/// `check` expects this in stored maps too, so its wording is fixed.
pub fn heading(map: &ShotMap, number: usize) -> String {
    let chips = grouped(map.good_chips());
    let diameter = in_mm(map.wafer.diameter);
    format!("Wafer {number}: {chips} good chips on {diameter} mm")
}

/// `number` counts from 1.
pub fn wafer_map(job: &Job, plate: &Plate, map: &ShotMap, number: usize) -> String {
    let wafer = map.wafer;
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
    face.append(
        view.rectangles(lost(plate, map))
            .set("fill", LOST)
            .add(Title::new("lost")),
    );
    let mut chips: BTreeMap<usize, Vec<Chip>> = kinds(plate)
        .into_keys()
        .map(|die| (die, Vec::new()))
        .collect();
    map.chips(plate)
        .for_each(|chip| chips.entry(chip.placement.die).or_default().push(chip));
    let name_bytes: u64 = map
        .good
        .iter()
        .map(|&(die, good)| good * job.dies[die].name.len() as u64)
        .sum();
    let is_detailed = map.good_chips() <= MOST_DETAILED && name_bytes <= MOST_NAME_BYTES;
    let numbers_dies = plate.dies.len() > 1;
    for (kind, (&die, chips)) in chips.iter().enumerate() {
        face.append(good(
            view,
            kind,
            &job.dies[die],
            chips,
            is_detailed,
            numbers_dies,
        ));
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
    let (grid, numbers) = shots(view, plate, map);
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
    let mut keys = vec![(LOST, "lost"), (CUT, "edge exclusion (dashed)")];
    keys.extend((!job.rules.marks.is_empty()).then_some((INK, "mark")));
    let (legend, end) = legend(
        &chips.iter().map(entry).collect::<Vec<_>>(),
        &keys,
        right + 40.0,
        bottom - TOP,
    );

    let heading = heading(map, number);
    let complete = map.shots.iter().filter(|shot| shot.complete).count();
    let size = plate.size();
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
        format!(
            "{} shots of {} × {} mm, {} of them complete, numbered from the top left",
            grouped(map.shots.len()),
            in_mm(size.width),
            in_mm(size.height),
            grouped(complete)
        ),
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

/// The rim, or the line that runs `inset` inside it.
fn outline(view: View, wafer: Wafer, inset: Nm) -> String {
    /// A notch is drawn at least this deep, where the edge exclusion leaves the room.
    const VISIBLE_NOTCH: f64 = 7.0;
    let r = view.length(wafer.diameter / 2 - inset);
    let (x, centre) = view.at(Point::default());
    // The circle has a gap at the bottom: half its width, and how far below the centre it lies.
    let (half, below, notch) = if inset == 0 && wafer.notch > 0 {
        let depth = view
            .length(wafer.notch)
            .max(view.length(wafer.edge).min(VISIBLE_NOTCH));
        (
            depth,
            (r * r - depth * depth).sqrt(),
            format!("L{x} {}", short(centre + r - depth)),
        )
    } else {
        let below = -view.length(wafer.bottom() + inset);
        (
            (r * r - below * below).max(0.0).sqrt(),
            below,
            String::new(),
        )
    };
    let [left, right, top, bottom] = [x - half, x + half, centre - r, centre + below].map(short);
    // Arcs of about a quarter each keep their centre, where a half circle would lose it to
    // rounding.
    let arc = |x: f64, y: f64| format!("A{r} {r} 0 0 0 {x} {y}");
    let level = centre.min(bottom);
    let reach = (r * r - (centre - level).powi(2)).max(0.0).sqrt();
    let arcs = [
        arc(short(x + reach), level),
        arc(x, top),
        arc(short(x - reach), level),
        arc(left, bottom),
    ];
    format!("M{right} {bottom}{}{notch}Z", arcs.concat())
}

/// The dies of the whole lattice that touch the wafer but are not good, in shots that are exposed
/// or not.
fn lost(plate: &Plate, map: &ShotMap) -> Vec<Rect> {
    let size = plate.size();
    let exposed = map
        .shots
        .iter()
        .map(|shot| shot.corner)
        .collect::<HashSet<_>>();
    let [columns, rows] = Axis::BOTH.map(|axis| {
        let pitch = size.on(axis);
        let reach = map.wafer.diameter / 2 / size.on(axis);
        let offset = map
            .shots
            .first()
            .map_or(0, |shot| shot.corner.on(axis).rem_euclid(pitch));
        (-reach - 2..=reach).map(move |step| offset + step * pitch)
    });
    let touches = |Rect { min, max }: Rect| {
        let nearest = [0.clamp(min.x, max.x), 0.clamp(min.y, max.y)]
            .map(|length| (2.0 * length as f64).powi(2));
        nearest[0] + nearest[1] < (map.wafer.diameter as f64).powi(2)
    };
    let mut lost = Vec::new();
    for corner in rows.flat_map(|y| columns.clone().map(move |x| Point::new(x, y))) {
        let is_good = |outline: Rect| exposed.contains(&corner) && map.wafer.holds(outline);
        let outlines = plate
            .dies
            .iter()
            .map(|placement| placement.outline.moved(corner));
        lost.extend(outlines.filter(|&outline| touches(outline) && !is_good(outline)));
    }
    lost
}

fn good(
    view: View,
    kind: usize,
    die: &Die,
    chips: &[Chip],
    is_detailed: bool,
    is_numbered: bool,
) -> Group {
    let mut group = Group::new()
        .set("class", "kind")
        .set("fill", palette::fill(kind));
    let about = format!("{}: {}", die.name, size_in_mm(die));
    if !is_detailed {
        let title = Title::new(format!("{about}, {} good", grouped(chips.len())));
        return group.add(
            view.rectangles(chips.iter().map(|chip| chip.outline))
                .add(title),
        );
    }
    let number = (kind + 1).to_string();
    for &Chip {
        shot,
        outline,
        placement,
        ..
    } in chips
    {
        let size = outline.size();
        let spare = if placement.spare { ", spare" } else { "" };
        let [x, y] = [
            outline.min.x + size.width / 2,
            outline.min.y + size.height / 2,
        ]
        .map(in_mm);
        group.append(view.rectangle(outline).add(Title::new(format!(
            "{about}, shot {}, centre ({x}, {y}) mm{spare}",
            shot + 1
        ))));
        let fitting = (view.length(size.width) / (text_width(&number) + 0.3))
            .min(0.8 * view.length(size.height))
            .min(9.0);
        if is_numbered && fitting >= 5.0 {
            group.append(
                label(&number, view.centre(outline), fitting)
                    .set("fill", palette::ink(kind))
                    .set("opacity", 0.7),
            );
        }
    }
    group
}

/// The shots' borders and their numbers. Where shots are too small for that, rows get their first
/// shot's number.
fn shots(view: View, plate: &Plate, map: &ShotMap) -> (Group, Group) {
    let size = plate.size();
    let mut numbers = Group::new();
    let room = view.length(size.width) / (text_width(&map.shots.len().to_string()) + 0.5);
    let font = room.min(0.7 * view.length(size.height)).min(13.0);
    if font < 5.0 {
        let mut free_from = 0.0;
        for (index, shot) in map.shots.iter().enumerate() {
            let (x, y) = view.at(shot.corner + Point::new(0, size.height / 2));
            if y >= free_from && (index == 0 || map.shots[index - 1].corner.y != shot.corner.y) {
                numbers.append(
                    text(format!("{} ›", index + 1), (x - 1.0, y + 3.0), 9.0)
                        .set("text-anchor", "end"),
                );
                free_from = y + 24.0;
            }
        }
        return (Group::new(), with_halo(numbers, 2.5));
    }
    let rects = || map.shots.iter().map(|shot| Rect::at(shot.corner, size));
    for (rect, number) in rects().zip(1..) {
        // The number of a shot that hangs over the rim is drawn in towards the wafer.
        let inner = |low: Nm, high: Nm| 0.clamp((3 * low + high) / 4, (low + 3 * high) / 4);
        let inward = Point::new(inner(rect.min.x, rect.max.x), inner(rect.min.y, rect.max.y));
        let at = if map.shots[number - 1].complete {
            view.centre(rect)
        } else {
            view.at(inward)
        };
        numbers.append(label(number.to_string(), at, font));
    }
    let grid = view
        .rectangles(rects())
        .set("fill", "none")
        .set("stroke", INK)
        .set("stroke-width", (1.4 * font).round());
    (
        Group::new().add(grid),
        if font < 9.0 {
            numbers
        } else {
            with_halo(numbers.set("font-weight", "bold"), 3.5)
        },
    )
}

fn with_halo(texts: Group, width: f64) -> Group {
    texts
        .set("stroke", "#fff")
        .set("stroke-width", width)
        .set("stroke-linejoin", "round")
        .set("paint-order", "stroke")
}

//! The map of one plate.

use crate::legend::{Entry, legend};
use crate::page::{LEFT, TOP, View, document, label, line, text_width};
use crate::palette::{self, CUT, FAINT, FRAME, INK, WASTE};
use dicegrid_model::{
    Axis, Die, Job, Nm, Placement, Plate, Point, Rect, Size, grouped, in_mm, in_um,
};
use std::collections::BTreeMap;
use svg::Node;
use svg::node::element::{Group, Title};

/// On a fuller plate the dies are too small for names and details of their own.
const MOST_LABELLED: usize = 3_000;

/// `check` expects this in stored maps too, so its wording is fixed.
pub fn heading(plate: &Plate, number: usize, plates: usize) -> String {
    let width = in_mm(plate.outline().size().width);
    let height = in_mm(plate.outline().size().height);
    format!("Plate {number} of {plates}: {width} × {height} mm")
}

/// `number` counts from 1.
pub fn plate_map(job: &Job, plate: &Plate, number: usize, plates: usize) -> String {
    let view = View::new(plate.outline(), 680.0);
    let kinds = kinds(plate);
    let mut dies = Group::new();
    let mut keys = vec![(WASTE, "waste"), (CUT, "saw cut")];
    if let Some(margins) = plate.margins.if_any() {
        let [left, bottom, right, top] = margins.map(in_mm);
        let title = format!("frame: {left} mm left, {bottom} below, {right} right and {top} above");
        dies.append(
            view.rectangle(plate.outline())
                .set("fill", FRAME)
                .add(Title::new(title)),
        );
        keys.push((FRAME, "frame"));
    }
    let grid = Rect::at(Point::default(), plate.size());
    dies.append(view.rectangle(grid).set("fill", WASTE));
    if plate.dies.len() <= MOST_LABELLED {
        kinds.iter().enumerate().for_each(|(kind, (&die, placed))| {
            dies.append(labelled(view, kind, &job.dies[die], placed))
        });
    } else {
        let mut by_colour: BTreeMap<&str, Vec<Rect>> = BTreeMap::new();
        for (kind, placed) in kinds.values().enumerate() {
            by_colour
                .entry(palette::fill(kind))
                .or_default()
                .extend(placed.iter().map(|placement| placement.outline));
        }
        by_colour.into_iter().for_each(|(colour, outlines)| {
            dies.append(view.rectangles(outlines).set("fill", colour))
        });
    }

    let chips = plate.oversized_chips(job);
    let entries: Vec<_> = kinds
        .iter()
        .map(|(&die, placed)| entry(&job.dies[die], placed, chips.get(&die)))
        .collect();
    let (right, bottom) = view.end();
    let (legend, end) = legend(&entries, &keys, right + 48.0, bottom - TOP);
    let heading = heading(plate, number, plates);
    let lines = [
        format!(
            "{} dies in {} columns and {} rows, {:.1}% of the silicon used",
            grouped(plate.dies.len()),
            plate.columns.len(),
            plate.rows.len(),
            100.0 * plate.usage()
        ),
        format!(
            "Street {}, kerf {} µm. Lengths in mm. ↺ marks a die that is turned 90° \
             anticlockwise.",
            job.rules.street,
            in_um(job.rules.kerf())
        ),
    ];
    let parts: Vec<Box<dyn Node>> = vec![
        dies.into(),
        cuts(view, plate, job.rules.kerf()),
        dimensions(view, plate).into(),
        legend.into(),
        view.scale_bar(bottom + 62.0).into(),
    ];
    document(&heading, lines, parts, (end.0, end.1.max(bottom + 62.0)))
}

/// The placements of each die, in the order of the job.
pub fn kinds(plate: &Plate) -> BTreeMap<usize, Vec<&Placement>> {
    let mut kinds: BTreeMap<usize, Vec<_>> = BTreeMap::new();
    plate
        .dies
        .iter()
        .for_each(|placement| kinds.entry(placement.die).or_default().push(placement));
    kinds
}

pub fn size_in_mm(size: Size) -> String {
    format!("{} × {} mm", in_mm(size.width), in_mm(size.height))
}

fn entry<'a>(die: &'a Die, placed: &[&Placement], chip: Option<&Size>) -> Entry<'a> {
    let spares = placed.iter().filter(|placement| placement.spare).count();
    let copies = match (placed.len() - spares, spares) {
        (1, 0) => String::new(),
        (copies, 0) => format!(", {} copies", grouped(copies)),
        (copies, spares) => format!(", {} + {} spare", grouped(copies), grouped(spares)),
    };
    let chip = chip.map_or(String::new(), |&chip| {
        format!("; chip up to {}", size_in_mm(chip))
    });
    Entry {
        name: &die.name,
        detail: size_in_mm(die.size) + &copies + &chip,
    }
}

fn labelled(view: View, kind: usize, die: &Die, placed: &[&Placement]) -> Group {
    let mut group = Group::new().set("class", "kind");
    for &&Placement {
        outline,
        turned,
        spare,
        ..
    } in placed
    {
        let notes = [(turned, ", turned"), (spare, ", spare")]
            .map(|(is, note)| if is { note } else { "" })
            .concat();
        let title = Title::new(format!(
            "{}: {} at ({}, {}) mm{notes}",
            die.name,
            size_in_mm(die.size),
            in_mm(outline.min.x),
            in_mm(outline.min.y)
        ));
        group.append(
            view.rectangle(outline)
                .set("fill", palette::fill(kind))
                .add(title),
        );

        let width = view.length(outline.size().width);
        let height = view.length(outline.size().height);
        let (x, y) = view.centre(outline);
        let marked = |name: &str| {
            [
                name,
                if turned { " ↺" } else { "" },
                if spare { " (spare)" } else { "" },
            ]
            .concat()
        };
        let fitting = |text: &str, along: f64, across: f64| {
            ((along - 4.0) / text_width(text))
                .min(across * 0.8)
                .min(14.0)
        };
        let choices = [
            marked(&die.name),
            marked(&(kind + 1).to_string()),
            (kind + 1).to_string(),
        ];
        let poses = choices.iter().flat_map(|text| {
            [
                (text, fitting(text, width, height), 0),
                (text, fitting(text, height, width), -90),
            ]
        });
        let legible = |least: f64| poses.clone().find(|pose| pose.1 >= least);
        if let Some((text, size, angle)) = legible(8.0).or_else(|| legible(4.0)) {
            group.append(
                label(text, (x, y), size)
                    .set("fill", palette::ink(kind))
                    .set("transform", format!("rotate({angle} {x} {y})")),
            );
        }
    }
    group
}

fn cuts(view: View, plate: &Plate, kerf: Nm) -> Box<dyn Node> {
    let (right, bottom) = view.end();
    let upright = plate.borders(Axis::X).into_iter().map(|x| {
        format!(
            "M{} {}V{}",
            view.at(Point::new(x, 0)).0,
            TOP - 5.0,
            bottom + 5.0
        )
    });
    let level = plate.borders(Axis::Y).into_iter().map(|y| {
        format!(
            "M{} {}H{}",
            LEFT - 5.0,
            view.at(Point::new(0, y)).1,
            right + 5.0
        )
    });
    let width = width_of_cuts(view, plate, kerf);
    line(upright.chain(level).collect(), CUT, width).into()
}

/// To scale, unless that is too thin to see.
pub fn width_of_cuts(view: View, plate: &Plate, kerf: Nm) -> f64 {
    let visible = (40.0 / plate.columns.len().max(plate.rows.len()) as f64).clamp(0.05, 0.9);
    view.length(kerf).max(visible)
}

/// Each line's size where there is room for it, and the outline's.
fn dimensions(view: View, plate: &Plate) -> Group {
    let mut group = Group::new();
    let (right, bottom) = view.end();
    for axis in Axis::BOTH {
        let mut note = |content: String, middle: Nm, distance: f64, size: f64, colour: &str| {
            let (x, y) = view.at(Point::new(middle, middle));
            let (x, y, angle) = if axis == Axis::X {
                (x, bottom + distance, 0)
            } else {
                (LEFT - distance, y, -90)
            };
            group.append(
                label(content, (x, y), size)
                    .set("fill", colour)
                    .set("transform", format!("rotate({angle} {x} {y})")),
            );
        };
        for pair in plate.borders(axis).windows(2) {
            let content = in_mm(pair[1] - pair[0]);
            let size = (view.length(pair[1] - pair[0]) / (text_width(&content) + 0.5)).min(11.0);
            if size >= 7.0 {
                note(content, (pair[0] + pair[1]) / 2, 13.0, size, FAINT);
            }
        }
        let outline = plate.outline();
        note(
            in_mm(outline.size().on(axis)),
            (outline.min + outline.max).on(axis) / 2,
            37.0,
            13.0,
            INK,
        );
    }
    let below = bottom + 22.0;
    let beside = LEFT - 22.0;
    group.add(line(
        format!("M{LEFT} {below}v8m0 -4H{right}m0 -4v8M{beside} {TOP}h-8m4 0V{bottom}m-4 0h8"),
        FAINT,
        1.0,
    ))
}

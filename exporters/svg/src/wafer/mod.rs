//! Draws the map of one wafer.

pub mod chips;
pub mod numbers;
pub mod outline;
pub mod shots;

use crate::cuts::{self, cuts, segments};
use crate::legend::{Entry, Key, Legend};
use crate::page::{TOP, View, document, label, line, size_in_mm};
use crate::palette::{FAINT, GIVEN_UP, GUIDE, INK, KEEP_OUT, LOST, Palette, WASTE};
use chips::Detail;
use dicegrid_model::{
    Axis, Chip, Die, Fate, Job, Plate, Point, Rect, ShotMap, Wafer, Workpiece, counted, grouped,
    in_mm,
};
use numbers::Numbers;
use outline::outline;
use std::collections::BTreeMap;
use svg::Node;
use svg::node::element::{ClipPath, Group, Path, Title};

/// Returns the map's title. `check` expects it in stored maps too, so its wording must not change.
pub fn heading(workpiece: Workpiece, map: &ShotMap) -> String {
    let (number, size) = (workpiece.number, map.wafer.size_in_words());
    let chips = counted(workpiece.good_count(), "good chip");
    match workpiece.plan_number() {
        Some(plan) => {
            let plans = workpiece.plate.plans.len();
            format!("Wafer {number}, plan {plan} of {plans}: {chips} on {size}")
        }
        None if workpiece.is_sawn() => format!("Wafer {number}: {chips} on {size}"),
        None => {
            let dies = counted(workpiece.good_count(), "good die");
            format!("Wafer {number} before dicing: {dies} on {size}")
        }
    }
}

pub fn wafer_map(workpiece: Workpiece, map: &ShotMap) -> String {
    let Workpiece { job, plate, .. } = workpiece;
    let stepping = job.rules.stepping;
    let view = View::new(extent(job, plate, map), 900.0);
    let palette = Palette::of(workpiece);
    let detail = Detail::of(job, map);
    let numbers_dies = detail.has_tooltip_per_chip && palette.0.len() > 1;
    let mut numbers = Numbers::new(view, workpiece, map, numbers_dies);
    if stepping {
        numbers = numbers.with_room_for_shots();
    }

    // Draw the wafer, from the back to the front.
    let mut parts: Vec<Box<dyn Node>> = vec![
        background(view, workpiece, map).into(),
        good_chips(view, workpiece, &palette, detail).into(),
        obstacles(view, job, &map.wafer).into(),
    ];
    let is_plan = workpiece.plan_number().is_some();
    parts.extend(is_plan.then(|| given_up(view, workpiece).into()));
    parts.extend(segments(view, workpiece).map(Into::into));
    parts.extend(workpiece.is_sawn().then(|| cuts(view, workpiece).into()));
    parts.push(edges(view, &map.wafer).into());

    // Add the numbers and the shots' borders, and a key in the legend for all that is shown.
    let mut keys = vec![(Key::Area(WASTE), "waste")];
    keys.extend(is_plan.then_some((Key::WhiteArea, "die that this plan gives up")));
    keys.extend(
        cuts::keys(workpiece)
            .into_iter()
            .filter(|_| workpiece.is_sawn()),
    );
    keys.push((Key::Dashes(GUIDE), "edge exclusion"));
    keys.extend((!map.wafer.keep_out.is_empty()).then_some((Key::Area(KEEP_OUT), "kept out")));
    keys.extend((!job.rules.marks.is_empty()).then_some((Key::Area(INK), "mark")));
    if numbers.numbered_dies() > 0 {
        parts.push(numbers.of_dies(&palette).into());
        keys.push((Key::DieNumber, "the die's number, as above"));
    }
    if stepping {
        keys.insert(1, (Key::Area(LOST), "lost die"));
        // A shot of one die needs no border, since the cuts show it.
        if plate.dies.len() > 1
            && let Some(borders) = shots::borders(view, plate, map)
        {
            // A plan may or may not cut along a border, so its cuts must show between the dashes.
            let (borders, key) = match is_plan {
                true => (borders.set("stroke-dasharray", "60 80"), Key::Dashes(INK)),
                false => (borders, Key::Line(INK)),
            };
            parts.push(borders.into());
            keys.push((key, "a shot's border"));
        }
        parts.push(numbers.of_shots().into());
        let meaning = match numbers.are_in_shots() {
            true => "the shot's number",
            false => "the number of a row's first shot",
        };
        keys.push((Key::ShotNumber, meaning));
    }

    // Put the legend beside the drawing, and the scale bar below it.
    let legend = Legend {
        entries: entries(workpiece, map),
        palette: &palette,
        has_numbers: true,
        keys,
    };
    let (right, bottom) = view.end();
    let (legend, end) = legend.draw(right + 40.0, bottom - TOP);
    parts.push(legend.into());
    parts.push(flat_or_notch_label(view, &map.wafer).into());
    parts.push(view.scale_bar(bottom + 20.0).into());
    let lines = [about_grid(job, plate, map), about_orders(workpiece, map)];
    let end = (end.0, end.1.max(bottom + 24.0));
    document(&heading(workpiece, map), lines, parts, end)
}

/// Returns the box around the wafer and the shots that hang over its rim.
pub fn extent(job: &Job, plate: &Plate, map: &ShotMap) -> Rect {
    let outline = plate.outline();
    let corners = map.corners().filter(|_| job.rules.stepping);
    let shots = corners.map(|corner| outline.moved(corner));
    shots.fold(map.wafer.bounds(), Rect::around)
}

/// Draws the silicon and the lost dies, and defines the clip path of the rim.
fn background(view: View, workpiece: Workpiece, map: &ShotMap) -> Group {
    let rim = || line(outline(view, &map.wafer, 0), "none", 0.0);
    let mut background = Group::new().add(rim().set("fill", WASTE));
    if workpiece.job.rules.stepping {
        let lost = view.rectangles(shots::lost(workpiece, &map.wafer));
        let lost = lost.set("fill", LOST).add(Title::new("lost"));
        background.append(
            Group::new()
                .set("clip-path", clip_path(view, &map.wafer))
                .add(lost),
        );
    }
    background.add(
        ClipPath::new()
            .set("id", clip_id(view, &map.wafer))
            .add(rim()),
    )
}

/// Returns the id of the rim's clip path. It is a hash of the shape, since all maps in a notebook
/// share one set of ids.
fn clip_id(view: View, wafer: &Wafer) -> String {
    let rim = outline(view, wafer, 0);
    let mix = |sum: u32, byte| sum.wrapping_mul(31).wrapping_add(u32::from(byte));
    format!("rim-{:x}", rim.bytes().fold(0, mix))
}

fn clip_path(view: View, wafer: &Wafer) -> String {
    format!("url(#{})", clip_id(view, wafer))
}

pub fn good_chips(view: View, workpiece: Workpiece, palette: &Palette, detail: Detail) -> Group {
    let mut by_die: BTreeMap<usize, Vec<Chip>> = BTreeMap::new();
    for chip in workpiece.good_chips() {
        by_die.entry(chip.placement.die).or_default().push(chip);
    }
    let mut group = Group::new();
    for (die, chips) in by_die {
        let kind = chips::good(view, &workpiece.job.dies[die], &chips, detail);
        group.append(kind.set("fill", palette.fill(die)));
    }
    group
}

/// Draws the dies that a dicing plan gives up, as empty frames.
fn given_up(view: View, workpiece: Workpiece) -> Path {
    let is_given_up = |chip: &Chip| chip.fate == Fate::GivenUp;
    let chips = workpiece.exposed_chips().filter(is_given_up);
    let frames = view.rectangles(chips.map(|chip| chip.outline));
    // The stroke's width is in twentieths of a pixel, like the path's coordinates.
    let frames = frames.set("stroke", FAINT).set("stroke-width", 8);
    frames.set("fill", GIVEN_UP).add(Title::new("given up"))
}

/// Draws the keep-out areas and the marks.
fn obstacles(view: View, job: &Job, wafer: &Wafer) -> Group {
    let mut group = Group::new().set("clip-path", clip_path(view, wafer));
    for &zone in &wafer.keep_out {
        let zone = view.rectangle(zone).set("fill", KEEP_OUT);
        group.append(zone.add(Title::new("kept out")));
    }
    for mark in &job.rules.marks {
        let cell = mark.layout.cell.as_deref().unwrap_or_default();
        let shape = view.rectangle(mark.outline());
        let shape = shape.set("stroke", INK).set("stroke-width", 2);
        group.append(shape.add(Title::new(format!("mark {cell}"))));
    }
    group
}

/// Draws the rim, and the edge exclusion as a dashed line.
pub fn edges(view: View, wafer: &Wafer) -> Group {
    let ring = line(outline(view, wafer, wafer.edge), GUIDE, 1.2);
    Group::new()
        .add(ring.set("stroke-dasharray", "6 4"))
        .add(line(outline(view, wafer, 0), INK, 1.8))
}

/// Labels the flat or the notch, below the drawing.
pub fn flat_or_notch_label(view: View, wafer: &Wafer) -> Group {
    let name = match (wafer.flat, wafer.notch) {
        (0, 0) => return Group::new(),
        (0, _) => "▲ notch".into(),
        (flat, _) => format!("▲ flat, {} mm", in_mm(flat)),
    };
    let at = (view.at(Point::default()).0, view.end().1 + 14.0);
    Group::new().add(label(name, at, 12.0).set("fill", FAINT))
}

fn entries<'a>(workpiece: Workpiece<'a>, map: &ShotMap) -> Vec<Entry<'a>> {
    let job = workpiece.job;
    let won = BTreeMap::from_iter(workpiece.good().iter().copied());
    let entry = |&(die, good): &(usize, u64)| {
        let chips = match workpiece.plan_number() {
            Some(_) => format!(
                "{} won of {}",
                grouped(won.get(&die).unwrap_or(&0)),
                grouped(good)
            ),
            None => format!("{} good", grouped(good)),
        };
        let ordered = |order| format!(", {} ordered", grouped(order));
        let ordered = job.dies[die].order.map(ordered).unwrap_or_default();
        let needed = job
            .needed(&job.dies[die])
            .filter(|&it| Some(it) != job.dies[die].order);
        let needed = needed
            .map(|it| format!(", {} needed", grouped(it)))
            .unwrap_or_default();
        Entry {
            die,
            number: job.number_of(die),
            name: &job.dies[die].name,
            detail: format!("{chips}{ordered}{needed}"),
        }
    };
    map.good.iter().map(entry).collect()
}

fn about_grid(job: &Job, plate: &Plate, map: &ShotMap) -> String {
    let size = size_in_mm(plate.outline().size());
    if !job.rules.stepping && plate.grid.is_none() {
        return format!("One exposure of {size}");
    }
    if !job.rules.stepping {
        let columns = counted(plate.lines(Axis::X).len(), "column");
        let rows = counted(plate.lines(Axis::Y).len(), "row");
        return format!("One grid of {size} with {columns} and {rows}");
    }
    let shots = counted(map.shots.len(), "shot");
    let complete = grouped(map.shots.iter().filter(|shot| shot.complete).count());
    let at_pitch = |pitch| format!(" at a pitch of {}", size_in_mm(pitch));
    let pitch = map.wafer.pitch.map(at_pitch).unwrap_or_default();
    format!("{shots} of {size}{pitch}, {complete} complete, numbered row by row from the top left")
}

fn about_orders(workpiece: Workpiece, map: &ShotMap) -> String {
    let Workpiece { job, plate, .. } = workpiece;
    let edge = format!("Edge exclusion {} mm.", in_mm(map.wafer.edge));
    if job.rules.has_plans() {
        let all = counted(plate.wafers_needed(), "wafer");
        return match workpiece.plan_number() {
            Some(_) => format!(
                "{edge} This plan is for {} of {all}.",
                grouped(workpiece.wafers())
            ),
            None => format!(
                "{edge} {all}, sawn by {}.",
                counted(plate.plans.len(), "dicing plan")
            ),
        };
    }
    if !map.good.iter().any(|good| job.dies[good.0].order.is_some()) {
        return edge;
    }
    let is_here = |(die, copies): (&Die, u64)| die.order.is_none() || copies > 0;
    let scope = match job.dies.iter().zip(plate.copies(job)).all(is_here) {
        true => "all orders",
        false => "the orders of these dies alone",
    };
    let needed = grouped(plate.wafers_needed());
    format!("{edge} Wafers needed for {scope}: {needed}.")
}

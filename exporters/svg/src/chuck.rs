//! Draws a workpiece as the operator sees it on the saw's chuck, with the cuts of one channel. The
//! picture is part of the saw sheet, and must be legible in black and white.

use crate::cuts::{cut, path_of};
use crate::page::{View, figure, label, line, text, text_width, two_decimals};
use crate::palette::{CUT, FAINT, GUIDE, INK, LOST};
use crate::wafer::outline::outline;
use dicegrid_model::{Axis, BlockKind, Nm, Point, Rect, Size, Workpiece};
use svg::Node;
use svg::node::element::{Group, Path};

const SIDE: f64 = 300.0;
/// The room for labels beside and below the workpiece.
const LABEL_ROOM: (f64, f64) = (70.0, 22.0);
/// The most cuts that are drawn. More would print as solid grey, so only every nth is drawn then.
const MOST_CUTS: usize = 150;
/// The most dies that are drawn, over all sheets. More would be too small to help the operator.
const MOST_DIES: u64 = 5_000;
/// The most dies of a block that get their numbers.
const MOST_NUMBERED: usize = 300;

/// The positions on a channel's axis that the picture points out.
#[derive(Clone, Copy)]
pub struct Landmarks {
    /// The workpiece's edge that is nearest to the operator.
    pub edge: Nm,
    pub first_cut: Nm,
    /// The street that the saw is aligned on.
    pub street: Nm,
}

/// Draws the picture as an SVG element. For the cuts on the x axis, the workpiece is turned 90°
/// anticlockwise, so that positions always rise away from the operator.
pub fn on_chuck(workpiece: Workpiece, axis: Axis, landmarks: Landmarks) -> String {
    let view = View::new(square(workpiece), SIDE);
    let (right, bottom) = view.end();
    let (x, y) = (right - SIDE / 2.0, bottom - SIDE / 2.0);
    let angle = if axis == Axis::X { -90 } else { 0 };

    // Draw the workpiece, turned as it lies on the chuck.
    let turned = Group::new()
        .set("transform", format!("rotate({angle} {x} {y})"))
        .add(good_dies(view, workpiece))
        .add(cuts(view, workpiece, axis))
        .add(body(view, workpiece));

    // Add the lines and labels for the operator, which do not turn with it.
    let height_of = |at: Nm| match axis {
        Axis::X => two_decimals(y - (view.at(Point::new(at, 0)).0 - x)),
        Axis::Y => view.at(Point::new(0, at)).1,
    };
    let left = right - SIDE;
    let across = |at, colour| {
        line(
            format!("M{} {}H{right}", left - 6.0, height_of(at)),
            colour,
            2.0,
        )
    };
    let name = |words, y, colour| {
        let name = text(words, (left - 10.0, y + 4.0), 13.0);
        name.set("text-anchor", "end").set("fill", colour)
    };
    let first = height_of(landmarks.first_cut);
    let street = height_of(landmarks.street);
    let mut notes = Group::new()
        .set("text-anchor", "middle")
        .add(across(landmarks.first_cut, CUT))
        .add(name("first cut", first, CUT))
        .add(across(landmarks.street, GUIDE).set("stroke-dasharray", "9 4"))
        .add(name("street A", street.min(first - 14.0), GUIDE))
        .add(arrow(right + 30.0, height_of(landmarks.edge)))
        .add(label("you stand here", (x, bottom + LABEL_ROOM.1 + 5.0), 13.0).set("fill", FAINT));
    if let Some(landmark) = flat_or_notch(workpiece) {
        let at = match axis {
            Axis::X => (right + 14.0, y),
            Axis::Y => (x, bottom + 11.0),
        };
        let turn = format!("rotate({angle} {} {})", at.0, at.1);
        notes.append(label(landmark, at, 13.0).set("transform", turn));
    }

    let picture = figure(view, [LABEL_ROOM.0, 8.0, LABEL_ROOM.0, LABEL_ROOM.1 + 12.0]);
    picture.add(turned).add(notes).to_string()
}

/// Draws a block with the cuts of one channel, likewise. Its dies have their numbers, by which the operator
/// tells which way it lies.
pub fn block_on_chuck(workpiece: Workpiece, kind: &BlockKind, axis: Axis) -> String {
    let block = &workpiece.plate.blocks[kind.blocks[0]];
    let outline = Rect::at(Point::default(), block.grid.size());
    let on_chuck = |rect: Rect| rect.turned(axis == Axis::X);
    let view = View::new(square_around(on_chuck(outline)), SIDE);
    let cut_at = |at: Nm| {
        let start = Point::along(axis, at);
        let end = start + Point::along(axis.other(), outline.size().on(axis.other()));
        path_of(view, on_chuck(Rect::between(start, end)))
    };
    let cuts = block.cuts(axis);

    let dies = kind
        .dies
        .iter()
        .map(|(copy, _)| (copy.die, on_chuck(copy.outline)));
    let mut picture = figure(view, [LABEL_ROOM.0, 8.0, LABEL_ROOM.0, LABEL_ROOM.1 + 12.0])
        .add(
            view.rectangles(dies.clone().map(|(_, die)| die))
                .set("fill", LOST),
        )
        .add(
            view.rectangle(on_chuck(outline))
                .set("fill", "none")
                .set("stroke", INK)
                .set("stroke-width", 1.8),
        )
        .add(line(cuts.iter().map(|&at| cut_at(at)).collect(), INK, 0.9))
        .add(line(cut_at(cuts[0]), CUT, 2.0));
    for (die, outline) in dies.take(MOST_NUMBERED) {
        let number = workpiece.job.number_of(die).to_string();
        let Size { width, height } = outline.size();
        let size = (view.length(width) / (text_width(&number) + 0.2))
            .min(view.length(height))
            .min(13.0);
        picture.append(label(number, view.centre(outline), size).set("text-anchor", "middle"));
    }

    let (right, bottom) = view.end();
    let (left, front) = view.at(on_chuck(outline).min);
    let first = two_decimals(front - view.length(cuts[0]));
    let notes = Group::new()
        .set("text-anchor", "middle")
        .add(
            text("first cut", (left - 6.0, first + 4.0), 13.0)
                .set("text-anchor", "end")
                .set("fill", CUT),
        )
        .add(arrow(right + 30.0, front))
        .add(
            label(
                "you stand here",
                (right - SIDE / 2.0, bottom + LABEL_ROOM.1),
                13.0,
            )
            .set("fill", FAINT),
        );
    picture.add(notes).to_string()
}

/// Returns a square around the workpiece, which covers the same area when it is turned.
fn square(workpiece: Workpiece) -> Rect {
    square_around(match workpiece.shot_map {
        Some(map) if map.wafer.piece.is_none() => return map.wafer.bounds(),
        Some(map) => map.wafer.bounds(),
        None => workpiece.plate.outline(),
    })
}

fn square_around(outline: Rect) -> Rect {
    let half = outline.size().width.max(outline.size().height) / 2 + 1;
    let x = outline.min.x.midpoint(outline.max.x);
    let y = outline.min.y.midpoint(outline.max.y);
    Rect::of_sides([x - half, y - half, x + half, y + half])
}

fn body(view: View, workpiece: Workpiece) -> Box<dyn Node> {
    match workpiece.shot_map {
        Some(map) => line(outline(view, &map.wafer, 0), INK, 1.8).into(),
        None => {
            let shape = view.rectangle(workpiece.plate.outline());
            let shape = shape.set("fill", "none").set("stroke", INK);
            shape.set("stroke-width", 1.8).into()
        }
    }
}

/// Draws the good dies, whose pattern shows the operator which way the workpiece lies.
fn good_dies(view: View, workpiece: Workpiece) -> Path {
    let plate = workpiece.plate;
    let count = (workpiece.shot_map).map_or(plate.dies.len() as u64, |_| workpiece.good_count());
    let is_drawn = count * workpiece.packing.plates.len() as u64 <= MOST_DIES;
    let chips = is_drawn.then(|| workpiece.good_chips());
    let outlines = chips.into_iter().flatten().map(|chip| chip.outline);
    view.rectangles(outlines).set("fill", LOST)
}

fn cuts(view: View, workpiece: Workpiece, axis: Axis) -> Path {
    let positions = workpiece.cuts(axis);
    let drawn = positions
        .iter()
        .step_by(positions.len().div_ceil(MOST_CUTS));
    let data = drawn.map(|&at| cut(view, workpiece, axis, at)).collect();
    line(data, INK, (35.0 / positions.len() as f64).clamp(0.2, 0.7))
}

/// Draws the arrow that shows the direction in which the saw steps.
fn arrow(x: f64, from: f64) -> Group {
    let shaft = line(format!("M{x} {from}v-60m-5 9l5 -9l5 9"), INK, 1.5);
    let words = text("steps", (x + 6.0, from - 20.0), 13.0);
    Group::new()
        .add(shaft)
        .add(words.set("text-anchor", "start"))
}

fn flat_or_notch(workpiece: Workpiece) -> Option<&'static str> {
    let wafer = &workpiece.shot_map?.wafer;
    let flat = (wafer.flat > 0).then_some("▲ flat");
    flat.or((wafer.notch > 0).then_some("▲ notch"))
}

//! What only a stepped plate has: shots, and dies that are lost at the rim.

use crate::page::{View, label, text, text_width};
use crate::palette::INK;
use dicegrid_model::{Axis, Nm, Plate, Point, Rect, ShotMap};
use std::collections::HashSet;
use svg::Node;
use svg::node::element::Group;

/// The dies of the whole lattice that touch the wafer but are not good, in shots that are exposed
/// or not.
pub fn lost(plate: &Plate, map: &ShotMap) -> Vec<Rect> {
    let exposed = map
        .shots
        .iter()
        .map(|shot| shot.corner)
        .collect::<HashSet<_>>();
    let [columns, rows] = Axis::BOTH.map(|axis| {
        let pitch = map.pitch(plate).on(axis);
        let reach = map.wafer.diameter / 2 / pitch;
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

/// The shots' borders and their numbers. Where shots are too small for that, rows get their first
/// shot's number.
pub fn borders_and_numbers(view: View, plate: &Plate, map: &ShotMap) -> (Group, Group) {
    let outline = plate.outline();
    let size = outline.size();
    let mut numbers = Group::new();
    let room = view.length(size.width) / (text_width(&map.shots.len().to_string()) + 0.5);
    let font = room.min(0.7 * view.length(size.height)).min(13.0);
    if font < 5.0 {
        let mut free_from = 0.0;
        for (index, shot) in map.shots.iter().enumerate() {
            let (x, y) = view.at(shot.corner + outline.min + Point::new(0, size.height / 2));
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
    let rects = || map.shots.iter().map(|shot| outline.moved(shot.corner));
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

//! Draws the dimensions below and beside a plate.

use crate::page::{LEFT, TOP, View, label, line, text_width};
use crate::palette::{FAINT, INK};
use dicegrid_model::{Axis, Nm, Plate, Point, in_mm};
use svg::Node;
use svg::node::element::Group;

/// Draws the outline's width and height, and the size of each column and row that has room for it.
pub fn dimensions(view: View, plate: &Plate) -> Group {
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
        let borders = plate.grid.as_ref().map(|grid| grid.borders(axis));
        for pair in borders.unwrap_or_default().windows(2) {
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

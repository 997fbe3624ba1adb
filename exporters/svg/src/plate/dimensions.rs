//! Draws the dimensions below and beside a plate.

use crate::page::{LEFT, TOP, View, label, line, text_width};
use crate::palette::FAINT;
use dicegrid_model::{Axis, Nm, Plate, Point, in_mm};
use svg::Node;
use svg::node::element::{Group, Text};

/// Draws the size of each column and row that has room for it.
pub fn line_dimensions(view: View, plate: &Plate) -> Group {
    let mut group = Group::new().set("fill", FAINT);
    for axis in Axis::BOTH {
        let borders = plate.grid.as_ref().map(|grid| grid.borders(axis));
        for pair in borders.unwrap_or_default().windows(2) {
            let [start, end] = [pair[0], pair[1]];
            let width = text_width(&in_mm(end - start)) + 0.5;
            let font = (view.length(end - start) / width).min(11.0);
            if font >= 7.0 {
                group.append(length_label(view, axis, [start, end], 13.0, font));
            }
        }
    }
    group
}

/// Draws the outline's width and height.
pub fn overall_dimensions(view: View, plate: &Plate) -> Group {
    let (right, bottom) = view.end();
    let below = bottom + 22.0;
    let beside = LEFT - 22.0;
    let rules =
        format!("M{LEFT} {below}v8m0 -4H{right}m0 -4v8M{beside} {TOP}h-8m4 0V{bottom}m-4 0h8");
    let mut group = Group::new().add(line(rules, FAINT, 1.0));
    let outline = plate.outline();
    for axis in Axis::BOTH {
        let ends = [outline.min.on(axis), outline.max.on(axis)];
        group.append(length_label(view, axis, ends, 37.0, 13.0));
    }
    group
}

/// Draws the length from `start` to `end` on an axis, so many pixels away from the plate.
fn length_label(view: View, axis: Axis, [start, end]: [Nm; 2], distance: f64, font: f64) -> Text {
    let middle = (start + end) / 2;
    let (x, y) = view.at(Point::new(middle, middle));
    let (x, y, angle) = match axis {
        Axis::X => (x, view.end().1 + distance, 0),
        Axis::Y => (LEFT - distance, y, -90),
    };
    label(in_mm(end - start), (x, y), font).set("transform", format!("rotate({angle} {x} {y})"))
}

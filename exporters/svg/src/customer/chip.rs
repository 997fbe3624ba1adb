//! Draws one chip to scale with its dimensions, as it lies on the wafer.
//!
//! Each axis has a chain of three dimensions: from the chip's edge to the die, the die, and from the
//! die to the other edge. The chip's own size stands beyond that.

use crate::page::{LEFT, TOP, View, figure, label, line, text_width, two_decimals};
use crate::palette::{FAINT, INK, Palette, WASTE};
use dicegrid_model::{Axis, Chip, Point, in_mm};
use svg::Node;
use svg::node::element::Group;

/// The chip's longer side on the page.
const SIDE: f64 = 150.0;
const FONT: f64 = 11.0;
/// The distances from the chip to the chain of dimensions, and to the overall dimension.
const CHAIN: f64 = 10.0;
const OVERALL: f64 = 36.0;
/// The room for a text such as `12.345678`.
const TEXT_ROOM: f64 = 66.0;

pub fn chip_drawing(chip: &Chip, palette: &Palette) -> String {
    let view = View::new(chip.sawn(), SIDE);
    let die = chip.placement.die;
    // Every drawing has the same size, so that all have one size of type.
    let (right, bottom) = view.end();
    let beside = (SIDE - (right - LEFT)) / 2.0 + TEXT_ROOM + OVERALL;
    let above = (SIDE - (bottom - TOP)) / 2.0 + TEXT_ROOM;
    let mut picture = figure(
        view,
        [beside + 10.0, above - 10.0, beside - 30.0, above + 6.0],
    );
    picture.append(
        view.rectangle(chip.sawn())
            .set("fill", WASTE)
            .set("stroke", INK),
    );
    picture.append(view.rectangle(chip.outline).set("fill", palette.fill(die)));
    picture.append(up_arrow(view, chip).set("fill", palette.text_colour(die)));
    for axis in Axis::BOTH {
        picture.append(dimensions(view, chip, axis));
    }
    picture.to_string()
}

/// Draws a triangle in the die that points where the layout's y axis does.
fn up_arrow(view: View, chip: &Chip) -> svg::node::element::Path {
    let (x, y) = view.centre(chip.outline);
    let size = chip.outline.size();
    let half = two_decimals((view.length(size.width.min(size.height)) / 3.0).min(12.0));
    let angle = if chip.placement.turned { -90 } else { 0 };
    let width = 1.2 * half;
    let triangle = format!("M0 -{half}l{:.2} {}h-{width:.2}z", width / 2.0, 2.0 * half);
    line(triangle, "none", 0.0).set("transform", format!("translate({x} {y}) rotate({angle})"))
}

/// Draws the dimensions along one axis: below the chip for x, and to its left for y.
fn dimensions(view: View, chip: &Chip, axis: Axis) -> Group {
    let (sawn, die) = (chip.sawn(), chip.outline);
    let edges = [sawn.min, die.min, die.max, sawn.max].map(|corner| corner.on(axis));
    let [start, die_start, die_end, end] = edges.map(|at| view.length(at - edges[0]));
    let [before, side, after] = [0, 1, 2].map(|index| in_mm(edges[index + 1] - edges[index]));

    // Draw as if along x from the chip's lower left corner. For y, the group is then turned, and
    // `outward` flips it to the other side of the edge.
    let (x, y) = view.at(Point::new(sawn.min.x, sawn.min.y));
    let (angle, outward) = match axis {
        Axis::X => (0, 1.0),
        Axis::Y => (-90, -1.0),
    };
    let rule = |distance: f64, ticks: &[f64]| {
        let level = outward * distance;
        let ticks = ticks.iter().map(|at| format!("M{at} {}v8", level - 4.0));
        line(
            format!("M0 {level}H{end}{}", String::from_iter(ticks)),
            FAINT,
            0.8,
        )
    };
    let figure = |text: &str, along, distance: f64| label(text, (along, outward * distance), FONT);

    // The two margins are often too narrow for their figures, so those stand beyond the chain's ends.
    let half_width = |text: &str| FONT * text_width(text) / 2.0 + 4.0;
    let overall = figure(&in_mm(edges[3] - edges[0]), end / 2.0, OVERALL + 11.0);
    Group::new()
        .set("transform", format!("translate({x} {y}) rotate({angle})"))
        .add(rule(CHAIN, &[start, die_start, die_end, end]))
        .add(figure(&before, start - half_width(&before), CHAIN + 11.0))
        .add(figure(&side, (die_start + die_end) / 2.0, CHAIN + 11.0))
        .add(figure(&after, end + half_width(&after), CHAIN + 11.0))
        .add(rule(OVERALL, &[start, end]))
        .add(overall.set("font-weight", "bold"))
}

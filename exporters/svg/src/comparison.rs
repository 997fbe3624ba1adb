//! Draws one job in several ways of dicing, side by side and at one scale.

use crate::cuts::{cuts, segments};
use crate::page::{LEFT, TOP, View, document, text, text_width};
use crate::palette::{FAINT, Palette};
use crate::plate::{MOST_LABELLED, background, dies};
use dicegrid_model::{Nm, Point, Rect, Size, Workpiece};
use svg::Node;
use svg::node::element::Group;

/// The most that a plate measures on the page, across and upwards.
const LARGEST_PLATE: (f64, f64) = (440.0, 440.0);
const GAP: f64 = 40.0;
const FONT: f64 = 13.0;
const LINE: f64 = 18.0;
/// The panels in one row of the page.
const COLUMNS: usize = 2;

/// One way of dicing on the page.
pub struct Panel<'a> {
    pub title: &'a str,
    /// The lines of text below the title.
    pub lines: Vec<String>,
    /// The plate to draw, if this way has found one.
    pub plate: Option<Workpiece<'a>>,
}

/// Draws the panels as a whole SVG document.
pub fn comparison(panels: &[Panel]) -> String {
    let sizes = panels
        .iter()
        .filter_map(|panel| Some(panel.plate?.plate.outline().size()));
    let largest = sizes.fold(Size::new(1, 1), Size::around);
    let scale =
        (LARGEST_PLATE.0 / largest.width as f64).min(LARGEST_PLATE.1 / largest.height as f64);
    let lines = panels.iter().flat_map(|panel| &panel.lines);
    let width = lines
        .map(|line| FONT * text_width(line))
        .fold(largest.width as f64 * scale, f64::max)
        + GAP;

    let mut parts: Vec<Box<dyn Node>> = Vec::new();
    let mut top = 0.0;
    for row in panels.chunks(COLUMNS) {
        let text_height = LINE
            * row
                .iter()
                .map(|panel| panel.lines.len() + 1)
                .max()
                .unwrap_or(0) as f64;
        for (panel, column) in row.iter().zip(0..) {
            let moved = format!("translate({:.0} {top:.0})", f64::from(column) * width);
            parts.push(
                draw(panel, scale, text_height)
                    .set("transform", moved)
                    .into(),
            );
        }
        let heights = row
            .iter()
            .filter_map(|panel| Some(panel.plate?.plate.outline().size().height));
        top += text_height + heights.max().unwrap_or(0) as f64 * scale + GAP;
    }
    let bottom = TOP + top - GAP / 2.0;
    parts.push(view_of(largest, scale).scale_bar(bottom + 5.0).into());
    let notes = [
        "The plates are drawn at one scale, and each die keeps its colour.",
        "Red lines are cuts across the wafer, or lanes. Blue lines are cuts within blocks.",
    ];
    let right = LEFT + width * COLUMNS.min(panels.len()) as f64 - GAP;
    document(
        "The ways of dicing",
        notes.map(String::from),
        parts,
        (right, bottom),
    )
}

fn view_of(size: Size, scale: f64) -> View {
    let world = Rect::at(Point::default(), size);
    View::new(world, longer_side(size) as f64 * scale)
}

fn longer_side(size: Size) -> Nm {
    size.width.max(size.height)
}

/// Draws a panel's text, and its plate so far below the top.
fn draw(panel: &Panel, scale: f64, text_height: f64) -> Group {
    let mut group =
        Group::new().add(text(panel.title, (LEFT, TOP + 8.0), 16.0).set("font-weight", "bold"));
    for (line, row) in panel.lines.iter().zip(1..) {
        group
            .append(text(line, (LEFT, TOP + 8.0 + LINE * f64::from(row)), FONT).set("fill", FAINT));
    }
    let Some(workpiece @ Workpiece { job, plate, .. }) = panel.plate else {
        return group;
    };
    let view = View::new(
        plate.outline(),
        longer_side(plate.outline().size()) as f64 * scale,
    );
    let palette = Palette::numbered(job.dies.len());
    let mut drawing = Group::new().set("transform", format!("translate(0 {text_height})"));
    drawing.append(background(view, plate));
    drawing.append(match plate.dies.len() <= MOST_LABELLED {
        true => dies::labelled(view, job, &plate.placements_by_die(), &palette),
        false => dies::plain(view, plate, &palette),
    });
    segments(view, workpiece)
        .into_iter()
        .for_each(|it| drawing.append(it));
    group.add(drawing.add(cuts(view, workpiece)))
}

//! Draws the saw's cuts.

use crate::page::{View, line};
use crate::palette::CUT;
use dicegrid_model::{Axis, Nm, Point, Workpiece};
use svg::node::element::Path;

/// Draws all cuts of a workpiece. They are as wide as the kerf, unless that is too thin to see.
pub fn cuts(view: View, workpiece: Workpiece) -> Path {
    let positions = Axis::BOTH.map(|axis| workpiece.cuts(axis));
    let most = positions.iter().map(Vec::len).max().unwrap_or(1);
    let visible = (25.0 / most as f64).clamp(0.05, 0.9);
    let width = view.length(workpiece.job.rules.kerf()).max(visible);
    let along = |(axis, positions): (Axis, &Vec<Nm>)| -> String {
        let paths = positions.iter().map(|&at| cut(view, workpiece, axis, at));
        paths.collect()
    };
    let data = Axis::BOTH.into_iter().zip(&positions).map(along).collect();
    line(data, CUT, width)
}

/// Returns the path data of one cut, from edge to edge.
pub fn cut(view: View, workpiece: Workpiece, axis: Axis, at: Nm) -> String {
    let ends = workpiece.ends_of_cut(axis, at);
    let [(x, y), (end_x, end_y)] = ends.map(|along| match axis {
        Axis::X => view.at(Point::new(at, along)),
        Axis::Y => view.at(Point::new(along, at)),
    });
    format!("M{x} {y}L{end_x} {end_y}")
}

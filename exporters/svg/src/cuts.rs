//! Draws the saw's cuts, and the segments: the cuts within blocks, or the lanes.

use crate::legend::Key;
use crate::page::{View, line};
use crate::palette::{CUT, GUIDE};
use dicegrid_model::{Axis, Nm, Point, Rect, Workpiece};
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

/// Draws the segments of a workpiece, if it has any.
pub fn segments(view: View, workpiece: Workpiece) -> Option<Path> {
    let segments = workpiece.segments();
    let colour = if workpiece.job.rules.has_lanes() {
        CUT
    } else {
        GUIDE
    };
    let visible = (25.0 / (segments.len() as f64).sqrt()).clamp(0.05, 0.9);
    let width = view.length(workpiece.job.rules.kerf()).max(visible);
    let data = segments
        .iter()
        .map(|&segment| path_of(view, segment))
        .collect();
    (!segments.is_empty()).then(|| line(data, colour, width))
}

/// Returns the legend's keys for a workpiece's cuts and segments.
pub fn keys(workpiece: Workpiece) -> Vec<(Key, &'static str)> {
    match workpiece.plate.sawn_blocks(workpiece.job) {
        _ if workpiece.job.rules.has_lanes() => vec![(Key::Line(CUT), "lane")],
        [] => vec![(Key::Line(CUT), "saw cut")],
        _ => vec![
            (Key::Line(CUT), "cut of the first grid"),
            (Key::Line(GUIDE), "cut within a block"),
        ],
    }
}

/// Returns the path data of a straight line between two corners.
pub fn path_of(view: View, segment: Rect) -> String {
    let [(x, y), (end_x, end_y)] = [segment.min, segment.max].map(|end| view.at(end));
    format!("M{x} {y}L{end_x} {end_y}")
}

/// Returns the path data of one cut, from edge to edge.
pub fn cut(view: View, workpiece: Workpiece, axis: Axis, at: Nm) -> String {
    let ends = workpiece.ends_of_cut(axis, at);
    let [min, max] = ends.map(|along| Point::along(axis, at) + Point::along(axis.other(), along));
    path_of(view, Rect { min, max })
}

//! Tests whether a shape overlaps a box, in database units.

use crate::element::Element;
use crate::measure::geometry::{Bounds, Position};

/// The overlap that is ignored. Under half a database unit is nothing on a mask.
const TOLERANCE: f64 = 0.499;

impl Bounds {
    /// Returns the box shrunk by the tolerance, so that a shape that only touches it does not
    /// overlap.
    pub fn interior(&self) -> Self {
        self.grown(-TOLERANCE)
    }

    /// Returns whether a polygon overlaps the box. Either an edge passes through the box, or all of
    /// the box lies on one side of the outline, and then one corner's winding number decides.
    pub fn overlaps_polygon(&self, polygon: &[Position]) -> bool {
        let edges = || polygon.iter().zip(polygon.iter().cycle().skip(1));
        let winding: i32 = edges()
            .map(|(&from, &to)| winding_of_edge(from, to, self.min))
            .sum();
        winding != 0 || edges().any(|(&from, &to)| self.intersects_segment(from, to))
    }

    /// Returns whether a segment meets the box, by the separating axis test.
    fn intersects_segment(&self, from: Position, to: Position) -> bool {
        let sides = self.corners().map(|corner| side(from, to, corner));
        let is_to_one_side =
            sides.iter().all(|&side| side > 0.0) || sides.iter().all(|&side| side < 0.0);
        !is_to_one_side && self.intersects(&Self::around([from, to]))
    }
}

/// Returns a number that is positive if the point lies left of the line, and negative if right.
fn side(from: Position, to: Position, point: Position) -> f64 {
    (to[0] - from[0]) * (point[1] - from[1]) - (to[1] - from[1]) * (point[0] - from[0])
}

/// Returns what an edge adds to a polygon's winding number round a point.
fn winding_of_edge(from: Position, to: Position, point: Position) -> i32 {
    match (from[1] <= point[1], to[1] <= point[1]) {
        (true, false) if side(from, to, point) > 0.0 => 1,
        (false, true) if side(from, to, point) < 0.0 => -1,
        _ => 0,
    }
}

/// Covers a path with one rectangle for each segment of its `spine`, the centre line.
///
/// At a bend, a rectangle runs on to the outer corner, but at most by half the width. A round end
/// counts as a square one.
pub fn rectangles_of_path(path: &Element, mut spine: Vec<Position>) -> Vec<Vec<Position>> {
    spine.dedup();
    if let [only] = spine[..] {
        spine.push(only);
    }
    let half = f64::from(path.width).abs() / 2.0;
    let ends = path.doubled_extensions().map(|twice| twice as f64 / 2.0);
    let angle = |step: &[Position]| libm::atan2(step[1][1] - step[0][1], step[1][0] - step[0][0]);
    let angles: Vec<f64> = spine.windows(2).map(angle).collect();
    let at_bend = |pair: &[f64]| half * libm::tan((pair[1] - pair[0]) / 2.0).abs().min(1.0);
    let bends = angles.windows(2).map(at_bend);
    let overruns: Vec<f64> = [ends[0]]
        .into_iter()
        .chain(bends)
        .chain([ends[1]])
        .collect();

    let piece = |(index, &angle): (usize, &f64)| {
        let (sin, cos) = libm::sincos(angle);
        let corner = |end: usize, left: f64| {
            let [x, y] = spine[index + end];
            let ahead = [-overruns[index], overruns[index + 1]][end];
            [x + ahead * cos - left * sin, y + ahead * sin + left * cos]
        };
        vec![
            corner(0, -half),
            corner(1, -half),
            corner(1, half),
            corner(0, half),
        ]
    };
    angles.iter().enumerate().map(piece).collect()
}

//! Traces the outline of a path as KLayout draws it, on whole database units.
//!
//! The edges of axis-aligned and diagonal segments lie on whole units, and those of the others do
//! not. So two edges of an almost straight bend can cross far from its point, and rounding can move
//! a corner by much more than a unit.

use super::vector::Vector;
use crate::element::{Element, Ends};
use std::f64::consts::{FRAC_1_SQRT_2, PI};
use std::sync::LazyLock;

/// The threshold below which KLayout takes a number as zero.
const EPSILON: f64 = 1e-10;

/// A quarter of the polygon of 32 sides that KLayout puts around a circle of radius 1.
static QUARTER_CIRCLE: LazyLock<[Vector; 8]> = LazyLock::new(|| {
    let step = PI / 16.0;
    std::array::from_fn(|corner| {
        let (sin, cos) = libm::sincos((corner as f64 + 0.5) * step);
        Vector::new(cos, sin) * (1.0 / libm::cos(step / 2.0))
    })
});

/// Calls `add` with each corner of the path's outline.
///
/// The `spine` is the centre line, in units that are `scale` times finer than the path's. No two of
/// its points in a row are the same. Its almost collinear points are removed.
pub fn trace(path: &Element, spine: &mut Vec<Vector>, scale: f64, add: impl FnMut(Vector)) {
    let half_width = f64::from(path.width).abs() * scale / 2.0;
    let implied = if let Ends::Round | Ends::Square = path.ends {
        half_width.floor()
    } else {
        0.0
    };
    let extensions = path
        .extensions
        .map(|stated| stated.map_or(implied, |stated| f64::from(stated) * scale));
    let mut stroker = Stroker {
        half_width,
        is_round: path.ends == Ends::Round,
        add,
    };

    drop_collinear_points(spine);
    let (Some(&first), Some(&last)) = (spine.first(), spine.last()) else {
        return;
    };
    let outward = match spine.len() {
        1 => [-Vector::ALONG_X, Vector::ALONG_X],
        count => [
            (first - spine[1]).normalized(),
            (last - spine[count - 2]).normalized(),
        ],
    };
    stroker.end(first, outward[0], extensions[0]);
    stroker.end(last, outward[1], extensions[1]);
    for &[from, at, to] in spine.array_windows() {
        stroker.left_of_bend(from, at, to);
        stroker.left_of_bend(to, at, from);
    }
}

/// Drops each point that lies under half a unit from the line between the last point kept and the
/// next one.
fn drop_collinear_points(spine: &mut Vec<Vector>) {
    let mut kept = 1;
    for index in 1..spine.len() {
        let is_on_the_way = spine.get(index + 1).is_some_and(|&next| {
            let way = next - spine[kept - 1];
            let point = spine[index] - spine[kept - 1];
            way.cross(point).abs() < 0.5 * way.length()
                && (0.0..=way.dot(way)).contains(&way.dot(point))
        });
        if !is_on_the_way {
            spine[kept] = spine[index];
            kept += 1;
        }
    }
    spine.truncate(kept);
}

/// Returns a step of about this length in a unit direction. It ends on whole units if the direction
/// is axis-aligned or diagonal.
fn step(direction: Vector, length: f64) -> Vector {
    let Vector { x, y } = direction.map(f64::abs);
    if x.min(y) < EPSILON {
        direction * length.round()
    } else if (x - y).abs() < EPSILON {
        direction.map(f64::signum) * (length * FRAC_1_SQRT_2).round()
    } else {
        direction * length
    }
}

/// A generator of the outline's corners at a path's bends and ends.
struct Stroker<F> {
    half_width: f64,
    is_round: bool,
    add: F,
}

impl<F: FnMut(Vector)> Stroker<F> {
    /// Adds the corner at a rounded offset from a point of the centre line.
    fn corner(&mut self, at: Vector, offset: Vector) {
        (self.add)(at + offset.map(f64::round));
    }

    /// Adds the corners of one end, which runs on by `extension` in the direction `outward`.
    fn end(&mut self, at: Vector, outward: Vector, extension: f64) {
        let edge = step(outward.turned_left(), self.half_width);
        for edge in [edge, -edge] {
            if self.is_round {
                for spoke in QUARTER_CIRCLE.iter() {
                    self.corner(at, outward * (extension * spoke.x) + edge * spoke.y);
                }
            } else {
                self.corner(at, step(outward, extension) + edge);
            }
        }
    }

    /// Adds the corners on the left side of the bend at `at`, on the way from `from` to `to`.
    fn left_of_bend(&mut self, from: Vector, at: Vector, to: Vector) {
        // Seen from the point, each segment leads away in its direction, with the edge of this side
        // beside it.
        let directions = [from, to].map(|end| (end - at).normalized());
        let edges = [
            step(-directions[0].turned_left(), self.half_width),
            step(directions[1].turned_left(), self.half_width),
        ];
        let sine = directions[0].cross(directions[1]);
        if sine.abs() <= EPSILON {
            let turns_back = directions[0].dot(directions[1]) > 0.0;
            for side in (0..2).filter(|_| turns_back) {
                self.corner(at, edges[side] - step(directions[side], self.half_width));
            }
            return;
        }

        // How far along each edge the two cross. It is negative on the outside of the bend.
        let gap = edges[1] - edges[0];
        let crossing = [
            gap.cross(directions[1]) / sine,
            gap.cross(directions[0]) / sine,
        ];
        let lengths = [from, to].map(|end| (end - at).length());
        let widths = edges.map(Vector::length);
        let is_out_of_reach =
            (0..2).any(|side| crossing[side] > lengths[side] + widths[side] + EPSILON);
        if is_out_of_reach {
            (self.add)(at);
        }
        for side in 0..2 {
            let along = if is_out_of_reach {
                0.0
            } else {
                crossing[side].max(-widths[side])
            };
            self.corner(at, edges[side] + directions[side] * along);
        }
    }
}

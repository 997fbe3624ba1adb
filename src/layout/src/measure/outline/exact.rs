//! Finds the corners of a path's outline as gdstk draws it, without rounding. They come in no
//! order, and may include a few more points, since they only serve to measure the path's extent.
//!
//! On the inside of a bend the two edges meet wherever they cross, however far off that is. On the
//! outside they do so up to a right angle (a mitre join). A sharper corner is cut off half a width
//! beyond the point.

use super::vector::Vector;
use crate::element::{Element, Ends};

/// The sine below which two segments are certainly parallel to gdstk. Its own threshold is 1e-8,
/// so between the two either may happen. Such segments are treated as a bend here.
const SURELY_PARALLEL: f64 = 0.9e-8;
/// The most points in a row that are considered for dropping. A point can only be dropped if it
/// lies within one unit of the spine from the last one kept, and a longer run of such points
/// only repeats the same few places.
const MAX_SKIPPED: usize = 16;

/// Calls `add` with each corner that the path's outline may have.
///
/// The `spine` is the centre line, in units that are `scale` times finer than the path's. No two of
/// its points in a row are the same. `at_any_angle` says that the path may be placed at a slant.
pub fn trace(
    path: &Element,
    spine: &[Vector],
    scale: f64,
    at_any_angle: bool,
    add: impl FnMut(Vector),
) {
    let mut stroker = Stroker {
        path,
        scale,
        half_width: f64::from(path.width).abs() * scale / 2.0,
        at_any_angle,
        add,
    };
    // gdstk draws nothing for a single point. With round ends it is still a circle. KLayout
    // draws that as a polygon, which may fall short of the circle's extent.
    if let ([only], Ends::Round) = (spine, path.ends) {
        stroker.end(0, *only, -Vector::ALONG_X);
        stroker.end(1, *only, Vector::ALONG_X);
    }
    for from in 0..spine.len() {
        for at in successors(spine, from) {
            let direction = (spine[at] - spine[from]).normalized();
            if from == 0 {
                stroker.end(0, spine[0], -direction);
            }
            if may_be_last(spine, at) {
                stroker.end(1, spine[at], direction);
            }
            for to in successors(spine, at) {
                stroker.bend(spine[at], direction, (spine[to] - spine[at]).normalized());
            }
        }
    }
}

/// Returns the indices of the points that gdstk may take as the next after `from`.
///
/// gdstk drops a point that lies under one unit from the one before. At exactly one unit, the noise
/// of its floats decides, so each of several points may be the next.
fn successors(spine: &[Vector], from: usize) -> impl Iterator<Item = usize> {
    let last = (from + droppable_after(spine, from) + 1).min(spine.len() - 1);
    (from + 1..=last).filter(move |&next| spine[next] != spine[from])
}

/// Returns whether gdstk may drop all points after this one.
fn may_be_last(spine: &[Vector], at: usize) -> bool {
    at + droppable_after(spine, at) == spine.len() - 1
}

/// Returns how many points in a row after this one lie within one unit of it.
fn droppable_after(spine: &[Vector], at: usize) -> usize {
    let is_close = |&&point: &&Vector| (point - spine[at]).dot(point - spine[at]) <= 1.0;
    spine[at + 1..]
        .iter()
        .take(MAX_SKIPPED)
        .take_while(is_close)
        .count()
}

/// A generator of the outline's corners at a path's bends and ends.
struct Stroker<'a, F> {
    path: &'a Element,
    scale: f64,
    half_width: f64,
    at_any_angle: bool,
    add: F,
}

impl<F: FnMut(Vector)> Stroker<'_, F> {
    /// Adds the corners of a bend. `before` and `after` are the unit directions of its segments.
    fn bend(&mut self, at: Vector, before: Vector, after: Vector) {
        let sine = before.cross(after);
        let cosine = before.dot(after);
        if sine.abs() < SURELY_PARALLEL {
            return if cosine > 0.0 {
                self.across(at, before)
            } else {
                (self.add)(at)
            };
        }
        // How far from the point, along either segment, the edges cross. Each form is the precise
        // one in its range.
        let mitre = self.half_width
            * if cosine > 0.0 {
                sine.abs() / (1.0 + cosine)
            } else {
                (1.0 - cosine) / sine.abs()
            };
        let inward = self.half_width.copysign(sine);
        (self.add)(at + before.turned_left() * inward - before * mitre);

        let reach = mitre.min(self.half_width);
        (self.add)(at - before.turned_left() * inward + before * reach);
        (self.add)(at - after.turned_left() * inward - after * reach);
    }

    /// Adds the corners of one end. `which` is 0 for the first end and 1 for the last.
    fn end(&mut self, which: usize, at: Vector, outward: Vector) {
        let extension = match self.path.ends {
            Ends::Flush | Ends::Round => 0.0,
            Ends::Square => self.half_width,
            Ends::Extended => f64::from(self.path.extensions[which].unwrap_or(0)) * self.scale,
        };
        self.across(at + outward * extension, outward);
        if extension > 0.0 {
            self.across(at, outward);
        }
        if self.path.ends == Ends::Round {
            self.half_circle(at, outward);
        }
    }

    /// Adds the two points half a width to the left and to the right of `at`.
    fn across(&mut self, at: Vector, direction: Vector) {
        (self.add)(at + direction.turned_left() * self.half_width);
        (self.add)(at - direction.turned_left() * self.half_width);
    }

    /// Adds a round end's extremes along the axes and, if it may be seen at any angle, the corners
    /// of a polygon that lies tightly around it.
    fn half_circle(&mut self, centre: Vector, outward: Vector) {
        const SIDES: u32 = 256;
        let x = Vector::ALONG_X;
        for axis in [x, x.turned_left(), -x, -x.turned_left()] {
            if axis.dot(outward) > 0.0 {
                (self.add)(centre + axis * self.half_width);
            }
        }
        if self.at_any_angle {
            let step = std::f64::consts::PI / f64::from(SIDES);
            let radius = self.half_width / libm::cos(step / 2.0);
            for corner in 0..SIDES {
                let (sin, cos) = libm::sincos((f64::from(corner) + 0.5) * step);
                (self.add)(centre + (outward.turned_left() * cos + outward * sin) * radius);
            }
        }
    }
}

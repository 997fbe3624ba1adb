//! Covers all shapes of a layout with upright boxes, so that dummy fill can keep clear of them.
//!
//! A polygon is cut into level slabs at the heights of its corners, and each part of a slab gets a
//! box. So the inside of a ring stays free. Anything small is covered by its bounding box.

use super::walk::Visitor;
use crate::limits;
use crate::measure::geometry::{Bounds, Position};
use crate::measure::library::{Libraries, Library};
use crate::source::OnProgress;
use dicegrid_model::{Layer, MICROMETRE, Nm, Rect, Result, grouped};

/// The side up to which a shape, a cell or a part of an array is covered whole. It is also the height
/// of the steps in which a slanted edge is covered.
const DETAIL: Nm = 20 * MICROMETRE;

impl Library {
    /// Returns boxes that hold every shape under the cell `top`, on any layer of the mask. Replaced
    /// cells are looked up among the `others`.
    pub fn cover(&self, top: &str, others: &Libraries, watch: OnProgress) -> Result<Vec<Rect>> {
        let mut cover = Cover {
            detail: DETAIL as f64 / self.unit.nanometres(),
            boxes: Vec::new(),
        };
        self.walk(top, &mut cover, others, watch)?;
        if cover.is_done() {
            return Err(self.source.error(format!(
                "it takes over {} boxes to keep dummy fill clear of its shapes, which is the limit; \
                 leave `dummy_fill` out, or pack without this layout and merge it afterwards",
                grouped(limits::BOXES_OF_A_COVER)
            )));
        }
        let outward = |bounds| self.in_nanometres(bounds, [f64::floor, f64::ceil]);
        Ok(cover.boxes.iter().map(outward).collect())
    }
}

struct Cover {
    /// [`DETAIL`] in database units.
    detail: f64,
    boxes: Vec<Bounds>,
}

/// A side of a polygon, from one corner to the next.
type Edge = [Position; 2];

impl Visitor for Cover {
    fn looks_into(&mut self, bounds: &Bounds) -> bool {
        let is_small = bounds.side(0).max(bounds.side(1)) <= self.detail;
        if is_small {
            self.boxes.push(*bounds);
        }
        !is_small
    }

    fn visit(&mut self, polygon: &[Position], _: &str, _: Layer, _: Layer) {
        if !self.looks_into(&Bounds::around(polygon.iter().copied())) {
            return;
        }
        let edges = polygon.iter().zip(polygon.iter().cycle().skip(1));
        let edges = Vec::from_iter(edges.map(|(&from, &to)| [from, to]));
        // A level edge is in no slab, and may be all that there is of a shape without area.
        let level = edges.iter().filter(|[from, to]| from[1] == to[1]);
        self.boxes.extend(level.map(|&edge| Bounds::around(edge)));

        let mut heights = Vec::from_iter(polygon.iter().map(|corner| corner[1]));
        heights.sort_by(f64::total_cmp);
        heights.dedup();
        for &[bottom, top] in heights.array_windows() {
            let crosses =
                |[from, to]: &Edge| from[1].min(to[1]) <= bottom && top <= from[1].max(to[1]);
            let crossing = Vec::from_iter(edges.iter().copied().filter(crosses));
            let is_slanted = crossing.iter().any(|[from, to]| from[0] != to[0]);
            let step = if is_slanted {
                self.detail
            } else {
                f64::INFINITY
            };
            let mut low = bottom;
            while low < top && !self.is_done() {
                let high = top.min(low + step);
                self.cover_slab(&crossing, [low, high]);
                low = high;
            }
        }
    }

    fn is_done(&self) -> bool {
        self.boxes.len() > limits::BOXES_OF_A_COVER
    }
}

impl Cover {
    /// Covers a polygon between two heights, given the edges that run through from one to the other.
    /// From the left, a box lasts until the winding number is zero again.
    fn cover_slab(&mut self, edges: &[Edge], heights: [f64; 2]) {
        let part_of = |&[from, to]: &Edge| {
            let at_height = |y: f64| {
                [
                    from[0] + (to[0] - from[0]) * (y - from[1]) / (to[1] - from[1]),
                    y,
                ]
            };
            let winding = if to[1] > from[1] { 1 } else { -1 };
            (Bounds::around(heights.map(at_height)), winding)
        };
        let mut parts = Vec::from_iter(edges.iter().map(part_of));
        parts.sort_by(|(a, _), (b, _)| a.min[0].total_cmp(&b.min[0]));
        let mut open = None;
        let mut winding = 0;
        for (part, change) in parts {
            let widened = open.take().map_or(part, |open| part.union(&open));
            winding += change;
            match winding {
                0 => self.boxes.push(widened),
                _ => open = Some(widened),
            }
        }
    }
}

//! Tests whether a layout draws inside any of some keep-out rectangles, as the reticle's frame must
//! not inside dies, and a die not under its label.

use super::walk::Visitor;
use crate::measure::geometry::{Bounds, Position};
use crate::measure::library::{Libraries, Library};
use crate::source::OnProgress;
use dicegrid_model::{Layer, Rect, Result};
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

/// A shape that reaches into one of the rectangles.
pub struct Intrusion {
    /// The index of the rectangle that the shape reaches into.
    pub keep_out: usize,
    pub cell: String,
    /// The shape's layer on the mask.
    pub layer: Layer,
    /// The part of that rectangle which the shape's bounding box covers.
    pub place: Rect,
}

impl Library {
    /// Returns the first shape under the cell `top` that reaches into one of the `keep_outs`, or
    /// `None` if none does. Only shapes on the mask's `layers` count, or all if none is given.
    ///
    /// The rectangles are in the coordinates of `top`, and touching one is not an intrusion.
    /// Replaced cells are looked up among the `others`.
    pub fn intrusion(
        &self,
        top: &str,
        keep_outs: &[Rect],
        layers: &[Layer],
        others: &Libraries,
        watch: OnProgress,
    ) -> Result<Option<Intrusion>> {
        let entry = |(index, &keep_out): (usize, &Rect)| {
            let Bounds { min, max } = self.in_units(keep_out).interior();
            GeomWithData::new(Rectangle::from_corners(min, max), index)
        };
        let mut search = IntrusionSearch {
            library: self,
            keep_outs,
            tree: RTree::bulk_load(keep_outs.iter().enumerate().map(entry).collect()),
            layers,
            found: None,
        };
        if !keep_outs.is_empty() {
            self.walk(top, &mut search, others, watch)?;
        }
        Ok(search.found)
    }
}

struct IntrusionSearch<'a> {
    library: &'a Library,
    keep_outs: &'a [Rect],
    /// The interiors of those rectangles in database units, each with its index.
    tree: RTree<GeomWithData<Rectangle<Position>, usize>>,
    layers: &'a [Layer],
    found: Option<Intrusion>,
}

impl IntrusionSearch<'_> {
    /// Lists the indices of the keep-out rectangles that a box meets.
    fn met_by(&self, bounds: &Bounds) -> impl Iterator<Item = usize> {
        let envelope = AABB::from_corners(bounds.min, bounds.max);
        self.tree
            .locate_in_envelope_intersecting(envelope)
            .map(|entry| entry.data)
    }
}

impl Visitor for IntrusionSearch<'_> {
    fn looks_into(&mut self, bounds: &Bounds) -> bool {
        self.met_by(bounds).next().is_some()
    }

    fn visit(&mut self, polygon: &[Position], cell: &str, layer: Layer, _: Layer) {
        if self.is_done() || !(self.layers.is_empty() || self.layers.contains(&layer)) {
            return;
        }
        let bounds = Bounds::around(polygon.iter().copied());
        let is_hit = |&index: &usize| {
            let interior = self.library.in_units(self.keep_outs[index]).interior();
            interior.overlaps_polygon(polygon)
        };
        let first = self.met_by(&bounds).filter(is_hit).min();
        self.found = first.map(|keep_out| Intrusion {
            keep_out,
            cell: cell.into(),
            layer,
            place: self
                .library
                .in_nanometres(&bounds, [f64::round; 2])
                .within(self.keep_outs[keep_out]),
        });
    }

    fn is_done(&self) -> bool {
        self.found.is_some()
    }
}

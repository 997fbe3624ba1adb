//! Adds the outlines of shapes and the positions of labels to hulls.

use super::geometry::Bounds;
use super::hull::{COST_OF_ADDING, Hull, HullPoint, Owner};
use super::outline::Tracer;
use crate::element::{Element, Kind};
use crate::repetition::Repetition;

/// The state for adding one file's elements to hulls.
pub struct HullBuilder {
    pub tracer: Tracer,
    /// The work that repeated shapes have cost in cells that are placed at a slant. Past its limit,
    /// they add nothing, and the scan fails.
    pub slant_work: usize,
    pub max_slant_work: usize,
}

impl HullBuilder {
    /// Adds an element with all its copies to a hull. `bounds` is the bounding box of its points.
    #[inline(always)]
    pub fn add(&mut self, element: &Element, bounds: &Bounds, owner: Owner, hull: &mut Hull) {
        match &element.repetition {
            Some(repetition) => self.trace_copies(element, repetition, owner, hull),
            None if element.kind != Kind::Path && hull.surrounds(bounds) => {}
            None => self.trace(element, owner, hull),
        }
    }

    /// Returns the bounding box of all that one copy of a path draws.
    pub fn bounds_of_path(&mut self, path: &Element) -> Option<Bounds> {
        let mut hull = Hull::new(false);
        self.trace(path, Owner::default(), &mut hull);
        hull.bounds()
    }

    /// Adds a repeated element, as the Minkowski sum of its hull and that of its outermost offsets.
    fn trace_copies(
        &mut self,
        element: &Element,
        repetition: &Repetition,
        owner: Owner,
        hull: &mut Hull,
    ) {
        let mut shape = Hull::new(hull.is_convex());
        let mut offsets = shape.clone();
        self.trace(element, owner, &mut shape);
        for offset in repetition.outermost() {
            let at = offset.map(|length| length as f64);
            offsets.add(HullPoint { at, owner });
        }
        if hull.is_convex() {
            shape.reduce();
            offsets.reduce();
            self.slant_work += COST_OF_ADDING * shape.points().len() * offsets.points().len();
        }
        if self.slant_work <= self.max_slant_work {
            hull.add_minkowski_sum(&shape, &offsets);
        }
    }

    /// Adds one copy of an element.
    fn trace(&mut self, element: &Element, owner: Owner, hull: &mut Hull) {
        if element.kind == Kind::Path {
            let is_convex = hull.is_convex();
            return (self.tracer).path(element, is_convex, |at| hull.add(HullPoint { at, owner }));
        }
        for point in &element.points {
            let at = point.map(f64::from);
            hull.add(HullPoint { at, owner });
        }
    }
}

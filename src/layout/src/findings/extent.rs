//! Findings about the size that a layout gives its die.

use super::examination::{Examination, TOLERANCE};
use crate::cell_name::CellName;
use crate::finding::{Finding, Location};
use crate::measure::Contents;
use crate::measure::geometry::Bounds;
use crate::measure::hull::HullPoint;
use dicegrid_model::Size;

impl Examination<'_> {
    /// Returns the findings about the design's size, compared with the size of its `die`. That size
    /// is zero if the die could not be given one.
    pub(super) fn extent_findings(&self, die: Size) -> Vec<Finding> {
        let drawn = self.design.boundary.or(self.design.shapes);
        let drawn = drawn.map_or(Size::default(), |extent| extent.rect.size());
        let slack = Size::new(2 * self.rules.snap, 2 * self.rules.snap);
        let has_room = (drawn + slack).fits_in(die);
        // Stray shapes matter only if they set the die's size.
        let mut findings = Vec::from_iter(self.uneven_boundary());
        if findings.is_empty() && !has_room {
            findings.extend(self.stray_shapes());
        }
        findings.extend(self.far_smaller(drawn, die));
        findings
    }

    /// Reports a boundary layer whose bounding box is not that of one of its rectangles.
    fn uneven_boundary(&self) -> Option<Finding> {
        let layer = self.rules.mask.boundary_layer?;
        let shapes = self.shapes();
        let hull = &shapes.hulls.boundary;
        let (whole, extremes) = (hull.bounds()?, hull.extremes()?);
        let size = self.design.boundary?.rect.size();
        let mut message = format!("the boundary on layer {layer} is not one rectangle");
        let mut places = Vec::new();
        match shapes.summary.boundary.get() {
            Some(rectangle) if rectangle.grown(TOLERANCE).contains(&whole) => return None,
            Some(rectangle) => {
                let alone = self.rect(rectangle).size();
                message += &format!(": another shape makes its {alone} into {size}");
                let beyond = |point: &&HullPoint| {
                    !rectangle.grown(TOLERANCE).contains(&Bounds::at(point.at))
                };
                let location = |point: &HullPoint| self.location(point.owner, Bounds::at(point.at));
                places.extend(extremes.iter().filter(beyond).map(location));
                places.dedup_by(|a, b| a.cell == b.cell);
            }
            None => {
                message += &format!(", so the box around it counts: {size}");
                places.push(self.location(extremes[0].owner, whole));
            }
        }
        let count = places.len() as u64;
        Some(self.finding("uneven-boundary", count, message, places))
    }

    /// Reports a layout that is under half as wide or as high as its declared size. A wrong unit or
    /// the wrong cell is the usual cause.
    fn far_smaller(&self, drawn: Size, die: Size) -> Option<Finding> {
        // A declared size is rounded up to the grid.
        let is_half = |drawn, die| 2 * drawn + 2 * self.rules.snap < die;
        let is_smaller = is_half(drawn.width, die.width) || is_half(drawn.height, die.height);
        let is_filled_in_later = |(cell, contents): (&CellName, &Contents)| {
            *contents != Contents::Drawn && self.rules.mask.is_black_box(cell)
        };
        if !is_smaller || self.design.cells.iter().any(is_filled_in_later) {
            return None;
        }
        let message = format!("the layout measures {drawn}, but its declared size is {die}");
        let rect = self.design.shapes.map(|shapes| shapes.rect);
        let place = Location {
            cell: self.design.cell.clone(),
            layer: None,
            in_cell: rect,
            in_top: rect,
        };
        Some(self.finding("far-smaller", 1, message, vec![place]))
    }
}

//! What is doubtful about a die's size.

use super::{Finding, Location, Subject, counted};
use crate::measure::Contents;
use crate::measure::geometry::Bounds;
use crate::measure::hull::Spot;
use dicegrid_model::Size;

/// A cluster of shapes may be stray if it has no more than this part of the largest one's area.
const SPECK: f64 = 0.01;
/// It is stray if it lies beyond the rest by this part of their size.
const FAR: f64 = 0.05;
/// Hulls and sketches may round differently, by less than this many database units.
const NOISE: f64 = 0.5;

impl Subject<'_> {
    /// The die's size is zero if it could not be given one.
    pub(super) fn of_extent(&self, die: Size) -> Vec<Finding> {
        let drawn = self.design.boundary.or(self.design.shapes);
        let drawn = drawn.map_or(Size::default(), |extent| extent.rect.size());
        let slack = Size::new(2 * self.rules.snap, 2 * self.rules.snap);
        let has_room = (drawn + slack).fits_in(die);
        let mut findings = Vec::from_iter(self.uneven_boundary());
        if findings.is_empty() && !has_room {
            findings.extend(self.stray_shapes());
        }
        findings.extend(self.far_smaller(drawn, die));
        findings
    }

    fn stray_shapes(&self) -> Option<Finding> {
        let sketch = &self.top().sketch;
        let clusters = sketch.clusters.boxes();
        let largest = (clusters.iter()).max_by(|a, b| a.area().total_cmp(&b.area()))?;
        let shorter_side = largest.side(0).min(largest.side(1));
        // Beside a slender design, a pad is no speck.
        let most = (SPECK * largest.area()).min((shorter_side / 4.0).powi(2));
        let (specks, rest): (Vec<&Bounds>, _) = clusters.iter().partition(|c| c.area() < most);
        let body = rest
            .iter()
            .fold(*largest, |body, cluster| body.with(cluster));

        // Where one rectangle outlines the design, all that lies apart from it is stray.
        let is_outlined = (sketch.rectangle.get()).is_some_and(|it| it.grown(NOISE).holds(&body));
        let far = if is_outlined { 0.0 } else { FAR };
        let near = body.grown(far * body.side(0).max(body.side(1)));
        let extremes = self.top().hulls.shapes.extremes()?;
        let sets_extent = |speck: &&Bounds| {
            let is_in_speck = |spot: &&Spot| speck.grown(NOISE).holds(&Bounds::at(spot.at));
            Some(self.location(extremes.iter().find(is_in_speck)?, **speck))
        };
        let strays = specks.iter().filter(|speck| !speck.meets(&near));
        let places: Vec<Location> = strays.filter_map(sets_extent).collect();
        if places.is_empty() {
            return None;
        }
        let kept = specks.iter().filter(|speck| speck.meets(&near));
        let without = self.rect(kept.fold(body, |body, speck| body.with(speck)));
        let count = places.len() as u64;
        let message = format!(
            "{} the layout {}, where the rest measures {}",
            counted(count, "stray shape makes", "stray shapes make"),
            self.design.shapes?.rect.size(),
            without.size()
        );
        Some(self.finding("stray-shape", count, message, places))
    }

    fn uneven_boundary(&self) -> Option<Finding> {
        let layer = self.rules.mask.boundary_layer?;
        let hull = &self.top().hulls.boundary;
        let (whole, extremes) = (hull.bounds()?, hull.extremes()?);
        let size = self.design.boundary?.rect.size();
        let mut message = format!("the boundary on layer {layer} is not one rectangle");
        let mut places = Vec::new();
        match self.top().sketch.boundary.get() {
            Some(rectangle) if rectangle.grown(NOISE).holds(&whole) => return None,
            Some(rectangle) => {
                let alone = self.rect(rectangle).size();
                message += &format!(": another shape makes its {alone} into {size}");
                let beyond = |spot: &&Spot| !rectangle.grown(NOISE).holds(&Bounds::at(spot.at));
                let location = |spot| self.location(spot, Bounds::at(spot.at));
                places.extend(extremes.iter().filter(beyond).map(location));
                places.dedup_by(|a, b| a.cell == b.cell);
            }
            None => {
                message += &format!(", so the box around it counts: {size}");
                places.push(self.location(&extremes[0], whole));
            }
        }
        let count = places.len() as u64;
        Some(self.finding("uneven-boundary", count, message, places))
    }

    /// A wrong unit or the wrong cell is the usual cause.
    fn far_smaller(&self, drawn: Size, die: Size) -> Option<Finding> {
        // A declared size is rounded up to the grid.
        let is_half = |drawn, die| 2 * drawn + 2 * self.rules.snap < die;
        let is_smaller = is_half(drawn.width, die.width) || is_half(drawn.height, die.height);
        let is_filled_in_later = |(cell, contents): (&String, &Contents)| {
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

    /// Of the shape that has this point. Its bounds are in the top cell's coordinates.
    fn location(&self, spot: &Spot, bounds: Bounds) -> Location {
        let cell = spot.owner.cell as usize;
        let in_top = Some(self.rect(bounds));
        Location {
            cell: self.library.cells[cell].name.clone(),
            layer: Some(spot.owner.layer.to_string()),
            in_cell: in_top.filter(|_| cell == self.top_index()),
            in_top,
        }
    }
}

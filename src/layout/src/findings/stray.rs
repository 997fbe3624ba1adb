//! The `stray-shape` finding: small shapes that enlarge a die by lying far outside the design.
//!
//! Two heuristics work on the top cell's shape summary, and the first that finds any counts:
//!
//! 1. *Detached* shapes are small clusters that lie apart from the main body of the design.
//! 2. *Overhanging* shapes are single small or thin shapes that may start within the design, but
//!    run far out of it.

use super::examination::{Examination, TOLERANCE, counted};
use crate::finding::{Finding, Location};
use crate::measure::geometry::Bounds;
use crate::measure::hull::HullPoint;
use crate::measure::outermost::{OuterShape, SHAPES_PER_SIDE, reaches};
use dicegrid_model::{MICROMETRE, Nm};
use std::collections::BTreeSet;

/// The largest fraction of the design's area that a stray shape or cluster may cover.
const MAX_STRAY_AREA: f64 = 0.01;
/// The gap beyond which a small cluster is stray, as a fraction of the rest's longer side.
const DETACHED_DISTANCE: f64 = 0.05;
/// The same distance for a shape that may start within the rest. It is larger, since a waveguide
/// may loop out.
const OVERHANG_DISTANCE: f64 = 0.25;
/// The width under which a shape is a wire, as a fraction of the design's shorter side. A wire of
/// any length may be stray.
const MAX_WIRE_WIDTH: f64 = 0.01;
/// The fraction of all the drawn area from which a shape is never stray. That spares the designs
/// that are themselves only a few wires.
const MAJOR_SHAPE_AREA: f64 = 0.1;
/// The least fraction of a design's side that the side of a ring runs along.
const MIN_RING_SIDE: f64 = 0.9;
/// The overhang that is always tolerated. The slanted end of a path often pokes out of an outline
/// by less than this.
const MIN_OVERHANG: Nm = MICROMETRE;

/// The places of some stray shapes, and the bounding box of the rest of the design.
type Strays = (Vec<Location>, Bounds);

impl Examination<'_> {
    /// Reports the stray shapes that enlarge the design, if there are any.
    pub(super) fn stray_shapes(&self) -> Option<Finding> {
        let (places, rest) = self.detached().or_else(|| self.overhanging())?;
        let count = places.len() as u64;
        let message = format!(
            "{} the layout {}, where the rest measures {}",
            counted(count, "stray shape makes", "stray shapes make"),
            self.design.shapes?.rect.size(),
            self.rect(rest).size()
        );
        Some(self.finding("stray-shape", count, message, places))
    }

    /// Finds small clusters of shapes that lie apart from the others and set the design's extent.
    fn detached(&self) -> Option<Strays> {
        // Split the clusters into small ones and the main body.
        let shapes = self.shapes();
        let clusters = shapes.summary.clusters.boxes();
        let largest = (clusters.iter()).max_by(|a, b| a.area().total_cmp(&b.area()))?;
        let is_small = |cluster: &&Bounds| cluster.area() < max_stray_area(largest);
        let (small_clusters, rest): (Vec<&Bounds>, _) = clusters.iter().partition(is_small);
        let body = rest
            .iter()
            .fold(*largest, |body, cluster| body.union(cluster));
        let near = self.surroundings(&body, DETACHED_DISTANCE);

        // A small cluster is stray if it is not near the body, and holds an extreme point.
        let extremes = shapes.hulls.shapes.extremes()?;
        let sets_extent = |cluster: &&Bounds| {
            let is_in_cluster =
                |point: &&HullPoint| cluster.grown(TOLERANCE).contains(&Bounds::at(point.at));
            Some(self.location(extremes.iter().find(is_in_cluster)?.owner, **cluster))
        };
        let strays = small_clusters
            .iter()
            .filter(|cluster| !cluster.intersects(&near));
        let places: Vec<Location> = strays.filter_map(sets_extent).collect();
        let kept = small_clusters
            .iter()
            .filter(|cluster| cluster.intersects(&near));
        let rest = kept.fold(body, |body, cluster| body.union(cluster));
        (!places.is_empty()).then_some((places, rest))
    }

    /// Finds single small shapes that reach far beyond all others, wherever they start.
    fn overhanging(&self) -> Option<Strays> {
        let summary = &self.shapes().summary;
        let shapes = &summary.outermost[..];
        // Suspect the small shapes that lie outermost on a side.
        let rankings = [0, 1, 2, 3].map(|side| outermost_on(side, shapes));
        let is_small = |index: &usize| shapes[*index].area < MAJOR_SHAPE_AREA * summary.drawn_area;
        let mut suspects = BTreeSet::new();
        for ranking in &rankings {
            suspects.extend(ranking.iter().copied().take_while(is_small));
        }
        // The last of a full list stands for any number of shapes that are not listed.
        for ranking in rankings
            .iter()
            .filter(|ranking| ranking.len() == SHAPES_PER_SIDE)
        {
            if ranking.iter().all(|index| suspects.contains(index)) {
                suspects.remove(&ranking[SHAPES_PER_SIDE - 1]);
            }
        }

        let min_overhang = MIN_OVERHANG as f64 / self.library.unit.nanometres();
        // Move the suspects that are not stray to the rest. The rest then grows, and may come near
        // another suspect, so repeat this until none moves.
        let rest = loop {
            let others = (0..shapes.len()).filter(|index| !suspects.contains(index));
            let others = others.map(|index| &shapes[index]);
            let rest = Bounds::around_all(others.clone().map(|shape| shape.bounds))?;
            let near = match has_ring(&rest, others) {
                true => rest,
                false => self.surroundings(&rest, OVERHANG_DISTANCE),
            };
            let near = near.grown(min_overhang);
            let is_stray = |shape: &OuterShape| {
                let is_slight = shape.area < max_stray_area(&rest) || is_wire(shape, &rest);
                let is_part_of_a_ring =
                    (0..4).any(|side| runs_along_side(&shape.bounds, &rest, side));
                is_slight && !is_part_of_a_ring && !near.contains(&shape.bounds)
            };
            let before = suspects.len();
            suspects.retain(|&index| is_stray(&shapes[index]));
            if suspects.len() == before {
                break rest;
            }
        };
        let location = |&index: &usize| self.location(shapes[index].owner, shapes[index].bounds);
        let places = Vec::from_iter(suspects.iter().map(location));
        (!places.is_empty()).then_some((places, rest))
    }

    /// Returns the area that still counts as part of a design: its `body`, grown by a `fraction` of
    /// its longer side. Where one rectangle outlines the body, nothing beyond it counts.
    fn surroundings(&self, body: &Bounds, fraction: f64) -> Bounds {
        let rectangle = self.shapes().summary.rectangle.get();
        match rectangle.is_some_and(|it| it.grown(TOLERANCE).contains(body)) {
            true => *body,
            false => body.grown(fraction * body.side(0).max(body.side(1))),
        }
    }
}

/// Returns the indices of the shapes that reach farthest on one side, the farthest first.
fn outermost_on(side: usize, shapes: &[OuterShape]) -> Vec<usize> {
    let reach = |&index: &usize| reaches(&shapes[index].bounds)[side];
    let mut ranking = Vec::from_iter(0..shapes.len());
    ranking.sort_by(|a, b| reach(b).total_cmp(&reach(a)));
    ranking.truncate(SHAPES_PER_SIDE);
    ranking
}

/// Returns whether a shape is thin compared with the design.
fn is_wire(shape: &OuterShape, body: &Bounds) -> bool {
    let width = shape.area / (shape.bounds.side(0) + shape.bounds.side(1));
    width < MAX_WIRE_WIDTH * body.side(0).min(body.side(1))
}

/// Returns whether a shape runs along one side of a design, with nothing of the design beyond it.
fn runs_along_side(shape: &Bounds, body: &Bounds, side: usize) -> bool {
    let along = 1 - side % 2;
    let shared = shape.max[along].min(body.max[along]) - shape.min[along].max(body.min[along]);
    shared >= MIN_RING_SIDE * body.side(along)
        && reaches(shape)[side] >= reaches(body)[side] - TOLERANCE
}

/// Returns whether a ring runs around a design, as one shape or as several. An array that fills the
/// design is not a ring.
fn has_ring<'a>(body: &Bounds, shapes: impl Iterator<Item = &'a OuterShape> + Clone) -> bool {
    let slender = shapes.filter(|shape| shape.area < body.area() / 4.0);
    (0..4).all(|side| (slender.clone()).any(|shape| runs_along_side(&shape.bounds, body, side)))
}

/// Returns the largest area that a stray shape can have. It is less beside a slender design, whose
/// pads must not count as stray.
fn max_stray_area(body: &Bounds) -> f64 {
    let shorter_side = body.side(0).min(body.side(1));
    (MAX_STRAY_AREA * body.area()).min((shorter_side / 4.0).powi(2))
}

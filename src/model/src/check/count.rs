//! The checker's own count of good chips.
//!
//! The solver and the exporters rely on `Wafer::holds` and `Workpiece::chips`. This module uses
//! neither, and ignores the `complete` flag of a shot, so that a bug in those shows as a difference
//! between the two counts.

use crate::{Nm, Plate, Point, Rect, ShotMap, Wafer};
use std::collections::BTreeMap;

/// The part of a wafer in which dies are good.
pub struct UsableArea {
    /// The diameter within the edge exclusion.
    diameter: Nm,
    /// The box within the edge exclusion, whose sides are the flat or a piece's straight edges.
    within_edges: Rect,
    /// The notch's box and the keep-out areas.
    holes: Vec<Rect>,
}

impl UsableArea {
    pub fn of(wafer: &Wafer) -> Self {
        let keep_out = wafer.keep_out.iter().copied();
        Self {
            diameter: wafer.diameter - 2 * wafer.edge,
            within_edges: wafer.silicon_box().grown(-wafer.edge),
            holes: keep_out.chain(wafer.notch_box()).collect(),
        }
    }

    /// Whether a die lies wholly within the area. A circle contains a rectangle if it contains the
    /// corner that is farthest from its centre.
    pub fn contains(&self, die: Rect) -> bool {
        let squared = |length: Nm| i128::from(length).pow(2);
        let farthest_x = die.min.x.abs().max(die.max.x.abs());
        let farthest_y = die.min.y.abs().max(die.max.y.abs());
        4 * (squared(farthest_x) + squared(farthest_y)) <= squared(self.diameter)
            && self.within_edges.contains(die)
            && !self.holes.iter().any(|hole| hole.overlaps(die))
    }

    /// The indices of the plate's dies that are good when its origin lies at `corner`.
    pub fn good_dies(&self, plate: &Plate, corner: Point) -> impl Iterator<Item = usize> {
        let is_good = move |&index: &usize| self.contains(plate.dies[index].outline.moved(corner));
        (0..plate.dies.len()).filter(is_good)
    }
}

/// Counts the good chips that the map's shots give on a wafer, by the dies' indices in the job. A
/// die without any is not listed.
pub fn good_chips(plate: &Plate, map: &ShotMap, wafer: &Wafer) -> BTreeMap<usize, u64> {
    let usable = UsableArea::of(wafer);
    let mut chips = BTreeMap::new();
    for corner in map.corners() {
        for index in usable.good_dies(plate, corner) {
            *chips.entry(plate.dies[index].die).or_insert(0) += 1;
        }
    }
    chips
}

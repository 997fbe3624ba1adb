//! Findings about the flaws of single elements, summed over all cells of a design.

use super::examination::{Examination, counted};
use crate::finding::{Finding, Location};
use crate::limits;
use crate::measure::flaws::Flaw;
use crate::measure::geometry::Bounds;
use crate::measure::hierarchy;
use dicegrid_model::{Layer, Nm};
use std::collections::BTreeMap;

/// The end of the message about a polygon or path with too many points.
const SEVERAL_RECORDS: &str =
    "more than one XY record of GDSII, which holds 8,191 points; many tools refuse such a shape";

impl Flaw {
    /// Returns the stable name of the finding for this flaw.
    fn name(self) -> &'static str {
        match self {
            Self::DegeneratePolygon => "degenerate-polygon",
            Self::DegeneratePath => "degenerate-path",
            Self::DegenerateCircle => "degenerate-circle",
            Self::Open => "open-polygon",
            Self::SelfCrossing => "self-crossing",
            Self::Tangled => "unchecked-polygon",
            Self::LongPolygon => "long-polygon",
            Self::LongPath => "long-path",
            Self::OffGrid => "off-grid",
        }
    }

    /// Returns the message for `count` elements with this flaw. `snap` is the manufacturing grid.
    fn message(self, count: u64, snap: Nm) -> String {
        let say = |one, several, rest: &str| format!("{} {rest}", counted(count, one, several));
        match self {
            Self::DegeneratePolygon => say(
                "polygon has",
                "polygons have",
                "no area; mask shops may refuse such a shape",
            ),
            Self::DegeneratePath => say(
                "path has",
                "paths have",
                "no width or no length; mask shops may refuse such a shape",
            ),
            Self::DegenerateCircle => say(
                "circle has",
                "circles have",
                "no radius; readers ignore such a shape, so it stays off the mask",
            ),
            Self::Open => say(
                "polygon does",
                "polygons do",
                "not end at the first point; tools close such a shape or refuse it",
            ),
            Self::SelfCrossing => say(
                "polygon crosses itself;",
                "polygons cross themselves;",
                "tools fill such a shape in different ways",
            ),
            Self::Tangled => say(
                "polygon is",
                "polygons are",
                "too tangled to be searched for crossings",
            ),
            Self::LongPolygon => say("polygon takes", "polygons take", SEVERAL_RECORDS),
            Self::LongPath => say("path takes", "paths take", SEVERAL_RECORDS),
            Self::OffGrid => {
                let mut rest = format!("off the manufacturing grid of {snap} nm");
                if snap > 1 {
                    rest += ". If the process has a finer grid, as it does for most curved designs, \
                             give the job `snap: 1nm`";
                }
                say("shape or placement is", "shapes or placements are", &rest)
            }
        }
    }
}

impl Examination<'_> {
    /// Returns one finding for each kind of flaw that the design's elements have. An element counts
    /// once, however often its cell is placed.
    pub(super) fn element_findings(&self) -> Vec<Finding> {
        let cells = &self.library.cells;
        let mut found: BTreeMap<Flaw, (u64, Vec<Location>)> = BTreeMap::new();
        for (index, to_top) in hierarchy::first_placements(cells, self.top_index()) {
            let location = |&(layer, bounds): &(Option<Layer>, Bounds)| Location {
                cell: cells[index].name.to_string(),
                layer: layer.map(|layer| layer.to_string()),
                in_cell: Some(self.rect(bounds)),
                in_top: Some(self.rect(to_top.apply_to_bounds(&bounds))),
            };
            for tally in &cells[index].flaws.0 {
                let (count, places) = found.entry(tally.flaw).or_default();
                *count = count.saturating_add(tally.count);
                let room = limits::PLACES - places.len();
                places.extend(tally.places.iter().take(room).map(location));
            }
        }
        let finding = |(flaw, (count, places)): (Flaw, _)| {
            let message = flaw.message(count, self.rules.snap);
            self.finding(flaw.name(), count, message, places)
        };
        found.into_iter().map(finding).collect()
    }
}

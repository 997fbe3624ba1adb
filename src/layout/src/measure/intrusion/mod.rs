//! Tests whether a layout draws inside any of some keep-out rectangles, as the reticle's frame must
//! not inside dies.
//!
//! The frame's extent contains all the dies, so its shapes must be tested one by one. The search is
//! breadth-first, since the file can only be streamed:
//!
//! 1. Read the file, and test the shapes of the pending cells against the rectangles.
//! 2. Of the cells that those place, keep for the next reading the copies whose bounding box meets
//!    a rectangle. Arrays are bisected to find them.
//! 3. Repeat until no cell is pending, and then do the same in each library whose cells replace
//!    some that were reached.

mod overlap;

use super::cell::Contents;
use super::geometry::{AffineMap, Bounds};
use super::library::{Libraries, Library};
use crate::element::{Element, Kind, Transform};
use crate::reader::Event;
use crate::repetition::Repetition;
use crate::source::OnProgress;
use crate::{format, limits};
use dicegrid_model::{Layer, Point, Rect, Result, grouped};
use std::collections::BTreeMap;

/// A shape that reaches into one of the rectangles.
pub struct Intrusion {
    /// The index of the rectangle that the shape reaches into.
    pub keep_out: usize,
    pub cell: String,
    pub layer: Layer,
}

impl Library {
    /// Returns the first shape under the cell `top` that reaches into one of the `keep_outs`, or
    /// `None` if none does.
    ///
    /// The rectangles are in the coordinates of `top`, and touching one is not an intrusion.
    /// Replaced cells are looked up among the `others`.
    pub fn intrusion(
        &self,
        top: &str,
        keep_outs: &[Rect],
        others: &Libraries,
        watch: OnProgress,
    ) -> Result<Option<Intrusion>> {
        let in_units =
            |corner: Point| [corner.x, corner.y].map(|at| at as f64 / self.unit.nanometres());
        let keep_out =
            |keep_out: &Rect| Bounds::interior(in_units(keep_out.min), in_units(keep_out.max));
        let mut search = Search {
            library: self,
            keep_outs: keep_outs.iter().map(keep_out).collect(),
            pending: BTreeMap::from([(top.into(), vec![AffineMap::IDENTITY])]),
            replaced: BTreeMap::new(),
            boxes_met: 0,
        };
        let mut found = search.run(watch)?;
        // Go on in the libraries that hold the replacements, scaled to this file's unit.
        for (file, mut pending) in std::mem::take(&mut search.replaced) {
            let Some(library) = others.get(file).filter(|_| found.is_none()) else {
                continue;
            };
            let into_own_unit = Transform::magnified(library.unit.scale_to(self.unit).factor());
            for map in pending.values_mut().flatten() {
                *map = map.compose([0.0; 2], into_own_unit);
            }
            search.library = library;
            search.pending = pending;
            found = search.run(watch)?;
        }
        Ok(found)
    }
}

/// Cells by name, each with the placements in which its bounding box meets a keep-out rectangle.
type PendingCells = BTreeMap<String, Vec<AffineMap>>;

/// The state of one search for an intrusion.
struct Search<'a> {
    /// The file that is being searched.
    library: &'a Library,
    /// The interiors of the keep-out rectangles, in database units.
    keep_outs: Vec<Bounds>,
    /// The cells that the next reading looks into.
    pending: PendingCells,
    /// The cells to look into that lie in other files, by file.
    replaced: BTreeMap<&'a str, PendingCells>,
    /// The number of placed cells, and parts of arrays and repetitions, that have met a keep-out
    /// rectangle.
    boxes_met: usize,
}

impl Search<'_> {
    /// Reads the current file level by level, until there is an intrusion or no pending cell.
    fn run(&mut self, watch: OnProgress) -> Result<Option<Intrusion>> {
        while !self.pending.is_empty() {
            if let Some(intrusion) = self.read_one_level(watch)? {
                return Ok(Some(intrusion));
            }
        }
        Ok(None)
    }

    /// Reads the file once to test the pending cells. The cells that those place become pending.
    fn read_one_level(&mut self, watch: OnProgress) -> Result<Option<Intrusion>> {
        let mut pending = PendingCells::new();
        for (name, maps) in std::mem::take(&mut self.pending) {
            let (among, name) = match self.library.contents(&name) {
                Contents::Replaced(by) => {
                    (self.replaced.entry(&by.file).or_default(), by.cell.clone())
                }
                _ => (&mut pending, name),
            };
            among.entry(name).or_default().extend(maps);
        }
        let mut reader = format::open(&self.library.source, watch)?;
        while let Event::Cell(name) = reader.event()? {
            let cell = name.to_owned();
            let maps = pending.get(&cell).map_or(&[][..], Vec::as_slice);
            while let Event::Element(element) = reader.event()? {
                for &map in maps {
                    if let Some(keep_out) = self.test_element(element, map)? {
                        let layer = element.layer;
                        return Ok(Some(Intrusion {
                            keep_out,
                            cell,
                            layer,
                        }));
                    }
                }
            }
        }
        Ok(None)
    }

    /// Returns the index of the keep-out rectangle that a shape reaches into, if any. A placement
    /// that may reach into one is left for the next reading.
    fn test_element(&mut self, element: &Element, map: AffineMap) -> Result<Option<usize>> {
        let points: Vec<[f64; 2]> = element
            .points
            .iter()
            .map(|point| point.map(f64::from))
            .collect();
        let polygons = match element.kind {
            Kind::Label | Kind::Node => return Ok(None),
            Kind::Polygon | Kind::Path if self.library.drops(element) => return Ok(None),
            Kind::Polygon => vec![points],
            Kind::Path => overlap::rectangles_of_path(element, points),
            Kind::Reference | Kind::Array => {
                let extent = self.extent_of(&element.name);
                let copy_at =
                    |index| map.compose(origin_of(element, &points, index), element.transform);
                let copies = self.copies_meeting_keep_outs(element, &extent, &copy_at)?;
                if !copies.is_empty() {
                    let pending = self.pending.entry(element.name.clone());
                    pending.or_default().extend(copies);
                }
                return Ok(None);
            }
        };
        let mut copies = vec![map];
        if element.repetition.is_some() {
            let extent = Bounds::around(polygons.iter().flatten().copied()).corners();
            let copy_at =
                |index| map.compose(origin_of(element, &[[0.0; 2]], index), Transform::default());
            copies = self.copies_meeting_keep_outs(element, &extent, &copy_at)?;
        }
        let keep_out_met_by = |polygon: &[[f64; 2]], map: AffineMap| {
            let polygon: Vec<_> = polygon.iter().map(|&point| map.apply(point)).collect();
            let bounds = Bounds::around(polygon.iter().copied());
            self.keep_outs.iter().position(|keep_out| {
                keep_out.intersects(&bounds) && keep_out.overlaps_polygon(&polygon)
            })
        };
        let of_copy = |copy| (polygons.iter()).find_map(|polygon| keep_out_met_by(polygon, copy));
        Ok(copies.into_iter().find_map(of_copy))
    }

    /// Returns the copies of an element whose bounding box meets a keep-out rectangle. Bisection
    /// skips most of a large array.
    ///
    /// `extent` are the corners of a box around what one copy draws, and `copy_at` maps a column
    /// and row to that copy's coordinates.
    fn copies_meeting_keep_outs(
        &mut self,
        element: &Element,
        extent: &[[f64; 2]],
        copy_at: &dyn Fn([u64; 2]) -> AffineMap,
    ) -> Result<Vec<AffineMap>> {
        // Each part is a half-open range of columns and rows.
        let mut parts: Vec<[[u64; 2]; 2]> = match &element.repetition {
            Some(Repetition::List(offsets)) => {
                let alone = |index| [[index, 0], [index + 1, 1]];
                (0..offsets.len() as u64).rev().map(alone).collect()
            }
            Some(grid) => vec![[[0, 0], grid.counts()]],
            None => vec![[[0, 0], element.repeats.map(u64::from)]],
        };
        let mut copies = Vec::new();
        while let Some([first, end]) = parts.pop() {
            let last = end.map(|end| end.saturating_sub(1));
            let corners = [first, [last[0], first[1]], [first[0], last[1]], last].map(copy_at);
            let bounds = Bounds::around(
                corners
                    .iter()
                    .flat_map(|copy| extent.iter().map(|&point| copy.apply(point))),
            );
            if !self
                .keep_outs
                .iter()
                .any(|keep_out| keep_out.intersects(&bounds))
            {
                continue;
            }
            self.count_box_met()?;
            if first == last {
                copies.push(corners[0]);
                continue;
            }
            // Halve the part across its longer side.
            let axis = usize::from(end[1] - first[1] > end[0] - first[0]);
            let mut middles = [end, first];
            middles
                .iter_mut()
                .for_each(|middle| middle[axis] = (first[axis] + end[axis]) / 2);
            parts.extend([[middles[1], end], [first, middles[0]]]);
        }
        Ok(copies)
    }

    /// Counts one box that meets a keep-out rectangle. Fails beyond the limit.
    fn count_box_met(&mut self) -> Result<()> {
        self.boxes_met += 1;
        if self.boxes_met <= limits::CELLS_OVER_DIES {
            return Ok(());
        }
        Err(self.library.source.error(format!(
            "the frame places over {} cells or repeated shapes whose extents reach into dies, \
             which is too many to verify",
            grouped(limits::CELLS_OVER_DIES)
        )))
    }

    /// Returns the corners of a cell's bounding box, or none if the cell draws nothing.
    fn extent_of(&self, cell: &str) -> Vec<[f64; 2]> {
        let bounds = (self.library.cell(cell)).and_then(|cell| cell.hulls.shapes.bounds());
        bounds.iter().flat_map(Bounds::corners).collect()
    }
}

/// Returns the origin of the copy in this column and row. An array's second and third point lie one
/// pitch beyond its last column and row.
fn origin_of(element: &Element, points: &[[f64; 2]], index: [u64; 2]) -> [f64; 2] {
    let mut origin = points[0];
    if let Some(repetition) = &element.repetition {
        let offset = repetition.offset(index);
        return [0, 1].map(|axis| origin[axis] + offset[axis] as f64);
    }
    for (axis, beyond) in points[1..].iter().enumerate() {
        let part = index[axis] as f64 / f64::from(element.repeats[axis]);
        origin = [0, 1].map(|i| origin[i] + (beyond[i] - points[0][i]) * part);
    }
    origin
}

//! Visits the shapes of a layout as if it were flat, but only in the parts that a visitor looks into.
//!
//! The walk is breadth-first, since the file can only be streamed:
//!
//! 1. Read the file, and visit the shapes of the pending cells.
//! 2. Of the cells that those place, keep for the next reading the copies whose bounding box the
//!    visitor looks into. Arrays are bisected to find them.
//! 3. Repeat until no cell is pending, and then do the same in each library whose cells replace
//!    some that were reached.

use super::overlap;
use crate::element::{Element, Kind, Transform};
use crate::measure::cell::Contents;
use crate::measure::geometry::{AffineMap, Bounds, Position};
use crate::measure::library::{Libraries, Library};
use crate::reader::Event;
use crate::repetition::Repetition;
use crate::source::OnProgress;
use crate::{format, limits};
use dicegrid_model::{Layer, Result, grouped};
use std::collections::BTreeMap;

/// Something that wants to see shapes. All positions are in the top cell's database units.
pub trait Visitor {
    /// Whether the shapes within this box must be visited.
    fn looks_into(&mut self, bounds: &Bounds) -> bool;

    /// Takes a polygon of a cell, with its layer on the mask and in its file. A path comes as several.
    fn visit(&mut self, polygon: &[Position], cell: &str, layer: Layer, layer_in_file: Layer);

    /// Whether the walk can end.
    fn is_done(&self) -> bool;
}

impl Library {
    /// Shows the visitor the shapes under the cell `top` that go on a mask. Replaced cells are looked
    /// up among the `others`.
    pub(super) fn walk(
        &self,
        top: &str,
        visitor: &mut dyn Visitor,
        others: &Libraries,
        watch: OnProgress,
    ) -> Result<()> {
        let mut walk = Walk {
            library: self,
            visitor,
            pending: BTreeMap::from([(top.into(), vec![AffineMap::IDENTITY])]),
            replaced: BTreeMap::new(),
            boxes_met: 0,
        };
        walk.run(watch)?;
        // Go on in the libraries that hold the replacements, scaled to this file's unit.
        for (file, mut pending) in std::mem::take(&mut walk.replaced) {
            let Some(library) = others.get(file) else {
                continue;
            };
            let into_own_unit = Transform::magnified(library.unit.scale_to(self.unit).factor());
            for map in pending.values_mut().flatten() {
                *map = map.compose([0.0; 2], into_own_unit);
            }
            walk.library = library;
            walk.pending = pending;
            walk.run(watch)?;
        }
        Ok(())
    }
}

/// Cells by name, each with the placements in which the visitor looks into its bounding box.
type PendingCells = BTreeMap<String, Vec<AffineMap>>;

/// The state of one walk.
struct Walk<'a> {
    /// The file that is being read.
    library: &'a Library,
    visitor: &'a mut dyn Visitor,
    /// The cells that the next reading looks into.
    pending: PendingCells,
    /// The cells to look into that lie in other files, by file.
    replaced: BTreeMap<&'a str, PendingCells>,
    /// The number of placed cells, and parts of arrays and repetitions, that were looked into.
    boxes_met: usize,
}

impl Walk<'_> {
    /// Reads the current file level by level, until the visitor is done or no cell is pending.
    fn run(&mut self, watch: OnProgress) -> Result<()> {
        while !self.pending.is_empty() && !self.visitor.is_done() {
            self.read_one_level(watch)?;
        }
        Ok(())
    }

    /// Reads the file once to visit the pending cells. The cells that those place become pending.
    fn read_one_level(&mut self, watch: OnProgress) -> Result<()> {
        let mut pending = PendingCells::new();
        for (name, maps) in std::mem::take(&mut self.pending) {
            let (among, name) = match self.library.contents(&name) {
                Contents::Replaced(by) => {
                    (self.replaced.entry(&by.file).or_default(), by.cell.clone())
                }
                Contents::Placeholder => continue,
                _ => (&mut pending, name),
            };
            among.entry(name).or_default().extend(maps);
        }
        let mut reader = format::open(&self.library.source, watch)?;
        while !pending.is_empty()
            && let Event::Cell(name) = reader.event()?
        {
            let earlier = self.library.cell(name).map(|cell| &cell.report);
            let Some((cell, maps)) = pending.remove_entry(name) else {
                reader.skip_cell(earlier)?;
                continue;
            };
            while let Event::Element(element) = reader.event()? {
                for &map in &maps {
                    self.visit(element, &cell, map)?;
                }
                if self.visitor.is_done() {
                    return Ok(());
                }
            }
        }
        Ok(())
    }

    /// Shows the visitor the copies of a shape. A placement is left for the next reading.
    fn visit(&mut self, element: &Element, cell: &str, map: AffineMap) -> Result<()> {
        let Some(layer) = self.library.layer_changes.layer_of(element) else {
            return Ok(());
        };
        let points = Vec::from_iter(element.points.iter().map(|point| point.map(f64::from)));
        let polygons = match element.kind {
            Kind::Label | Kind::Node => return Ok(()),
            Kind::Polygon => vec![points],
            Kind::Path => overlap::rectangles_of_path(element, points),
            Kind::Reference | Kind::Array => {
                let extent = self.extent_of(&element.name);
                let copy_at =
                    |index| map.compose(origin_of(element, &points, index), element.transform);
                let copies = self.copies_to_look_into(element, &extent, &copy_at)?;
                if !copies.is_empty() {
                    let pending = self.pending.entry(element.name.clone());
                    pending.or_default().extend(copies);
                }
                return Ok(());
            }
        };
        let mut copies = vec![map];
        if element.repetition.is_some() {
            let extent = Bounds::around(polygons.iter().flatten().copied()).corners();
            let copy_at =
                |index| map.compose(origin_of(element, &[[0.0; 2]], index), Transform::default());
            copies = self.copies_to_look_into(element, &extent, &copy_at)?;
        }
        for copy in copies {
            for polygon in &polygons {
                let polygon = Vec::from_iter(polygon.iter().map(|&point| copy.apply(point)));
                self.visitor.visit(&polygon, cell, layer, element.layer);
            }
        }
        Ok(())
    }

    /// Returns the copies of an element whose bounding box the visitor looks into. Bisection
    /// skips most of a large array.
    ///
    /// `extent` are the corners of a box around what one copy draws, and `copy_at` maps a column
    /// and row to that copy's coordinates.
    fn copies_to_look_into(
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
            if extent.is_empty() || !self.visitor.looks_into(&bounds) {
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

    /// Counts one box that is looked into. Fails beyond the limit.
    fn count_box_met(&mut self) -> Result<()> {
        self.boxes_met += 1;
        if self.boxes_met <= limits::CELLS_LOOKED_INTO {
            return Ok(());
        }
        Err(self.library.source.error(format!(
            "it places over {} cells or repeated shapes that must be looked at one by one, which is \
             too many to verify; they are a frame's near dies or fill, or a die's near its label",
            grouped(limits::CELLS_LOOKED_INTO)
        )))
    }

    /// Returns the corners of a cell's bounding box, or none if the cell draws nothing.
    fn extent_of(&self, cell: &str) -> Vec<[f64; 2]> {
        let bounds = (self.library.cell(cell)).and_then(|cell| cell.bounds());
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

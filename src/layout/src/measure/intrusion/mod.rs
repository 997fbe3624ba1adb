//! Whether a layout draws inside some rectangles, as a frame must not inside dies.
//!
//! A frame's extent holds all the dies, so its shapes must be looked at one by one. Each reading of
//! the file takes one level of references, and follows only the cells whose extent meets a
//! rectangle.

mod overlap;

use super::hull::Spot;
use super::library::Library;
use crate::element::{Element, Kind};
use crate::reader::Event;
use crate::source::Watch;
use crate::{format, limits};
use dicegrid_model::{Layer, Point, Rect, Result, grouped};
use overlap::{Bounds, Place};
use std::collections::HashMap;

/// A shape that reaches into one of the rectangles.
pub struct Intrusion {
    /// An index into the rectangles.
    pub room: usize,
    pub cell: String,
    pub layer: Layer,
}

impl Library {
    /// The rooms are in the coordinates of the cell `top`. Touching one is no intrusion.
    pub fn intrusion(&self, top: &str, rooms: &[Rect], watch: Watch) -> Result<Option<Intrusion>> {
        let in_units =
            |corner: Point| [corner.x, corner.y].map(|at| at as f64 / self.unit.nanometres());
        let mut search = Search {
            library: self,
            rooms: rooms
                .iter()
                .map(|room| Bounds::within(in_units(room.min), in_units(room.max)))
                .collect(),
            suspects: HashMap::from([(top.into(), vec![Place::UNMOVED])]),
            looks: 0,
        };
        while !search.suspects.is_empty() {
            if let Some(intrusion) = search.read_one_level(watch)? {
                return Ok(Some(intrusion));
            }
        }
        Ok(None)
    }
}

struct Search<'a> {
    library: &'a Library,
    /// In database units.
    rooms: Vec<Bounds>,
    /// The cells that the next reading looks into, each with the places where it meets a room.
    suspects: HashMap<String, Vec<Place>>,
    /// The placed cells and parts of arrays that have met a room.
    looks: usize,
}

impl Search<'_> {
    fn read_one_level(&mut self, watch: Watch) -> Result<Option<Intrusion>> {
        let suspects = std::mem::take(&mut self.suspects);
        let mut reader = format::open(&self.library.source, watch)?;
        while let Event::Cell(name) = reader.event()? {
            let cell = name.to_owned();
            let places = suspects.get(&cell).map_or(&[][..], Vec::as_slice);
            while let Event::Element(element) = reader.event()? {
                for &place in places {
                    if let Some(room) = self.look_at(element, place)? {
                        let layer = element.layer;
                        return Ok(Some(Intrusion { room, cell, layer }));
                    }
                }
            }
        }
        Ok(None)
    }

    /// Gives the room that a shape intrudes on. A reference is left for the next reading.
    fn look_at(&mut self, element: &Element, place: Place) -> Result<Option<usize>> {
        let points: Vec<[f64; 2]> = element
            .points
            .iter()
            .map(|point| point.map(f64::from))
            .collect();
        let polygons = match element.kind {
            Kind::Label => Vec::new(),
            Kind::Polygon => vec![points],
            Kind::Path => overlap::pieces_of_path(element, points),
            Kind::Reference | Kind::Array => {
                let counts = element.repeats.map(u32::from);
                self.follow(element, place, &points, [[0, 0], counts])?;
                Vec::new()
            }
        };
        let room_met_by = |polygon: Vec<[f64; 2]>| {
            let polygon: Vec<_> = polygon.into_iter().map(|point| place.of(point)).collect();
            let bounds = Bounds::around(polygon.iter().copied());
            self.rooms
                .iter()
                .position(|room| room.meets(&bounds) && room.is_entered_by(&polygon))
        };
        Ok(polygons.into_iter().find_map(room_met_by))
    }

    /// Notes the copies that meet a room, from a first column and row up to before a last. Halving
    /// passes over most of a large array.
    fn follow(
        &mut self,
        element: &Element,
        parent: Place,
        points: &[[f64; 2]],
        [first, end]: [[u32; 2]; 2],
    ) -> Result<()> {
        let copy_at =
            |index: [u32; 2]| parent.holding(origin_of(element, points, index), element.transform);
        let last = end.map(|end| end.saturating_sub(1));
        let corners = [first, [last[0], first[1]], [first[0], last[1]], last].map(copy_at);
        let extent = self.extent_of(&element.name);
        let bounds = Bounds::around(
            corners
                .iter()
                .flat_map(|copy| extent.iter().map(|&point| copy.of(point))),
        );
        if !self.rooms.iter().any(|room| room.meets(&bounds)) {
            return Ok(());
        }
        self.looks += 1;
        if self.looks > limits::CELLS_OVER_DIES {
            return Err(self.library.source.error(format!(
                "the frame places over {} cells whose extents reach into dies, which is too many to \
                 verify",
                grouped(limits::CELLS_OVER_DIES)
            )));
        }
        if first == last {
            self.suspects
                .entry(element.name.clone())
                .or_default()
                .push(corners[0]);
            return Ok(());
        }
        let axis = usize::from(end[1] - first[1] > end[0] - first[0]);
        let mut middles = [end, first];
        middles
            .iter_mut()
            .for_each(|middle| middle[axis] = (first[axis] + end[axis]) / 2);
        self.follow(element, parent, points, [first, middles[0]])?;
        self.follow(element, parent, points, [middles[1], end])
    }

    /// The corners of a box around all that a cell draws.
    fn extent_of(&self, cell: &str) -> Vec<[f64; 2]> {
        let extremes = self
            .library
            .cell(cell)
            .and_then(|cell| cell.hulls.shapes.extremes());
        let corners = |[left, bottom, right, top]: [Spot; 4]| {
            let [xs, ys] = [[left.at[0], right.at[0]], [bottom.at[1], top.at[1]]];
            xs.into_iter().flat_map(|x| ys.map(|y| [x, y])).collect()
        };
        extremes.map(corners).unwrap_or_default()
    }
}

/// An array's second and third point lie one pitch beyond its last column and row.
fn origin_of(element: &Element, points: &[[f64; 2]], index: [u32; 2]) -> [f64; 2] {
    let mut origin = points[0];
    for (axis, beyond) in points[1..].iter().enumerate() {
        let part = f64::from(index[axis]) / f64::from(element.repeats[axis]);
        origin = [0, 1].map(|i| origin[i] + (beyond[i] - points[0][i]) * part);
    }
    origin
}

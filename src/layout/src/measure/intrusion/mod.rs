//! Whether a layout draws inside some rectangles, as a frame must not inside dies.
//!
//! A frame's extent holds all the dies, so its shapes must be looked at one by one. Each reading of
//! the file takes one level of references, and follows only the cells whose extent meets a
//! rectangle.

mod overlap;

use super::cell::Contents;
use super::geometry::{Bounds, Place};
use super::library::{Libraries, Library};
use crate::element::{Element, Kind, Transform};
use crate::reader::Event;
use crate::repetition::Repetition;
use crate::source::Watch;
use crate::{format, limits};
use dicegrid_model::{Layer, Point, Rect, Result, grouped};
use std::collections::BTreeMap;

/// A shape that reaches into one of the rectangles.
pub struct Intrusion {
    /// An index into the rectangles.
    pub room: usize,
    pub cell: String,
    pub layer: Layer,
}

impl Library {
    /// The rooms are in the coordinates of the cell `top`. Touching one is no intrusion. Replaced
    /// cells are looked up among the `others`.
    pub fn intrusion(
        &self,
        top: &str,
        rooms: &[Rect],
        others: &Libraries,
        watch: Watch,
    ) -> Result<Option<Intrusion>> {
        let in_units =
            |corner: Point| [corner.x, corner.y].map(|at| at as f64 / self.unit.nanometres());
        let room = |room: &Rect| Bounds::within(in_units(room.min), in_units(room.max));
        let mut search = Search {
            library: self,
            rooms: rooms.iter().map(room).collect(),
            suspects: BTreeMap::from([(top.into(), vec![Place::UNMOVED])]),
            replaced: BTreeMap::new(),
            looks: 0,
        };
        let mut found = search.run(watch)?;
        for (file, mut suspects) in std::mem::take(&mut search.replaced) {
            let Some(library) = others.get(file).filter(|_| found.is_none()) else {
                continue;
            };
            let into_own_unit = Transform::magnified(library.unit.scale_to(self.unit).factor());
            for place in suspects.values_mut().flatten() {
                *place = place.holding([0.0; 2], into_own_unit);
            }
            search.library = library;
            search.suspects = suspects;
            found = search.run(watch)?;
        }
        Ok(found)
    }
}

/// Cells, each with the places where it meets a room.
type Suspects = BTreeMap<String, Vec<Place>>;

struct Search<'a> {
    library: &'a Library,
    /// In database units.
    rooms: Vec<Bounds>,
    /// Those that the next reading looks into.
    suspects: Suspects,
    /// Those that lie in other files, by file.
    replaced: BTreeMap<&'a str, Suspects>,
    /// The placed cells and parts of arrays and repetitions that have met a room.
    looks: usize,
}

impl Search<'_> {
    fn run(&mut self, watch: Watch) -> Result<Option<Intrusion>> {
        while !self.suspects.is_empty() {
            if let Some(intrusion) = self.read_one_level(watch)? {
                return Ok(Some(intrusion));
            }
        }
        Ok(None)
    }

    fn read_one_level(&mut self, watch: Watch) -> Result<Option<Intrusion>> {
        let mut suspects = Suspects::new();
        for (name, places) in std::mem::take(&mut self.suspects) {
            let (among, name) = match self.library.contents(&name) {
                Contents::Replaced(by) => {
                    (self.replaced.entry(&by.file).or_default(), by.cell.clone())
                }
                _ => (&mut suspects, name),
            };
            among.entry(name).or_default().extend(places);
        }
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
            Kind::Label | Kind::Node => return Ok(None),
            Kind::Polygon | Kind::Path if self.library.drops(element) => return Ok(None),
            Kind::Polygon => vec![points],
            Kind::Path => overlap::pieces_of_path(element, points),
            Kind::Reference | Kind::Array => {
                let extent = self.extent_of(&element.name);
                let copy_at =
                    |index| place.holding(origin_of(element, &points, index), element.transform);
                let copies = self.copies_meeting_rooms(element, &extent, &copy_at)?;
                if !copies.is_empty() {
                    let suspects = self.suspects.entry(element.name.clone());
                    suspects.or_default().extend(copies);
                }
                return Ok(None);
            }
        };
        let mut copies = vec![place];
        if element.repetition.is_some() {
            let extent = Bounds::around(polygons.iter().flatten().copied()).corners();
            let copy_at =
                |index| place.holding(origin_of(element, &[[0.0; 2]], index), Transform::default());
            copies = self.copies_meeting_rooms(element, &extent, &copy_at)?;
        }
        let room_met_by = |polygon: &[[f64; 2]], place: Place| {
            let polygon: Vec<_> = polygon.iter().map(|&point| place.of(point)).collect();
            let bounds = Bounds::around(polygon.iter().copied());
            self.rooms
                .iter()
                .position(|room| room.meets(&bounds) && room.is_entered_by(&polygon))
        };
        let of_copy = |copy| (polygons.iter()).find_map(|polygon| room_met_by(polygon, copy));
        Ok(copies.into_iter().find_map(of_copy))
    }

    /// `extent` is a box around what each copy draws. Halving passes over most of a large array.
    fn copies_meeting_rooms(
        &mut self,
        element: &Element,
        extent: &[[f64; 2]],
        copy_at: &dyn Fn([u64; 2]) -> Place,
    ) -> Result<Vec<Place>> {
        // Each part runs from a first column and row up to before a last.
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
                    .flat_map(|copy| extent.iter().map(|&point| copy.of(point))),
            );
            if !self.rooms.iter().any(|room| room.meets(&bounds)) {
                continue;
            }
            self.count_look()?;
            if first == last {
                copies.push(corners[0]);
                continue;
            }
            let axis = usize::from(end[1] - first[1] > end[0] - first[0]);
            let mut middles = [end, first];
            middles
                .iter_mut()
                .for_each(|middle| middle[axis] = (first[axis] + end[axis]) / 2);
            parts.extend([[middles[1], end], [first, middles[0]]]);
        }
        Ok(copies)
    }

    fn count_look(&mut self) -> Result<()> {
        self.looks += 1;
        if self.looks <= limits::CELLS_OVER_DIES {
            return Ok(());
        }
        Err(self.library.source.error(format!(
            "the frame places over {} cells or repeated shapes whose extents reach into dies, \
             which is too many to verify",
            grouped(limits::CELLS_OVER_DIES)
        )))
    }

    /// The corners of a box around all that a cell draws.
    fn extent_of(&self, cell: &str) -> Vec<[f64; 2]> {
        let bounds = (self.library.cell(cell)).and_then(|cell| cell.hulls.shapes.bounds());
        bounds.iter().flat_map(Bounds::corners).collect()
    }
}

/// An array's second and third point lie one pitch beyond its last column and row.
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

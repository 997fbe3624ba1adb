//! What is doubtful in single elements.

mod crossing;
mod off_grid;
mod winding;

use crate::element::{Corners, Element, Kind};
use crate::format::FileFormat;
use crate::measure::geometry::Bounds;
use crate::measure::grid::Grid;
use crate::unit::Unit;
use crossing::{CrossingTest, PolygonClass};
use dicegrid_model::{FEMTOMETRES_IN_NM, Layer, Nm};
use off_grid::CopyCounter;

/// What one GDSII record holds, the closing point included.
const POINTS_IN_RECORD: usize = 8_191;
/// Of each kind in a cell, so that a finding shows several cells.
const PLACES_IN_CELL: usize = 10;
/// Beyond these, a cell keeps only its first of each kind.
const PLACES_IN_FILE: usize = 100_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Flaw {
    DegeneratePolygon,
    DegeneratePath,
    DegenerateCircle,
    Open,
    SelfCrossing,
    Tangled,
    LongPolygon,
    LongPath,
    OffGrid,
}

/// Those of one cell's own elements.
#[derive(Debug, Default)]
pub struct Flaws(pub Vec<FlawTally>);

#[derive(Debug)]
pub struct FlawTally {
    pub flaw: Flaw,
    pub count: u64,
    /// A placement has no layer.
    pub places: Vec<(Option<Layer>, Bounds)>,
}

/// Examines the elements of one file.
pub struct Examiner {
    grid: Grid,
    /// OASIS leaves a polygon's last edge unsaid.
    states_closing_point: bool,
    crossing_test: CrossingTest,
    copy_counter: CopyCounter,
    places: usize,
}

impl Examiner {
    pub fn new(format: FileFormat, unit: Unit, snap: Nm) -> Self {
        let grid = Grid::new(snap * FEMTOMETRES_IN_NM, unit);
        Self {
            grid,
            states_closing_point: format == FileFormat::Gdsii,
            crossing_test: CrossingTest::default(),
            copy_counter: CopyCounter::new(grid, PLACES_IN_CELL),
            places: 0,
        }
    }

    pub fn check_placement(&mut self, element: &Element, flaws: &mut Flaws) {
        let origin = element.points[0];
        if !self.grid.contains_points(&[origin]) || !self.grid.contains_copies(element) {
            self.note_off_grid(element, Bounds::from([origin; 2]), flaws);
        }
    }

    pub fn note_empty_circle(&mut self, circle: &Element, flaws: &mut Flaws) {
        let centre = Bounds::from([circle.points[0]; 2]);
        self.note(Flaw::DegenerateCircle, circle, centre, flaws);
    }

    /// Most shapes are these, so they take the short way.
    #[inline(always)]
    pub fn check_rectangle(&mut self, element: &Element, corners: Corners, flaws: &mut Flaws) {
        let [min, max] = corners;
        if min[0] == max[0] || min[1] == max[1] {
            self.note(Flaw::DegeneratePolygon, element, corners.into(), flaws);
        }
        if !self.grid.contains_points(&corners) || !self.grid.contains_copies(element) {
            self.note_off_grid(element, corners.into(), flaws);
        }
        if element.is_split || (self.states_closing_point && element.points.len() == 4) {
            self.check_storage(element, corners.into(), flaws);
        }
    }

    pub fn check_shape(&mut self, element: &Element, bounds: Bounds, flaws: &mut Flaws) {
        let (flaw, is_on_grid) = if element.kind == Kind::Path {
            if element.is_split || element.points.len() > POINTS_IN_RECORD {
                self.note(Flaw::LongPath, element, bounds, flaws);
            }
            (flaw_of_path(element), self.grid.contains_edges(element))
        } else {
            self.check_storage(element, bounds, flaws);
            let flaw = match self.crossing_test.classify(&element.points) {
                PolygonClass::Simple => None,
                PolygonClass::Flat => Some(Flaw::DegeneratePolygon),
                PolygonClass::Crossing => Some(Flaw::SelfCrossing),
                PolygonClass::Tangled => Some(Flaw::Tangled),
            };
            (flaw, self.grid.contains_points(&element.points))
        };
        if let Some(flaw) = flaw {
            self.note(flaw, element, bounds, flaws);
        }
        if !is_on_grid || !self.grid.contains_copies(element) {
            self.note_off_grid(element, bounds, flaws);
        }
    }

    /// How a polygon's points are stored.
    fn check_storage(&mut self, polygon: &Element, bounds: Bounds, flaws: &mut Flaws) {
        let is_closed = polygon.points.first() == polygon.points.last();
        if self.states_closing_point && !is_closed {
            self.note(Flaw::Open, polygon, bounds, flaws);
        }
        if polygon.is_split || polygon.points.len() + usize::from(!is_closed) > POINTS_IN_RECORD {
            self.note(Flaw::LongPolygon, polygon, bounds, flaws);
        }
    }

    /// Of a repeated element, only the copies count that are off the grid themselves.
    #[inline(always)]
    fn note_off_grid(&mut self, element: &Element, bounds: Bounds, flaws: &mut Flaws) {
        if element.copies() == 1 {
            return self.note(Flaw::OffGrid, element, bounds, flaws);
        }
        let copies = self.copy_counter.off_grid(element);
        if copies.count > 0 {
            let tally = flaws.tally_of(Flaw::OffGrid);
            tally.count = tally.count.saturating_add(copies.count);
            for offset in copies.offsets {
                self.note_place(element, bounds.swept(&Bounds::at(offset)), tally);
            }
        }
    }

    /// In a file that is drawn on another grid, every shape comes here.
    #[inline(always)]
    fn note(&mut self, flaw: Flaw, element: &Element, bounds: Bounds, flaws: &mut Flaws) {
        let tally = flaws.tally_of(flaw);
        tally.count = tally.count.saturating_add(element.copies());
        self.note_place(element, bounds, tally);
    }

    #[inline(always)]
    fn note_place(&mut self, element: &Element, bounds: Bounds, tally: &mut FlawTally) {
        let has_room = tally.places.len() < PLACES_IN_CELL && self.places < PLACES_IN_FILE;
        if has_room || tally.places.is_empty() {
            self.places += 1;
            let layer = (!element.is_placement()).then_some(element.layer);
            tally.places.push((layer, bounds));
        }
    }
}

impl Flaws {
    #[inline(always)]
    fn tally_of(&mut self, flaw: Flaw) -> &mut FlawTally {
        let index = self.0.iter().position(|tally| tally.flaw == flaw);
        let index = index.unwrap_or(self.0.len());
        if index == self.0.len() {
            self.0.push(FlawTally {
                flaw,
                count: 0,
                places: Vec::new(),
            });
        }
        &mut self.0[index]
    }
}

fn flaw_of_path(path: &Element) -> Option<Flaw> {
    let has_length = path.points.iter().any(|point| *point != path.points[0]);
    let overhang: i64 = path.doubled_extensions().iter().sum();
    let is_dot = overhang > 0;
    (path.width == 0 || !(has_length || is_dot)).then_some(Flaw::DegeneratePath)
}

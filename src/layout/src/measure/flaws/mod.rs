//! Finds the flaws of single elements while a file is scanned. `findings` later reports them.

mod crossing;
mod off_grid;
mod winding;

use crate::element::{Corners, Element, Kind};
use crate::format::FileFormat;
use crate::measure::geometry::{Bounds, Position};
use crate::measure::grid::Grid;
use crate::measure::shapes::rectangles_of_path;
use crate::unit::Unit;
use crossing::{CrossingTest, PolygonClass};
use dicegrid_model::{FEMTOMETRES_IN_NM, Layer, Nm};
use off_grid::CopyCounter;

/// The most points that one GDSII record holds, the closing point included.
const POINTS_IN_RECORD: usize = 8_191;
/// The most places that a cell keeps for each kind of flaw. It is low so that a finding shows
/// several cells.
const PLACES_IN_CELL: usize = 10;
/// The most places that a file keeps in all. Beyond that, a cell keeps only its first of each kind.
const PLACES_IN_FILE: usize = 100_000;

/// Something doubtful about an element that does not keep it off a mask.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Flaw {
    /// A polygon without area.
    DegeneratePolygon,
    /// A path without width or without length.
    DegeneratePath,
    /// An OASIS circle without radius.
    DegenerateCircle,
    /// A GDSII polygon that does not end at its first point.
    Open,
    /// A polygon that crosses itself.
    SelfCrossing,
    /// A polygon for which the test for crossings gave up.
    Tangled,
    /// A polygon that takes more than one XY record of GDSII.
    LongPolygon,
    /// A path that takes more than one XY record of GDSII.
    LongPath,
    /// A shape or placement that is off the manufacturing grid.
    OffGrid,
}

/// The flaws of one cell's own elements, with one entry for each kind that occurs.
#[derive(Debug, Default)]
pub struct Flaws(pub Vec<FlawTally>);

/// The occurrences of one kind of flaw in one cell.
#[derive(Debug)]
pub struct FlawTally {
    pub flaw: Flaw,
    pub count: u64,
    /// The layer and bounding box of the first few occurrences. A placement has no layer.
    pub places: Vec<(Option<Layer>, Bounds)>,
}

/// The finder of flaws in the elements of one file.
pub struct Examiner {
    grid: Grid,
    /// Whether the format repeats a polygon's first point at its end. OASIS leaves the last edge
    /// implicit.
    states_closing_point: bool,
    crossing_test: CrossingTest,
    copy_counter: CopyCounter,
    /// The number of places kept so far, in all cells.
    places: usize,
}

impl Examiner {
    /// Creates an examiner for a file of this format and unit. `snap` is the manufacturing grid.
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

    /// Checks that a placement and its copies are on the grid.
    pub fn check_placement(&mut self, element: &Element, flaws: &mut Flaws) {
        let origin = element.points[0];
        if !self.grid.contains_points(&[origin]) || !self.grid.contains_copies(element) {
            self.note_off_grid(element, Bounds::from([origin; 2]), flaws);
        }
    }

    /// Notes a circle without radius.
    pub fn note_empty_circle(&mut self, circle: &Element, flaws: &mut Flaws) {
        let centre = Bounds::from([circle.points[0]; 2]);
        self.note(Flaw::DegenerateCircle, circle, centre, flaws);
    }

    /// Checks an axis-aligned rectangle. Most shapes are these, so they get this fast path.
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

    /// Checks a path, or a polygon of any form.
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

    /// Checks how a polygon's points are stored: that they are closed, and fit one record.
    fn check_storage(&mut self, polygon: &Element, bounds: Bounds, flaws: &mut Flaws) {
        let is_closed = polygon.points.first() == polygon.points.last();
        if self.states_closing_point && !is_closed {
            self.note(Flaw::Open, polygon, bounds, flaws);
        }
        if polygon.is_split || polygon.points.len() + usize::from(!is_closed) > POINTS_IN_RECORD {
            self.note(Flaw::LongPolygon, polygon, bounds, flaws);
        }
    }

    /// Notes an element that is off the grid. Of a repeated element, only those copies count that
    /// are off the grid themselves.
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
                self.note_place(element, bounds, offset, tally);
            }
        }
    }

    /// Notes a flaw in all copies of an element. It is inlined because every shape comes here in a
    /// file that is drawn on another grid.
    #[inline(always)]
    fn note(&mut self, flaw: Flaw, element: &Element, bounds: Bounds, flaws: &mut Flaws) {
        let tally = flaws.tally_of(flaw);
        tally.count = tally.count.saturating_add(element.copies());
        self.note_place(element, bounds, [0.0; 2], tally);
    }

    /// Keeps the place of a flaw in the copy at `offset`, if the limits on places allow it.
    #[inline(always)]
    fn note_place(
        &mut self,
        element: &Element,
        bounds: Bounds,
        offset: Position,
        tally: &mut FlawTally,
    ) {
        let has_room = tally.places.len() < PLACES_IN_CELL && self.places < PLACES_IN_FILE;
        if has_room || tally.places.is_empty() {
            self.places += 1;
            let layer = (!element.is_placement()).then_some(element.layer);
            tally.places.push((
                layer,
                drawn_bounds(element, bounds).swept(&Bounds::at(offset)),
            ));
        }
    }
}

impl Flaws {
    /// Returns the entry for a kind of flaw, and creates it if there is none.
    #[inline(always)]
    fn tally_of(&mut self, flaw: Flaw) -> &mut FlawTally {
        let index = self.0.iter().position(|tally| tally.flaw == flaw);
        let index = index.unwrap_or(self.0.len());
        if index == self.0.len() {
            // A million cells may each have one flaw in one place, so no room is kept for more.
            self.0.reserve_exact(1);
            self.0.push(FlawTally {
                flaw,
                count: 0,
                places: Vec::with_capacity(1),
            });
        }
        &mut self.0[index]
    }
}

/// Returns the box around what an element draws. For a path, `bounds` is only an estimate that takes
/// no account of its ends, so its box is found anew.
#[cold]
fn drawn_bounds(element: &Element, bounds: Bounds) -> Bounds {
    if element.kind != Kind::Path {
        return bounds;
    }
    let spine = element.points.iter().map(|point| point.map(f64::from));
    Bounds::around(rectangles_of_path(element, spine.collect()).concat())
}

/// Returns the flaw of a path that draws nothing. One of no length still draws a dot if its ends
/// are extended.
fn flaw_of_path(path: &Element) -> Option<Flaw> {
    let has_length = path.points.iter().any(|point| *point != path.points[0]);
    let overhang: i64 = path.doubled_extensions().iter().sum();
    let is_dot = overhang > 0;
    (path.width == 0 || !(has_length || is_dot)).then_some(Flaw::DegeneratePath)
}

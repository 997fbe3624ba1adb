//! Finds the arrays of dummy fill for one layer.
//!
//! The squares lie on a lattice, or with a stagger on two: one for the even rows and one for the odd.
//! For each lattice:
//!
//! 1. Turn each obstacle into the block of columns and rows whose squares would come too near it.
//! 2. Divide the other columns and rows into rectangles (`free_area`). Each is one array.

use super::Place;
use super::free_area::free_rectangles;
use dicegrid_model::{Axis, DicingMark, DummyFill, FilledLayer, Nm, Point, Rect, Size, Workpiece};

/// The most columns or rows of an array in GDSII.
const LONGEST_ARRAY: Nm = i16::MAX as Nm;

/// Returns the arrays that fill a workpiece's plate, and what they come to. `frame` has boxes around
/// the frame's shapes.
pub fn arrays(
    workpiece: Workpiece,
    rules: &DummyFill,
    frame: &[Rect],
) -> (Vec<Place>, FilledLayer) {
    let area = workpiece
        .plate
        .outline()
        .grown(-rules.distance_from_outline());
    let obstacles = obstacles(workpiece, rules)
        .into_iter()
        .chain(frame.iter().copied());
    let blocked = Vec::from_iter(obstacles.map(|obstacle| obstacle.grown(rules.clearance)));

    let lattice = |origin, row_pitch| Lattice {
        origin,
        pitch: Size::new(rules.pitch, row_pitch),
        side: rules.size,
    };
    let lattices = match rules.shift(workpiece.job.rules.snap) {
        0 => vec![lattice(Point::default(), rules.pitch)],
        shift => [Point::default(), Point::new(shift, rules.pitch)]
            .map(|origin| lattice(origin, 2 * rules.pitch))
            .into(),
    };
    let mut places = Vec::new();
    for lattice in lattices {
        let blocks = blocked.iter().map(|&rect| lattice.squares_on(rect));
        for block in free_rectangles(lattice.squares_within(area), blocks) {
            lattice.add_arrays(block, &mut places);
        }
    }

    let free = free_rectangles(area, blocked);
    let filled = FilledLayer {
        squares: places
            .iter()
            .map(|it| (it.counts[0] * it.counts[1]) as u64)
            .sum(),
        area_um2: free.iter().map(|rect| rect.size().area()).sum::<i128>() as f64 / 1e6,
    };
    (places, filled)
}

/// Lists what fill keeps clear of, but for the frame. Labels lie within their dies.
fn obstacles(workpiece: Workpiece, rules: &DummyFill) -> Vec<Rect> {
    let mut obstacles = Vec::from_iter(workpiece.plate.dies.iter().map(|die| die.outline));
    obstacles.extend(
        workpiece
            .dicing_marks()
            .into_iter()
            .flat_map(DicingMark::lines),
    );
    obstacles.extend(workpiece.wafer_marks_on_plate());
    if rules.clears_lanes {
        obstacles.extend(workpiece.lanes());
    }
    obstacles
}

/// Squares at even distances. Its blocks of squares are [`Rect`]s of columns and rows, from the first
/// up to one beyond the last.
struct Lattice {
    /// The lower left corner of the square in column 0 and row 0.
    origin: Point,
    pitch: Size,
    side: Nm,
}

impl Lattice {
    /// Returns the last column or row whose square starts at or before `position`.
    fn index_at(&self, axis: Axis, position: Nm) -> Nm {
        (position - self.origin.on(axis)).div_euclid(self.pitch.on(axis))
    }

    /// Returns the block of the squares that lie wholly within a rectangle.
    fn squares_within(&self, Rect { min, max }: Rect) -> Rect {
        let [left, bottom] = Axis::BOTH.map(|axis| self.index_at(axis, min.on(axis) - 1) + 1);
        let [right, top] = Axis::BOTH.map(|axis| self.index_at(axis, max.on(axis) - self.side) + 1);
        Rect::of_sides([left, bottom, right, top])
    }

    /// Returns the block of the squares that overlap a rectangle. One that fits between two squares
    /// takes the square before it, so that no array spans it.
    fn squares_on(&self, Rect { min, max }: Rect) -> Rect {
        let [[left, right], [bottom, top]] = Axis::BOTH.map(|axis| {
            let first = self.index_at(axis, min.on(axis) - self.side) + 1;
            let end = self.index_at(axis, max.on(axis) - 1) + 1;
            [first.min(end - 1), end]
        });
        Rect::of_sides([left, bottom, right, top])
    }

    /// Appends the arrays for a block of squares.
    fn add_arrays(&self, Rect { min, max }: Rect, places: &mut Vec<Place>) {
        for row in (min.y..max.y).step_by(LONGEST_ARRAY as usize) {
            for column in (min.x..max.x).step_by(LONGEST_ARRAY as usize) {
                places.push(Place {
                    origin: self.origin
                        + Point::new(column * self.pitch.width, row * self.pitch.height),
                    quarter_turns: 0,
                    counts: [max.x - column, max.y - row].map(|count| count.min(LONGEST_ARRAY)),
                    pitch: self.pitch,
                });
            }
        }
    }
}

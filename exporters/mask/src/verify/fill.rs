//! Holds a mask's arrays of dummy fill against the job's rules. It does not work the fill out again.

use crate::additions::Place;
use crate::additions::free_area::free_rectangles;
use dicegrid_model::{DicingMark, DummyFill, Nm, Point, Rect, Size, Workpiece, grouped};
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

/// Returns the box around the squares of an array.
pub fn extent_of(array: &Place, rules: &DummyFill) -> Rect {
    let [columns, rows] = array.counts;
    let between = Size::new(
        (columns - 1) * array.pitch.width,
        (rows - 1) * array.pitch.height,
    );
    Rect::at(array.origin, between + Size::new(rules.size, rules.size))
}

/// Returns the first fault of the arrays for the job's entry of this index, as the rest of a sentence.
pub fn fault(workpiece: Workpiece, index: usize, arrays: &[Place]) -> Option<String> {
    let Workpiece { job, plate, .. } = workpiece;
    let rules = &job.rules.mask.dummy_fill[index];
    let shift = rules.shift(job.rules.snap);
    let obstacles = obstacles(workpiece, rules);
    let area = plate.outline().grown(-rules.distance_from_outline());

    // The squares of the even rows and those of the odd ones, as blocks of columns and rows.
    let mut blocks = [Vec::new(), Vec::new()];
    for array in arrays {
        let extent = extent_of(array, rules);
        let Some((parity, block)) = block_of(array, rules.pitch, shift) else {
            return Some(format!("is off its pitch from {extent}"));
        };
        blocks[parity].push(block);
        if !area.contains(extent) {
            return Some(format!("comes too near the plate's outline from {extent}"));
        }
        let near = extent.grown(rules.clearance);
        let mut met = obstacles.locate_in_envelope_intersecting(AABB::from_corners(
            position(near.min),
            position(near.max),
        ));
        if let Some(obstacle) = met.find(|it| it.data.0.overlaps(near)) {
            return Some(format!("comes too near {} from {extent}", obstacle.data.1));
        }
    }
    let squares: i128 = blocks
        .iter()
        .flatten()
        .map(|block| block.size().area())
        .sum();
    if squares != blocks.iter().map(|blocks| area_of_union(blocks)).sum() {
        return Some("has some squares twice".into());
    }
    let stated = plate
        .dummy_fill
        .get(index)
        .map_or(0, |filled| filled.squares);
    let differs = squares != i128::from(stated);
    differs.then(|| {
        format!(
            "has {} squares, but result.json says {}",
            grouped(squares),
            grouped(stated)
        )
    })
}

/// Returns whether an array lies in the even or the odd rows, and its columns and rows among those.
/// Without a stagger, all rows count as even. Returns `None` if it is off the lattice.
fn block_of(array: &Place, pitch: Nm, shift: Nm) -> Option<(usize, Rect)> {
    let lattice = Size::new(pitch, if shift == 0 { pitch } else { 2 * pitch });
    let is_odd = array.origin.y % lattice.height != 0;
    let Point { x, y } = array.origin
        - if is_odd {
            Point::new(shift, pitch)
        } else {
            Point::default()
        };
    let [columns, rows] = array.counts;
    let is_on_lattice = x % lattice.width == 0
        && y % lattice.height == 0
        && (columns == 1 || array.pitch.width == lattice.width)
        && (rows == 1 || array.pitch.height == lattice.height)
        && array.quarter_turns == 0;
    let first = Point::new(x / lattice.width, y / lattice.height);
    is_on_lattice.then(|| {
        (
            usize::from(is_odd),
            Rect::at(first, Size::new(columns, rows)),
        )
    })
}

fn area_of_union(rects: &[Rect]) -> i128 {
    let around = rects
        .iter()
        .copied()
        .reduce(Rect::around)
        .unwrap_or_default();
    let free = free_rectangles(around, rects.iter().copied());
    around.size().area() - free.iter().map(|rect| rect.size().area()).sum::<i128>()
}

/// An obstacle's box, with what a message calls it.
type Obstacle = GeomWithData<Rectangle<[f64; 2]>, (Rect, &'static str)>;

/// Collects what the fill must keep clear of, but for the frame.
fn obstacles(workpiece: Workpiece, rules: &DummyFill) -> RTree<Obstacle> {
    let dies = workpiece.plate.dies.iter().map(|die| die.outline);
    let dicing_marks = workpiece
        .dicing_marks()
        .into_iter()
        .flat_map(DicingMark::lines);
    let lanes = workpiece.lanes().into_iter().filter(|_| rules.clears_lanes);
    let kinds = [
        ("a die", Vec::from_iter(dies)),
        ("a dicing mark", dicing_marks.collect()),
        ("a mark", workpiece.wafer_marks_on_plate()),
        ("a cut", lanes.collect()),
    ];
    let mut obstacles = Vec::new();
    for (what, rects) in kinds {
        let entry = |rect: Rect| {
            Obstacle::new(
                Rectangle::from_corners(position(rect.min), position(rect.max)),
                (rect, what),
            )
        };
        obstacles.extend(rects.into_iter().map(entry));
    }
    RTree::bulk_load(obstacles)
}

fn position(Point { x, y }: Point) -> [f64; 2] {
    [x as f64, y as f64]
}

//! Turns a grid on the wafer into a finished plate, which is exposed in one shot.
//!
//! 1. Assign dies to the cells, by `orders/allocation.rs` without its short cuts.
//! 2. Cut off the outer lines that hold no die, and shrink the outermost ones to their dies.
//! 3. Put each die in the lower left of its cell if it is good there, and else in the corner that
//!    faces the wafer's centre.
//! 4. Pad the plate, and check that it still keeps the job's rules.

use super::cells::{Cells, PlacedGrid};
use super::usable_area::{PlacedLine, UsableArea};
use crate::orders::allocation::Allocator;
use crate::orders::kinds::Orientation;
use crate::orders::problem::OrderProblem;
use dicegrid_model::{Axis, Grid, Nm, Placement, Plate, Point, Rect};
use std::collections::BTreeMap;

/// A die that has been assigned to a cell.
struct AssignedDie<'a> {
    orientation: &'a Orientation,
    /// The cell's column and row.
    at: [usize; 2],
    /// Whether the die only fills a cell that would be empty.
    is_spare: bool,
}

/// Builds the plate of a grid. Returns `None` if a required copy does not fit, or the padded plate
/// breaks a rule.
pub fn plate_of(problem: &OrderProblem, grid: &PlacedGrid) -> Option<Plate> {
    let mut cells = Cells::default();
    let area = UsableArea::new(problem);
    let assigned = assign_dies(&area, grid, &mut cells)?;
    let [xs, ys] = [0, 1].map(|axis| borders(&cells.lines[axis], &assigned, axis));

    // Place the dies, relative to the plate's lower left corner.
    let origin = Point::new(*xs.values().next()?, *ys.values().next()?);
    let mut dies = Vec::new();
    for die in &assigned {
        let mut corner = Point::new(xs[&die.at[0]], ys[&die.at[1]]);
        if !area.holds(die.orientation, corner) {
            corner = cells.inner_corner(die.orientation, die.at);
        }
        let mut placed = problem.place(die.orientation, corner - origin);
        placed.spare = die.is_spare;
        dies.push(placed);
    }

    // Build the plate, with its shot and its cuts.
    let [columns, rows] = [xs, ys].map(|borders| {
        let borders: Vec<Nm> = borders.into_values().collect();
        borders.windows(2).map(|pair| pair[1] - pair[0]).collect()
    });
    let mut plate = problem.padded_plate(Grid { columns, rows }, dies)?;
    let map = plate.map_of_one_shot(problem.wafer, origin);
    let wafers = map.load(problem.job).ceil() as u64;
    plate.saw_along_grid(problem.job, map, wafers);

    // Padding may have taken a slot that the search did not count, or moved a die.
    let rules = &problem.job.rules;
    let fits_the_saw =
        |axis| !rules.saw.slots_are_given || plate.slots(axis) <= rules.saw.slots as usize;
    let half_street = rules.street.half();
    let is_good = |placed: &Placement| {
        let die = placed.outline.moved(origin);
        let with_street = Rect::between(die.min - half_street, die.max + half_street);
        problem.wafer.holds(die) && !rules.has_mark_on(with_street)
    };
    (Axis::BOTH.into_iter().all(fits_the_saw) && plate.dies.iter().all(is_good)).then_some(plate)
}

/// Lays the grid out in `cells`, and assigns dies to them. Returns `None` if a required copy gets
/// no cell, or a die fails the exact test in its cell.
fn assign_dies<'a>(
    area: &UsableArea<'a>,
    grid: &PlacedGrid,
    cells: &mut Cells,
) -> Option<Vec<AssignedDie<'a>>> {
    // Decide how many cells of each pool each kind gets.
    let problem = area.problem;
    let mut allocator = Allocator::default();
    cells.lay_out(area, grid, &mut allocator.flow);
    let chips = vec![1.0; problem.kinds.len()];
    let is_feasible = allocator.allocate_all(&problem.kinds, &chips);
    is_feasible.then_some(())?;
    // The copies of a kind beyond this number are spares.
    let mut regular = allocator.flow.held.clone();
    if problem.job.rules.fill {
        allocator.allocate_spares(problem);
    }

    // Give each copy one cell of its pool, and the first orientation that is good there.
    let mut assigned = Vec::new();
    for (pool, its_cells) in cells.by_pool(area).into_iter().enumerate() {
        for (kind, at) in allocator.flow.holders(pool).zip(its_cells) {
            let ranks = [0, 1].map(|axis| grid.lines[axis][at[axis]]);
            let mut fitting = problem.fitting(kind, ranks);
            assigned.push(AssignedDie {
                orientation: fitting.find(|it| area.holds(it, cells.inner_corner(it, at)))?,
                at,
                is_spare: regular[kind] == 0,
            });
            regular[kind] = regular[kind].saturating_sub(1);
        }
    }
    Some(assigned)
}

/// Returns the plate's borders on one axis, from the start of the first line with a die to the end
/// of the last. Each border's key is the index of the line that starts there.
///
/// An outermost line often hangs far over the rim. It shrinks to its dies, unless it is as large as
/// its neighbour and so shares a slot of the saw with it.
fn borders(lines: &[PlacedLine], dies: &[AssignedDie], axis: usize) -> BTreeMap<usize, Nm> {
    let used = || dies.iter().map(|die| die.at[axis]);
    let first = used().min().unwrap_or(0);
    let last = used().max().unwrap_or(0);
    let mut borders: BTreeMap<_, _> = (first..=last).map(|i| (i, lines[i].start)).collect();
    borders.insert(last + 1, lines[last].end);

    let sides_in = |line: usize| {
        let in_line = dies.iter().filter(move |die| die.at[axis] == line);
        in_line.map(|die| die.orientation.side(axis))
    };
    if first == last || lines[first].size() != lines[first + 1].size() {
        let starts = sides_in(first).map(|side| lines[first].inner_start(side));
        borders.extend(starts.min().map(|start| (first, start)));
    }
    if first == last || lines[last].size() != lines[last - 1].size() {
        let ends = sides_in(last).map(|side| lines[last].inner_start(side) + side);
        borders.extend(ends.max().map(|end| (last + 1, end)));
    }
    borders
}

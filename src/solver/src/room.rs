//! Finds the room that is left to sell: the largest further dies that a finished packing could take
//! without moving a copy that the orders need, and without another wafer.
//!
//! 1. List the cells that are empty, or hold a spare or a copy that the wafers do not need.
//! 2. Try a new column, a new row, and both, on the last plate. Longer shots give fewer chips, so
//!    bisection finds about the widest line at which the wafers still fill the orders.
//! 3. Keep the places that no other is larger than in both directions, the largest first.

use crate::common::{Amount, Criteria, Extent, greatest_passing};
use crate::tuning::room as tuning;
use crate::wafer::{self, EmptyCells};
use dicegrid_model::{
    Axis, Grid, Job, Monitor, Nm, Objective, Packing, Plate, Rect, Result, Room, Size, floor_to,
};
use std::cmp::Reverse;

/// Returns the largest further dies, by the steps above.
pub fn find(
    job: &Job,
    packing: &Packing,
    objective: &dyn Objective,
    monitor: &dyn Monitor,
) -> Result<Vec<Room>> {
    let mut rooms = Vec::new();
    for (plate, number) in packing.plates.iter().zip(1..) {
        let mut cells = free_cells(job, plate, tuning::MOST_CELLS / packing.plates.len());
        if number == packing.plates.len() {
            let lines = NewLines {
                job,
                packing,
                plate,
                criteria: Criteria::of(job, objective),
                monitor,
            };
            cells.extend(lines.largest_cells());
        }
        rooms.extend(cells.into_iter().map(|cell| Room {
            plate: number,
            outline: job.rules.largest_die_in(cell),
        }));
    }
    monitor.check_running()?;

    let is_worth_selling = |room: &Room| tuning::SMALLEST_DIE.fits_in(room.outline.size());
    rooms.retain(is_worth_selling);
    rooms.sort_by_key(|room| Reverse(room.outline.size().area()));
    let mut largest: Vec<Room> = Vec::new();
    for room in rooms {
        let is_larger = |other: &Room| room.outline.size().fits_in(other.outline.size());
        if largest.len() < tuning::MOST_ROOMS && !largest.iter().any(is_larger) {
            largest.push(room);
        }
    }
    Ok(largest)
}

/// Lists the cells of a plate that a further die could take, and in which it would give a chip.
/// It looks at no more than `most_empty` empty cells.
fn free_cells(job: &Job, plate: &Plate, most_empty: usize) -> Vec<Rect> {
    let mut cells = Vec::from_iter(EmptyCells::at_most(job, plate, most_empty).smallest_first());
    let spares = plate
        .dies_in_cells(&job.rules)
        .filter(|(copy, _)| copy.spare);
    let Some(map) = &plate.shot_map else {
        cells.extend(spares.map(|(_, cell)| cell));
        return cells;
    };
    // Spares count towards the orders, so they may be needed like any other copy.
    let mut held = job.releasable_copies(plate);
    held.extend(spares.map(|(copy, cell)| (*copy, cell)));
    let is_only_plate = job.rules.max_plates.number() == 1;
    for (copy, cell) in held {
        let good = map.good.binary_search_by_key(&copy.die, |&(die, _)| die);
        let without = good.map_or(0, |index| map.good[index].1 - map.chips_at(copy.outline));
        let is_needed = match job.needed(&job.dies[copy.die]) {
            Some(needed) => !is_only_plate || without * plate.wafers_needed() < needed,
            None => without == 0,
        };
        if !is_needed {
            cells.push(cell);
        }
    }
    let gives_a_chip = |cell: &Rect| {
        let die = job.rules.largest_die_in(*cell);
        let is_good = |corner| {
            map.wafer.holds(die.moved(corner)) && !job.rules.has_mark_on(cell.moved(corner))
        };
        map.corners().any(is_good)
    };
    cells.retain(gives_a_chip);
    cells
}

/// The search for lines that the last plate of a packing can add at its right and its top.
struct NewLines<'a> {
    job: &'a Job,
    packing: &'a Packing,
    plate: &'a Plate,
    criteria: Criteria<'a>,
    monitor: &'a dyn Monitor,
}

impl NewLines<'_> {
    /// Returns the largest cell of a new column, that of a new row, and the cell in which both
    /// cross. A plate without a limit has none, since any die would fit it.
    fn largest_cells(&self) -> Vec<Rect> {
        let chips = self
            .plate
            .shot_map
            .as_ref()
            .map_or(0, |map| map.good_chips());
        let is_tried = self.job.rules.stepping && chips <= tuning::MOST_CHIPS;
        let Some(limit) = self.criteria.plate.filter(|_| is_tried) else {
            return Vec::new();
        };
        let Size { width, height } = limit - self.plate.size;
        let mut growths = vec![
            Size::new(width, 0),
            Size::new(0, height),
            Size::new(width, height),
        ];
        growths.sort();
        growths.dedup();
        growths
            .into_iter()
            .filter_map(|most| self.largest_cell(most))
            .collect()
    }

    /// Bisects for the largest part of this growth that the plate can take, and returns its cell.
    fn largest_cell(&self, most: Size) -> Option<Rect> {
        let all_steps = 1 << tuning::HALVINGS;
        let cell_for = |steps: i64| {
            let part = steps as f64 / all_steps as f64;
            let side = |length: Nm| floor_to((length as f64 * part) as Nm, self.criteria.snap);
            self.cell_in_grown_plate(Size::new(side(most.width), side(most.height)))
        };
        if let Some(cell) = cell_for(all_steps) {
            return Some(cell);
        }
        let mut best = None;
        greatest_passing(0, all_steps - 1, |steps| {
            let cell = cell_for(steps);
            best = cell.or(best);
            cell.is_some()
        });
        best
    }

    /// Adds a column and a row of these sizes, where they are not 0, and returns the largest new
    /// cell. Returns `None` if the plate then breaks a rule or needs another wafer.
    fn cell_in_grown_plate(&self, growth: Size) -> Option<Rect> {
        // A plate without a grid grows as if it were one cell.
        let mut grid = self.plate.grid.clone().unwrap_or(Grid {
            columns: vec![self.plate.size.width],
            rows: vec![self.plate.size.height],
        });
        let [xs, ys] = Axis::BOTH.map(|axis| {
            let new_line = Some(growth.on(axis)).filter(|&size| size > 0);
            grid.lines_mut(axis).extend(new_line);
            let borders = grid.borders(axis);
            let mut lines = borders.windows(2).map(|pair| [pair[0], pair[1]]);
            match new_line {
                Some(_) => lines.next_back(),
                None => lines.max_by_key(|[start, end]| end - start),
            }
        });
        let ([left, right], [bottom, top]) = (xs?, ys?);
        let cell = Rect::of_sides([left, bottom, right, top]);

        let criteria = Criteria {
            widening: Size::default(),
            ..self.criteria
        };
        let facts = self.plate.facts(self.job);
        let amount = Amount {
            dies: facts.dies,
            weight: facts.weight,
        };
        let extent = Extent::of_lines(&[grid.columns.clone(), grid.rows.clone()]);
        let is_allowed = growth != Size::default()
            && Size::new(criteria.min_index, criteria.min_index).fits_in(cell.size())
            && criteria.padded(grid.size()) == grid.size()
            && criteria.cost(extent, amount).is_finite();
        if !is_allowed {
            return None;
        }
        let grown = Plate {
            size: grid.size(),
            grid: self.plate.grid.as_ref().map(|_| grid),
            ..self.plate.clone()
        };
        self.needs_no_more_wafers(grown, cell).then_some(cell)
    }

    /// Whether the grown plate fills the orders with the same wafers, and a die in its new cell
    /// gives a chip.
    fn needs_no_more_wafers(&self, mut grown: Plate, cell: Rect) -> bool {
        let Some(wafer) = &self.job.rules.wafer else {
            return true;
        };
        let copies = self.packing.copies(self.job);
        let work = tuning::ROWS_FOR_AN_OFFSET;
        let stepped = wafer::step_plate(self.job, wafer, &mut grown, &copies, work, self.monitor);
        let die = self.job.rules.largest_die_in(cell);
        let gives_a_chip = grown
            .shot_map
            .as_ref()
            .is_some_and(|map| map.chips_at(die) > 0);
        stepped.is_ok() && gives_a_chip && grown.wafers_needed() <= self.plate.wafers_needed()
    }
}

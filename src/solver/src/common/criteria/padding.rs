//! Padding: making a grid larger than its dies need.
//!
//! There are two causes. An objective may pad the outline, for example to a size that is sold. The
//! other is the saw, which cannot make two cuts that are less than `saw.min_index` apart. A plate
//! is exposed many times on a wafer, each *shot* one *pitch* from the last, and both borders of
//! each are cut. So a grid that would leave less than `saw.min_index` of the pitch must fill the
//! pitch instead.
//!
//! Padding is monotone: of two grids, the larger is never the smaller once both are padded. So the
//! search and the bounds just use the padded size, from `Criteria::padded`. Only
//! `Criteria::padded_plate` decides which lines of a finished plate take the padding.

use super::Criteria;
use dicegrid_model::{
    Axis, Grid, GridFacts, Job, Nm, Placement, Plate, Point, Rules, Size, ceil_to, floor_to,
};

/// Returns the largest size that a grid may have in this room. Where the room is shorter than the
/// pitch, the grid must leave a gap of `saw.min_index` to the next shot.
pub fn longest_grid(room: Size, rules: &Rules) -> Size {
    let Some(pitch) = rules.pitch() else {
        return room;
    };
    let [width, height] = Axis::BOTH.map(|axis| match room.on(axis) < pitch.on(axis) {
        true => (pitch.on(axis) - rules.saw.min_index).clamp(0, room.on(axis)),
        false => room.on(axis),
    });
    Size::new(width, height)
}

impl Criteria<'_> {
    /// Returns a grid's size with its padding.
    ///
    /// Closing a gap can spoil the shape that the objective wants, so that is asked again. An
    /// objective that adds to every size, even to one of its own, is asked only once: a smaller
    /// grid would otherwise be padded twice, and overtake a larger one.
    pub fn padded(&self, grid: Size) -> Size {
        let padded = self.padded_for_objective(grid);
        let closed = self.with_gaps_closed(padded);
        let is_idempotent = || {
            let once = self.objective.pad(grid + self.margins);
            self.objective.pad(once) == once
        };
        match closed != padded && is_idempotent() {
            true => self.padded(closed),
            false => closed,
        }
    }

    /// Returns a grid's size with the objective's padding, rounded up to a multiple of `snap`.
    fn padded_for_objective(&self, grid: Size) -> Size {
        let outline = grid + self.margins;
        let Size { width, height } = self.objective.pad(outline);
        if Size::new(width, height) == outline {
            return grid;
        }
        Size::new(ceil_to(width, self.snap), ceil_to(height, self.snap)) - self.margins
    }

    /// Grows a grid to the pitch on each axis where the gap would be too narrow for the saw.
    fn with_gaps_closed(&self, grid: Size) -> Size {
        let Some(pitch) = self.pitch else {
            return grid;
        };
        let closed = |side: Nm, pitch: Nm| match (1..self.min_index).contains(&(pitch - side)) {
            true => pitch,
            false => side,
        };
        let width = closed(grid.width, pitch.width);
        Size::new(width, closed(grid.height, pitch.height))
    }

    /// Whether the padding on an axis needs an empty line, and that line would be too narrow for
    /// the saw or one too many for the objective.
    pub fn cannot_add_a_line(&self, padding: Size, axis: Axis, facts: GridFacts) -> bool {
        let with_lines = GridFacts {
            columns: facts.columns + u64::from(padding.width > 0),
            rows: facts.rows + u64::from(padding.height > 0),
            ..facts
        };
        self.pads_with_a_line
            && padding.on(axis) > 0
            && (padding.on(axis) < self.min_index || self.objective.cost(&with_lines).is_infinite())
    }

    /// Builds a plate from a grid and its dies, with the padding at its right and top.
    ///
    /// The last line grows, or an empty line is added if `pads_with_a_line` is set. Where no empty
    /// line can be added, the other lines grow instead. If they may not grow that much, the plate
    /// gets a line of at least `min_index` all the same, and may then be beyond its limits.
    /// `admits` detects that.
    pub fn padded_plate(&self, job: &Job, mut grid: Grid, mut dies: Vec<Placement>) -> Plate {
        dies.sort_unstable_by_key(|placed| (placed.die, placed.outline.min));
        let margins = job.rules.frame.margins;
        let mut plate = Plate::new(grid.clone(), margins);
        plate.dies = dies;
        let size = plate.size;
        let mut padded = self.padded(size);
        if padded == size {
            return plate;
        }
        let mut facts = plate.facts(job);
        facts.size = padded + self.margins;
        // The growth of each line of an axis. It is `None` if the padding goes elsewhere: either it
        // can have a line of its own, or the lines may not grow that much. The objective is asked
        // about that line at the first padded size, and `admits` judges the final one.
        let growth_of_lines = |grid: &Grid, dies: &[Placement], padding: Size, axis| {
            let is_needed = self.cannot_add_a_line(padding, axis, facts);
            is_needed.then(|| self.extra_widths(job, grid, dies, axis, padding.on(axis)))?
        };
        // Raise any padding that needs a line of its own, but is too narrow for the saw. That can
        // make the objective pad the other axis, so the first axis is looked at again.
        for axis in [Axis::X, Axis::Y, Axis::X] {
            let padding = padded - size;
            let is_narrow = (1..self.min_index).contains(&padding.on(axis));
            let needs_a_line = || growth_of_lines(&grid, &plate.dies, padding, axis).is_none();
            if self.pads_with_a_line && is_narrow && needs_a_line() {
                let more = ceil_to(self.min_index, self.snap) - padding.on(axis);
                let more = Point::along(axis, more);
                padded = self.padded(padded + Size::new(more.x, more.y));
            }
        }
        // Put the padding into the lines.
        let padding = padded - size;
        for axis in Axis::BOTH.into_iter().filter(|&axis| padding.on(axis) > 0) {
            if let Some(extra_widths) = growth_of_lines(&grid, &plate.dies, padding, axis) {
                widen(&mut grid, &mut plate.dies, axis, &extra_widths);
                continue;
            }
            let lines = grid.lines_mut(axis);
            match lines.last_mut() {
                Some(last) if !self.pads_with_a_line => *last += padding.on(axis),
                _ => lines.push(padding.on(axis)),
            }
        }
        let mut padded_plate = Plate::new(grid, margins);
        padded_plate.dies = plate.dies;
        padded_plate
    }

    /// Shares the padding among an axis's lines, the last one first, and returns each line's
    /// growth. Returns `None` if fixed lines and the dies' largest cells do not allow that much.
    fn extra_widths(
        &self,
        job: &Job,
        grid: &Grid,
        dies: &[Placement],
        axis: Axis,
        padding: Nm,
    ) -> Option<Vec<Nm>> {
        let lines = grid.lines(axis);
        let borders = grid.borders(axis);
        let mut extra_widths = vec![padding; lines.len()];
        extra_widths[..self.fixed_lines(axis as usize).len()].fill(0);
        for placed in dies {
            let line = placed.line(axis, &borders);
            let die = &job.dies[placed.die];
            let largest = job.rules.largest_cell_for(die, placed.turned);
            let room = floor_to(largest.on(axis) - lines[line], self.snap);
            extra_widths[line] = extra_widths[line].min(room);
        }
        let mut left = padding;
        for extra in extra_widths.iter_mut().rev() {
            *extra = left.min(*extra);
            left -= *extra;
        }
        (left == 0).then_some(extra_widths)
    }

    /// Whether a plate from `padded_plate` is within the limits, and allowed by the objective.
    pub fn admits(&self, job: &Job, plate: &Plate) -> bool {
        self.fits_plate(plate.size) && self.objective.cost(&plate.facts(job)).is_finite()
    }

    /// Returns tighter limits to search within, should the best plate fail to take its padding.
    /// They are shorter by `min_index`: first on both axes, then on each alone. The list is empty
    /// where no padding can be too narrow for a line of its own.
    pub fn limits_for_padding(&self) -> Vec<Size> {
        let can_fail = self.pads_with_a_line && self.min_index > 0;
        let Some(own) = self.plate.filter(|_| can_fail) else {
            return Vec::new();
        };
        let cut = self.min_index;
        let cuts = [Size::new(cut, cut), Size::new(cut, 0), Size::new(0, cut)];
        cuts.map(|cut| own - cut).to_vec()
    }
}

/// Makes each line of an axis wider by its extra width. The dies move with their cells.
fn widen(grid: &mut Grid, dies: &mut [Placement], axis: Axis, extra_widths: &[Nm]) {
    let old_borders = grid.borders(axis);
    for (line, extra) in grid.lines_mut(axis).iter_mut().zip(extra_widths) {
        *line += extra;
    }
    let new_borders = grid.borders(axis);
    for placed in dies {
        let line = placed.line(axis, &old_borders);
        let shift = new_borders[line] - old_borders[line];
        placed.outline = placed.outline.moved(Point::along(axis, shift));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use dicegrid_model::{GoalKind, Objective};

    struct AddsABorder(GoalKind);

    impl Objective for AddsABorder {
        fn goal(&self) -> &GoalKind {
            &self.0
        }

        fn cost(&self, grid: &GridFacts) -> f64 {
            grid.size.area() as f64
        }

        fn pad(&self, size: Size) -> Size {
            size + Size::new(10, 10)
        }
    }

    #[test]
    fn a_border_is_added_once_where_a_gap_is_closed() {
        let objective = AddsABorder(GoalKind::default());
        let mut criteria = Criteria::of(&Job::default(), &objective);
        criteria.snap = 1;
        criteria.min_index = 5;
        criteria.pitch = Some(Size::new(100, 100));
        let widths = [85, 87, 90].map(|width| criteria.padded(Size::new(width, 50)).width);
        assert_eq!(widths, [95, 100, 100]);
    }
}

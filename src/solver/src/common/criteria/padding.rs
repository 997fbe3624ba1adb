//! How a grid is made larger than its dies need.
//!
//! There are two causes. An objective may pad the outline. And both borders of a grid are cut, so
//! the gap between two shots is a step of the saw: a grid that would leave less than
//! `saw.min_index` of the pitch must fill the pitch instead. Of two grids, the larger is never the
//! smaller once both are padded, so the search and the bounds take padding as part of a size.

use super::Criteria;
use dicegrid_model::{
    Axis, Grid, GridFacts, Job, Nm, Placement, Plate, Point, Rules, Size, ceil_to, floor_to,
};

/// The most that a grid may measure in this room. Where the room is shorter than the pitch, the
/// grid must leave a gap of `saw.min_index` to the next shot.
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
    /// What a grid of this size measures with its padding.
    pub fn padded(&self, grid: Size) -> Size {
        let padded = self.padded_for_objective(grid);
        match self.with_gaps_closed(padded) {
            closed if closed == padded => padded,
            closed => self.padded(closed),
        }
    }

    fn padded_for_objective(&self, grid: Size) -> Size {
        let outline = grid + self.margins;
        let Size { width, height } = self.objective.pad(outline);
        if Size::new(width, height) == outline {
            return grid;
        }
        Size::new(ceil_to(width, self.snap), ceil_to(height, self.snap)) - self.margins
    }

    fn with_gaps_closed(&self, grid: Size) -> Size {
        let Some(pitch) = self.pitch else {
            return grid;
        };
        let closed = |side: Nm, pitch: Nm| match (1..self.min_index).contains(&(pitch - side)) {
            true => pitch,
            false => side,
        };
        Size::new(
            closed(grid.width, pitch.width),
            closed(grid.height, pitch.height),
        )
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

    /// Puts the padding at the plate's right and top. Where no empty line can be added for it, the
    /// other lines grow instead. If they may not grow that much, it gets a line of at least
    /// `min_index` all the same, and the plate may then be beyond its limits.
    pub fn padded_plate(&self, job: &Job, mut grid: Grid, mut dies: Vec<Placement>) -> Plate {
        dies.sort_unstable_by_key(|placed| (placed.die, placed.outline.min));
        let margins = job.rules.frame.margins;
        let mut plate = Plate {
            dies,
            ..Plate::new(grid.clone(), margins)
        };
        let size = plate.size;
        let mut padded = self.padded(size);
        if padded == size {
            return plate;
        }
        let facts = GridFacts {
            size: padded + self.margins,
            ..plate.facts(job)
        };
        let extra_widths = |grid: &Grid, dies: &[Placement], padding: Size, axis| {
            let is_needed = self.cannot_add_a_line(padding, axis, facts);
            is_needed.then(|| self.extra_widths(job, grid, dies, axis, padding.on(axis)))?
        };
        // A wider line on one axis can make the objective pad the other.
        for axis in [Axis::X, Axis::Y, Axis::X] {
            let padding = padded - size;
            let is_narrow = (1..self.min_index).contains(&padding.on(axis));
            if self.pads_with_a_line
                && is_narrow
                && extra_widths(&grid, &plate.dies, padding, axis).is_none()
            {
                let more = ceil_to(self.min_index, self.snap) - padding.on(axis);
                let more = Point::along(axis, more);
                padded = self.padded(padded + Size::new(more.x, more.y));
            }
        }
        let padding = padded - size;
        for axis in Axis::BOTH.into_iter().filter(|&axis| padding.on(axis) > 0) {
            if let Some(extra_widths) = extra_widths(&grid, &plate.dies, padding, axis) {
                widen(&mut grid, &mut plate.dies, axis, &extra_widths);
                continue;
            }
            let lines = grid.lines_mut(axis);
            match lines.last_mut() {
                Some(last) if !self.pads_with_a_line => *last += padding.on(axis),
                _ => lines.push(padding.on(axis)),
            }
        }
        Plate {
            dies: plate.dies,
            ..Plate::new(grid, margins)
        }
    }

    /// Shares the padding among the lines, the last one first. Gives nothing if they cannot grow by
    /// that much.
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
            let largest = job
                .rules
                .largest_cell_for(&job.dies[placed.die], placed.turned);
            extra_widths[line] =
                extra_widths[line].min(floor_to(largest.on(axis) - lines[line], self.snap));
        }
        let mut left = padding;
        for extra in extra_widths.iter_mut().rev() {
            *extra = left.min(*extra);
            left -= *extra;
        }
        (left == 0).then_some(extra_widths)
    }

    /// Whether a plate that `pad` has been given is within the limits.
    pub fn admits(&self, job: &Job, plate: &Plate) -> bool {
        self.fits_plate(plate.size) && self.objective.cost(&plate.facts(job)).is_finite()
    }

    /// Tighter limits to search within, should the best plate fail to take its padding. They are
    /// shorter by `min_index`: first on both axes, then on each alone. There are none where
    /// padding cannot fail.
    pub fn limits_for_padding(&self) -> Vec<Size> {
        let Some(own) = self
            .plate
            .filter(|_| self.pads_with_a_line && self.min_index > 0)
        else {
            return Vec::new();
        };
        let shorter = own - Size::new(self.min_index, self.min_index);
        vec![
            shorter,
            Size::new(shorter.width, own.height),
            Size::new(own.width, shorter.height),
        ]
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

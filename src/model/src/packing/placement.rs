//! Placements, which say where the dies lie on a plate.

use crate::{Axis, Job, Nm, Point, Rect};

/// One copy of a die at its place on a plate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Placement {
    /// The die's index in the job.
    pub die: usize,
    /// The die's edges, without any street, in the plate's coordinates.
    pub outline: Rect,
    /// Whether the die is turned 90° anticlockwise.
    pub turned: bool,
    /// Whether this is a copy beyond the die's count, in a cell that would be empty.
    pub spare: bool,
}

impl Placement {
    /// The index of the column or row that holds the die, given a grid's `borders` on that axis.
    pub fn line(&self, axis: Axis, borders: &[Nm]) -> usize {
        borders.partition_point(|&border| border <= self.outline.min.on(axis)) - 1
    }

    /// The distance on one axis from the die to the nearer border of its cell.
    pub fn clearance(&self, cell: Rect, axis: Axis) -> Nm {
        let below = self.outline.min - cell.min;
        let above = cell.max - self.outline.max;
        below.on(axis).min(above.on(axis))
    }
}

impl Job {
    /// Places a copy of the die of this index in a cell whose lower left corner is `corner`. The
    /// die lies half a street from that corner.
    pub fn place(&self, die: usize, turned: bool, corner: Point) -> Placement {
        let size = self.dies[die].size.turned(turned);
        Placement {
            die,
            outline: Rect::at(corner + self.rules.inset(), size),
            turned,
            spare: false,
        }
    }
}

/// Counts the placements of each die of the job.
pub fn copies_among<'a>(job: &Job, placements: impl Iterator<Item = &'a Placement>) -> Vec<u64> {
    let mut copies = vec![0; job.dies.len()];
    for placement in placements {
        copies[placement.die] += 1;
    }
    copies
}

//! Segments, which are the cuts that do not cross the whole workpiece: those within blocks, and the
//! lanes of `dicing: free`. A segment is given by its centre line, as a rectangle without width.

use super::block::{Block, MountedBlock};
use super::workpiece::Workpiece;
use crate::{Axis, Nm, Point, Rect};

impl Workpiece<'_> {
    /// Lists the workpiece's segments. A wafer has those of its good chips, and of the blocks that are
    /// mounted.
    pub fn segments(self) -> Vec<Rect> {
        if self.job.rules.has_lanes() {
            return lanes_around(self.good_chips().map(|chip| chip.piece));
        }
        let mounted = self.mounted_blocks().into_iter();
        let cuts =
            |(it, cell): (MountedBlock, Rect)| cuts_within(&self.plate.blocks[it.block], cell);
        mounted.flat_map(cuts).collect()
    }

    /// Lists the centre line of each cut and each segment, with the number of wafers on which it is made.
    /// Cuts that miss the silicon are left out.
    pub fn centre_lines(self) -> Vec<(Rect, u64)> {
        let mut lines = Vec::new();
        for axis in Axis::BOTH {
            let cuts = self.cuts(axis).into_iter();
            lines.extend(cuts.map(|at| line(axis, at, self.ends_of_cut(axis, at))));
        }
        lines.retain(|line| line.min != line.max);
        if self.job.rules.has_lanes() {
            lines.extend(self.segments());
        }
        let mut lines = Vec::from_iter(lines.into_iter().map(|line| (line, self.wafers())));
        for (mounted, cell) in self.mounted_blocks() {
            let cuts = cuts_within(&self.plate.blocks[mounted.block], cell);
            lines.extend(cuts.map(|cut| (cut, mounted.wafers)));
        }
        lines
    }

    /// Lists what each cut and each segment of the plate takes away. That reaches half a kerf beyond its
    /// ends.
    pub fn lanes(self) -> Vec<Rect> {
        let centre_lines = self.plate_alone().centre_lines().into_iter();
        let kerf = self.job.rules.kerf();
        let lane = |(Rect { min, max }, _)| Rect {
            min: min - Point::new(kerf / 2, kerf / 2),
            max: max + Point::new(kerf - kerf / 2, kerf - kerf / 2),
        };
        centre_lines.map(lane).collect()
    }
}

/// Returns the line at a position on an axis, which runs between two ends on the other axis.
fn line(axis: Axis, at: Nm, ends: [Nm; 2]) -> Rect {
    let [min, max] = ends.map(|end| Point::along(axis, at) + Point::along(axis.other(), end));
    Rect { min, max }
}

/// Lists the own cuts of a block that has this cell.
fn cuts_within(block: &Block, cell: Rect) -> impl Iterator<Item = Rect> {
    Axis::BOTH.into_iter().flat_map(move |axis| {
        let ends = [0, cell.size().on(axis.other())];
        let cuts = block.cuts(axis).into_iter();
        cuts.map(move |at| line(axis, at, ends).moved(cell.min))
    })
}

/// Returns the sides of the pieces, with those joined that lie on one line and touch or overlap. The
/// upright ones come first, from the left, and then the level ones from the bottom.
fn lanes_around(pieces: impl Iterator<Item = Rect>) -> Vec<Rect> {
    let pieces = Vec::from_iter(pieces);
    let mut lanes = Vec::new();
    for axis in Axis::BOTH {
        let sides_of = |&Rect { min, max }: &Rect| {
            let ends = [min, max].map(|corner| corner.on(axis.other()));
            [min, max].map(|corner| (corner.on(axis), ends))
        };
        let mut sides = Vec::from_iter(pieces.iter().flat_map(sides_of));
        sides.sort_unstable();
        sides.dedup_by(|(at, [start, end]), (lane_at, [_, lane_end])| {
            let continues_lane = at == lane_at && start <= lane_end;
            if continues_lane {
                *lane_end = Nm::max(*lane_end, *end);
            }
            continues_lane
        });
        lanes.extend(sides.into_iter().map(|(at, ends)| line(axis, at, ends)));
    }
    lanes
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn neighbours_share_a_lane_and_a_lane_ends_with_its_last_die() {
        let pieces = [[0, 0, 2, 3], [2, 0, 5, 1]].map(Rect::of_sides);
        let lanes = Vec::from_iter(
            lanes_around(pieces.into_iter())
                .into_iter()
                .map(Rect::sides),
        );
        let upright = [[0, 0, 0, 3], [2, 0, 2, 3], [5, 0, 5, 1]];
        let level = [[0, 0, 5, 0], [2, 1, 5, 1], [0, 3, 2, 3]];
        assert_eq!(lanes, [upright, level].concat());
    }
}

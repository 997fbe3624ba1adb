//! Chooses the crossings of a plate's streets that get a dicing mark.

use super::workpiece::Workpiece;
use crate::{Axis, DicingMark, Point, Rect};
use std::collections::BTreeMap;

impl Workpiece<'_> {
    /// Lists the dicing marks of the workpiece's plate, row by row. One grid across the wafer has none
    /// that would touch one of the wafer's own marks.
    pub fn dicing_marks(self) -> Vec<DicingMark> {
        let rules = &self.job.rules;
        let Some(dicing_marks) = &rules.mask.dicing_marks else {
            return Vec::new();
        };
        let [half_size, half_line] = dicing_marks.half_lengths(rules.street, rules.grid());
        let outline = self.plate.outline();
        let mark_at = |centre: Point| DicingMark {
            centre,
            extent: Rect::between(centre, centre)
                .grown(half_size)
                .within(outline),
            half_line,
        };
        // Without a grid, the only streets that are sure to cross are those along the plate's border.
        let [xs, ys] = Axis::BOTH.map(|axis| match &self.plate.grid {
            Some(grid) => grid.borders(axis),
            None => vec![0, self.plate.size.on(axis)],
        });
        let crossings = ys
            .iter()
            .flat_map(|&y| xs.iter().map(move |&x| Point::new(x, y)));
        let mut marks = Vec::from_iter(crossings.map(mark_at));

        let wafer_marks = self.wafer_marks_on_plate();
        marks.retain(|mark| {
            wafer_marks
                .iter()
                .all(|it| !it.grown(half_line).overlaps(mark.extent))
        });
        if !dicing_marks.only_at_ends {
            return marks;
        }
        // The streets of one grid run on beyond the rim, so they end where printing does.
        if let (Some(corner), Some(wafer)) = (self.corner_of_only_grid(), &rules.wafer) {
            let printed = rules.printed_part_of(wafer);
            marks.retain(|mark| {
                printed.holds(Rect::between(mark.centre, mark.centre).moved(corner))
            });
        }
        first_and_last_of_each_street(&marks)
    }

    /// Returns the outlines of the wafer's marks in the plate's coordinates, if one grid covers the
    /// wafer. A stepped plate is never exposed on a mark.
    pub fn wafer_marks_on_plate(self) -> Vec<Rect> {
        let Some(corner) = self.corner_of_only_grid() else {
            return Vec::new();
        };
        let marks = self.job.rules.marks.iter();
        marks
            .map(|mark| mark.outline().moved(Point::default() - corner))
            .collect()
    }

    /// Returns where the plate's origin lies on the wafer, unless the plate is stepped.
    fn corner_of_only_grid(self) -> Option<Point> {
        let map = self.plate.shot_map.as_ref();
        map.filter(|_| !self.job.rules.stepping)?.corners().next()
    }
}

/// Keeps the marks that are the first or the last on one of their two streets.
fn first_and_last_of_each_street(marks: &[DicingMark]) -> Vec<DicingMark> {
    let mut is_end = vec![false; marks.len()];
    for axis in Axis::BOTH {
        let mut ends = BTreeMap::new();
        for (index, mark) in marks.iter().enumerate() {
            let [_, last] = ends.entry(mark.centre.on(axis)).or_insert([index; 2]);
            *last = index;
        }
        for index in ends.into_values().flatten() {
            is_end[index] = true;
        }
    }
    let ends = marks.iter().zip(is_end).filter(|&(_, is_end)| is_end);
    ends.map(|(&mark, _)| mark).collect()
}

//! Groups the lines of a region, so that the Lagrangian relaxation (`mod.rs`) needs fewer
//! multipliers.
//!
//! A *group* is a run of neighbouring lines with similar ranges of ranks. The cells where a group
//! of columns crosses a group of rows form a *block*, and share their link multipliers. Each line
//! is given the range of its whole group. That only allows more grids, so the bound stays true.
//!
//! The groups of an axis come from agglomerative clustering:
//!
//! 1. Put neighbouring lines with equal ranges into one group.
//! 2. Merge the two neighbouring groups whose ranges that widens least.
//! 3. Repeat step 2 while the widening is slight, or there are too many groups.

use crate::common::Problem;
use crate::plate::proof::region::Region;
use crate::tuning::lagrangian::{MOST_GROUPS, SLIGHT_WIDENING};
use dicegrid_model::Nm;
use std::ops::Range;

/// Neighbouring lines of one axis that the relaxation treats alike.
#[derive(Clone, Debug)]
pub struct LineGroup {
    /// The positions of the lines on their axis.
    pub lines: Range<usize>,
    /// A range of ranks that includes the range of each of the lines.
    pub ranks: Range<usize>,
}

impl LineGroup {
    /// Returns the number of lines in the group.
    pub fn count(&self) -> f64 {
        self.lines.len() as f64
    }

    /// Returns the union with the next group, whose lines are smaller.
    fn merged(&self, next: &Self) -> Self {
        Self {
            lines: self.lines.start..next.lines.end,
            ranks: next.ranks.start..self.ranks.end,
        }
    }
}

/// The groups of the columns and those of the rows, each with the largest lines first.
#[derive(Clone, Debug, Default)]
pub struct LineGroups(pub [Vec<LineGroup>; 2]);

impl LineGroups {
    /// Groups the lines of a region.
    pub fn of(problem: &Problem, region: &Region) -> Self {
        Self([0, 1].map(|axis| groups_along(axis, problem, region)))
    }

    /// Returns the number of blocks.
    pub fn blocks(&self) -> usize {
        self.0[0].len() * self.0[1].len()
    }

    /// Returns the number of lines on an axis.
    pub fn lines(&self, axis: usize) -> f64 {
        self.0[axis].iter().map(LineGroup::count).sum()
    }

    /// Returns the index of the block where a group of columns and a group of rows cross.
    pub fn block(&self, [columns, rows]: [usize; 2]) -> usize {
        columns * self.0[1].len() + rows
    }

    /// Returns the blocks of one group, each with the number of cells that one of the group's lines
    /// has in it.
    pub fn blocks_of(&self, axis: usize, group: usize) -> impl Iterator<Item = (usize, f64)> {
        let crossing_groups = self.0[1 - axis].iter().enumerate();
        crossing_groups.map(move |(other, crossing)| match axis {
            0 => (self.block([group, other]), crossing.count()),
            _ => (self.block([other, group]), crossing.count()),
        })
    }

    /// Returns the index of the group that a line is in.
    pub fn group_of(&self, axis: usize, line: usize) -> usize {
        self.0[axis].partition_point(|group| group.lines.start <= line) - 1
    }
}

/// Groups the lines of one axis, by steps 1 to 3.
fn groups_along(axis: usize, problem: &Problem, region: &Region) -> Vec<LineGroup> {
    let mut groups: Vec<LineGroup> = Vec::new();
    for (line, (&low, &high)) in region.low[axis].iter().zip(&region.high[axis]).enumerate() {
        let lines = line..line + 1;
        let ranks = low as usize..high as usize + 1;
        match groups.last_mut() {
            Some(last) if last.ranks == ranks => last.lines.end += 1,
            _ => groups.push(LineGroup { lines, ranks }),
        }
    }
    let of_pair = |pair: &[LineGroup]| widening(&pair[0], &pair[1], &problem.sizes[axis]);
    loop {
        let widenings = groups.windows(2).map(of_pair);
        match widenings.enumerate().min_by(|a, b| a.1.total_cmp(&b.1)) {
            Some((at, least)) if least < SLIGHT_WIDENING || groups.len() > MOST_GROUPS => {
                let next = groups.remove(at + 1);
                groups[at] = groups[at].merged(&next);
            }
            _ => return groups,
        }
    }
}

/// Returns how much wider the ranges of all lines of two groups get if the groups merge, as a
/// multiple of the merged range.
fn widening(group: &LineGroup, next: &LineGroup, sizes: &[Nm]) -> f64 {
    // An absent line has no cells, so it differs from the thinnest line by more than its size says.
    let size = |rank: usize| match rank {
        0 => -sizes[sizes.len() / 2],
        _ => sizes[rank],
    };
    let range = |group: &LineGroup| (size(group.ranks.end - 1) - size(group.ranks.start)) as f64;
    let merged_range = range(&group.merged(next));
    let of_group = |group: &LineGroup| group.count() * (1.0 - range(group) / merged_range);
    of_group(group) + of_group(next)
}

//! Finds a first grid, and few blocks in it, that cut apart dies whose places are given.
//!
//! The first grid can cut only where no die is in the way. With all those cuts it is sure to work if any
//! grid does, but it may leave many small blocks. Leaving cuts out joins them.
//!
//! 1. Keep all cuts on one axis, or none of them.
//! 2. Choose the cuts on the other axis that leave the fewest blocks. That is a shortest path through
//!    the cuts, in which a step costs the blocks between its two cuts.
//! 3. Choose the cuts on the first axis again in the same way.
//!
//! The best of those four starts is taken. That is a heuristic, so fewer blocks may be possible.

use super::grid::{self, GridFinder};
use crate::check::plate::{faults_by_itself, same_chip_faults};
use crate::{Axis, Block, Error, Grid, Job, Nm, Placement, Plate, Point, Rect, Result};
use std::collections::BTreeMap;

/// How many of the cuts after it a step of the path may lead to, besides the farthest possible one.
const NEAR_CUTS: usize = 8;

/// The positions of the first grid's cuts on x and on y, with its borders.
type Cuts = [Vec<Nm>; 2];

/// Gives a plate the grid and the blocks that cut its dies apart, or explains why none do.
pub fn with_blocks(job: &Job, plate: &Plate) -> Result<Plate> {
    let one_grid = grid::with_grid(job, plate).ok();
    if let Some(one_grid) = one_grid.filter(|it| faults_by_itself(job, it).is_empty()) {
        return Ok(one_grid);
    }
    let found = BlockFinder { job, plate }.best()?;
    if same_chip_faults(job, std::slice::from_ref(&found)).is_empty() {
        return Ok(found);
    }
    // Exact chips are all alike.
    let mut exact = job.clone();
    for die in exact.dies.iter_mut().filter(|die| job.wants_same_chip(die)) {
        die.max_oversize = Some(0);
    }
    Ok(BlockFinder { job: &exact, plate }.best().unwrap_or(found))
}

/// How bad some blocks are: first the number that are too small to mount, then the number of all.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Effort {
    too_small: usize,
    blocks: usize,
}

struct BlockFinder<'a> {
    job: &'a Job,
    plate: &'a Plate,
}

impl BlockFinder<'_> {
    /// Runs the steps at the top of this module.
    fn best(&self) -> Result<Plate> {
        let area = Rect::at(Point::default(), self.plate.size);
        let grids = GridFinder::new(self.job, &self.plate.dies).grids(area);
        let [fewest, most] = grids.map(|grid| Axis::BOTH.map(|axis| grid.borders(axis)));
        let finest = match self.blocks(&self.plate.dies, &fewest) {
            Ok(_) => fewest,
            Err(_) => most,
        };
        let blocks = self.blocks(&self.plate.dies, &finest).map_err(|conflict| {
            let message = format!(
                "no grid with blocks cuts these dies apart: in one block, {conflict}. Saw the wafers in \
                 several ways with `dicing: plans` (--dicing plans), or part the dies without a saw \
                 with `dicing: free` (--dicing free)"
            );
            Error::input("at", message)
        })?;

        let mut best = (finest.clone(), blocks);
        for axis in Axis::BOTH {
            let borders_only = vec![0, self.plate.size.on(axis)];
            for start in [finest[axis as usize].clone(), borders_only] {
                let found = self.descend(&finest, axis, start);
                if let Some(found) = found.filter(|it| self.effort(&it.1) < self.effort(&best.1)) {
                    best = found;
                }
            }
        }
        let (cuts, blocks) = best;
        let [columns, rows] = cuts.map(|cuts| cuts.windows(2).map(|it| it[1] - it[0]).collect());
        Ok(Plate {
            grid: Some(Grid { columns, rows }),
            blocks,
            ..self.plate.clone()
        })
    }

    /// Starts with these cuts on `axis`, and chooses among the `finest` cuts on each axis in turn.
    fn descend(&self, finest: &Cuts, axis: Axis, start: Vec<Nm>) -> Option<(Cuts, Vec<Block>)> {
        let mut cuts = finest.clone();
        cuts[axis as usize] = start;
        for axis in [axis.other(), axis] {
            cuts[axis as usize] = self.best_cuts(axis, &finest[axis as usize], &cuts)?;
        }
        let blocks = self.blocks(&self.plate.dies, &cuts).ok()?;
        Some((cuts, blocks))
    }

    /// Chooses among the `possible` cuts on an axis, while those on the other axis stay as in `cuts`.
    fn best_cuts(&self, axis: Axis, possible: &[Nm], cuts: &Cuts) -> Option<Vec<Nm>> {
        let mut copies = self.plate.dies.clone();
        copies.sort_by_key(|copy| copy.outline.min.on(axis));
        let effort_between = |start: Nm, end: Nm| {
            let [first, last] =
                [start, end].map(|at| copies.partition_point(|it| it.outline.min.on(axis) < at));
            let mut line = cuts.clone();
            line[axis as usize] = vec![start, end];
            Some(self.effort(&self.blocks(&copies[first..last], &line).ok()?))
        };

        // For each cut, find the least effort up to it, and the cut before it on that path.
        let mut paths: Vec<Option<(Effort, usize)>> = vec![None; possible.len()];
        paths[0] = Some(Default::default());
        for (from, &start) in possible.iter().enumerate() {
            let Some((before, _)) = paths[from] else {
                continue;
            };
            let later = &possible[from + 1..];
            let reach = later.partition_point(|&end| effort_between(start, end).is_some());
            let steps = (1..=reach).filter(|&step| step <= NEAR_CUTS || step == reach);
            for to in steps.map(|step| from + step) {
                let Some(more) = effort_between(start, possible[to]) else {
                    continue;
                };
                let effort = Effort {
                    too_small: before.too_small + more.too_small,
                    blocks: before.blocks + more.blocks,
                };
                // A tie goes to the later cut, which leaves the smaller blocks.
                if paths[to].is_none_or(|(least, _)| effort <= least) {
                    paths[to] = Some((effort, from));
                }
            }
        }

        let mut path = vec![possible.len() - 1];
        while path[0] > 0 {
            path.insert(0, paths[path[0]]?.1);
        }
        Some(path.into_iter().map(|index| possible[index]).collect())
    }

    fn effort(&self, blocks: &[Block]) -> Effort {
        let is_too_small = |block: &&Block| !self.job.rules.can_mount(block.grid.size());
        Effort {
            too_small: blocks.iter().filter(is_too_small).count(),
            blocks: blocks.len(),
        }
    }

    /// Returns the blocks that these cuts leave of the copies between them, or a conflict within one.
    fn blocks(&self, copies: &[Placement], cuts: &Cuts) -> std::result::Result<Vec<Block>, String> {
        let mut by_cell: BTreeMap<Rect, Vec<Placement>> = BTreeMap::new();
        for copy in copies {
            let [xs, ys] = cuts;
            let (column, row) = (copy.line(Axis::X, xs), copy.line(Axis::Y, ys));
            let cell = Rect::of_sides([xs[column], ys[row], xs[column + 1], ys[row + 1]]);
            by_cell.entry(cell).or_default().push(*copy);
        }
        let mut blocks = Vec::new();
        for (cell, copies) in by_cell {
            if matches!(&copies[..], [only] if self.suits(only, cell)) {
                continue;
            }
            let finder = GridFinder::new(self.job, &copies);
            finder.conflict().map_or(Ok(()), Err)?;
            let [fewest_cuts, smallest_chips] = finder.grids(cell);
            let borders = fewest_cuts.all_borders();
            let suits =
                |copy: &Placement| self.suits(copy, borders.cell_at(copy.outline.min - cell.min));
            let grid = if copies.iter().all(suits) {
                fewest_cuts
            } else {
                smallest_chips
            };
            let corner = cell.min;
            blocks.push(Block { corner, grid });
        }
        Ok(blocks)
    }

    /// Whether a cell is small enough for the `max_oversize` of a copy's die.
    fn suits(&self, copy: &Placement, cell: Rect) -> bool {
        let die = &self.job.dies[copy.die];
        cell.size()
            .fits_in(self.job.rules.largest_cell_for(die, copy.turned))
    }
}

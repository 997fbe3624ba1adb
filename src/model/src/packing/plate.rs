//! A plate with its dies, and the wafers that are made from it.

use super::block::Block;
use super::dicing_plan::DicingPlan;
use super::facts::GridFacts;
use super::grid::Grid;
use super::placement::{Placement, copies_among};
use super::shot_map::{Lattice, Shot, ShotMap};
use crate::{Axis, FilledLayer, Job, Margins, Nm, Point, Rect, Rules, Size, Wafer};
use std::collections::{BTreeMap, HashSet};

/// A reticle field, or one grid across a wafer. Its origin is the lower left corner within the
/// margins.
#[derive(Clone, Debug, PartialEq)]
pub struct Plate {
    /// The size of the area that holds the dies and their streets, without the margins.
    pub size: Size,
    pub margins: Margins,
    pub dies: Vec<Placement>,
    /// The grid that divides that area, if each die lies in a cell of one. A plate that is recut by
    /// dicing plans keeps its grid, since its labels and marks were made for it.
    pub grid: Option<Grid>,
    /// The cells of that grid that have a grid of their own, sorted by their corners.
    pub blocks: Vec<Block>,
    /// Where the plate is exposed on the job's wafer, if the job has one.
    pub shot_map: Option<ShotMap>,
    /// The ways in which the wafers are sawn. Unless the job has dicing plans there is one, which has
    /// no cuts under `dicing: free`. A plate without a wafer has none.
    pub plans: Vec<DicingPlan>,
    /// What each entry of the job's dummy fill has come to. It is empty until the plate is filled.
    pub dummy_fill: Vec<FilledLayer>,
}

impl Plate {
    /// Makes a plate that the grid fills, with no die on it yet.
    pub fn new(grid: Grid, margins: Margins) -> Self {
        Self {
            size: grid.size(),
            margins,
            dies: Vec::new(),
            grid: Some(grid),
            blocks: Vec::new(),
            shot_map: None,
            plans: Vec::new(),
            dummy_fill: Vec::new(),
        }
    }

    /// Makes a plate whose dies lie in no grid.
    pub fn without_grid(size: Size, margins: Margins, dies: Vec<Placement>) -> Self {
        Self {
            size,
            dies,
            grid: None,
            ..Self::new(Grid::default(), margins)
        }
    }

    /// Makes the map that exposes the plate once, with its origin at `corner`. It counts every
    /// copy as good.
    pub fn map_of_one_shot(&self, wafer: &Wafer, corner: Point) -> ShotMap {
        let lattice = Lattice::through(corner, wafer.pitch_for(self.outline()));
        let [column, row] = lattice.locate(corner).unwrap_or_default();
        let copies = self.placements_by_die().into_iter();
        ShotMap {
            wafer: wafer.clone(),
            lattice,
            shots: vec![Shot {
                column,
                row,
                complete: true,
            }],
            good: copies.map(|(die, all)| (die, all.len() as u64)).collect(),
        }
    }

    /// Stores the shot map, and makes the dicing plan that saws this many wafers along the grid.
    pub fn saw_along_grid(&mut self, job: &Job, map: ShotMap, wafers: u64) {
        let plan = |grid| match job.rules.stepping {
            true => DicingPlan::for_stepped_grid(grid, &self.dies, &map, wafers),
            false => DicingPlan::for_single_grid(grid, &map, wafers),
        };
        let without_cuts = || DicingPlan::along_grid(Default::default(), &map, wafers);
        let for_lanes = job.rules.has_lanes().then(without_cuts);
        self.plans = self.grid.iter().map(plan).chain(for_lanes).collect();
        self.shot_map = Some(map);
    }

    /// The number of wafers that fill the orders, over all dicing plans.
    pub fn wafers_needed(&self) -> u64 {
        self.plans.iter().map(|plan| plan.wafers).sum()
    }

    /// The plate's outer edges, with its margins.
    pub fn outline(&self) -> Rect {
        self.margins.around(self.size)
    }

    /// The sizes of the columns or of the rows. A plate without a grid has none.
    pub fn lines(&self, axis: Axis) -> &[Nm] {
        self.grid.as_ref().map_or(&[], |grid| grid.lines(axis))
    }

    /// The lines that the saw cuts along. Under dicing plans there are none, even if there is a grid.
    pub fn sawn_lines(&self, job: &Job, axis: Axis) -> &[Nm] {
        if job.rules.has_plans() {
            &[]
        } else {
            self.lines(axis)
        }
    }

    /// The plans that a result states. The one plan of a grid is not among them.
    pub fn stated_plans(&self, job: &Job) -> &[DicingPlan] {
        if job.rules.has_plans() {
            &self.plans
        } else {
            &[]
        }
    }

    /// The blocks that are mounted again. Under dicing plans there are none, even if the plate was made
    /// with some.
    pub fn sawn_blocks(&self, job: &Job) -> &[Block] {
        if job.rules.has_plans() {
            &[]
        } else {
            &self.blocks
        }
    }

    /// Lists each die with its cell, which is that of its block's grid if it lies in a block. Under
    /// `dicing: free` its lanes bound the cell. Any other plate without a grid has no cells.
    pub fn dies_in_cells(
        &self,
        rules: &Rules,
    ) -> impl Iterator<Item = (&Placement, Rect)> + use<'_> {
        let cells = match &self.grid {
            Some(grid) => self.cells_in(grid),
            None if rules.has_lanes() => {
                let within_lanes = |die: &Placement| rules.least_piece_around(die.outline);
                self.dies.iter().map(within_lanes).collect()
            }
            None => Vec::new(),
        };
        self.dies.iter().zip(cells)
    }

    fn cells_in(&self, grid: &Grid) -> Vec<Rect> {
        let of_plate = grid.all_borders();
        let of_blocks = Vec::from_iter(self.blocks.iter().map(|block| block.grid.all_borders()));
        let cell_of = |die: &Placement| {
            let cell = of_plate.cell_at(die.outline.min);
            match self.block_with_corner(cell.min) {
                Some(block) => {
                    (of_blocks[block].cell_at(die.outline.min - cell.min)).moved(cell.min)
                }
                None => cell,
            }
        };
        self.dies.iter().map(cell_of).collect()
    }

    /// Returns the index of the block whose cell has this lower left corner, if that cell is a block.
    pub fn block_with_corner(&self, corner: Point) -> Option<usize> {
        let found = self
            .blocks
            .binary_search_by_key(&corner, |block| block.corner);
        found.ok()
    }

    /// Returns for each die the index of the block that it lies in, if any.
    pub fn blocks_of_dies(&self) -> Vec<Option<usize>> {
        let borders = self.grid.as_ref().map(Grid::all_borders);
        let borders = borders.filter(|_| !self.blocks.is_empty());
        let block_of = |die: &Placement| {
            self.block_with_corner(borders.as_ref()?.cell_at(die.outline.min).min)
        };
        self.dies.iter().map(block_of).collect()
    }

    /// Counts the slots of a saw's index table that the lines on one axis need. Adjacent lines of
    /// equal size share a slot.
    pub fn slots(&self, axis: Axis) -> usize {
        self.lines(axis).chunk_by(|a, b| a == b).count()
    }

    /// Whether this plate has the other's lines at its lower left, and its blocks and its dies in their
    /// places.
    pub fn begins_with(&self, other: &Self) -> bool {
        let dies: HashSet<&Placement> = self.dies.iter().collect();
        let has_its_lines = |axis| self.lines(axis).starts_with(other.lines(axis));
        let has_block = |block: &Block| {
            let own = self.block_with_corner(block.corner);
            own.is_some_and(|own| self.blocks[own] == *block)
        };
        other.size.fits_in(self.size)
            && Axis::BOTH.into_iter().all(has_its_lines)
            && other.blocks.iter().all(has_block)
            && other.dies.iter().all(|die| dies.contains(die))
    }

    /// Counts each die's copies on this plate, spares included.
    pub fn copies(&self, job: &Job) -> Vec<u64> {
        copies_among(job, self.dies.iter())
    }

    /// Groups the placements by their die's index in the job. A copy's number is its position in its
    /// group, from 1.
    pub fn placements_by_die(&self) -> BTreeMap<usize, Vec<&Placement>> {
        let mut groups: BTreeMap<usize, Vec<_>> = BTreeMap::new();
        for placement in &self.dies {
            groups.entry(placement.die).or_default().push(placement);
        }
        groups
    }

    /// Returns the facts about this plate that an objective is given. Spares do not count.
    pub fn facts(&self, job: &Job) -> GridFacts {
        let counted = || self.dies.iter().filter(|placement| !placement.spare);
        let lines = |axis| match &self.grid {
            Some(grid) if self.blocks.is_empty() => grid.lines(axis).len() as u64,
            _ => most_dies_across(self.dies.iter().map(|die| die.outline), axis),
        };
        GridFacts {
            size: self.outline().size(),
            columns: lines(Axis::X),
            rows: lines(Axis::Y),
            dies: counted().count() as u64,
            weight: counted()
                .map(|placement| job.dies[placement.die].weight)
                .sum(),
        }
    }

    /// The fraction of the outline's area that dies cover.
    pub fn usage(&self) -> f64 {
        let areas = self.dies.iter().map(|die| die.outline.size().area());
        areas.sum::<i128>() as f64 / self.outline().size().area() as f64
    }
}

/// Counts the most dies that one straight line along an axis runs through. Any grid of these dies
/// would need that many columns, for the x axis, or rows.
fn most_dies_across(outlines: impl Iterator<Item = Rect>, axis: Axis) -> u64 {
    let across = axis.other();
    let ends = |die: Rect| [(die.min.on(across), 1), (die.max.on(across), -1)];
    let mut ends = Vec::from_iter(outlines.flat_map(ends));
    ends.sort_unstable();
    let mut crossed: i64 = 0;
    let mut most = 0;
    for (_, change) in ends {
        crossed += change;
        most = most.max(crossed);
    }
    most as u64
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_row_of_three_under_one_wide_die_needs_three_columns_and_two_rows() {
        let sides = [[0, 0, 1, 1], [1, 0, 2, 1], [2, 0, 3, 1], [0, 1, 3, 2]];
        let across = |axis| most_dies_across(sides.into_iter().map(Rect::of_sides), axis);
        assert_eq!(Axis::BOTH.map(across), [3, 2]);
    }
}

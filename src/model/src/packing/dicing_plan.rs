//! Dicing plans, which say where the saw cuts a wafer.

use super::block::MountedBlock;
use super::grid::Grid;
use super::placement::Placement;
use super::shot_map::ShotMap;
use crate::{Axis, Nm, Point};

/// One set of cuts, and the number of wafers that are sawn with it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DicingPlan {
    /// The positions of the cuts' centre lines on the x axis and on the y axis, rising, from the
    /// wafer's centre. Every cut crosses the whole wafer.
    pub cuts: [Vec<Nm>; 2],
    pub wafers: u64,
    /// The good chips that one such wafer gives, by their dies' indices in the job, rising.
    pub good: Vec<(usize, u64)>,
    /// The lower left corners on the wafer of the dies that give those chips, sorted. It is `None`
    /// for the cuts of a grid, which give up no die.
    pub won: Option<Vec<Point>>,
    /// The blocks that are mounted again after these cuts, by shot and then by block.
    pub mounted: Vec<MountedBlock>,
}

impl DicingPlan {
    /// Whether the die with this lower left corner on the wafer is won, if it is in the usable area.
    pub fn wins(&self, corner: Point) -> bool {
        let is_listed = |won: &Vec<Point>| won.binary_search(&corner).is_ok();
        self.won.as_ref().is_none_or(is_listed)
    }

    /// Returns the steps from cut to cut on an axis, up to where they begin to repeat.
    ///
    /// The shortest period is found with the prefix function of Knuth, Morris and Pratt.
    pub fn repeating_steps(&self, axis: Axis) -> Vec<Nm> {
        let pairs = self.cuts[axis as usize].windows(2);
        let mut steps = Vec::from_iter(pairs.map(|pair| pair[1] - pair[0]));
        // For each step, the length of the longest run that ends there and also begins the list.
        let mut repeated = vec![0; steps.len()];
        for index in 1..steps.len() {
            let mut length = repeated[index - 1];
            while length > 0 && steps[index] != steps[length] {
                length = repeated[length - 1];
            }
            repeated[index] = length + usize::from(steps[index] == steps[length]);
        }
        steps.truncate(steps.len() - repeated.last().unwrap_or(&0));
        steps
    }

    /// Counts the slots that the index table of an axis needs. Equal steps in a row share a slot.
    pub fn slots(&self, axis: Axis) -> usize {
        self.repeating_steps(axis).chunk_by(|a, b| a == b).count()
    }

    /// Counts the slots of the longer of the two index tables.
    pub fn most_slots(&self) -> usize {
        self.slots(Axis::X).max(self.slots(Axis::Y))
    }

    /// Makes the plan with these cuts that wins every good die.
    pub(super) fn along_grid(cuts: [Vec<Nm>; 2], map: &ShotMap, wafers: u64) -> Self {
        Self {
            cuts,
            wafers,
            good: map.good.clone(),
            won: None,
            mounted: Vec::new(),
        }
    }

    /// Makes the plan for a grid that is exposed once. It has the grid's own cuts, and no others.
    pub(super) fn for_single_grid(grid: &Grid, map: &ShotMap, wafers: u64) -> Self {
        let corner = map.corners().next().unwrap_or_default();
        let cuts = Axis::BOTH.map(|axis| {
            let borders = grid.borders(axis).into_iter();
            borders.map(|border| corner.on(axis) + border).collect()
        });
        Self::along_grid(cuts, map, wafers)
    }

    /// Makes the plan for a grid that is stepped. It cuts every street that crosses the wafer,
    /// exposed or not, so that the steps repeat. It also lists the streets beyond the rim that
    /// border the cell of a good die. A piece is cut only as far as it has good dies.
    pub(super) fn for_stepped_grid(
        grid: &Grid,
        dies: &[Placement],
        map: &ShotMap,
        wafers: u64,
    ) -> Self {
        let good = map.box_of_good(dies);
        let cuts = Axis::BOTH.map(|axis| {
            let streets = streets_of_lattice(grid, map, axis);
            // These run from the last street before the good dies to the first one after them.
            let around_good = good.map_or(0..0, |good| {
                let before = streets.partition_point(|&at| at <= good.min.on(axis));
                let after = streets.partition_point(|&at| at < good.max.on(axis));
                before.saturating_sub(1)..after + 1
            });
            let is_cut = |&(index, at): &(usize, Nm)| {
                let is_whole_wafer = map.wafer.piece.is_none();
                around_good.contains(&index) || (is_whole_wafer && map.wafer.chord(axis, at) > 0)
            };
            let cuts = streets.iter().copied().enumerate().filter(is_cut);
            cuts.map(|(_, at)| at).collect()
        });
        Self::along_grid(cuts, map, wafers)
    }
}

/// The grid's borders in every column or row of the lattice that can touch the wafer, rising.
fn streets_of_lattice(grid: &Grid, map: &ShotMap, axis: Axis) -> Vec<Nm> {
    let borders = grid.borders(axis);
    let mut streets = Vec::new();
    for index in map.lattice.indices_across(&map.wafer, axis) {
        let start = map.lattice.position(axis, index);
        streets.extend(borders.iter().map(|border| start + border));
    }
    // Shots that abut share a street.
    streets.dedup();
    streets
}

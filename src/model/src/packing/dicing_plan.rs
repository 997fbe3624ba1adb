//! Dicing plans, which say where the saw cuts a wafer.

use super::grid::Grid;
use super::placement::Placement;
use super::shot_map::ShotMap;
use crate::{Axis, Nm};

/// One set of cuts, and the number of wafers that are sawn with it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DicingPlan {
    /// The positions of the cuts' centre lines on the x axis and on the y axis, rising, from the
    /// wafer's centre. Every cut crosses the whole wafer.
    pub cuts: [Vec<Nm>; 2],
    pub wafers: u64,
}

impl DicingPlan {
    /// Makes the plan for a grid that is exposed once. It has the grid's own cuts, and no others.
    pub(super) fn for_single_grid(grid: &Grid, map: &ShotMap, wafers: u64) -> Self {
        let corner = map.corners().next().unwrap_or_default();
        let cuts = Axis::BOTH.map(|axis| {
            let borders = grid.borders(axis).into_iter();
            borders.map(|border| corner.on(axis) + border).collect()
        });
        Self { cuts, wafers }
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
        Self { cuts, wafers }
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

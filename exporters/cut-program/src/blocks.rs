//! The part of a cut program for one kind of block: which blocks to take, and how to cut each.

use crate::rounded_table::steps_between;
use crate::{CHANNELS, Chips, Cut, Direction, RoundedTable, count_chips, mm, seconds_for};
use dicegrid_model::{
    Axis, Block, BlockKind, Job, MountedBlock, Nm, Rect, Size, Workpiece, floor_to,
};
use serde::Deserialize;

#[derive(Debug, PartialEq, Deserialize)]
pub(crate) struct BlockProgram {
    pub name: String,
    /// The size of the block's cell, between the middles of the first grid's cuts.
    pub width_mm: f64,
    pub height_mm: f64,
    /// The blocks of this kind that are mounted again, over all wafers.
    pub to_mount: u64,
    /// The time for one block.
    pub estimated_time_s: f64,
    pub take: Vec<Place>,
    /// The channels that have a cut. Their positions count from the cell's lower left corner.
    pub channels: Vec<BlockChannel>,
    /// The chips of one block whose dies are all good.
    pub chips: Vec<Chips>,
}

/// A place from which a block is taken. It has the centre of the block's cell.
#[derive(Debug, PartialEq, Deserialize)]
pub(crate) struct Place {
    pub shot: usize,
    pub x_mm: f64,
    pub y_mm: f64,
    /// The block is taken from the first so many wafers.
    pub wafers: u64,
}

#[derive(Debug, PartialEq, Deserialize)]
pub(crate) struct BlockChannel {
    pub name: String,
    pub theta_deg: u32,
    pub cuts: Vec<Cut>,
}

impl BlockProgram {
    pub fn new(workpiece: Workpiece, kind: &BlockKind) -> Self {
        let job = workpiece.job;
        let block = &workpiece.plate.blocks[kind.blocks[0]];
        let size = block.grid.size();
        let step = RoundedTable::resolution_of_recut(workpiece).unwrap_or(1);
        let channel = |direction: Direction| {
            let positions = block_cuts_on_steps(block, direction.axis, step);
            let indices = [0].into_iter().chain(steps_between(&positions));
            let cut = |(&position, index)| Cut {
                position_mm: mm(position),
                index_mm: mm(index),
                length_mm: mm(size.on(direction.axis.other())),
            };
            (!positions.is_empty()).then(|| BlockChannel {
                name: direction.name.into(),
                theta_deg: direction.theta_deg,
                cuts: positions.iter().zip(indices).map(cut).collect(),
            })
        };
        let place = |(mounted, cell): (MountedBlock, Rect)| Place {
            shot: mounted.shot + 1,
            x_mm: mm(cell.centre().x),
            y_mm: mm(cell.centre().y),
            wafers: mounted.wafers,
        };
        let kerf = Size::new(job.rules.kerf(), job.rules.kerf());
        let chips = kind
            .dies
            .iter()
            .map(|(copy, cell)| (copy.die, cell.size() - kerf));
        Self {
            name: kind.name.clone(),
            width_mm: mm(size.width),
            height_mm: mm(size.height),
            to_mount: kind.to_mount(),
            estimated_time_s: seconds_for_block(job, block),
            take: kind.mounted.iter().copied().map(place).collect(),
            channels: CHANNELS.into_iter().filter_map(channel).collect(),
            chips: count_chips(job, chips),
        }
    }
}

/// Returns a block's own cuts on one axis, each rounded to the nearest multiple of `step` from its corner.
pub fn block_cuts_on_steps(block: &Block, axis: Axis, step: Nm) -> Vec<Nm> {
    let cuts = block.cuts(axis).into_iter();
    cuts.map(|cut| floor_to(cut + step / 2, step)).collect()
}

/// Estimates the seconds that the saw takes for one block. Mounting it is not counted.
pub fn seconds_for_block(job: &Job, block: &Block) -> f64 {
    let lengths = |axis: Axis| vec![mm(block.grid.size().on(axis.other())); block.cuts(axis).len()];
    seconds_for(job, Axis::BOTH.into_iter().flat_map(lengths))
}

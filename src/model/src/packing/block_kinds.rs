//! The kinds of block on a plate, and the places on a workpiece whose blocks are mounted again.

use super::block::MountedBlock;
use super::placement::Placement;
use super::workpiece::Workpiece;
use crate::{Point, Rect};
use std::collections::HashMap;

/// The blocks of a plate that have the same cuts and the same dies, so that one set-up of the saw cuts
/// them all.
#[derive(Clone, Debug)]
pub struct BlockKind {
    /// The name on maps and sheets, such as `B2`.
    pub name: String,
    /// The indices of its blocks among the plate's. There is at least one.
    pub blocks: Vec<usize>,
    /// The dies of one such block, from its corner, each with its cell.
    pub dies: Vec<(Placement, Rect)>,
    /// The places from which blocks of this kind are taken, each with its cell on the workpiece.
    pub mounted: Vec<(MountedBlock, Rect)>,
}

impl BlockKind {
    /// Counts the blocks of this kind that are mounted again, over all wafers.
    pub fn to_mount(&self) -> u64 {
        let wafers = self.mounted.iter().map(|(mounted, _)| mounted.wafers);
        wafers.fold(0, u64::saturating_add)
    }
}

impl Workpiece<'_> {
    /// Groups the plate's blocks into kinds, in the order of their first blocks.
    pub fn block_kinds(self) -> Vec<BlockKind> {
        let Self { job, plate, .. } = self;
        let blocks = plate.sawn_blocks(job);
        if blocks.is_empty() {
            return Vec::new();
        }
        let mut dies_in_blocks = vec![Vec::new(); blocks.len()];
        for ((die, cell), block) in plate.dies_in_cells(&job.rules).zip(plate.blocks_of_dies()) {
            let Some(block) = block else {
                continue;
            };
            let to_block = Point::default() - blocks[block].corner;
            let in_block = Placement {
                outline: die.outline.moved(to_block),
                spare: false,
                ..*die
            };
            dies_in_blocks[block].push((in_block, cell.moved(to_block)));
        }

        let mut kinds: Vec<BlockKind> = Vec::new();
        let mut known = HashMap::new();
        let mut kinds_of_blocks = Vec::new();
        for (block, mut dies) in dies_in_blocks.into_iter().enumerate() {
            dies.sort_by_key(|&(_, cell)| cell);
            let kind = *known
                .entry((&blocks[block].grid, dies.clone()))
                .or_insert(kinds.len());
            if kind == kinds.len() {
                kinds.push(BlockKind {
                    name: format!("B{}", kind + 1),
                    blocks: Vec::new(),
                    dies,
                    mounted: Vec::new(),
                });
            }
            kinds[kind].blocks.push(block);
            kinds_of_blocks.push(kind);
        }
        for (mounted, cell) in self.mounted_blocks() {
            kinds[kinds_of_blocks[mounted.block]]
                .mounted
                .push((mounted, cell));
        }
        kinds
    }

    /// Lists the places whose blocks are mounted again, by shot and then by block. Each comes with its cell
    /// on the workpiece. A plate by itself counts as one shot of one wafer.
    pub fn mounted_blocks(self) -> Vec<(MountedBlock, Rect)> {
        let blocks = self.plate.sawn_blocks(self.job);
        let Some(map) = self.shot_map else {
            let once = |block| MountedBlock {
                shot: 0,
                block,
                wafers: 1,
            };
            return (0..blocks.len())
                .map(|block| (once(block), blocks[block].outline()))
                .collect();
        };
        let with_cell = |&it: &MountedBlock| {
            (
                it,
                blocks[it.block]
                    .outline()
                    .moved(map.corner(&map.shots[it.shot])),
            )
        };
        self.plan()
            .iter()
            .flat_map(|plan| &plan.mounted)
            .map(with_cell)
            .collect()
    }
}

//! Checks that the blocks which are mounted again give the chips that a wafer owes.

use super::count::UsableArea;
use super::verdict::Verdict;
use crate::{DicingPlan, Job, Plate, ShotMap};
use std::collections::BTreeMap;

/// Verifies the plan's list of blocks. `copies` gives each die's copies on all plates.
pub fn verify(
    job: &Job,
    plate: &Plate,
    map: &ShotMap,
    plan: &DicingPlan,
    copies: &[u64],
) -> Verdict {
    let mut mounted = plan.mounted.iter();
    let exists = |shot, block| shot < map.shots.len() && block < plate.blocks.len();
    if !mounted.all(|it| exists(it.shot, it.block) && (1..=plan.wafers).contains(&it.wafers)) {
        return Err(
            "a block to mount is not on the wafer, or is taken from more wafers than there are",
        );
    }
    if !plan
        .mounted
        .is_sorted_by(|a, b| (a.shot, a.block) < (b.shot, b.block))
    {
        return Err(
            "the blocks to mount are not in the order of their shots, or one is listed twice",
        );
    }
    if plate.blocks.is_empty() {
        return Ok(());
    }

    // For each die, count the good chips that are cut out, and all good chips.
    let (usable, blocks) = (UsableArea::of(&map.wafer), plate.blocks_of_dies());
    let wafers_of = |shot: usize, block: usize| {
        let index = plan
            .mounted
            .binary_search_by_key(&(shot, block), |it| (it.shot, it.block));
        index.map_or(0, |index| plan.mounted[index].wafers)
    };
    let mut chips: BTreeMap<usize, [u128; 2]> = BTreeMap::new();
    for (shot, corner) in map.corners().enumerate() {
        for index in usable.good_dies(plate, corner) {
            let [cut_out, all] = chips.entry(plate.dies[index].die).or_default();
            *cut_out +=
                u128::from(blocks[index].map_or(plan.wafers, |block| wafers_of(shot, block)));
            *all += u128::from(plan.wafers);
        }
    }

    // A die on several plates is ordered from each in proportion to its copies there.
    let (here, is_reorder) = (plate.copies(job), job.is_reorder());
    let has_enough = |(die, [cut_out, all]): (usize, [u128; 2])| match job.needed(&job.dies[die]) {
        Some(needed) => {
            cut_out * u128::from(copies[die]) >= u128::from(needed) * u128::from(here[die])
        }
        None => cut_out == all || is_reorder,
    };
    let is_enough = chips.into_iter().all(has_enough);
    is_enough
        .then_some(())
        .ok_or("the blocks to mount give too few chips")
}

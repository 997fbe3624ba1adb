//! Chooses the chips that fill the orders.
//!
//! Chips near a wafer's rim fail more often. So each order gets the chips that lie farthest from
//! it, over all wafers of the run. Among chips at one place, those of the earlier wafers go first. A chip
//! in a block is chosen only where that block is mounted again.

use crate::{Chip, Job, Nm, Packing, Workpiece};
use std::{cmp::Reverse, collections::HashMap};

/// A place on the wafers of one plate and one dicing plan, whose chips go to the customer.
#[derive(Clone, Copy)]
pub struct Shipment<'a> {
    pub workpiece: Workpiece<'a>,
    pub chip: Chip<'a>,
    /// The least distance from the die to the rim or the flat.
    pub rim_distance: Nm,
    /// The chip is taken from the first so many wafers of its workpiece.
    pub wafers: u64,
}

impl Packing {
    /// Chooses as many good chips for each order as it needs. They are listed by workpiece, then by die,
    /// and then in the order of the pick list.
    pub fn shipments<'a>(&'a self, job: &'a Job) -> Vec<Shipment<'a>> {
        // Start with every good chip on every wafer.
        let mut shipments = Vec::new();
        let mut preferences = Vec::new();
        for workpiece in Workpiece::all_sawn(job, self) {
            let Some(map) = workpiece.shot_map else {
                continue;
            };
            let blocks = workpiece.mounted_blocks().into_iter();
            let mounted: HashMap<_, _> = blocks
                .map(|(it, _)| ((Some(it.shot), it.block), it.wafers))
                .collect();
            for chip in workpiece.good_chips() {
                let rim_distance = map.wafer.rim_distance(chip.outline);
                preferences.push((chip.is_at_rim(&map.wafer), Reverse(rim_distance)));
                shipments.push(Shipment {
                    workpiece,
                    chip,
                    rim_distance,
                    wafers: match chip.block {
                        Some(block) => mounted.get(&(chip.shot, block)).copied().unwrap_or(0),
                        None => workpiece.wafers(),
                    },
                });
            }
        }

        // Go from the best place to the worst, and take only what each order still lacks.
        let mut lacking = Vec::from_iter(job.dies.iter().map(|die| job.needed(die).unwrap_or(0)));
        let mut best_first = Vec::from_iter(0..shipments.len());
        best_first.sort_by_key(|&index| preferences[index]);
        for index in best_first {
            let shipment = &mut shipments[index];
            let lacking = &mut lacking[shipment.chip.placement.die];
            shipment.wafers = shipment.wafers.min(*lacking);
            *lacking -= shipment.wafers;
        }
        shipments.retain(|shipment| shipment.wafers > 0);
        shipments.sort_by_key(
            |Shipment {
                 workpiece, chip, ..
             }| (workpiece.number, workpiece.plan_index, chip.placement.die),
        );
        shipments
    }
}

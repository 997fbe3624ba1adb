//! The solver's answer to a job, from the places of the dies to the chips that the saw leaves.
//!
//! | Step | Type | What it says |
//! | --- | --- | --- |
//! | Placement | [`Plate`] | Where the dies lie, and the [`Grid`] and the [`Block`]s that hold them, if any |
//! | Exposure | [`ShotMap`] | Which points of a [`Lattice`] on the wafer get a copy of the plate |
//! | Dicing | [`DicingPlan`] | Where the saw cuts, and how many wafers are sawn that way |
//! | Chips | [`Chip`] | What becomes of each die in each shot |
//!
//! A packing stores the first three. The chips follow from them, and exporters get both cuts and
//! chips from a [`Workpiece`].

mod address;
mod block;
mod block_kinds;
mod chip;
mod chip_shape;
mod crossings;
mod dicing_plan;
mod ending;
mod facts;
mod goal;
mod grid;
mod label;
mod oversize;
mod placement;
mod plate;
mod room;
mod sawing;
mod segments;
mod shot_map;
mod sites;
mod workpiece;

pub use address::Addresses;
pub use block::{Block, MountedBlock};
pub use block_kinds::BlockKind;
pub use chip::{Chip, Fate};
pub use chip_shape::ChipShape;
pub use dicing_plan::DicingPlan;
pub use ending::Ending;
pub use facts::GridFacts;
pub use goal::{Goal, GoalKind, Guarantee};
pub use grid::Grid;
pub use label::Label;
pub use oversize::oversized_chips;
pub use placement::Placement;
pub use plate::Plate;
pub use room::Room;
pub use shot_map::{Lattice, Shot, ShotMap};
pub use workpiece::Workpiece;

use crate::{Die, Job};
use placement::copies_among;

/// The plates that answer a job, and how good they are.
#[derive(Clone, Debug, PartialEq)]
pub struct Packing {
    pub plates: Vec<Plate>,
    /// The figures that were optimised, the most important first.
    pub goals: Vec<Goal>,
    pub guarantee: Option<Guarantee>,
    /// The largest further dies that would fit. Each is an alternative to the others.
    pub room: Vec<Room>,
    /// The objective's cost of the plate, if the job names an objective but has the wafers as its goal. It
    /// has no bound.
    pub plate_cost: Option<Goal>,
    /// Why the search has ended. It is `None` if there was no search, or an earlier release did not say.
    pub ended_by: Option<Ending>,
}

impl Packing {
    /// Makes a packing of which only the plates and the goals are known.
    pub fn new(plates: Vec<Plate>, goals: Vec<Goal>) -> Self {
        Self {
            plates,
            goals,
            guarantee: None,
            room: Vec::new(),
            plate_cost: None,
            ended_by: None,
        }
    }

    /// Lists the goals that the job has whatever its objective is, which are all but the packing cost.
    pub fn standard_goals(&self) -> Vec<&Goal> {
        Vec::from_iter(self.goals.iter().filter(|goal| !goal.is_packing_cost))
    }

    /// Whether every goal is proven to be the best possible.
    pub fn is_optimal(&self) -> bool {
        self.goals.iter().all(Goal::is_proven)
    }

    /// The number of wafers that fill the orders, over all plates.
    pub fn wafers_needed(&self) -> u64 {
        self.plates
            .iter()
            .map(Plate::wafers_needed)
            .fold(0, u64::saturating_add)
    }

    /// The placed dies of all plates.
    pub fn placements(&self) -> impl Iterator<Item = &Placement> {
        self.plates.iter().flat_map(|plate| &plate.dies)
    }

    /// Lists each die that has copies left out, by its index in the job, with their number.
    pub fn unplaced(&self, job: &Job) -> Vec<(usize, u64)> {
        let placed = self.counted_copies(job);
        let left = |(index, die): (usize, &Die)| (index, die.count.saturating_sub(placed[index]));
        let all = job.dies.iter().enumerate().map(left);
        all.filter(|&(_, left)| left > 0).collect()
    }

    /// Lists each die that is ordered but on no plate, with its order. No number of wafers fills
    /// those orders.
    pub fn unfilled_orders(&self, job: &Job) -> Vec<(usize, u64)> {
        let copies = self.copies(job);
        let absent = (0..job.dies.len()).filter(|&die| copies[die] == 0);
        absent
            .filter_map(|die| Some((die, job.dies[die].order?)))
            .collect()
    }

    /// Counts each die's copies on all plates, spares included.
    pub fn copies(&self, job: &Job) -> Vec<u64> {
        copies_among(job, self.placements())
    }

    /// Counts each die's copies on all plates, without spares.
    pub fn counted_copies(&self, job: &Job) -> Vec<u64> {
        copies_among(job, self.placements().filter(|placement| !placement.spare))
    }

    /// The number of dicing plans, over all plates.
    pub fn plan_count(&self) -> u64 {
        self.plates.iter().map(|it| it.plans.len() as u64).sum()
    }

    /// Lists the chips of each die that has an order. A job without a wafer delivers none.
    pub fn deliveries(&self, job: &Job) -> Vec<Delivery> {
        if job.rules.wafer.is_none() {
            return Vec::new();
        }
        let delivery = |(index, (die, delivered)): (usize, (&Die, u64))| {
            Some(Delivery {
                die: index,
                ordered: die.order?,
                needed: job.needed(die)?,
                delivered,
            })
        };
        let dies = job.dies.iter().zip(self.delivered(job));
        dies.enumerate().filter_map(delivery).collect()
    }

    /// Counts each die's good chips on all the wafers that are sawn.
    pub fn delivered(&self, job: &Job) -> Vec<u64> {
        let mut chips = vec![0; job.dies.len()];
        for plan in self.plates.iter().flat_map(|plate| &plate.plans) {
            for &(die, good) in &plan.good {
                let made = good.saturating_mul(plan.wafers);
                chips[die] = made.saturating_add(chips[die]);
            }
        }
        chips
    }
}

impl Job {
    /// Counts the chips that dicing plans must win of each die on these plates. A die without an
    /// order is wanted once for each copy, or not at all in a re-order.
    pub fn chips_to_win(&self, plates: &[Plate]) -> Vec<u64> {
        let placements = plates.iter().flat_map(|plate| &plate.dies);
        let copies = copies_among(self, placements.filter(|placement| !placement.spare));
        let is_reorder = self.is_reorder();
        let wanted = |(die, copies): (&Die, u64)| match self.needed(die) {
            Some(needed) if copies > 0 => needed,
            _ if is_reorder => 0,
            _ => copies,
        };
        self.dies.iter().zip(copies).map(wanted).collect()
    }
}

/// The chips of one die that has an order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Delivery {
    /// The die's index in the job.
    pub die: usize,
    /// The working chips that the customer wants.
    pub ordered: u64,
    /// The good chips that this takes at the die's yield.
    pub needed: u64,
    /// The good chips on all the wafers.
    pub delivered: u64,
}

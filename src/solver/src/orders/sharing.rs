//! Shares a grid's cells among the kinds: each next cell goes to the scarcest kind that can get
//! one. The sets of copies that fit a grid form a matroid, so no other sharing has a lower load.

use super::problem::{OrderKind, OrderProblem};
use super::rating::{LACKING, Rating};
use crate::common::PoolFlow;
use crate::tuning::{orders as tuning, work};
use std::cmp::Reverse;
use std::collections::{BinaryHeap, binary_heap::PeekMut};

#[derive(Default)]
pub struct Sharing {
    pub pools: PoolFlow,
    /// The kinds that may get more, by their load, and of equals the largest first. The bits of
    /// positive floats sort as the floats do.
    scarcest: BinaryHeap<(u64, Reverse<usize>)>,
    loads: Vec<f64>,
}

impl Sharing {
    /// Rates the pools that were just laid out, unless their energy is above `most_energy`. `chips`
    /// gives each kind's good chips per copy.
    ///
    /// It spares work where the search cannot feel it: it hands out many cells in strides, and
    /// stops at kinds that are plentiful. So the load may be a little too high, but never too low.
    pub fn rate(
        &mut self,
        problem: &OrderProblem,
        chips: &[f64],
        most_energy: f64,
    ) -> Option<Rating> {
        let kinds = &problem.kinds[..];
        if most_energy < LACKING {
            // Most moves fail here, on what each kind needs in any grid of that energy.
            let soft_load = libm::exp(most_energy);
            self.grant_for(kinds, chips, |kind| soft_load * kind.leeway)
                .then_some(())?;
        } else if let lacking @ f64::MIN_POSITIVE.. = self.grant_fewest(kinds) {
            return Some(Rating::lacking(lacking)).filter(|rating| rating.energy <= most_energy);
        }
        let stride = |held: u32| 1 + held / tuning::COPIES_PER_STRIDE;
        let plentiful = self.share_out(kinds, chips, stride, tuning::PLENTIFUL);
        self.loads.clear();
        for (index, kind) in kinds.iter().enumerate() {
            let load = kind.load(self.pools.held[index], chips[index]);
            self.loads.push(load.max(plentiful));
        }
        self.pools.work += work::rating(kinds.len());
        let rating = Rating::of(kinds, &self.loads, tuning::SHARPNESS);
        (rating.energy <= most_energy).then_some(rating)
    }

    /// Whether the pools that were just laid out allow this load.
    pub fn reaches(&mut self, problem: &OrderProblem, chips: &[f64], load: f64) -> bool {
        self.grant_for(&problem.kinds, chips, |_| load)
    }

    /// Hands out every cell that an ordered die can use. Tells whether each kind has its fewest
    /// copies.
    pub fn share_all(&mut self, problem: &OrderProblem, chips: &[f64]) -> bool {
        let is_whole = self.grant_fewest(&problem.kinds) == 0.0;
        self.share_out(&problem.kinds, chips, |_| 1, 0.0);
        is_whole
    }

    /// Gives the cells that are left to the dies without an order, in turn.
    pub fn share_spares(&mut self, problem: &OrderProblem) {
        let kinds = &problem.kinds;
        let mut open: Vec<usize> = (0..kinds.len()).collect();
        while !open.is_empty() {
            open.retain(|&index| {
                let most = problem.job.dies[kinds[index].item.die].max_count;
                most != Some(self.pools.held[index].into()) && self.pools.assign_cells(index, 1)
            });
        }
    }

    /// Tells whether each kind got the copies for its load.
    fn grant_for(
        &mut self,
        kinds: &[OrderKind],
        chips: &[f64],
        load: impl Fn(&OrderKind) -> f64,
    ) -> bool {
        kinds.iter().enumerate().all(|(index, kind)| {
            let copies = kind.copies_for(load(kind), chips[index]);
            copies <= kind.most && self.pools.assign_cells(index, copies)
        })
    }

    /// Gives what is missing, counted in dies of average size.
    fn grant_fewest(&mut self, kinds: &[OrderKind]) -> f64 {
        let mut missing = 0.0;
        let mut total = 0.0;
        for (index, kind) in kinds.iter().enumerate() {
            self.pools.assign_cells(index, kind.fewest);
            missing += f64::from(kind.fewest - self.pools.held[index]) * kind.area;
            total += kind.area;
        }
        missing / total * kinds.len() as f64
    }

    /// Stops at `plentiful` times the largest load that cannot fall, and gives that product.
    fn share_out(
        &mut self,
        kinds: &[OrderKind],
        chips: &[f64],
        stride: impl Fn(u32) -> u32,
        plentiful: f64,
    ) -> f64 {
        let pools = &mut self.pools;
        let load = |index: usize, held: &[u32]| kinds[index].load(held[index], chips[index]);
        let ordered = (0..kinds.len()).filter(|&index| kinds[index].order > 0.0);
        self.scarcest.clear();
        self.scarcest
            .extend(ordered.map(|index| (load(index, &pools.held).to_bits(), Reverse(index))));
        let mut enough: f64 = 0.0;
        while let Some(mut top) = self.scarcest.peek_mut() {
            let (bits, Reverse(index)) = *top;
            if f64::from_bits(bits) <= enough {
                break;
            }
            pools.work += work::queueing_a_kind(kinds.len());
            let held = pools.held[index];
            let wanted = stride(held).min(kinds[index].most - held);
            if wanted > 0 && pools.assign_cells(index, wanted) {
                top.0 = load(index, &pools.held).to_bits();
            } else {
                enough = enough.max(plentiful * load(index, &pools.held));
                PeekMut::pop(top);
            }
        }
        enough
    }
}

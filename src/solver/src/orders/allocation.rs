//! Allocates the cells of a given grid to the kinds of die, so that the load is least.
//!
//! A kind's load is its order over its good chips, so it falls with each cell that the kind gets.
//! The grid's load is the largest of them. This is a max-min fair allocation, found greedily:
//!
//! 1. Give each kind its fewest copies.
//! 2. Give one more cell to the kind with the highest load. The [`PoolFlow`] finds it by an
//!    augmenting path, which may move other kinds but takes no cell away from them.
//! 3. A kind that gets no cell now never will, so drop it. Repeat from step 2 until none is left.
//!
//! The sets of copies that fit a grid form a matroid: if two sets fit, the smaller still fits with
//! one more copy from the larger. So an early choice never blocks a better allocation, and the
//! greedy one is optimal.
//!
//! Throughout, `chips` holds each kind's good chips per copy. `rating.rs` defines soft load and
//! energy.

use super::kinds::OrderKind;
use super::problem::OrderProblem;
use super::rating::{INFEASIBLE, Rating};
use crate::common::PoolFlow;
use crate::tuning::{orders as tuning, work};
use std::cmp::Reverse;
use std::collections::{BinaryHeap, binary_heap::PeekMut};

/// The greedy allocation, with its buffers. The caller lays out a grid's cells in `flow`, and then
/// calls one of `rate`, `reaches` and `allocate_all`.
#[derive(Default)]
pub struct Allocator {
    /// Records which kinds hold which cells, and counts the work.
    pub flow: PoolFlow,
    /// The kinds that may get more cells, as the bits of their load and their index. The highest
    /// load is on top, since the bits of positive floats sort as the floats do. Ties go to the
    /// larger die.
    by_load: BinaryHeap<(u64, Reverse<usize>)>,
    /// A buffer for each kind's load.
    loads: Vec<f64>,
}

impl Allocator {
    /// Allocates the cells and rates the result. Returns `None` if its energy is above
    /// `most_energy`.
    ///
    /// Two short cuts save work: a kind with many copies gets its cells in batches, and kinds whose
    /// load is far below the highest get no more. So the rating may be a little too high, but never
    /// too low.
    pub fn rate(&mut self, kinds: &[OrderKind], chips: &[f64], most_energy: f64) -> Option<Rating> {
        if most_energy < INFEASIBLE {
            // Most moves fail here, on the copies that each kind needs in any grid of that energy.
            let soft_load = libm::exp(most_energy);
            if !self.assign_for_loads(kinds, chips, |kind| soft_load * kind.most_load_ratio) {
                return None;
            }
        } else if let missing @ f64::MIN_POSITIVE.. = self.assign_fewest(kinds) {
            return Rating::infeasible(missing).within(most_energy);
        }
        let batch = |held: u32| 1 + held / tuning::COPIES_PER_BATCH_CELL;
        let cutoff = self.assign_greedily(kinds, chips, batch, tuning::CUTOFF_RATIO);
        self.loads.clear();
        for (index, kind) in kinds.iter().enumerate() {
            // All loads below the cutoff count alike, wherever the allocation happened to leave
            // them.
            let load = kind.load(self.flow.held[index], chips[index]);
            self.loads.push(load.max(cutoff));
        }
        self.flow.work += work::rating(kinds.len());
        Rating::of(kinds, &self.loads, tuning::EXPONENT).within(most_energy)
    }

    /// Whether the cells can be allocated so that the load is at most `load`.
    pub fn reaches(&mut self, kinds: &[OrderKind], chips: &[f64], load: f64) -> bool {
        self.assign_for_loads(kinds, chips, |_| load)
    }

    /// Allocates every cell that an ordered die can use, without short cuts. Returns whether each
    /// kind got its fewest copies.
    pub fn allocate_all(&mut self, kinds: &[OrderKind], chips: &[f64]) -> bool {
        let is_feasible = self.assign_fewest(kinds) == 0.0;
        self.assign_greedily(kinds, chips, |_| 1, 0.0);
        is_feasible
    }

    /// Gives the cells that `allocate_all` has left to the kinds in turn, up to their `max_count`.
    /// A die that must give one chip gets none, since the flow does not tell its cells apart.
    pub fn allocate_spares(&mut self, problem: &OrderProblem) {
        let mut open = Vec::from_iter(0..problem.kinds.len());
        while !open.is_empty() {
            open.retain(|&index| {
                let die = &problem.job.dies[problem.kinds[index].item.die];
                let may_have_more = die.max_count != Some(self.flow.held[index].into());
                may_have_more
                    && !problem.job.wants_same_chip(die)
                    && self.flow.assign_cells(index, 1)
            });
        }
    }

    /// Gives each kind the copies that bring its load down to `load(kind)`. Returns `false` as soon
    /// as a kind cannot have them.
    fn assign_for_loads(
        &mut self,
        kinds: &[OrderKind],
        chips: &[f64],
        load: impl Fn(&OrderKind) -> f64,
    ) -> bool {
        kinds.iter().enumerate().all(|(index, kind)| {
            let copies = kind.copies_for(load(kind), chips[index]);
            copies <= kind.most && self.flow.assign_cells(index, copies)
        })
    }

    /// Gives each kind its fewest copies, as far as they fit. Returns the area of those that do
    /// not, in units of the kinds' mean area.
    fn assign_fewest(&mut self, kinds: &[OrderKind]) -> f64 {
        let mut missing = 0.0;
        let mut total = 0.0;
        for (index, kind) in kinds.iter().enumerate() {
            self.flow.assign_cells(index, kind.fewest);
            missing += f64::from(kind.fewest - self.flow.held[index]) * kind.area;
            total += kind.area;
        }
        missing / total * kinds.len() as f64
    }

    /// Repeatedly gives `batch(cells held)` more cells to the ordered kind with the highest load.
    ///
    /// The *cutoff* is `cutoff_ratio` times the highest load of a kind that can get no more cells.
    /// The loop stops once all other loads are at or below the cutoff, and returns it.
    fn assign_greedily(
        &mut self,
        kinds: &[OrderKind],
        chips: &[f64],
        batch: impl Fn(u32) -> u32,
        cutoff_ratio: f64,
    ) -> f64 {
        let flow = &mut self.flow;
        let load = |index: usize, held: &[u32]| kinds[index].load(held[index], chips[index]);
        let ordered = (0..kinds.len()).filter(|&index| kinds[index].order > 0.0);
        let entries = ordered.map(|index| (load(index, &flow.held).to_bits(), Reverse(index)));
        self.by_load.clear();
        self.by_load.extend(entries);
        let mut cutoff: f64 = 0.0;
        while let Some(mut top) = self.by_load.peek_mut()
            && f64::from_bits(top.0) > cutoff
        {
            let Reverse(index) = top.1;
            flow.work += work::queueing_a_kind(kinds.len());
            let held = flow.held[index];
            let wanted = batch(held).min(kinds[index].most - held);
            if wanted > 0 && flow.assign_cells(index, wanted) {
                top.0 = load(index, &flow.held).to_bits();
            } else {
                cutoff = cutoff.max(cutoff_ratio * load(index, &flow.held));
                PeekMut::pop(top);
            }
        }
        cutoff
    }
}

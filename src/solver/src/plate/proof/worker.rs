//! One worker of the branch and bound: a depth-first search through regions, for grids below the
//! cutoff. `region.rs` defines regions and their corners, and `mod.rs` hands them out.
//!
//! For each region on its stack, a worker does this:
//!
//! 1. Tighten the lines' ranges (constraint propagation), and prune the region if one gets empty:
//!    - `limit_repeats`: no size is used by more lines than dies have it as a side.
//!    - `tighten_high_by_cost`: no line is so large that the grid reaches the cutoff.
//!    - `tighten_low_by_fit`: no line is so small that too few dies fit.
//!    - `tighten_high_by_fit`: where dies have a largest cell, no line is so large that too few
//!      fit.
//! 2. Prune or tighten by a dual bound: `dual_ascent.rs` or `lagrangian/`, if one applies.
//! 3. Try the lower corner as a solution.
//! 4. Split the region, and push both halves.
//!
//! The tests of cost and fit rest on one inequality. For every grid G in a region R,
//!
//! ```text
//! score(extent of G, what G holds)  ≥  score(extent of R's lower corner, the most that R holds)
//! ```
//!
//! since the objective is monotone. The fit test gives the most that R holds. In a monotone problem
//! that is what its upper corner holds.
//!
//! A method that returns `Option<()>` returns `None` to prune the region.

use super::cutoff::Cutoff;
use super::dual_ascent::DualAscent;
use super::growth_limit::GrowthLimit;
use super::lagrangian::{LagrangianBound, WarmStart};
use super::region::Region;
use super::side_counts::SideCounts;
use crate::common::{
    Amount, Budget, Extent, Fit, LONGEST, Problem, Rank, RankGrid, Score, gallop, least_passing,
};
use crate::plate::candidate::Candidate;
use crate::tuning::{proof as tuning, work};
use std::{mem::take, sync::Arc};

/// A node of the search tree: a region, and the multipliers of its parent if that had any.
pub type Node = (Region, Option<Arc<WarmStart>>);

/// A stack of regions, with all that is needed to search them on one thread.
pub struct Worker<'a> {
    problem: &'a Problem<'a>,
    fit: Fit<'a>,
    /// The bound for problems that place all dies. It is built when first needed.
    ascent: Option<DualAscent<'a>>,
    /// The bound for problems that leave dies out, once `use_lagrangian` has been called.
    lagrangian: Option<LagrangianBound<'a>>,
    side_counts: SideCounts,
    /// A buffer for the changed corner that is being put to the fit test.
    trial: RankGrid,
    /// The work that has not yet been charged to the budget.
    work: u64,
    /// The regions that are still to be searched, the next one last.
    pub open: Vec<Node>,
    /// This worker's own copy of the pass's cutoff.
    pub cutoff: Cutoff,
    /// The best grid that was found since the owner last took it.
    pub found: Option<Candidate>,
}

impl<'a> Worker<'a> {
    /// Returns an idle worker.
    pub fn new(problem: &'a Problem<'a>) -> Self {
        Self {
            problem,
            fit: Fit::new(problem),
            ascent: None,
            lagrangian: None,
            side_counts: SideCounts::of(problem),
            trial: RankGrid::default(),
            work: 0,
            open: Vec::new(),
            cutoff: Cutoff::new(Score::RULED_OUT),
            found: None,
        }
    }

    /// Switches the Lagrangian bound on for all later regions.
    pub fn use_lagrangian(&mut self) {
        let build = || LagrangianBound::new(self.problem);
        self.lagrangian.get_or_insert_with(build);
    }

    /// Returns whether the worker has no region left.
    pub fn is_idle(&self) -> bool {
        self.open.is_empty()
    }

    /// Searches until no region is left or the budget is over.
    pub fn run(&mut self, budget: &Budget) {
        while let Some((mut region, mut start)) = self.open.pop() {
            if self.tighten(&mut region, &mut start, budget).is_some() {
                debug_assert!(region.is_valid(), "{region:?}");
                self.try_grid(&region.low);
                let halves = self.branch(region).into_iter();
                self.open.extend(halves.map(|half| (half, start.clone())));
            }
            if self.charge_and_check(budget) {
                break;
            }
        }
        budget.spend(take(&mut self.work) + self.fit.take_work());
    }

    /// Tightens a region by steps 1 and 2, and replaces `start` by the region's own multipliers.
    /// If the budget ends first, the region is left partly tightened, which is still correct.
    fn tighten(
        &mut self,
        region: &mut Region,
        start: &mut Option<Arc<WarmStart>>,
        budget: &Budget,
    ) -> Option<()> {
        // Step 1, on the two axes in turn. No grid of the region holds more than `amount`.
        let uses_ascent = self.problem.places_all() && self.problem.is_monotone();
        let mut amount = self.problem.total;
        let mut axis = 0;
        let mut finished_axes = 0;
        while finished_axes < 2 {
            self.limit_repeats(region)?;
            let least = self.problem.extent(&region.low);
            self.tighten_high_by_cost(region, least, amount)?;
            let most = self.admitted_amount([&region.low, &region.high], least)?;
            let mut has_changed = self.tighten_low_by_fit(region, axis, least, budget);
            if self.problem.has_largest_cell {
                has_changed |= self.tighten_high_by_fit(region, axis, least, budget);
            }
            // Where a dual bound follows, only one round on each axis is worth its time. Otherwise
            // the rounds go on until nothing changes.
            let has_dual_bound = uses_ascent || self.lagrangian.is_some();
            let goes_on = (has_changed || most != amount) && !has_dual_bound;
            finished_axes = if goes_on { 0 } else { finished_axes + 1 };
            axis = 1 - axis;
            amount = most;
            if self.work > tuning::LONGEST_STEP && self.charge_and_check(budget) {
                return Some(());
            }
        }
        // Step 2.
        if uses_ascent {
            self.tighten_by_ascent(region)?;
        }
        if let Some(lagrangian) = &mut self.lagrangian {
            let outcome = lagrangian.tighten(region, start, &mut self.cutoff, budget);
            self.work += take(&mut lagrangian.work);
            outcome?;
        }
        self.limit_repeats(region)
    }

    /// Keeps a grid if it holds enough and is below the cutoff, and lowers the cutoff to its score.
    fn try_grid(&mut self, grid: &RankGrid) {
        let Some(amount) = self.admitted_amount([grid, grid], self.problem.extent(grid)) else {
            return;
        };
        // Only the assignment shows how many dies turn, which is the last tie-breaker.
        let mut candidate = Candidate::new(self.problem, grid.clone(), amount);
        candidate.assign(self.problem, &mut self.fit);
        self.work += work::trying_a_grid(self.problem.total.dies);
        if self.cutoff.admits(candidate.score()) {
            self.cutoff.lower_to(candidate.score());
            self.found = Some(candidate);
        }
    }

    /// Splits a region by its total width or by one line's range. Returns no halves for a single
    /// grid. The lower half comes last and so is searched first, since better grids lie there.
    fn branch(&mut self, mut region: Region) -> Vec<Region> {
        self.work += work::SPLITTING_A_LINE * (region.low[0].len() + region.low[1].len()) as u64;
        let deviations = match (&self.ascent, &mut self.lagrangian) {
            (Some(ascent), _) => Some(ascent.deviations(&region)),
            (None, Some(lagrangian)) => match lagrangian.split_widths(&region, &mut self.cutoff) {
                Some(halves) => return halves,
                None => lagrangian.deviations(),
            },
            (None, None) => None,
        };
        let upper = region.split(self.problem, deviations);
        upper.map_or(Vec::new(), |upper| vec![upper, region])
    }

    /// Returns the most that grids between two corners hold, or `None` if a grid of this extent
    /// that held as much would not be below the cutoff.
    fn admitted_amount(&mut self, corners: [&RankGrid; 2], extent: Extent) -> Option<Amount> {
        let is_admitted = |amount| self.cutoff.admits(self.problem.score(extent, amount));
        self.fit.amount_if(corners, is_admitted)
    }

    /// Returns whether a grid of this extent that held this amount would be below the cutoff.
    fn admits(&mut self, extent: Extent, amount: Amount) -> bool {
        self.cutoff.admits(self.problem.score(extent, amount))
    }

    /// Tightens both corners until no size is used by more lines than dies have it as a side.
    fn limit_repeats(&mut self, region: &mut Region) -> Option<()> {
        for axis in 0..2 {
            self.side_counts.limit_repeats(region, axis)?;
            self.work += work::LIMITING_A_LINE * region.low[axis].len() as u64;
        }
        Some(())
    }

    /// Removes from each line the high ranks at which the lower corner, with that line raised,
    /// would not be below the cutoff even if it held `amount`. `least` is that corner's extent.
    fn tighten_high_by_cost(
        &mut self,
        region: &mut Region,
        least: Extent,
        amount: Amount,
    ) -> Option<()> {
        self.admits(least, amount).then_some(())?;
        for axis in 0..2 {
            // Only the total growth of the axis matters, so all its lines share the answers. The
            // objective is asked only about a growth between `admitted` and `too_much`.
            let mut admitted = 0;
            let longest = region.envelope.map(|envelope| envelope.max_size[axis]);
            let mut too_much = longest.unwrap_or(LONGEST) - least.length[axis] + 1;
            (too_much > 0).then_some(())?;
            for line in 0..region.low[axis].len() {
                let mut is_too_large = |rank: Rank| {
                    let (lines, growth) = region.growth_to(self.problem, axis, line, rank);
                    self.work += work::adding_up(lines);
                    if admitted < growth && growth < too_much {
                        self.work += work::ASKING_FOR_A_GROWTH;
                        match self.admits(least.longer(axis, growth), amount) {
                            true => admitted = growth,
                            false => too_much = growth,
                        }
                    }
                    growth >= too_much
                };
                let (low, high) = region.range(axis, line);
                if is_too_large(high) {
                    let too_large = least_passing(low + 1, high, is_too_large);
                    region.set_max(axis, line, too_large - 1);
                }
                // A line that must be absent is removed, with all after it.
                if region.high[axis][line] == 0 {
                    region.low[axis].truncate(line);
                    region.high[axis].truncate(line);
                    break;
                }
            }
        }
        Some(())
    }

    /// Removes from each line of an axis the low ranks at which the region, with that line of its
    /// upper corner lowered, holds too little. Returns whether any range changed.
    fn tighten_low_by_fit(
        &mut self,
        region: &mut Region,
        axis: usize,
        least: Extent,
        budget: &Budget,
    ) -> bool {
        let mut has_changed = false;
        self.trial[1 - axis].clone_from(&region.high[1 - axis]);
        let mut line = 0;
        while line < region.low[axis].len() {
            let (low, high) = region.range(axis, line);
            // The Lagrangian bound gains too little from the last few ranks to repay their fit
            // tests, so before it the ranks are tried in strides.
            let stride = match self.lagrangian {
                Some(_) => ((high - low) / tuning::STRIDES_PER_RANGE).max(1),
                None => 1,
            };
            // Tests the highest rank of the stride with this index.
            let suffices = |index: Rank| {
                let rank = low + (index + 1) * stride - 1;
                let (before, after) = region.high[axis].split_at(line);
                self.trial[axis].clear();
                self.trial[axis].extend_from_slice(before);
                self.trial[axis].extend(after.iter().map(|&high| high.min(rank)));
                self.holds_enough([Some(&region.low), None], least)
            };
            let new_low = low + stride * gallop(0, (high - low) / stride, suffices);
            if new_low > low {
                region.set_min(axis, line, new_low);
                has_changed = true;
            }
            // Skip the later lines that start at the same rank. Lowering one of them takes away
            // less than lowering this one, so that rank suffices for them too.
            let later = region.low[axis][line + 1..].iter();
            line += 1 + later.take_while(|&&low| low == new_low).count();
            if self.must_interrupt(budget) {
                break;
            }
        }
        has_changed
    }

    /// Removes from each line of an axis the high ranks at which the region, with that line of its
    /// lower corner raised, holds too little. Returns whether any range changed.
    ///
    /// This can happen only where a cell can be too large for a die.
    fn tighten_high_by_fit(
        &mut self,
        region: &mut Region,
        axis: usize,
        least: Extent,
        budget: &Budget,
    ) -> bool {
        let mut has_changed = false;
        self.trial[1 - axis].clone_from(&region.low[1 - axis]);
        for line in (0..region.low[axis].len()).rev() {
            let (low, high) = region.range(axis, line);
            let suffices = |removed: Rank| {
                let (raised, after) = region.low[axis].split_at(line + 1);
                self.trial[axis].clear();
                self.trial[axis].extend(raised.iter().map(|&low| low.max(high - removed)));
                self.trial[axis].extend_from_slice(after);
                self.holds_enough([None, Some(&region.high)], least)
            };
            let removed = gallop(0, high - low, suffices);
            if removed > 0 {
                region.set_max(axis, line, high - removed);
                has_changed = true;
            }
            if self.must_interrupt(budget) {
                break;
            }
        }
        has_changed
    }

    /// Returns whether grids between two corners may hold enough to be below the cutoff at the
    /// extent `least`. A corner that is `None` stands for `self.trial`.
    fn holds_enough(&mut self, corners: [Option<&RankGrid>; 2], least: Extent) -> bool {
        let problem = self.problem;
        let corners = corners.map(|corner| corner.unwrap_or(&self.trial));
        let is_enough =
            |amount| problem.places_all() || self.cutoff.admits(problem.score(least, amount));
        self.fit.amount_if(corners, is_enough).is_some()
    }

    /// Prunes or tightens a region by comparing the growth of its lower corner that the dies need
    /// with the growth that the cutoff allows.
    fn tighten_by_ascent(&mut self, region: &mut Region) -> Option<()> {
        let problem = self.problem;
        let least = problem.extent(&region.low);
        self.admits(least, problem.total).then_some(())?;
        let limit = GrowthLimit::find(least.length, |[across, up]| {
            self.work += work::ASKING_FOR_A_SIZE;
            !self.admits(least.longer(0, across).longer(1, up), problem.total)
        });
        let ascent = self.ascent.get_or_insert_with(|| DualAscent::new(problem));
        let outcome = limit.map_or(Some(()), |limit| ascent.tighten(region, limit));
        self.work += ascent.take_work();
        outcome
    }

    /// Returns whether a loop over lines has run so long, with the budget over, that it must stop.
    fn must_interrupt(&mut self, budget: &Budget) -> bool {
        self.work += self.fit.take_work();
        self.work > tuning::LONGEST_STEP && budget.is_over()
    }

    /// Charges the work so far to the budget, and returns whether the budget is over. That reads
    /// the clock, so it just returns `false` until enough work has added up.
    fn charge_and_check(&mut self, budget: &Budget) -> bool {
        self.work += self.fit.take_work();
        if self.work <= tuning::SHORTEST_SLICE {
            return false;
        }
        budget.spend(take(&mut self.work));
        budget.is_over()
    }
}

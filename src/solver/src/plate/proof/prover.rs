//! One depth-first search through regions, for grids below a limit.
//!
//! Each step that narrows a region gives nothing if no grid below the limit is left in it.

use super::allowance::Allowance;
use super::ascent::Ascent;
use super::lagrangian::{LagrangianBound, Legacy};
use super::limit::Limit;
use super::region::Region;
use super::supply::Supply;
use crate::common::{
    Amount, Budget, Extent, Fit, LONGEST, Problem, Rank, RankGrid, Score, gallop, least_passing,
};
use crate::plate::candidate::Candidate;
use crate::tuning::{proof as tuning, work};
use std::sync::Arc;

/// A node of the search tree: a region, and the multipliers of its parent if that had any.
pub type Node = (Region, Option<Arc<Legacy>>);

pub struct Prover<'a> {
    problem: &'a Problem<'a>,
    fit: Fit<'a>,
    ascent: Option<Ascent<'a>>,
    lagrangian: Option<LagrangianBound<'a>>,
    supply: Supply,
    /// The corner that `lift` or `sink` tries. It is kept for its memory.
    trial: RankGrid,
    /// The work that the budget has not yet heard of.
    work: u64,
    /// The regions that are still to be searched, the next one last.
    pub open: Vec<Node>,
    pub limit: Limit,
    pub found: Option<Candidate>,
}

impl<'a> Prover<'a> {
    pub fn new(problem: &'a Problem<'a>) -> Self {
        Self {
            problem,
            fit: Fit::new(problem),
            ascent: None,
            lagrangian: None,
            supply: Supply::of(problem),
            trial: RankGrid::default(),
            work: 0,
            open: Vec::new(),
            limit: Limit::new(Score::RULED_OUT),
            found: None,
        }
    }

    /// From now on it narrows by prices too.
    pub fn use_prices(&mut self) {
        self.lagrangian
            .get_or_insert_with(|| LagrangianBound::new(self.problem));
    }

    pub fn is_idle(&self) -> bool {
        self.open.is_empty()
    }

    /// Works until no region is open or the budget is over.
    pub fn run(&mut self, budget: &Budget) {
        while let Some((mut region, mut legacy)) = self.open.pop() {
            if self.narrow(&mut region, &mut legacy, budget).is_some() {
                debug_assert!(region.is_sound(), "{region:?}");
                self.try_grid(&region.low);
                let halves = self.branch(region).into_iter();
                self.open.extend(halves.map(|half| (half, legacy.clone())));
            }
            if self.is_tired(budget) {
                break;
            }
        }
        budget.spend(std::mem::take(&mut self.work) + self.fit.take_work());
    }

    /// Moves the corners together. When the budget ends, it leaves the region as far as it has got.
    fn narrow(
        &mut self,
        region: &mut Region,
        legacy: &mut Option<Arc<Legacy>>,
        budget: &Budget,
    ) -> Option<()> {
        let mut amount = self.problem.total;
        let mut axis = 0;
        let mut settled_axes = 0;
        while settled_axes < 2 {
            self.ration(region)?;
            let least = self.problem.extent(&region.low);
            self.cap(region, least, amount)?;
            let most = self.amount_within_limit([&region.low, &region.high], least)?;
            let mut has_narrowed = self.lift(region, axis, least, budget);
            if self.problem.has_largest_cell {
                has_narrowed |= self.sink(region, axis, least, budget);
            }
            // Where an ascent or prices follow, one round on each axis is all that pays.
            let is_last_step = !self.ascends() && self.lagrangian.is_none();
            let goes_on = (has_narrowed || most != amount) && is_last_step;
            settled_axes = if goes_on { 0 } else { settled_axes + 1 };
            axis = 1 - axis;
            amount = most;
            if self.work > tuning::LONGEST_STEP && self.is_tired(budget) {
                return Some(());
            }
        }
        if self.ascends() {
            self.ascend(region)?;
        }
        if let Some(lagrangian) = &mut self.lagrangian {
            let outcome = lagrangian.narrow(region, legacy, &mut self.limit, budget);
            self.work += std::mem::take(&mut lagrangian.work);
            outcome?;
        }
        self.ration(region)
    }

    fn ascends(&self) -> bool {
        self.problem.places_all() && self.problem.is_monotone()
    }

    /// Keeps a grid if it holds enough and is below the limit, which it then becomes.
    fn try_grid(&mut self, grid: &RankGrid) {
        let Some(amount) = self.amount_within_limit([grid, grid], self.problem.extent(grid)) else {
            return;
        };
        let mut candidate = Candidate::new(self.problem, grid.clone(), amount);
        candidate.assign(self.problem, &mut self.fit);
        self.work += work::assignment(self.problem.total.dies);
        if self.limit.admits(candidate.score()) {
            self.limit.lower_to(candidate.score());
            self.found = Some(candidate);
        }
    }

    /// The lower half is searched first, since better grids lie there.
    fn branch(&mut self, mut region: Region) -> Vec<Region> {
        self.work += work::SPLITTING_A_LINE * (region.low[0].len() + region.low[1].len()) as u64;
        let pressures = match (&self.ascent, &mut self.lagrangian) {
            (Some(ascent), _) => Some(ascent.rises(&region)),
            (None, Some(lagrangian)) => match lagrangian.split_frame(&region, &mut self.limit) {
                Some(halves) => return halves,
                None => lagrangian.spreads(),
            },
            (None, None) => None,
        };
        let upper = region.split(self.problem, pressures);
        upper.map_or(Vec::new(), |upper| vec![upper, region])
    }

    /// The most that grids between two corners hold, if a grid of this extent that held as much
    /// would be below the limit.
    fn amount_within_limit(&mut self, corners: [&RankGrid; 2], extent: Extent) -> Option<Amount> {
        let is_admitted = |amount| self.limit.admits(self.problem.score(extent, amount));
        self.fit.amount_if(corners, is_admitted)
    }

    fn admits(&mut self, extent: Extent, amount: Amount) -> bool {
        self.limit.admits(self.problem.score(extent, amount))
    }

    fn ration(&mut self, region: &mut Region) -> Option<()> {
        for axis in 0..2 {
            self.supply.ration(region, axis)?;
            self.work += work::LIMITING_A_LINE * region.low[axis].len() as u64;
        }
        Some(())
    }

    /// No line can be so large that the lower corner, raised to it, is over the limit.
    fn cap(&mut self, region: &mut Region, least: Extent, amount: Amount) -> Option<()> {
        self.admits(least, amount).then_some(())?;
        for axis in 0..2 {
            // The objective is asked only about growth between what is known to be affordable and
            // known not to be.
            let mut affordable = 0;
            let longest = region.frame.map_or(LONGEST, |frame| frame.most[axis]);
            let mut too_much = longest - least.length[axis] + 1;
            (too_much > 0).then_some(())?;
            for line in 0..region.low[axis].len() {
                let mut is_too_large = |rank: Rank| {
                    let (lines, growth) = region.growth_to(self.problem, axis, line, rank);
                    self.work += work::adding_up(lines);
                    if affordable < growth && growth < too_much {
                        self.work += work::ASKING_FOR_A_CEILING;
                        if self.admits(least.longer(axis, growth), amount) {
                            affordable = growth;
                        } else {
                            too_much = growth;
                        }
                    }
                    growth >= too_much
                };
                let high = region.high[axis][line];
                if is_too_large(high) {
                    let too_large = least_passing(region.low[axis][line] + 1, high, is_too_large);
                    region.lower_ceiling(axis, line, too_large - 1);
                }
                if region.high[axis][line] == 0 {
                    region.low[axis].truncate(line);
                    region.high[axis].truncate(line);
                    break;
                }
            }
        }
        Some(())
    }

    /// No line can be so small that the upper corner, lowered to it, holds too little. Tells
    /// whether any line rose.
    fn lift(&mut self, region: &mut Region, axis: usize, least: Extent, budget: &Budget) -> bool {
        let mut has_lifted = false;
        self.trial[1 - axis].clone_from(&region.high[1 - axis]);
        let mut line = 0;
        while line < region.low[axis].len() {
            let low = region.low[axis][line];
            let high = region.high[axis][line];
            // Prices gain too little from the last few ranks to repay their fit tests.
            let grain = match self.lagrangian {
                Some(_) => ((high - low) / tuning::GRAINS).max(1),
                None => 1,
            };
            let suffices = |grains: Rank| {
                let rank = low + (grains + 1) * grain - 1;
                let (before, after) = region.high[axis].split_at(line);
                self.trial[axis].clear();
                self.trial[axis].extend_from_slice(before);
                self.trial[axis].extend(after.iter().map(|&high| high.min(rank)));
                self.suffices(Some(&region.low), None, least)
            };
            let floor = low + grain * gallop(0, (high - low) / grain, suffices);
            if floor > low {
                region.raise_floor(axis, line, floor);
                has_lifted = true;
            }
            // What suffices for this line suffices for the later ones.
            let later = region.low[axis][line + 1..].iter();
            line += 1 + later.take_while(|&&low| low == floor).count();
            if self.must_break_off(budget) {
                break;
            }
        }
        has_lifted
    }

    /// Where a cell can be too large, no line can be so large that the region, with its lower
    /// corner raised to it, holds too little. Tells whether any line sank.
    fn sink(&mut self, region: &mut Region, axis: usize, least: Extent, budget: &Budget) -> bool {
        let mut has_sunk = false;
        self.trial[1 - axis].clone_from(&region.low[1 - axis]);
        for line in (0..region.low[axis].len()).rev() {
            let low = region.low[axis][line];
            let high = region.high[axis][line];
            let suffices = |depth: Rank| {
                let (raised, after) = region.low[axis].split_at(line + 1);
                self.trial[axis].clear();
                self.trial[axis].extend(raised.iter().map(|&low| low.max(high - depth)));
                self.trial[axis].extend_from_slice(after);
                self.suffices(None, Some(&region.high), least)
            };
            let depth = gallop(0, high - low, suffices);
            if depth > 0 {
                region.lower_ceiling(axis, line, high - depth);
                has_sunk = true;
            }
            if self.must_break_off(budget) {
                break;
            }
        }
        has_sunk
    }

    /// Whether grids between two corners may hold enough. The trial stands for a corner that is not
    /// given.
    fn suffices(&mut self, low: Option<&RankGrid>, high: Option<&RankGrid>, least: Extent) -> bool {
        let problem = self.problem;
        let corners = [low, high].map(|corner| corner.unwrap_or(&self.trial));
        let is_enough =
            |amount| problem.places_all() || self.limit.admits(problem.score(least, amount));
        self.fit.amount_if(corners, is_enough).is_some()
    }

    /// Holds the growth that the dies need against the growth that the limit allows.
    fn ascend(&mut self, region: &mut Region) -> Option<()> {
        let problem = self.problem;
        let least = problem.extent(&region.low);
        self.admits(least, problem.total).then_some(())?;
        let allowance = Allowance::find(least.length, |[across, up]| {
            self.work += work::ASKING_FOR_A_SIZE;
            !self.admits(least.longer(0, across).longer(1, up), problem.total)
        });
        let ascent = self.ascent.get_or_insert_with(|| Ascent::new(problem));
        let outcome = match allowance {
            Some(allowance) => ascent.narrow(region, allowance),
            None => Some(()),
        };
        self.work += ascent.take_work();
        outcome
    }

    /// Whether a long step must end before its last line.
    fn must_break_off(&mut self, budget: &Budget) -> bool {
        self.work += self.fit.take_work();
        self.work > tuning::LONGEST_STEP && budget.is_over()
    }

    /// Asking the budget takes a look at the clock, so that is done only now and then.
    fn is_tired(&mut self, budget: &Budget) -> bool {
        self.work += self.fit.take_work();
        if self.work <= tuning::SHORTEST_TURN {
            return false;
        }
        budget.spend(std::mem::take(&mut self.work));
        budget.is_over()
    }
}

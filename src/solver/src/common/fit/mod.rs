//! The fit test: how many dies of a list does a grid hold, and how much weight?
//!
//! That is a maximum bipartite matching of dies to the cells that suit them. The sets of dies that
//! can be matched form a (transversal) matroid, so one matching has both the most dies and the most
//! weight. [`Fit`] picks the quickest method that is exact for a problem:
//!
//! 1. If the problem is not monotone, because a cell can be too large or lines are fixed, it uses a
//!    maximum flow (`window_fit.rs`, on top of `pool_flow.rs`).
//! 2. Otherwise a greedy sweep counts the dies (`sweep.rs`). That bounds the amount from above, and
//!    most often decides.
//! 3. If only some dies may turn, or it matters which dies stay out, augmenting paths give the
//!    exact answer (`matching.rs`).

mod matching;
mod pool_flow;
mod sweep;
mod window_fit;

pub use matching::{DieCopy, Line, Matching};
pub use pool_flow::{CellPool, KindWindows, PoolFlow};
pub use sweep::Sweep;
pub use window_fit::WindowFit;

use super::assignment::Assignment;
use super::items::Amount;
use super::problem::{Problem, Turning};
use super::ranks::RankGrid;
use dicegrid_model::Weight;
use std::mem::take;

/// The exact fit test for one problem. It keeps its buffers from grid to grid.
pub struct Fit<'a> {
    problem: &'a Problem<'a>,
    sweep: Sweep,
    /// The matching, which is built when it is first needed.
    matching: Option<Matching<'a>>,
    /// The flow, which exists exactly if the problem is not monotone.
    flow: Option<WindowFit<'a>>,
    /// For each n, the weight of the n heaviest dies. If all dies must be placed, only n = 0 is
    /// listed.
    heaviest: Vec<Weight>,
}

impl<'a> Fit<'a> {
    /// Prepares the test for a problem.
    pub fn new(problem: &'a Problem<'a>) -> Self {
        let mut heaviest = vec![Weight::ZERO];
        for kind in problem.kinds.iter().filter(|_| !problem.places_all()) {
            let before = heaviest[heaviest.len() - 1];
            heaviest.extend((1..=kind.count).map(|copies| before + kind.weight * copies));
        }
        Self {
            problem,
            sweep: Sweep::new(problem),
            matching: None,
            flow: (!problem.is_monotone()).then(|| WindowFit::new(problem)),
            heaviest,
        }
    }

    /// Returns the most dies and the most weight that a grid holds, or `None` if that is below the
    /// problem's need.
    pub fn amount(&mut self, grid: &RankGrid) -> Option<Amount> {
        self.amount_if([grid, grid], |_| true)
    }

    /// Returns an amount that no grid between `low` and `grid` exceeds, or `None` if that amount is
    /// below the need or fails `accepts`. It is exact if the two grids are equal.
    ///
    /// `accepts` must be monotone: if it passes an amount, it passes every larger one. That lets an
    /// upper bound reject a grid before the costly matching.
    pub fn amount_if(
        &mut self,
        [low, grid]: [&RankGrid; 2],
        mut accepts: impl FnMut(Amount) -> bool,
    ) -> Option<Amount> {
        let Problem { total, need, .. } = *self.problem;
        let mut is_enough = |amount: Amount| amount.covers(need) && accepts(amount);
        if let Some(flow) = &mut self.flow {
            let amount = flow.amount(low, grid, total.dies - need.dies)?;
            return is_enough(amount).then_some(amount);
        }
        if self.problem.is_audited() {
            self.audit(grid);
        }
        // Bound the amount from above: the sweep's number of dies, as if they were the heaviest.
        let misses = self.sweep.misses(grid, total.dies - need.dies)?;
        let dies = total.dies - misses;
        let weight = match misses {
            0 => total.weight,
            _ => self.heaviest[dies as usize],
        };
        let at_most = Amount { dies, weight };
        if !is_enough(at_most) {
            return None;
        }
        // If the heaviest dies weigh no more than the lightest, it does not matter which stay out.
        let weight_is_certain = weight + self.heaviest[misses as usize] == total.weight;
        if self.problem.turning != Turning::Some && weight_is_certain {
            return Some(at_most);
        }
        let amount = self.matched(grid).amount();
        is_enough(amount).then_some(amount)
    }

    /// Assigns the most dies and the most weight to the grid's cells.
    pub fn assignment(&mut self, grid: &RankGrid) -> Assignment {
        let problem = self.problem;
        let matches = if let Some(flow) = &mut self.flow {
            flow.matches(grid)
        } else if problem.turning != Turning::Some && problem.places_all() {
            self.sweep.matches(grid)
        } else {
            self.matched(grid).matches()
        };
        Assignment::of_matches(problem, grid, &matches)
    }

    /// Returns the work done since the last call.
    pub fn take_work(&mut self) -> u64 {
        let of_matching = self.matching.as_mut().map(|it| take(&mut it.work));
        let of_flow = self.flow.as_mut().map(|flow| take(&mut flow.work));
        take(&mut self.sweep.work) + of_matching.or(of_flow).unwrap_or(0)
    }

    /// Computes the best matching for a grid by augmenting paths.
    fn matched(&mut self, grid: &RankGrid) -> &Matching<'a> {
        let new = || Matching::new(self.problem);
        let matching = self.matching.get_or_insert_with(new);
        matching.load(grid, 0);
        matching
    }

    /// Checks the sweep, which reuses its buffers from grid to grid, against a fresh matching.
    fn audit(&self, grid: &RankGrid) {
        let mut matching = Matching::new(self.problem);
        matching.load(grid, 0);
        let misses = self.problem.total.dies - matching.amount().dies;
        let swept = self.sweep.clone().misses(grid, u64::MAX);
        match self.problem.turning {
            Turning::Some => debug_assert!(swept <= Some(misses)),
            Turning::None | Turning::All => debug_assert_eq!(swept, Some(misses)),
        }
    }
}

/// Makes a buffer hold `length` copies of a value, without giving up its memory.
fn refill<T: Clone>(buffer: &mut Vec<T>, length: usize, value: T) {
    buffer.clear();
    buffer.resize(length, value);
}

//! The fit test: how much of a list does a grid hold?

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

/// The exact test. It asks the quick sweep first, and the matching only where the sweep leaves
/// doubt. A problem that is not plain needs the flow instead.
pub struct Fit<'a> {
    problem: &'a Problem<'a>,
    sweep: Sweep,
    matching: Option<Matching<'a>>,
    flow: Option<WindowFit<'a>>,
    /// For each number of dies, the most that so many weigh. It is not needed where all must be
    /// placed.
    heaviest: Vec<Weight>,
}

impl<'a> Fit<'a> {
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

    /// The most dies and the most weight that the grid holds, if that meets the problem's need.
    pub fn amount(&mut self, grid: &RankGrid) -> Option<Amount> {
        self.amount_if([grid, grid], |_| true)
    }

    /// The same for all grids from a lower to an upper corner: none holds more. It gives nothing
    /// unless the amount is `welcome` too. More must never be less welcome.
    pub fn amount_if(
        &mut self,
        [low, grid]: [&RankGrid; 2],
        mut welcome: impl FnMut(Amount) -> bool,
    ) -> Option<Amount> {
        let Problem {
            total,
            need,
            turning,
            ..
        } = *self.problem;
        if let Some(flow) = &mut self.flow {
            let amount = flow.amount(low, grid, total.dies - need.dies)?;
            return (amount.covers(need) && welcome(amount)).then_some(amount);
        }
        if self.problem.is_audited() {
            self.audit(grid);
        }
        let misses = self.sweep.misses(grid, total.dies - need.dies)?;
        let dies = total.dies - misses;
        let weight = match misses {
            0 => total.weight,
            _ => self.heaviest[dies as usize],
        };
        let at_most = Amount { dies, weight };
        if !at_most.covers(need) || !welcome(at_most) {
            return None;
        }
        // If the heaviest dies weigh no more than the lightest, it does not matter which stay out.
        let weight_is_certain = weight + self.heaviest[misses as usize] == total.weight;
        if turning != Turning::Some && weight_is_certain {
            return Some(at_most);
        }
        let amount = self.matched(grid).amount();
        (amount.covers(need) && welcome(amount)).then_some(amount)
    }

    /// Seats the most that the grid holds.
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

    /// The work done since the last call.
    pub fn take_work(&mut self) -> u64 {
        let of_matching = self
            .matching
            .as_mut()
            .map(|matching| take(&mut matching.work));
        let of_flow = self.flow.as_mut().map(|flow| take(&mut flow.work));
        take(&mut self.sweep.work) + of_matching.or(of_flow).unwrap_or(0)
    }

    fn matched(&mut self, grid: &RankGrid) -> &Matching<'a> {
        let matching = self
            .matching
            .get_or_insert_with(|| Matching::new(self.problem));
        matching.load(grid, 0);
        matching
    }

    /// The sweep reuses its buffers from grid to grid, so it is held against a matching that starts
    /// from nothing.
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

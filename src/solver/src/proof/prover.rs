//! One depth-first search through regions, for grids below a limit.

use super::ascent::{Allowance, Ascent};
use super::region::Region;
use crate::budget::Budget;
use crate::fit::Fit;
use crate::problem::{Extent, Grid, Haul, Key, Problem, Rank, least_passing};
use crate::search::Found;
use dicegrid_model::Nm;

/// Every grid that is set aside is set aside here, so the least cost among them is known.
#[derive(Clone, Copy)]
pub struct Limit {
    pub key: Key,
    pub least_refused: f64,
}

impl Limit {
    fn admits(&mut self, key: Key) -> bool {
        if key >= self.key {
            self.least_refused = self.least_refused.min(key.cost);
        }
        key < self.key
    }
}

pub struct Prover<'a> {
    problem: &'a Problem<'a>,
    fit: Fit<'a>,
    ascent: Option<Ascent<'a>>,
    /// For each axis and rank, how many dies can have that side along it.
    supply: [Vec<u64>; 2],
    trial: Grid,
    work: u64,
    pub open: Vec<Region>,
    pub limit: Limit,
    pub found: Option<Found>,
}

impl<'a> Prover<'a> {
    pub fn new(problem: &'a Problem<'a>) -> Self {
        let mut supply = [0, 1].map(|axis| vec![0; problem.sizes[axis].len()]);
        for (axis, supply) in supply.iter_mut().enumerate() {
            supply[0] = u64::MAX;
            for kind in &problem.kinds {
                supply[kind.sides[axis] as usize] += kind.count;
                if kind.may_turn && kind.sides[0] != kind.sides[1] {
                    supply[kind.sides[1 - axis] as usize] += kind.count;
                }
            }
        }
        let limit = Limit {
            key: Key::RULED_OUT,
            least_refused: f64::INFINITY,
        };
        Self {
            problem,
            fit: Fit::new(problem),
            ascent: None,
            supply,
            trial: Grid::default(),
            work: 0,
            open: Vec::new(),
            limit,
            found: None,
        }
    }

    /// Works until no region is open or the budget is over.
    pub fn run(&mut self, budget: &Budget) {
        while let Some(mut region) = self.open.pop() {
            if self.narrow(&mut region, budget).is_some() {
                self.try_grid(&region.low);
                self.work += 8 * (region.low[0].len() + region.low[1].len()) as u64;
                if let Some(upper) = region.split(
                    self.problem,
                    self.ascent
                        .as_ref()
                        .map_or(&Default::default(), Ascent::levels),
                ) {
                    self.open.extend([upper, region]);
                }
            }
            if self.is_tired(budget) {
                break;
            }
        }
        budget.spend(std::mem::take(&mut self.work) + self.fit.take_work());
    }

    fn is_tired(&mut self, budget: &Budget) -> bool {
        self.work += self.fit.take_work();
        self.work > 1 << 14 && {
            budget.spend(std::mem::take(&mut self.work));
            budget.is_over()
        }
    }

    fn try_grid(&mut self, grid: &Grid) {
        let problem = self.problem;
        let extent = self.problem.extent(grid);
        if let Some(haul) = self
            .fit
            .haul(grid, |haul| self.limit.admits(problem.key(extent, haul)))
        {
            let found = Found::new(problem, grid.clone(), haul);
            self.limit.key = found.key();
            self.found = Some(found);
        }
    }

    /// Moves the corners together, or fails if no grid below the limit is left.
    fn narrow(&mut self, region: &mut Region, budget: &Budget) -> Option<()> {
        let mut haul = self.problem.total;
        let mut axis = 0;
        let mut settled = 0;
        while settled < 2 {
            self.ration(region)?;
            let extent = self.problem.extent(&region.low);
            self.cap(region, extent, haul)?;
            let problem = self.problem;
            let limit = &mut self.limit;
            let most = self
                .fit
                .haul(&region.high, |haul| limit.admits(problem.key(extent, haul)))?;
            let lifted = self.lift(region, axis, extent, budget);
            // Before an ascent, one round on each axis is all that pays.
            settled = if (lifted || most != haul) && !problem.places_all() {
                0
            } else {
                settled + 1
            };
            (axis, haul) = (1 - axis, most);
            if self.work > 1 << 20 && self.is_tired(budget) {
                return Some(());
            }
        }
        self.ascend(region)?;
        self.ration(region)
    }

    /// Holds the growth that the dies need against the growth that the limit allows.
    fn ascend(&mut self, region: &mut Region) -> Option<()> {
        let problem = self.problem;
        let extent = self.problem.extent(&region.low);
        if !problem.places_all() {
            return Some(());
        }
        self.limit
            .admits(problem.key(extent, problem.total))
            .then_some(())?;
        let allowance = Allowance::find(extent.length, |[across, up]| {
            self.work += 8;
            !self
                .limit
                .admits(problem.key(extent.longer(0, across).longer(1, up), problem.total))
        });
        let ascent = self.ascent.get_or_insert_with(|| Ascent::new(problem));
        let outcome = allowance.map_or(Some(()), |allowance| ascent.narrow(region, allowance));
        self.work += ascent.take_work();
        outcome
    }

    /// In some best grid, every line is as large as a die in it: so no more lines have a size than dies do.
    fn ration(&mut self, region: &mut Region) -> Option<()> {
        for ((low, high), supply) in region
            .low
            .iter_mut()
            .zip(&mut region.high)
            .zip(&self.supply)
        {
            let mut rank = Rank::MAX;
            let mut used = 0;
            for high in high.iter_mut() {
                (rank, used) = if *high < rank {
                    (*high, 0)
                } else {
                    (rank, used)
                };
                while used >= supply[rank as usize] {
                    (rank, used) = (rank - 1, 0);
                }
                (*high, used) = (rank, used + 1);
            }
            (rank, used) = (0, 0);
            for (low, &high) in low.iter_mut().zip(high.iter()).rev() {
                (rank, used) = if *low > rank { (*low, 0) } else { (rank, used) };
                while rank <= high && used >= supply[rank as usize] {
                    (rank, used) = (rank + 1, 0);
                }
                (*low, used) = ((rank <= high).then_some(rank)?, used + 1);
            }
            self.work += 2 * low.len() as u64;
        }
        Some(())
    }

    /// No line can be so large that the lower corner, raised to it, is over the limit.
    fn cap(&mut self, region: &mut Region, extent: Extent, haul: Haul) -> Option<()> {
        let problem = self.problem;
        self.limit.admits(problem.key(extent, haul)).then_some(())?;
        for axis in 0..2 {
            let mut affordable = 0;
            let mut too_much = Nm::MAX;
            for line in 0..region.low[axis].len() {
                let low = &region.low[axis];
                let high = region.high[axis][line];
                let mut is_too_large = |rank: Rank| {
                    let raised = low[..=line].iter().rev().take_while(|&&low| low < rank);
                    let (lines, extra) = raised.fold((0, 0), |(lines, extra), &low| {
                        (
                            lines + 1,
                            extra + problem.size(axis, rank) - problem.size(axis, low),
                        )
                    });
                    self.work += 1 + lines / 4;
                    if affordable < extra && extra < too_much {
                        self.work += 6;
                        if self
                            .limit
                            .admits(problem.key(extent.longer(axis, extra), haul))
                        {
                            affordable = extra
                        } else {
                            too_much = extra
                        }
                    }
                    extra >= too_much
                };
                if is_too_large(high) {
                    let rank = least_passing(low[line] + 1, high, is_too_large) - 1;
                    region.lower_ceiling(axis, line, rank);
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

    /// No line can be so small that the upper corner, lowered to it, holds too little. Tells whether any line rose.
    fn lift(&mut self, region: &mut Region, axis: usize, extent: Extent, budget: &Budget) -> bool {
        let problem = self.problem;
        let mut lifted = false;
        self.trial[1 - axis].clone_from(&region.high[1 - axis]);
        let mut line = 0;
        while line < region.low[axis].len() {
            let low = region.low[axis][line];
            let high = region.high[axis][line];
            let mut suffices = |rank: Rank| {
                self.trial[axis].clear();
                self.trial[axis].extend(
                    region.high[axis]
                        .iter()
                        .enumerate()
                        .map(|(other, &high)| if other < line { high } else { high.min(rank) }),
                );
                self.fit
                    .haul(&self.trial, |haul| {
                        problem.places_all() || self.limit.admits(problem.key(extent, haul))
                    })
                    .is_some()
            };
            let mut rank = low;
            if low < high && !suffices(low) {
                // Most lifts are short, so the steps start small.
                let mut step = 1;
                while rank + step < high && !suffices(rank + step) {
                    (rank, step) = (rank + step, step * 2);
                }
                rank = least_passing(rank + 1, high.min(rank + step), suffices);
                region.raise_floor(axis, line, rank);
                lifted = true;
            }
            // What suffices for this line suffices for the later ones.
            line += 1 + region.low[axis][line + 1..]
                .iter()
                .take_while(|&&later| later == rank)
                .count();
            self.work += self.fit.take_work();
            if self.work > 1 << 20 && budget.is_over() {
                break;
            }
        }
        lifted
    }
}

//! A bound on what it costs to raise a region's lower corner until the dies fit, by dual ascent.
//!
//! Whenever some dies are a cell short, every grid that holds them must raise one of a few cells.
//! The cheapest of those raises is a cost that no grid avoids. It is paid once, and as much is then
//! granted free to all those cells, so that no later shortage counts the same growth again. The
//! payments add up to the bound.

use super::allowance::Allowance;
use super::region::Region;
use crate::common::{DieCopy, Matching, Problem, Rank};
use crate::tuning::work;
use dicegrid_model::Nm;

/// A cell that could be raised to hold a die: its column and row, and what that costs in each.
struct Opening {
    cell: [usize; 2],
    costs: [f64; 2],
}

pub struct Ascent<'a> {
    problem: &'a Problem<'a>,
    matching: Matching<'a>,
    /// By falling shorter side: those dies fit few cells, so their shortages involve few lines.
    order: Vec<DieCopy>,
    /// The lines' sizes, with what has been granted.
    levels: [Vec<Nm>; 2],
    prices: [f64; 2],
    /// Every way that a die may lie, by rising width.
    by_width: Vec<([Rank; 2], DieCopy)>,
    /// Of the last shortage: its dies, the orientations that matter, and the affordable openings.
    is_short: Vec<bool>,
    orientations: Vec<[Rank; 2]>,
    openings: Vec<Opening>,
    /// The lines that are granted the next payment, as axis, position and new size.
    granted: Vec<(usize, usize, Nm)>,
}

impl<'a> Ascent<'a> {
    pub fn new(problem: &'a Problem<'a>) -> Self {
        let matching = Matching::new(problem);
        let mut order: Vec<DieCopy> = (0..problem.total.dies as DieCopy).collect();
        let shorter_first = |[width, height]: [Rank; 2]| {
            let sides = [problem.size(0, width), problem.size(1, height)];
            (sides[0].min(sides[1]), sides[0].max(sides[1]))
        };
        order.sort_by_key(|&die| {
            std::cmp::Reverse(matching.orientations(die).next().map(shorter_first))
        });
        let mut by_width: Vec<_> = order
            .iter()
            .flat_map(|&die| {
                matching
                    .orientations(die)
                    .map(move |orientation| (orientation, die))
            })
            .collect();
        by_width.sort_unstable();
        Self {
            problem,
            matching,
            is_short: vec![false; order.len()],
            order,
            levels: Default::default(),
            prices: [0.0; 2],
            by_width,
            orientations: Vec::new(),
            openings: Vec::new(),
            granted: Vec::new(),
        }
    }

    /// Fails if the dies need more than is allowed. Otherwise no line can be larger than what is
    /// left pays for.
    pub fn narrow(
        &mut self,
        region: &mut Region,
        Allowance { prices, mut funds }: Allowance,
    ) -> Option<()> {
        let problem = self.problem;
        self.prices = prices;
        self.matching.clear(&region.low, 0);
        for (axis, levels) in self.levels.iter_mut().enumerate() {
            levels.clear();
            levels.extend(
                region.low[axis]
                    .iter()
                    .map(|&rank| problem.size(axis, rank)),
            );
        }
        for index in 0..self.order.len() {
            while !self.matching.place(self.order[index]) {
                let payment = self.find_openings(region, funds)?;
                funds -= payment;
                self.pay(region, payment);
            }
        }
        if problem.is_audited() {
            self.audit();
        }
        for axis in 0..2 {
            for line in 0..region.high[axis].len() {
                let ceiling = self.level_for(axis, line, funds);
                if ceiling < problem.size(axis, region.high[axis][line]) {
                    region.lower_ceiling(axis, line, problem.rank_within(axis, ceiling));
                }
            }
        }
        Some(())
    }

    /// For each line, how far the last ascent took it above the region's lower corner.
    pub fn rises(&self, region: &Region) -> [Vec<Nm>; 2] {
        [0, 1].map(|axis| {
            let lines = self.levels[axis].iter().zip(&region.low[axis]);
            let rise = |(level, &low): (&Nm, &Rank)| (level - self.problem.size(axis, low)).max(0);
            lines.map(rise).collect()
        })
    }

    pub fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.matching.work)
    }

    /// The matching's lines are raised one by one, and must be those that the levels give.
    fn audit(&self) {
        let grid = [0, 1].map(|axis| {
            let rank = |&level| self.problem.rank_within(axis, level);
            Vec::from_iter(self.levels[axis].iter().map(rank).filter(|&rank| rank > 0))
        });
        debug_assert_eq!(self.matching.grid(), grid);
        self.matching.audit();
    }

    /// Lists the affordable openings of the last shortage, and gives the cost of the cheapest.
    fn find_openings(&mut self, region: &Region, funds: f64) -> Option<f64> {
        self.list_orientations();
        let (_, stairs) = self.matching.hall_violator();
        let mut least = f64::INFINITY;
        let mut looks = 0;
        self.openings.clear();
        for (column, &row) in stairs.iter().enumerate() {
            // Any cell beyond the staircase is no larger than one in an inner corner.
            let is_corner = column == 0 || row < stairs[column - 1];
            let Some(&tallest) = region.high[1].get(row as usize).filter(|_| is_corner) else {
                continue;
            };
            let widest = region.high[0][column];
            let cell = [column, row as usize];
            let narrow_enough = self
                .orientations
                .iter()
                .take_while(|orientation| orientation[0] <= widest);
            for orientation in narrow_enough.filter(|orientation| orientation[1] <= tallest) {
                let cost_on = |axis: usize| {
                    self.cost_of(axis, cell[axis], self.problem.size(axis, orientation[axis]))
                };
                let costs = [cost_on(0), cost_on(1)];
                if costs[0] + costs[1] <= funds {
                    least = least.min(costs[0] + costs[1]);
                    self.openings.push(Opening { cell, costs });
                }
            }
            looks += self.orientations.len();
        }
        self.matching.work +=
            work::finding_openings(self.by_width.len(), looks, self.openings.len());
        least.is_finite().then_some(least)
    }

    /// A cell that holds one of the dies of the shortage holds one that is lower than all narrower
    /// ones. Only those count.
    fn list_orientations(&mut self) {
        let (short, _) = self.matching.hall_violator();
        self.is_short.fill(false);
        for &die in short {
            self.is_short[die as usize] = true;
        }
        let mut lowest = Rank::MAX;
        self.orientations.clear();
        for &(orientation, die) in &self.by_width {
            if self.is_short[die as usize] & (orientation[1] < lowest) {
                lowest = orientation[1];
                self.orientations.push(orientation);
            }
        }
    }

    /// Every opening must get cheaper by the payment. The fewer lines that takes, the more is left
    /// to pay later.
    fn pay(&mut self, region: &Region, payment: f64) {
        self.granted.clear();
        for openings in self.openings.chunk_by(|a, b| a.cell == b.cell) {
            let grants = grants_for(openings, payment);
            for axis in (0..2).filter(|&axis| grants[axis] > 0.0) {
                let line = openings[0].cell[axis];
                let level = self
                    .level_for(axis, line, grants[axis])
                    .min(self.problem.size(axis, region.high[axis][line]));
                self.granted.push((axis, line, level));
            }
        }
        for &(axis, last, level) in &self.granted {
            let rank = self.problem.rank_within(axis, level);
            for position in
                self.levels[axis][..=last].partition_point(|&other| other >= level)..=last
            {
                self.levels[axis][position] = level;
                self.matching.raise(axis, position, rank);
            }
        }
    }

    /// Lines stay in falling order, so those before a line rise with it.
    fn cost_of(&self, axis: usize, line: usize, size: Nm) -> f64 {
        let below = self.levels[axis][..=line]
            .iter()
            .rev()
            .take_while(|&&level| level < size);
        below.map(|level| size - level).sum::<Nm>() as f64 * self.prices[axis]
    }

    /// The inverse of `cost_of`, rounded up.
    fn level_for(&self, axis: usize, line: usize, cost: f64) -> Nm {
        let mut total = (cost / self.prices[axis]) as Nm + 1;
        let mut lines = 0;
        for &level in self.levels[axis][..=line].iter().rev() {
            if lines > 0 && total <= level * lines {
                break;
            }
            total += level;
            lines += 1;
        }
        (total + lines - 1) / lines
    }
}

/// What a cell's column and row must be granted, so that each of its openings gets cheaper by the
/// payment.
fn grants_for(openings: &[Opening], payment: f64) -> [f64; 2] {
    let mut grants = [0.0f64; 2];
    // First comes what each opening cannot do without.
    for Opening { costs, .. } in openings {
        grants = [0, 1].map(|axis| grants[axis].max(payment - costs[1 - axis]));
    }
    // The rest goes where most is granted already.
    for Opening { costs, .. } in openings {
        let first = usize::from(grants[1] > grants[0]);
        for axis in [first, 1 - first] {
            let from_other_axis = grants[1 - axis].min(costs[1 - axis]);
            grants[axis] = grants[axis].max((payment - from_other_axis).min(costs[axis]));
        }
    }
    grants
}

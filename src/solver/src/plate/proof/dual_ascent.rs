//! A lower bound on how much a region's lower corner (see `region.rs`) must grow until all dies
//! fit, by dual ascent. It applies where all dies must be placed and larger lines hold no fewer.
//!
//! The growth of a grid G over a grid L, both with their lines in falling order, is
//!
//! ```text
//! growth(G, L)  =  Σ over axes a and lines i of  rateₐ · max(0, size of i in G − size of i in L)
//! ```
//!
//! The programme is to minimise growth(G, lower corner) over the grids G of the region that hold
//! all dies. `growth_limit.rs` gives the rates, and a limit S on that growth below the cutoff.
//!
//! It is a covering problem. A *Hall violator* is a set of dies that fit one cell too few among
//! them, so G must *raise* some other cell until one of those dies fits it. The ascent keeps a dual
//! value D, at first 0, and a grid L of *levels*, at first the lower corner:
//!
//! 1. Match dies to the cells of L until one fails, which gives a Hall violator.
//! 2. List the raises that would mend it. The least growth δ among them is the *dual increase*.
//! 3. Add δ to D, and *credit* δ to every raise: lift L so that each needs δ less growth.
//! 4. Repeat until all dies are matched.
//!
//! Every G contains one of the raises, so step 3 lowers growth(G, L) by at least δ. Hence, at all
//! times and for every G,
//!
//! ```text
//! growth(G, lower corner)  ≥  D + growth(G, L)
//! ```
//!
//! So a grid below the cutoff has growth(G, L) ≤ S − D, which is called the *slack*. The region is
//! pruned if no raise is within the slack. Otherwise no line can exceed its level by more than the
//! final slack allows (reduced-cost fixing).

use super::growth_limit::GrowthLimit;
use super::region::{Deviations, Region};
use crate::common::{DieCopy, Matching, Problem, Rank};
use crate::tuning::work;
use dicegrid_model::Nm;
use std::cmp::Reverse;

/// One way to mend a Hall violator: a cell is enlarged until it holds one of the violator's dies.
struct Raise {
    /// The cell's column and row.
    cell: [usize; 2],
    /// The growth over the levels that this takes among the columns, and among the rows.
    growths: [f64; 2],
}

/// The state of the dual ascent. Its buffers are reused from region to region.
pub struct DualAscent<'a> {
    problem: &'a Problem<'a>,
    /// A matching of dies to the cells of L, with each level rounded down to a rank.
    matching: Matching<'a>,
    /// The dies in the order of placing, by falling shorter side. The first ones fit few cells, so
    /// their Hall violators involve few lines.
    order: Vec<DieCopy>,
    /// The grid L: each line's size in the lower corner, plus the credit that it has got.
    levels: [Vec<Nm>; 2],
    /// What a nanometre of growth counts on each axis.
    rates: [f64; 2],
    /// Every orientation of every die, by rising width and then height.
    by_width: Vec<([Rank; 2], DieCopy)>,
    /// For each die, whether it belongs to the current Hall violator.
    in_violator: Vec<bool>,
    /// The minimal orientations of the current Hall violator's dies, by rising width.
    orientations: Vec<[Rank; 2]>,
    /// The current Hall violator's raises that are within the slack, cell by cell.
    raises: Vec<Raise>,
    /// A buffer for the lines that are being credited, as axis, line and new level.
    new_levels: Vec<(usize, usize, Nm)>,
}

impl<'a> DualAscent<'a> {
    /// Sorts the problem's dies, once for all regions.
    pub fn new(problem: &'a Problem<'a>) -> Self {
        let matching = Matching::new(problem);
        let mut order: Vec<DieCopy> = (0..problem.total.dies as DieCopy).collect();
        let shorter_first = |[width, height]: [Rank; 2]| {
            let sides = [problem.size(0, width), problem.size(1, height)];
            (sides[0].min(sides[1]), sides[0].max(sides[1]))
        };
        order.sort_by_key(|&die| Reverse(matching.orientations(die).next().map(shorter_first)));
        let mut by_width = Vec::new();
        for &die in &order {
            by_width.extend(matching.orientations(die).map(|sides| (sides, die)));
        }
        by_width.sort_unstable();
        Self {
            problem,
            matching,
            in_violator: vec![false; order.len()],
            order,
            levels: Default::default(),
            rates: [0.0; 2],
            by_width,
            orientations: Vec::new(),
            raises: Vec::new(),
            new_levels: Vec::new(),
        }
    }

    /// Runs the ascent on a region, and lowers its upper corner to what the slack allows. Returns
    /// `None` if the dies need more growth than the limit.
    pub fn tighten(&mut self, region: &mut Region, limit: GrowthLimit) -> Option<()> {
        // Start from the lower corner, with no die placed.
        let problem = self.problem;
        let mut slack = limit.max_sum;
        self.rates = limit.rates;
        self.matching.clear(&region.low, 0);
        for (axis, (levels, lows)) in self.levels.iter_mut().zip(&region.low).enumerate() {
            levels.clear();
            levels.extend(lows.iter().map(|&rank| problem.size(axis, rank)));
        }
        // Steps 1 to 4.
        for index in 0..self.order.len() {
            while !self.matching.place(self.order[index]) {
                let increase = self.find_raises(region, slack)?;
                slack -= increase;
                self.credit(region, increase);
            }
        }
        if problem.is_audited() {
            self.audit();
        }
        // Reduced-cost fixing: each line may use up the whole slack, but no more.
        for axis in 0..2 {
            for line in 0..region.high[axis].len() {
                let largest = self.size_after(axis, line, slack);
                if largest < problem.size(axis, region.high[axis][line]) {
                    region.set_max(axis, line, problem.rank_within(axis, largest));
                }
            }
        }
        Some(())
    }

    /// Returns how far the last ascent took each line above the region's lower corner.
    pub fn deviations(&self, region: &Region) -> Deviations {
        [0, 1].map(|axis| {
            let lines = self.levels[axis].iter().zip(&region.low[axis]);
            let rise = |(level, &low): (&Nm, &Rank)| (level - self.problem.size(axis, low)).max(0);
            lines.map(rise).collect()
        })
    }

    /// Returns the work done since the last call.
    pub fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.matching.work)
    }

    /// Checks that the matching's lines, which were raised one by one, agree with the levels.
    fn audit(&self) {
        let grid = [0, 1].map(|axis| {
            let rank = |&level| self.problem.rank_within(axis, level);
            Vec::from_iter(self.levels[axis].iter().map(rank).filter(|&rank| rank > 0))
        });
        debug_assert_eq!(self.matching.grid(), grid);
        self.matching.audit();
    }

    /// Lists the raises for the current Hall violator that stay within the region and the slack.
    /// Returns the least growth among them, or `None` if there are none.
    ///
    /// Lines are sorted, so the cells that the violator's dies fit form a staircase: the first few
    /// rows of each column. Every cell outside it is no larger than one in an inner corner of the
    /// staircase, so only those cells need be raised.
    fn find_raises(&mut self, region: &Region, slack: f64) -> Option<f64> {
        self.list_orientations();
        let (_, staircase) = self.matching.hall_violator();
        let mut least = f64::INFINITY;
        let mut looks = 0;
        self.raises.clear();
        for (column, &row) in staircase.iter().enumerate() {
            let is_corner = column == 0 || row < staircase[column - 1];
            let Some(&tallest) = region.high[1].get(row as usize).filter(|_| is_corner) else {
                continue;
            };
            let widest = region.high[0][column];
            let cell = [column, row as usize];
            let orientations = self.orientations.iter();
            let narrow_enough = orientations.take_while(|sides| sides[0] <= widest);
            for sides in narrow_enough.filter(|sides| sides[1] <= tallest) {
                let growth_on = |axis: usize| self.growth_to(axis, cell[axis], sides[axis]);
                let growths = [growth_on(0), growth_on(1)];
                if growths[0] + growths[1] <= slack {
                    least = least.min(growths[0] + growths[1]);
                    self.raises.push(Raise { cell, growths });
                }
            }
            looks += self.orientations.len();
        }
        self.matching.work += work::finding_raises(self.by_width.len(), looks, self.raises.len());
        least.is_finite().then_some(least)
    }

    /// Lists the minimal orientations of the Hall violator's dies: those that are lower than all
    /// narrower ones. A cell that holds any of the dies holds one of these.
    fn list_orientations(&mut self) {
        let (dies, _) = self.matching.hall_violator();
        self.in_violator.fill(false);
        for &die in dies {
            self.in_violator[die as usize] = true;
        }
        let mut lowest = Rank::MAX;
        self.orientations.clear();
        for &(sides, die) in &self.by_width {
            if self.in_violator[die as usize] & (sides[1] < lowest) {
                lowest = sides[1];
                self.orientations.push(sides);
            }
        }
    }

    /// Lifts the levels so that every listed raise needs at least `increase` less growth.
    fn credit(&mut self, region: &Region, increase: f64) {
        // Work out all new levels first, since the raises were measured against the old ones.
        self.new_levels.clear();
        for raises in self.raises.chunk_by(|a, b| a.cell == b.cell) {
            let credits = credits_for(raises, increase);
            for axis in (0..2).filter(|&axis| credits[axis] > 0.0) {
                let line = raises[0].cell[axis];
                let largest = self.problem.size(axis, region.high[axis][line]);
                let level = self.size_after(axis, line, credits[axis]).min(largest);
                self.new_levels.push((axis, line, level));
            }
        }
        // Lift each line, and the lower ones before it, so that the levels stay in falling order.
        for &(axis, last, level) in &self.new_levels {
            let rank = self.problem.rank_within(axis, level);
            let first = self.levels[axis][..=last].partition_point(|&other| other >= level);
            for line in first..=last {
                self.levels[axis][line] = level;
                self.matching.raise(axis, line, rank);
            }
        }
    }

    /// Returns the growth over the levels that it takes for a line to reach `rank`. Lines stay in
    /// falling order, so those before it must reach that rank too.
    fn growth_to(&self, axis: usize, line: usize, rank: Rank) -> f64 {
        let size = self.problem.size(axis, rank);
        let levels = self.levels[axis][..=line].iter().rev();
        let too_low = levels.take_while(|&&level| level < size);
        too_low.map(|level| size - level).sum::<Nm>() as f64 * self.rates[axis]
    }

    /// Returns the size that a line reaches with this much growth over the levels, rounded up. It
    /// is the inverse of `growth_to`.
    fn size_after(&self, axis: usize, line: usize, growth: f64) -> Nm {
        // The growth fills up the lowest lines like water, until they are all at `total / lines`.
        let mut total = (growth / self.rates[axis]) as Nm + 1;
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

/// Returns the credits c₀ and c₁ for the column and the row of one cell. For each of the cell's
/// raises, with its growths g₀ and g₁, they satisfy
///
/// ```text
/// min(c₀, g₀) + min(c₁, g₁)  ≥  increase
/// ```
///
/// They are chosen greedily to be small, since that leaves more growth for later dual increases.
fn credits_for(raises: &[Raise], increase: f64) -> [f64; 2] {
    let mut credits = [0.0f64; 2];
    // Each axis must get what the other cannot take, even with its whole growth credited.
    for Raise { growths, .. } in raises {
        credits = [0, 1].map(|axis| credits[axis].max(increase - growths[1 - axis]));
    }
    // The rest goes first to the axis that has more credit already.
    for Raise { growths, .. } in raises {
        let first = usize::from(credits[1] > credits[0]);
        for axis in [first, 1 - first] {
            let from_other_axis = credits[1 - axis].min(growths[1 - axis]);
            credits[axis] = credits[axis].max((increase - from_other_axis).min(growths[axis]));
        }
    }
    credits
}

//! Improves a plan line by line, so that it wins the chips that the orders lack most.
//!
//! The measure is the *penalty*: the sum over the dies of the square of the chips that they lack. With
//! all other lines fixed, each slice lowers the penalty by a known amount, and `slices.rs` finds the
//! best ones. A random bonus on each slice lets the search leave a local optimum.

use super::period::Period;
use super::plan::Plan;
use super::slices::Tables;
use crate::tuning::work;
use fastrand::Rng;

/// The least random bonus. It fills the gaps between the wanted slices, which costs nothing, and may
/// let a line of the other axis win more.
const LEAST_BONUS: f64 = 1e-6;

/// What one die adds to the penalty if it lacks so many chips.
pub fn penalty(lacking: f64) -> f64 {
    lacking.max(0.0).powi(2)
}

/// The state that the changes to the plans of one schedule share.
pub struct LineSearch<'a> {
    period: &'a Period<'a>,
    /// The chips that each wanted die lacks. The caller may add a margin to them.
    pub lacking: Vec<f64>,
    /// The work that has been done.
    pub work: u64,
    pub rng: Rng,
    values: Vec<f64>,
    chosen: Vec<usize>,
    tables: Tables,
}

impl<'a> LineSearch<'a> {
    pub fn new(period: &'a Period<'a>, lacking: &[i64], rng: Rng) -> Self {
        Self {
            period,
            lacking: lacking.iter().map(|&chips| chips as f64).collect(),
            work: 0,
            rng,
            values: Vec::new(),
            chosen: Vec::new(),
            tables: Tables::default(),
        }
    }

    pub fn total_penalty(&self) -> f64 {
        self.lacking.iter().copied().map(penalty).sum()
    }

    /// Chooses a line's slices anew. The change is kept if the penalty rises by at most `allowed_rise`,
    /// which is also the greatest bonus.
    pub fn improve_line(&mut self, plan: &mut Plan, line: (usize, usize), allowed_rise: f64) {
        self.choose(plan, line, None, allowed_rise);
    }

    /// Makes every line of an empty plan keep a target, and then improves each line once. Without that
    /// start no column would gain anything, since no row keeps a die yet.
    pub fn build_around(&mut self, plan: &mut Plan, target: usize) {
        for is_forced in [true, false] {
            for axis in [0, 1] {
                let keeping = self.period.problem.slices[axis].first_keeping[target];
                let forced = keeping.filter(|_| is_forced);
                for line in 0..self.period.lines[axis] {
                    self.choose(plan, (axis, line), forced, 0.0);
                }
            }
        }
    }

    fn choose(
        &mut self,
        plan: &mut Plan,
        (axis, line): (usize, usize),
        forced: Option<usize>,
        allowed_rise: f64,
    ) {
        let period = self.period;
        let slices = &period.problem.slices[axis];
        let winnable = plan.winnable(period, axis, line);
        let wafers = plan.wafers as f64;

        // Take the line's chips away, and value each slice by what it would give back.
        let old = plan.slices(axis, line);
        let mut rise = self.deliver(axis, old, winnable, -wafers);
        self.value_slices(axis, winnable, wafers, allowed_rise);
        if let Some(slice) = forced {
            self.values[slice] += self.values.iter().sum::<f64>();
        }

        let mut new = std::mem::take(&mut self.chosen);
        slices.most_valuable(&self.values, &mut self.tables, &mut new);
        let is_possible = plan.trim(period, (axis, line), &mut new, |slice| self.values[slice]);
        rise += self.deliver(axis, &new, winnable, wafers);
        if is_possible && (rise <= allowed_rise || forced.is_some()) {
            let changed = plan.set(period, (axis, line), &new);
            self.work += work::changing_a_line(changed, period.lines[1 - axis]);
        } else {
            self.deliver(axis, &new, winnable, -wafers);
            self.deliver(axis, old, winnable, wafers);
        }
        self.chosen = new;
        if period.problem.slots.is_some() {
            self.work += work::counting_slots(period.lines[axis], self.chosen.len());
        }
    }

    /// Sets each slice's value to the penalty that it removes by itself, with a random bonus.
    fn value_slices(&mut self, axis: usize, winnable: &[i32], wafers: f64, most_bonus: f64) {
        let problem = self.period.problem;
        let die_of = |target: &usize| problem.targets[*target].die;
        self.values.clear();
        for slice in &problem.slices[axis].all {
            let mut value = (most_bonus + LEAST_BONUS) * (1.0 - f64::from(self.rng.f32()));
            for copies in slice.targets.chunk_by(|a, b| die_of(a) == die_of(b)) {
                let chips: i32 = copies.iter().map(|&target| winnable[target]).sum();
                let lacking = self.lacking[die_of(&copies[0])];
                value += penalty(lacking) - penalty(lacking - wafers * f64::from(chips));
            }
            self.values.push(value);
            self.work += work::valuing_a_slice(slice.targets.len());
        }
    }

    /// Counts the chips of a line's slices as delivered on so many wafers, which may be negative.
    /// Returns the rise of the penalty.
    fn deliver(&mut self, axis: usize, slices: &[usize], winnable: &[i32], wafers: f64) -> f64 {
        let problem = self.period.problem;
        let mut rise = 0.0;
        for &slice in slices {
            for &target in &problem.slices[axis].all[slice].targets {
                let lacking = &mut self.lacking[problem.targets[target].die];
                rise -= penalty(*lacking);
                *lacking -= wafers * f64::from(winnable[target]);
                rise += penalty(*lacking);
            }
        }
        rise
    }
}

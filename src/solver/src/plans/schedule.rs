//! A *schedule* is a set of dicing plans, each with its number of wafers.

use super::period::Period;
use super::plan::Plan;
use fastrand::Rng;
use std::cmp::Reverse;
use std::sync::Arc;

#[derive(Clone)]
pub struct Schedule<'a> {
    pub period: Arc<Period<'a>>,
    pub plans: Vec<Plan>,
}

impl<'a> Schedule<'a> {
    pub fn wafers(&self) -> i64 {
        self.plans.iter().map(|plan| plan.wafers).sum()
    }

    /// Counts the chips that each wanted die still lacks. A surplus counts as negative.
    pub fn lacking(&self) -> Vec<i64> {
        let mut lacking = self.period.problem.needed.clone();
        for plan in &self.plans {
            for (lacking, chips) in lacking.iter_mut().zip(&plan.chips) {
                *lacking -= plan.wafers * chips;
            }
        }
        lacking
    }

    /// Counts the slots of the longest index table.
    pub fn slots(&self) -> usize {
        let on = |plan: &Plan, axis| self.period.slots(axis, |line| plan.slices(axis, line));
        let of_plans = self.plans.iter().map(|plan| on(plan, 0).max(on(plan, 1)));
        of_plans.max().unwrap_or(0)
    }

    /// Returns the schedule with another period. It may then win fewer chips.
    pub fn with_period(&self, period: &Arc<Period<'a>>) -> Self {
        if period.lines == self.period.lines {
            return self.clone();
        }
        let changed = |plan: &Plan| plan.with_period(&self.period, period);
        Self {
            period: period.clone(),
            plans: self.plans.iter().map(changed).collect(),
        }
    }

    /// Takes away so many wafers, which must be fewer than it has. Each plan loses about its share.
    pub fn remove_wafers(&mut self, mut count: i64, rng: &mut Rng) {
        rng.shuffle(&mut self.plans);
        let mut undecided = self.wafers();
        for plan in &mut self.plans {
            let share =
                (i128::from(count) * i128::from(plan.wafers) / i128::from(undecided)) as i64;
            undecided -= plan.wafers;
            plan.wafers -= share;
            count -= share;
        }
        self.plans.retain(|plan| plan.wafers > 0);
    }

    /// Halves the plans with the most wafers, until there are `most` plans or each has one wafer. The
    /// halves can then be changed by themselves.
    pub fn split_plans(&mut self, most: usize) {
        while self.plans.len() < most {
            let largest = self.plans.iter_mut().max_by_key(|plan| plan.wafers);
            let Some(plan) = largest.filter(|plan| plan.wafers > 1) else {
                return;
            };
            let mut half = plan.clone();
            half.wafers /= 2;
            plan.wafers -= half.wafers;
            self.plans.push(half);
        }
    }

    /// Drops the plans with the fewest wafers until `count` are left, and gives their wafers to
    /// random other plans.
    pub fn reduce_plans(&mut self, count: usize, rng: &mut Rng) {
        rng.shuffle(&mut self.plans);
        self.plans.sort_by_key(|plan| Reverse(plan.wafers));
        for dropped in self.plans.split_off(count) {
            self.plans[rng.u32(..count as u32) as usize].wafers += dropped.wafers;
        }
    }

    /// Drops the cuts that win nothing and the wafers that are not needed, and joins equal plans. The
    /// plans with the most wafers then come first. The orders must be filled, and they stay so.
    pub fn tidy(&mut self) {
        let mut lacking = self.lacking();
        for mut plan in std::mem::take(&mut self.plans) {
            let won = lacking.iter().zip(&plan.chips).filter(|it| *it.1 > 0);
            let spare_wafers = won.map(|(lacking, chips)| -lacking / chips);
            let spare_wafers = spare_wafers.fold(plan.wafers, i64::min);
            for (lacking, chips) in lacking.iter_mut().zip(&plan.chips) {
                *lacking += spare_wafers * chips;
            }
            plan.wafers -= spare_wafers;
            plan.drop_idle_slices(&self.period);
            match self.plans.iter_mut().find(|other| other.has_cuts_of(&plan)) {
                Some(equal) => equal.wafers += plan.wafers,
                None if plan.wafers > 0 => self.plans.push(plan),
                None => {}
            }
        }
        self.plans.sort_by_key(|plan| Reverse(plan.wafers));
    }
}

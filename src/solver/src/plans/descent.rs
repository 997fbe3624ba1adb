//! Improves a schedule in the order of the goals: fewer wafers, fewer plans, and shorter index tables.
//!
//! Each step asks for a little less than the best schedule has, and lets `repair.rs` try to fill the
//! orders with that. After a failure it asks for a smaller step, or else tries for twice as long.

use super::greedy;
use super::period::Period;
use super::problem::PlanProblem;
use super::repair::repair;
use super::schedule::Schedule;
use crate::common::{Budget, run_seeded};
use crate::tuning::{plans as tuning, work};
use fastrand::Rng;
use std::sync::Arc;

pub struct Descent<'a> {
    pub best: Schedule<'a>,
    /// The periods that are tried, from the shortest. The last one lets every line have its own cuts.
    periods: Vec<Arc<Period<'a>>>,
    /// The slots that the saw is assumed to have, whether or not the job states them.
    slots: usize,
    rng: Rng,
}

impl<'a> Descent<'a> {
    /// Starts from a greedy schedule. If there is none, it returns a wanted die that no plan wins.
    pub fn new(
        problem: &'a PlanProblem,
        slots: usize,
        mut rng: Rng,
        budget: &Budget,
    ) -> Result<Self, usize> {
        let most = tuning::most_lines(problem.targets.len(), problem.needed.len());
        let periods = tuning::SHORT_PERIODS.into_iter().chain([[most; 2]]);
        let period =
            |lines: [usize; 2]| Arc::new(Period::new(problem, lines.map(|it| it.min(most))));
        let mut periods = Vec::from_iter(periods.map(period));
        periods.sort_by_key(|period| (period.lines[0] * period.lines[1], period.lines));
        periods.dedup_by_key(|period| period.lines);

        // Cutting all shots alike may put two cuts too close, or take too many slots.
        let mut first = Err(0);
        for period in &periods {
            first = first.or_else(|_| greedy::schedule(period, &mut rng, budget));
        }
        Ok(Self {
            best: first?,
            periods,
            slots,
            rng,
        })
    }

    /// Lowers the number of wafers until it meets `bound`. `report` gets each better schedule.
    pub fn lower_wafers(&mut self, bound: i64, budget: &Budget, report: &dyn Fn(&Schedule)) {
        // A given number of slots decides which period does best, so then all are tried.
        let periods = match self.best.period.problem.slots {
            Some(_) => self.periods.clone(),
            None => vec![self.longest_period(); tuning::TRIES_AT_ONCE],
        };
        let remove = |schedule: &mut Schedule, wafers: i64, rng: &mut Rng| {
            schedule.remove_wafers(wafers, rng);
            schedule.split_plans(schedule.period.problem.needed.len());
        };
        let excess = |schedule: &Schedule| schedule.wafers() - bound.max(1);
        self.lower(&periods, excess, remove, |_| true, budget, report);
    }

    /// Lowers the number of plans and the length of their index tables, with no more wafers. Tables
    /// that fit the saw count for more than fewer plans.
    pub fn simplify(&mut self, budget: &Budget, report: &dyn Fn(&Schedule)) {
        let slots = self.slots;
        let fits =
            |schedule: &Schedule| schedule.period.lines == [1, 1] || schedule.slots() <= slots;
        if !fits(&self.best) {
            let most_plans = self.best.period.problem.needed.len();
            self.shorten_period(most_plans, fits, &budget.share(tuning::SHARE_FOR_A_PERIOD));
        }

        let must_fit = fits(&self.best);
        let is_allowed = |schedule: &Schedule| fits(schedule) || !must_fit;
        let own = self.best.period.clone();
        let longer = self.periods.iter().filter(|it| it.lines > own.lines);
        let mut periods = vec![own.clone()];
        periods.extend(longer.cloned());
        // Without a longer period, the searches that run side by side all take this one.
        periods.resize(periods.len().max(tuning::TRIES_AT_ONCE), own);
        let remove = |schedule: &mut Schedule, plans: i64, rng: &mut Rng| {
            schedule.reduce_plans(schedule.plans.len() - plans as usize, rng);
        };
        let excess = |schedule: &Schedule| schedule.plans.len() as i64 - 1;
        let for_plans = budget.share(1.0 - tuning::SHARE_FOR_A_PERIOD);
        self.lower(&periods, excess, remove, is_allowed, &for_plans, report);

        self.shorten_period(0, is_allowed, budget);
        report(&self.best);
    }

    fn longest_period(&self) -> Arc<Period<'a>> {
        self.periods[self.periods.len() - 1].clone()
    }

    /// Takes the shortest period with which the same wafers fill the orders. The plans may be split
    /// until there are `most_plans`.
    fn shorten_period(
        &mut self,
        most_plans: usize,
        is_allowed: impl Fn(&Schedule) -> bool,
        budget: &Budget,
    ) {
        let is_shorter = |it: &&Arc<Period>| it.lines != self.best.period.lines;
        let shorter = Vec::from_iter(self.periods.iter().take_while(is_shorter).cloned());
        let work = (budget.left() / shorter.len().max(1) as u64).min(self.most_work(budget));
        for periods in shorter.chunks(tuning::TRIES_AT_ONCE) {
            let split = |schedule: &mut Schedule, _: &mut Rng| schedule.split_plans(most_plans);
            let mut repaired = self.repaired(periods, split, work, budget).into_iter();
            if let Some(schedule) = repaired.find(&is_allowed) {
                self.best = schedule;
                return;
            }
        }
    }

    /// Brings the `excess` of the best schedule down towards 0. `remove` takes so much from a schedule.
    fn lower(
        &mut self,
        periods: &[Arc<Period<'a>>],
        excess: impl Fn(&Schedule) -> i64,
        remove: impl Fn(&mut Schedule, i64, &mut Rng) + Sync,
        is_allowed: impl Fn(&Schedule) -> bool,
        budget: &Budget,
        report: &dyn Fn(&Schedule),
    ) {
        let most_work = self.most_work(budget);
        let mut work = tuning::FIRST_SWEEPS * self.sweep();
        let mut step = i64::MAX;
        while excess(&self.best) > 0 && work <= most_work && !budget.is_over() {
            step = step.min(excess(&self.best) / tuning::FIRST_STEPS).max(1);
            let change = |schedule: &mut Schedule, rng: &mut Rng| remove(schedule, step, rng);
            let affordable = work.min(budget.left() / periods.len() as u64 + 1);
            let repaired = self.repaired(periods, change, affordable, budget);
            let allowed = repaired.into_iter().filter(&is_allowed);
            match allowed.min_by_key(|schedule| (schedule.wafers(), excess(schedule))) {
                Some(schedule) => {
                    self.best = schedule;
                    report(&self.best);
                }
                None if step > 1 => (step, work) = (step / 2, work + work / 2),
                None => work *= 2,
            }
        }
    }

    /// Changes a copy of the best schedule for each period, and returns those that could be repaired
    /// within `work`.
    fn repaired(
        &mut self,
        periods: &[Arc<Period<'a>>],
        change: impl Fn(&mut Schedule, &mut Rng) + Sync,
        work: u64,
        budget: &Budget,
    ) -> Vec<Schedule<'a>> {
        if budget.is_over() {
            return Vec::new();
        }
        let best = &self.best;
        budget.spend(periods.len() as u64 * self.sweep());
        let outcomes = run_seeded(periods, &mut self.rng, |period, mut rng| {
            let mut schedule = best.with_period(period);
            change(&mut schedule, &mut rng);
            repair(schedule, work, rng, &budget.task(work))
        });
        outcomes.into_iter().flatten().collect()
    }

    /// Returns about the work of choosing every line of every plan once.
    fn sweep(&self) -> u64 {
        let period = self.longest_period();
        let lines = (period.lines[0] + period.lines[1]) * self.best.plans.len();
        lines as u64 * work::choosing_a_line(period.problem.slices[0].all.len())
    }

    /// Returns the most work that one repair is worth. Small problems thus end long before the budget.
    fn most_work(&self, budget: &Budget) -> u64 {
        let budgets = (budget.left() as f64 / (work::DEFAULT_SECONDS * work::PER_SECOND)).max(1.0);
        let period = self.longest_period();
        let sweeps = tuning::most_sweeps(
            period.problem.targets.len(),
            period.lines[0] + period.lines[1],
        );
        (budgets * sweeps as f64 * self.sweep() as f64) as u64
    }
}

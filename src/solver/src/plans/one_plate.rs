//! Finds the dicing plans for one plate whose shots are given, and bounds its wafers.

use super::bound::Pricing;
use super::descent::Descent;
use super::problem::PlanProblem;
use super::schedule::Schedule;
use super::{along_grid, errors};
use crate::common::Budget;
use crate::tuning::plans as tuning;
use dicegrid_model::{DicingPlan, Error, Job, Plate, Result, ShotMap, Unwatched};
use fastrand::Rng;

/// A receiver of the numbers of wafers and of plans, whenever they improve.
pub type Report<'a> = &'a dyn Fn(u64, u64);

/// The plans for a plate.
pub struct Planned {
    pub plans: Vec<DicingPlan>,
    /// No plans for this plate need fewer wafers, wherever the job lets its shots lie.
    pub bound: u64,
}

/// A plate with its shots, and the chips that are wanted from it.
pub struct ExposedPlate<'a> {
    job: &'a Job,
    plate: &'a Plate,
    map: &'a ShotMap,
    /// The chips to win of each die of the job.
    wanted: &'a [u64],
    problem: PlanProblem,
}

impl<'a> ExposedPlate<'a> {
    /// Fails if the plate is beyond the limits, or a wanted chip cannot be cut.
    pub fn new(job: &'a Job, plate: &'a Plate, wanted: &'a [u64]) -> Result<Self> {
        let no_wafer = || Error::input("dicing", "`dicing: plans` needs a `wafer`");
        let map = plate.shot_map.as_ref().ok_or_else(no_wafer)?;
        errors::expect_few_chips(plate)?;
        errors::expect_chips_possible(job, plate, wanted)?;
        Ok(Self {
            job,
            plate,
            map,
            wanted,
            problem: PlanProblem::new(job, plate, map, wanted),
        })
    }

    /// Returns the wafers and the plans of a first schedule, which takes little time.
    pub fn first_answer(&self, rng: Rng, budget: &Budget) -> Result<(u64, u64)> {
        let best = self.descent(rng, budget)?.best;
        Ok((best.wafers() as u64, best.plans.len() as u64))
    }

    /// Returns the plans of such a first schedule.
    pub fn first_plans(&self, rng: Rng) -> Result<Vec<DicingPlan>> {
        let descent = self.descent(rng, &Budget::new(None, &Unwatched))?;
        Ok(self.plans_of(&descent.best))
    }

    /// Returns the bound on the wafers before it is rounded up. It is a good measure of the plate.
    pub fn load(&self, budget: &Budget) -> f64 {
        Pricing::search(&self.problem, None, budget).load
    }

    /// Searches for the plans. If one grid wins every good die, no search can do better.
    pub fn plan(&self, rng: Rng, budget: &Budget, report: Report) -> Result<Planned> {
        if self.problem.targets.is_empty() {
            return Ok(Planned {
                plans: Vec::new(),
                bound: 0,
            });
        }
        let report_schedule = |it: &Schedule| report(it.wafers() as u64, it.plans.len() as u64);
        let for_bound = budget.share(tuning::SHARE_FOR_THE_BOUND);
        if let Some(plan) = along_grid::plan(self.job, self.plate, self.wanted) {
            report(plan.wafers, 1);
            let pricing = Pricing::search(&self.problem, Some(plan.wafers), &for_bound);
            let bound = self.bound(&pricing, budget);
            return Ok(Planned {
                plans: vec![plan],
                bound,
            });
        }

        let mut descent = self.descent(rng, budget)?;
        report_schedule(&descent.best);
        let pricing = Pricing::search(
            &self.problem,
            Some(descent.best.wafers() as u64),
            &for_bound,
        );
        let bound = self.bound(&pricing, &budget.share(tuning::SHARE_FOR_THE_BOUND));
        let for_wafers = budget.share(tuning::SHARE_FOR_WAFERS);
        descent.lower_wafers(pricing.wafers as i64, &for_wafers, &report_schedule);
        descent.simplify(budget, &report_schedule);
        Ok(Planned {
            plans: self.plans_of(&descent.best),
            bound,
        })
    }

    fn plans_of(&self, Schedule { period, plans }: &Schedule) -> Vec<DicingPlan> {
        let finished = plans.iter().map(|plan| {
            let cuts = plan.cuts(period);
            DicingPlan::with_cuts(self.job, self.plate, self.map, cuts, plan.wafers as u64)
        });
        finished.collect()
    }

    fn descent(&self, rng: Rng, budget: &Budget) -> Result<Descent<'_>> {
        let slots = self.job.rules.saw.slots as usize;
        let descent = Descent::new(&self.problem, slots, rng, budget);
        descent.map_err(|die| errors::never_won(self.job, self.problem.dies[die]))
    }

    /// Returns the bound that holds for all shots that the job allows.
    fn bound(&self, pricing: &Pricing, budget: &Budget) -> u64 {
        let rules = &self.job.rules;
        if rules.is_recut || !rules.stepping || self.map.wafer.offset.is_some() {
            return pricing.wafers;
        }
        // The bound of a plate that the solver has chosen says nothing about other plates.
        let at_any_offset = || pricing.at_any_offset(&self.map.wafer, budget);
        self.job
            .is_placed()
            .then(at_any_offset)
            .flatten()
            .unwrap_or(1)
    }
}

//! Packs a job in which all copies of a die must give the same chip.
//!
//! Once each die's chip has a size, the rule is one that the other solvers know: treat the whole
//! chip as a die that allows no oversize. So this module only chooses the sizes.
//!
//! 1. Solve the job without the rule. That is a relaxation, so its bounds hold with the rule too.
//! 2. List several choices of chips: those that an annealing proposes (`classes`), those that the
//!    dies have in the packing from step 1, and the smallest possible ones (`choice`).
//! 3. Solve the job briefly for each choice (`enlarged`).
//! 4. Solve it again for the best choice, with the rest of the budget.

mod choice;
mod classes;
mod enlarged;

use crate::common::{Aim, Budget, Quiet};
use crate::tuning::same_chip as tuning;
use crate::{any_chips, least_cost, wafer};
use choice::{Choices, constrains};
use dicegrid_model::{
    ChipShape, Error, ErrorKind, Goal, Job, Monitor, Objective, Packing, Progress, Result, listed,
};
use enlarged::EnlargedJob;
use std::collections::HashSet;

/// Whether the rule constrains any die of the job.
pub fn is_a_constraint(job: &Job) -> bool {
    job.dies.iter().any(|die| constrains(job, die))
}

/// Packs a job by the steps above.
pub fn solve(
    job: &Job,
    objective: &dyn Objective,
    budget: &Budget,
    monitor: &dyn Monitor,
) -> Result<Packing> {
    let for_bounds = budget.share(tuning::SHARE_FOR_THE_BOUNDS);
    let quiet = Quiet::new(monitor);
    let relaxed = any_chips::solve(
        &relaxed_job(job)?,
        objective,
        Aim::PackingAndBound,
        &for_bounds,
        &quiet,
    )?;
    let mut search = Search {
        job,
        objective,
        monitor,
        relaxed: &relaxed,
        best: None,
    };
    let shapes = ChipShape::by_die(&job.rules, &relaxed.plates, |die| {
        job.wants_same_chip(&job.dies[die])
    });
    if shapes.values().all(|of_die| of_die.len() == 1) {
        search.offer(relaxed.clone(), quiet)?;
    }

    let mut best_choices = None;
    if !search.is_done(budget) {
        let all = choice::list(job, objective, &relaxed, budget)?;
        let for_trials = budget.share(tuning::SHARE_FOR_TRIALS);
        for (index, choices) in all.iter().enumerate() {
            let share = 1.0 / (all.len() - index) as f64;
            if !search.is_done(budget) && search.try_with(choices, &for_trials.share(share))? {
                best_choices = Some(choices.clone());
            }
        }
        // If no trial has improved on step 1, or succeeded at all, the first choice gets more time.
        best_choices = best_choices.or(all.into_iter().next());
    }
    if let Some(choices) = best_choices.filter(|_| !search.is_done(budget)) {
        search.try_with(&choices, budget)?;
    }
    search.finish()
}

/// Returns the job without the rule. Fails if its fixed dies break that rule already.
fn relaxed_job(job: &Job) -> Result<Job> {
    job.fixed_plates()?;
    let mut relaxed = job.clone();
    for die in relaxed.dies.iter_mut().filter(|die| constrains(job, die)) {
        die.same_chip = Some(false);
    }
    Ok(relaxed)
}

/// The best packing that keeps the rule, with what is needed to find and to judge others.
struct Search<'a> {
    job: &'a Job,
    objective: &'a dyn Objective,
    monitor: &'a dyn Monitor,
    /// The packing without the rule, whose goals have the bounds.
    relaxed: &'a Packing,
    /// The best packing, with the warnings of the run that found it.
    best: Option<(Packing, Vec<String>)>,
}

impl Search<'_> {
    /// Whether there is a packing, and either it is good enough or the budget is over.
    fn is_done(&self, budget: &Budget) -> bool {
        let epsilon = self.job.rules.search.epsilon.unwrap_or(0.0);
        let is_close = |goal: &Goal| goal.gap() <= epsilon;
        let best = self.best.as_ref();
        best.is_some_and(|(best, _)| budget.is_over() || best.goals.iter().all(is_close))
    }

    /// Solves the job with these chips, and returns whether that gave the best packing so far.
    fn try_with(&mut self, choices: &Choices, budget: &Budget) -> Result<bool> {
        let enlarged = EnlargedJob::new(self.job, choices)?;
        let quiet = Quiet::new(self.monitor);
        let solved = any_chips::solve(
            &enlarged.job,
            self.objective,
            Aim::PackingOnly,
            budget,
            &quiet,
        );
        self.monitor.check_running()?;
        self.objective.failure().map_or(Ok(()), Err)?;
        // Any other error is about the enlarged dies, and says only that these chips do not fit.
        match solved.ok().and_then(|packing| enlarged.restore(packing)) {
            Some(packing) => self.offer(packing, quiet),
            None => Ok(false),
        }
    }

    /// Keeps a packing if it is the best so far, and returns whether it is.
    fn offer(&mut self, mut packing: Packing, quiet: Quiet) -> Result<bool> {
        packing.goals = self.goals_of(&packing)?;
        let is_better = |(best, _): &(Packing, _)| self.costs(&packing) < self.costs(best);
        if !self.best.as_ref().is_none_or(is_better) {
            return Ok(false);
        }
        let goals = packing.goals.clone();
        self.monitor.progress(Progress::Solving { goals });
        self.best = Some((packing, quiet.into_warnings()));
        Ok(true)
    }

    /// Returns the values of a packing's goals, so that less is better.
    fn costs(&self, packing: &Packing) -> Vec<f64> {
        let kind = self.objective.goal();
        let cost =
            |goal: &Goal| match goal.name == kind.name && !self.job.rules.seeks_fewest_wafers() {
                true => kind.shown(goal.value),
                false => goal.value,
            };
        packing.goals.iter().map(cost).collect()
    }

    /// Returns a packing's goals with the bounds of the relaxation. Those that its own run has
    /// found hold only for its choice of chips.
    fn goals_of(&self, packing: &Packing) -> Result<Vec<Goal>> {
        let (job, kind) = (self.job, self.objective.goal());
        let last = |packing: &Packing| packing.goals[packing.goals.len() - 1].clone();
        let bound = last(self.relaxed).bound;
        if let Some(map) = packing.plates[0]
            .shot_map
            .as_ref()
            .filter(|_| job.rules.seeks_fewest_wafers())
        {
            return Ok(Goal::of_load(map.load(job), bound));
        }
        let plates = packing.plates.len() as u64;
        let mut goals = Vec::new();
        let mut least_cost = kind.shown(bound);
        if let [of_plates, _] = &self.relaxed.goals[..] {
            goals.push(Goal::of_plates(plates, of_plates.bound as u64));
            // A bound on the cost holds for no more plates than its own packing has.
            if packing.plates.len() > self.relaxed.plates.len() {
                least_cost = least_cost::bound_by_area(job, self.objective, plates)?;
            }
        }
        goals.push(Goal::of_cost(
            kind,
            kind.shown(last(packing).value),
            least_cost,
        ));
        Ok(goals)
    }

    /// Returns the best packing. Its offset was chosen for whole chips, so it is chosen again for
    /// the dies, which may come closer to the wafer's rim.
    fn finish(mut self) -> Result<Packing> {
        let (mut best, warnings) = self.best.take().ok_or_else(|| none_found(self.job))?;
        let mut stepped = best.clone();
        let load = |packing: &Packing| {
            let maps = packing.plates.iter().flat_map(|plate| &plate.shot_map);
            maps.map(|map| map.load(self.job)).fold(0.0, f64::max)
        };
        if self.job.rules.stepping
            && wafer::step_plates(self.job, &mut stepped.plates, self.monitor).is_ok()
            && load(&stepped) <= load(&best)
        {
            stepped.goals = self.goals_of(&stepped)?;
            best = stepped;
        }
        self.monitor.check_running()?;
        warnings.into_iter().for_each(|it| self.monitor.warn(it));
        Ok(best)
    }
}

/// Returns the error for a job that has a packing without the rule, but none was found with it. It
/// names the dies whose chips were to be chosen.
fn none_found(job: &Job) -> Error {
    let fixed = job.fixed_plates().unwrap_or_default();
    let fixed: HashSet<usize> = fixed
        .iter()
        .flat_map(|it| &it.dies)
        .map(|copy| copy.die)
        .collect();
    let dies = job.dies.iter().enumerate();
    let open = dies.filter(|(index, die)| constrains(job, die) && !fixed.contains(index));
    let names = match listed(open.map(|(_, die)| format!("`{}`", die.name))) {
        names if names.is_empty() => "the dies".into(),
        names => names,
    };
    let message = format!(
        "none found, though a packing may exist (try a longer --time-limit): the dies fit, but not \
         with one chip for each of {names}, as `same_chip` asks; make more room, or give some of \
         them `same_chip: no`"
    );
    Error::new(ErrorKind::NotFound, "", message)
}

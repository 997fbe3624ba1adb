//! Packs dies more tightly than one grid can: in blocks, or freely. Both ways share one search.
//!
//! Every packing of one grid is also one with blocks, and every packing with blocks is also a free one. So
//! the job is first solved in the next *simpler way*, and that packing stands unless the search beats it.
//!
//! | Module | What it holds |
//! | --- | --- |
//! | `problem`, `bounds` | The job, and the lower bounds from its dies' area |
//! | `least_cost`, `orders` | The drivers for given copies and for the fewest wafers |
//! | `task`, `tiles` | The copies for one plate, and their sizes |
//! | `one_plate`, `starts` | The search for that plate: many annealings, of which the best go on |
//! | `annealing` | One annealing, for any objective and any choice of dies |
//! | `arrangement` | The ways to hold the places of the dies, with their moves |
//!
//! `docs/developers/methods.md` gives an overview.

mod annealing;
mod arrangement;
mod bounds;
mod least_cost;
mod one_plate;
mod orders;
mod problem;
mod starts;
mod task;
mod tiles;

use crate::common::{Budget, Quiet, Violation};
use crate::tuning::tight as tuning;
use dicegrid_model::{
    Dicing, Error, Goal, Job, Monitor, Objective, Packing, Plate, Result, Unwatched, check, grouped,
};
use fastrand::Rng;
use problem::Problem;

/// A solver for any way of dicing.
pub type Solver = fn(&Job, &dyn Objective, &Budget, &dyn Monitor) -> Result<Packing>;

/// Packs a job with `dicing: blocks` or `dicing: free`. `solve_simpler` packs it in the simpler way.
pub fn solve(
    job: &Job,
    objective: &dyn Objective,
    budget: &Budget,
    monitor: &dyn Monitor,
    solve_simpler: Solver,
) -> Result<Packing> {
    let mut run = Run {
        problem: Problem::new(job, objective, monitor)?,
        solve_simpler,
        rng: Rng::with_seed(job.rules.search.seed),
        best: None,
        failure: None,
    };
    if job.is_placed() {
        run.search(budget)?;
    } else if job.copies() > tuning::MOST_COPIES {
        run.try_simpler_way(budget)?;
        run.warn_of_long_list();
    } else if job.rules.search.time_limit.is_none() {
        // With counted work, a whole budget gives just the packing that the simpler way would.
        run.try_simpler_way(&Budget::new(None, monitor))?;
        run.search(&budget.share(tuning::SHARE_OF_COUNTED_WORK))?;
    } else {
        let simpler = run.try_simpler_way(&budget.share(tuning::SHARE_FOR_THE_SIMPLER_WAY))?;
        run.search(&budget.share(tuning::SHARE_FOR_A_FIRST_SEARCH))?;
        if simpler.is_some_and(|goals| run.is_rivalled_by(&goals)) {
            run.try_simpler_way(&budget.share(tuning::SHARE_FOR_A_COMPETITOR))?;
        }
        run.search(budget)?;
    }
    let none_found = || {
        run.failure
            .unwrap_or_else(|| run.problem.bounds.none_found())
    };
    let (packing, warnings) = run.best.ok_or_else(none_found)?;
    warnings
        .into_iter()
        .for_each(|warning| monitor.warn(warning));
    Ok(packing)
}

/// Searches for one plate with blocks or without a grid, on which the objective finds no violation. The `known`
/// plates serve as starts.
pub fn allowed_plate(
    job: &Job,
    objective: &dyn Objective,
    violation: Violation,
    known: &[Plate],
    rng: &mut Rng,
    budget: &Budget,
) -> Option<Plate> {
    let problem = Problem::new(job, objective, &Unwatched).ok()?;
    least_cost::allowed_plate(&problem, violation, known, rng, budget)
}

struct Run<'a> {
    problem: Problem<'a>,
    solve_simpler: Solver,
    rng: Rng,
    /// The best packing, with the warnings of the run that found it.
    best: Option<(Packing, Vec<String>)>,
    /// Why the search has found no packing.
    failure: Option<Error>,
}

impl Run<'_> {
    /// Solves the job in the simpler way, and offers that packing. Returns its goals, with their own bounds.
    fn try_simpler_way(&mut self, budget: &Budget) -> Result<Option<Vec<Goal>>> {
        let Problem {
            job,
            criteria,
            monitor,
            ..
        } = self.problem;
        let mut simpler = job.clone();
        simpler.rules.dicing = if job.rules.has_lanes() {
            Dicing::Blocks
        } else {
            Dicing::Grid
        };
        let quiet = Quiet::new(monitor);
        let solved = (self.solve_simpler)(&simpler, criteria.objective, budget, &quiet);
        criteria.check_running(monitor)?;
        // Any other error says only that the simpler way does not suit the job.
        let Ok(Packing {
            mut plates, goals, ..
        }) = solved
        else {
            return Ok(None);
        };
        if job.rules.has_lanes() {
            plates.iter_mut().for_each(|plate| drop_grid(job, plate));
        }
        let packing = self.packing_of(plates);
        // Copies that give one chip in a grid may give two once lanes follow them.
        if !job.rules.has_lanes() || check::packing(job, &packing, Some(criteria.objective)).is_ok()
        {
            self.offer(packing, quiet.into_warnings());
        }
        Ok(Some(goals))
    }

    /// Runs the search for the job's own way of dicing, and offers its packing.
    fn search(&mut self, budget: &Budget) -> Result<()> {
        let problem = &self.problem;
        let known = self.best.as_ref().map_or(&[][..], |(best, _)| &best.plates);
        let found = match problem
            .job
            .rules
            .wafer
            .as_ref()
            .filter(|_| problem.job.rules.seeks_fewest_wafers())
        {
            _ if self
                .best
                .as_ref()
                .is_some_and(|(best, _)| self.is_good_enough(best, budget)) =>
            {
                return Ok(());
            }
            Some(wafer) => orders::search(problem, wafer, &mut self.rng, budget),
            None => least_cost::search(problem, known, &mut self.rng, budget),
        };
        problem.criteria.check_running(problem.monitor)?;
        match found {
            Ok(plates) => self.offer(self.packing_of(plates), Vec::new()),
            Err(error) => self.failure = Some(error),
        }
        Ok(())
    }

    /// Whether no more search is due: the user has asked for the result, or the packing is within `epsilon` of
    /// its bounds. A choice of dies may still take less area.
    fn is_good_enough(&self, packing: &Packing, budget: &Budget) -> bool {
        let criteria = self.problem.criteria;
        let is_close = packing
            .goals
            .iter()
            .all(|goal| goal.gap() <= criteria.epsilon);
        let has_blocks = packing.plates.iter().any(|plate| !plate.blocks.is_empty());
        let may_shrink = criteria.chooses_dies() && self.problem.job.rules.has_lanes();
        self.problem.monitor.wants_result()
            || (is_close && (budget.is_over() || !(has_blocks || may_shrink)))
    }

    /// Whether more time for the simpler way, which has reached these goals, might beat the best packing.
    fn is_rivalled_by(&self, goals: &[Goal]) -> bool {
        let (Some((best, _)), Some(goal)) = (&self.best, goals.last()) else {
            return false;
        };
        let at_bound = |goal: &Goal| Goal {
            value: goal.bound,
            ..goal.clone()
        };
        let bounds = Vec::from_iter(goals.iter().map(at_bound));
        let own = best.goals.last().map_or(goal.value, |own| own.value);
        let is_near = (goal.value - own).abs() <= tuning::COMPETES_WITHIN * own.abs();
        is_near && self.problem.costs(&bounds) < self.problem.costs(&best.goals)
    }

    fn packing_of(&self, plates: Vec<Plate>) -> Packing {
        let goals = self.problem.bounds.goals(&plates);
        Packing::new(plates, goals)
    }

    /// Keeps a packing if it is the best so far. Ties go to fewer blocks, and then to less area.
    fn offer(&mut self, packing: Packing, warnings: Vec<String>) {
        let rating = |packing: &Packing| {
            let blocks: usize = packing.plates.iter().map(|plate| plate.blocks.len()).sum();
            let area: i128 = packing.plates.iter().map(|plate| plate.size.area()).sum();
            let area = Some(area).filter(|_| !self.problem.job.rules.seeks_fewest_wafers());
            (self.problem.costs(&packing.goals), blocks, area)
        };
        if self
            .best
            .as_ref()
            .is_none_or(|(best, _)| rating(&packing) < rating(best))
        {
            self.problem.report(packing.goals.clone());
            self.best = Some((packing, warnings));
        }
    }

    fn warn_of_long_list(&self) {
        if self.problem.job.rules.dicing == Dicing::Blocks {
            self.problem.monitor.warn(format!(
                "a list of over {} copies is packed as one grid, whichever way it is diced",
                grouped(tuning::MOST_COPIES)
            ));
        }
    }
}

/// Turns a plate with a grid into one whose dies are parted by lanes.
pub fn drop_grid(job: &Job, plate: &mut Plate) {
    plate.grid = None;
    plate.blocks.clear();
    if let Some(map) = plate.shot_map.take() {
        plate.saw_along_grid(job, map, plate.wafers_needed());
    }
}

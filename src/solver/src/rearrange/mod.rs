//! Follows an objective's *packing cost*, which is its cost of a whole packing.
//!
//! That cost is a black box and not monotone, so the other solvers cannot use it. They supply *starts*
//! instead, which a local search then rearranges:
//!
//! 1. Pack the job quickly by the cost of its plates, and rearrange that, to have an answer soon.
//! 2. Pack it thoroughly, and rearrange that too. These two runs give the bounds, which hold all the more
//!    once some packings are ruled out.
//! 3. If a packing with a worse main goal may be the best, make further starts, such as plates of other shapes.
//! 4. Rearrange all starts and the best packing in longer and longer rounds.
//!
//! A round is the ε-constraint method: each of its annealings may exceed the main goal of its start by
//! another fraction, from none to any. The search thus gives up no more area than it has to.
//!
//! | Module | What it holds |
//! | --- | --- |
//! | `starts` | The further starts |
//! | `rating` | The order of packings, and their goals |
//! | `exposure` | The shots and plans of a plate that has changed |
//! | `annealing` | One annealing |
//! | `moves` | The random changes to a packing |
//!
//! `docs/developers/methods.md` gives an overview.

mod annealing;
mod exposure;
mod moves;
mod rating;
mod starts;

use crate::common::{Budget, PlateCostOnly, Quiet, run_seeded};
use crate::tight::Solver;
use crate::tuning::{rearrange as tuning, work};
use crate::{plans, wafer};
use dicegrid_model::{
    Error, ErrorKind, Job, Monitor, Objective, Packing, PackingGoal, Plate, Priority, Progress,
    Result, grouped,
};
use fastrand::Rng;
use rating::{Judge, Rated};
use std::time::Instant;

/// Packs a job whose objective has a packing cost. `solve_by_plates` packs a job without regard to that.
pub fn solve(
    job: &Job,
    objective: &dyn Objective,
    goal: &PackingGoal,
    budget: &Budget,
    monitor: &dyn Monitor,
    solve_by_plates: Solver,
) -> Result<Packing> {
    let without_wafer = exposure::job_without_wafer(job, goal);
    let mut run = Run {
        judge: Judge::new(job, job, objective, goal)?,
        quick_judge: Judge::new(job, without_wafer.as_ref().unwrap_or(job), objective, goal)?,
        solve_by_plates,
        monitor,
        rng: Rng::with_seed(job.rules.search.seed),
        speed: work::PER_SECOND,
        unconstrained: Vec::new(),
        starts: Vec::new(),
        best_annealed: None,
        best: None,
    };
    match run.start_unconstrained(&budget.share(tuning::SHARE_FOR_A_FIRST_ANSWER)) {
        Err(error) if error.kind() != ErrorKind::NotFound => return Err(error),
        _ => run.round(&budget.share(tuning::SHARE_FOR_A_FIRST_ANSWER))?,
    };
    if run.unconstrained.is_empty() || !(run.unconstrained[0].0.is_optimal() || budget.is_over()) {
        match job.rules.search.time_limit {
            Some(_) => run.start_unconstrained(&budget.share(tuning::SHARE_FOR_THE_PLATES))?,
            // With counted work, a whole budget gives just the packing that the job has without a packing cost.
            None => run.start_unconstrained(&Budget::new(None, monitor))?,
        }
    }
    run.round(&budget.share(tuning::SHARE_FOR_A_FIRST_ROUND))?;
    if run.may_trade() {
        run.start_anew(budget)?;
    }
    for share in tuning::SHARES_FOR_ROUNDS {
        run.round(&budget.share(share))?;
    }
    run.finish()
}

struct Run<'a> {
    /// The judge of finished packings.
    judge: Judge<'a>,
    /// The judge within the annealings, which leaves the wafer out if nothing depends on it.
    quick_judge: Judge<'a>,
    solve_by_plates: Solver,
    monitor: &'a dyn Monitor,
    rng: Rng,
    /// The work in a second of the last round. It depends on the plugin, and counts only under a time limit.
    speed: f64,
    /// The packings of the job itself without regard to the packing cost, each with its run's warnings.
    unconstrained: Vec<(Packing, Vec<String>)>,
    /// The packings that rounds start from, as the quick judge rates them.
    starts: Vec<Rated>,
    /// The best packing that any annealing has found, as the quick judge rates it.
    best_annealed: Option<Rated>,
    /// The best finished packing. It may still be ruled out.
    best: Option<Rated>,
}

impl Run<'_> {
    /// Packs a job without regard to the packing cost. Returns the run's warnings too.
    fn pack(&self, job: &Job, budget: &Budget) -> Result<(Packing, Vec<String>)> {
        let quiet = Quiet::new(self.monitor);
        let objective = PlateCostOnly(self.judge.objective);
        let packing = (self.solve_by_plates)(job, &objective, budget, &quiet)?;
        Ok((packing, quiet.into_warnings()))
    }

    /// Packs the job itself, and takes that as a start.
    fn start_unconstrained(&mut self, budget: &Budget) -> Result<()> {
        match self.pack(self.judge.job, budget) {
            Ok(packed) => {
                self.unconstrained.push(packed.clone());
                self.add_start(packed.0.plates);
            }
            Err(error) if error.kind() == ErrorKind::NotFound && self.best.is_some() => {}
            Err(error) => return Err(error),
        }
        self.judge.criteria.check_running(self.monitor)
    }

    /// Adds the further starts of step 3.
    fn start_anew(&mut self, budget: &Budget) -> Result<()> {
        let job = self.judge.job;
        // No move lowers the number of plans on purpose, so the plate that needs only one is a start.
        if job.rules.has_plans() && !self.judge.goal.ignores_wafers {
            let budget = budget.share(tuning::SHARE_FOR_ONE_PLAN);
            let found =
                plans::plate_with_one_plan(job, self.judge.objective, &budget, self.monitor);
            found
                .into_iter()
                .for_each(|(plate, _)| self.add_start(vec![plate]));
        }
        let judge = &self.quick_judge;
        let for_the_rule = budget.share(tuning::SHARE_FOR_A_SEARCH_WITH_THE_RULE);
        let known = Vec::from_iter(self.starts.iter().chain(&self.best_annealed));
        match starts::allowed_plate(job, judge, &known, &mut self.rng, &for_the_rule) {
            Some(plate) => {
                let start = judge.rate_as_start(vec![plate.clone()], &mut self.rng);
                self.starts.extend(start);
                self.offer_finished(vec![plate], &for_the_rule);
            }
            None => self.start_in_other_shapes(&budget.share(tuning::SHARE_FOR_OTHER_SHAPES))?,
        }
        self.judge.criteria.check_running(self.monitor)
    }

    /// Packs the job on plates of other shapes, and takes those as starts.
    fn start_in_other_shapes(&mut self, budget: &Budget) -> Result<()> {
        let Some((packing, _)) = self.unconstrained.last() else {
            return Ok(());
        };
        let most_plates = packing.plates.len();
        let jobs = starts::other_jobs(
            self.judge.job,
            packing,
            self.best_annealed.as_ref().map(|it| &it.packing),
        );
        // The first is packed even if the time is up, or a short limit would leave nothing to trade.
        let is_in_time = |&(index, _): &(usize, _)| index == 0 || !budget.is_over();
        for (index, other) in jobs.iter().enumerate().take_while(is_in_time) {
            let packed = self.pack(other, &budget.share(1.0 / (jobs.len() - index) as f64));
            self.judge.criteria.check_running(self.monitor)?;
            // Any other error says only that the dies do not suit that shape.
            if let Some((packing, _)) = packed.ok().filter(|it| it.0.plates.len() <= most_plates) {
                self.add_start(starts::adopted(self.judge.job, packing.plates));
            }
        }
        Ok(())
    }

    fn add_start(&mut self, plates: Vec<Plate>) {
        let start = self
            .quick_judge
            .rate_as_start(plates.clone(), &mut self.rng);
        self.starts.extend(start);
        self.offer(self.judge.rate(plates));
    }

    /// Whether a packing with a worse main goal than the unconstrained one's may be the best.
    fn may_trade(&self) -> bool {
        let cost_comes_first = self.judge.goal.priority == Priority::BeforeMainGoal;
        !self.is_done() && (cost_comes_first || !self.has_lost_nothing())
    }

    /// Whether the best packing is allowed, and no unconstrained one has a better main goal.
    fn has_lost_nothing(&self) -> bool {
        let Some(best) = self.best.as_ref().filter(|best| best.rating.is_allowed()) else {
            return false;
        };
        let figures = |packing: &Packing| self.judge.standard_figures(packing);
        let is_matched =
            |(other, _): &(Packing, _)| figures(&best.packing)[..2] <= figures(other)[..2];
        self.unconstrained.iter().all(is_matched)
    }

    /// Whether rearranging can gain nothing more.
    fn is_done(&self) -> bool {
        let Some(best) = self.allowed_packing() else {
            return false;
        };
        let mut packing_cost = best.goals.iter().filter(|goal| goal.is_packing_cost);
        let is_close = packing_cost.all(|goal| goal.gap() <= self.judge.criteria.epsilon);
        is_close
            && (self.judge.goal.priority == Priority::BeforeMainGoal || self.has_lost_nothing())
    }

    /// Anneals from the starts and the best annealed packing, with each slack, and finishes the best outcome.
    fn round(&mut self, budget: &Budget) -> Result<()> {
        if self.is_done() || budget.is_over() || self.has_too_many_copies() {
            return Ok(());
        }
        let starts = self.starts.iter().chain(&self.best_annealed);
        let tasks = starts.flat_map(|start| {
            self.caps_for(start)
                .into_iter()
                .map(move |cap| (start, cap))
        });
        let tasks = Vec::from_iter(tasks);
        let for_plans = f64::from(self.judge.job.rules.has_plans()) * tuning::SHARE_FOR_PLANS;
        let for_moves = budget.share(1.0 - for_plans);
        let work = for_moves.left_at(self.speed) / tasks.len().max(1) as u64;
        let started = Instant::now();
        let outcomes = run_seeded(tasks, &mut self.rng, |(start, cap), rng| {
            annealing::improved(&self.quick_judge, start, cap, rng, &for_moves.task(work))
        });
        self.speed = for_moves.spent().max(1) as f64 / started.elapsed().as_secs_f64();
        self.judge.criteria.check_running(self.monitor)?;

        let best = outcomes.into_iter().reduce(Rated::better);
        if let Some(best_annealed) =
            best.filter(|it| it.is_better_than(self.best_annealed.as_ref()))
        {
            self.offer(self.judge.rate(best_annealed.packing.plates.clone()));
            self.offer_finished(best_annealed.packing.plates.clone(), budget);
            self.best_annealed = Some(best_annealed);
        }
        self.judge.criteria.check_running(self.monitor)
    }

    /// Offers plates with their best shots and plans. If the job asks for spares and there is room for more, it
    /// offers them with those too. The objective may like either less than what the annealing has found.
    fn offer_finished(&mut self, plates: Vec<Plate>, budget: &Budget) {
        let job = self.judge.job;
        let mut filled = plates.clone();
        if job.rules.fill {
            wafer::add_spares(job, &mut filled);
        }
        let mut variants = vec![plates, filled];
        variants.dedup();
        for plates in variants {
            let exposed = exposure::exposed_thoroughly(job, plates, &mut self.rng, budget);
            self.offer(exposed.and_then(|plates| self.judge.rate(plates)));
        }
    }

    /// Lists the caps on the main goal with which a start is annealed.
    fn caps_for(&self, start: &Rated) -> Vec<f64> {
        let mut caps = Vec::from(tuning::SLACKS.map(|slack| self.judge.cap(start, slack)));
        caps.dedup();
        // Unless the packing cost comes first, a packing with a worse main goal than the best one's is of no use.
        // So the list ends with the first cap that reaches that goal.
        let cost_comes_first = self.judge.goal.priority == Priority::BeforeMainGoal;
        let best_annealed = self
            .best_annealed
            .as_ref()
            .filter(|it| it.rating.is_allowed() && !cost_comes_first);
        if let Some(best_annealed) =
            best_annealed.filter(|best_annealed| !std::ptr::eq(*best_annealed, start))
        {
            let behind = caps.partition_point(|&cap| cap < best_annealed.main_goal);
            caps.truncate(behind + 1);
        }
        caps
    }

    fn has_too_many_copies(&self) -> bool {
        let mut packings = self.unconstrained.iter();
        packings.any(|(packing, _)| packing.placements().count() > tuning::MOST_COPIES)
    }

    /// Keeps a finished packing if it is the best so far, and reports it if it is allowed.
    fn offer(&mut self, rated: Option<Rated>) {
        if let Some(rated) = rated.filter(|it| it.is_better_than(self.best.as_ref())) {
            self.best = Some(rated);
            if let Some(Packing { goals, .. }) = self.allowed_packing() {
                self.monitor.progress(Progress::Solving { goals });
            }
        }
    }

    /// Returns the latest unconstrained run whose bounds hold for a packing. A bound on the cost holds for no
    /// more plates than its own packing has.
    fn run_that_bounds(&self, rated: &Rated) -> Option<&(Packing, Vec<String>)> {
        let plates = rated.packing.plates.len();
        self.unconstrained
            .iter()
            .rfind(|(it, _)| it.plates.len() >= plates)
    }

    /// Returns the best packing with its goals, unless it is ruled out.
    fn allowed_packing(&self) -> Option<Packing> {
        let best = self.best.as_ref()?;
        self.judge.with_goals(best, &self.run_that_bounds(best)?.0)
    }

    fn finish(self) -> Result<Packing> {
        if self.has_too_many_copies() {
            self.monitor.warn(format!(
                "a packing of over {} copies is not rearranged for the objective",
                grouped(tuning::MOST_COPIES)
            ));
        }
        let bounding = self
            .best
            .as_ref()
            .and_then(|best| self.run_that_bounds(best));
        for warning in bounding.into_iter().flat_map(|(_, warnings)| warnings) {
            self.monitor.warn(warning.clone());
        }
        self.allowed_packing().ok_or_else(|| self.none_allowed())
    }

    fn none_allowed(&self) -> Error {
        let job = self.judge.job;
        let mut ways = vec!["ask less of it with --param"];
        ways.extend(job.fixes_dies().then_some("let more dies move"));
        ways.extend(job.rules.plate.map(|_| "enlarge --plate"));
        let nearest = self
            .best
            .iter()
            .chain(&self.best_annealed)
            .map(|it| it.rating.violation);
        let message = format!(
            "none found, though a packing may exist: the objective `{}` rules out every packing that was \
             tried, with a violation of {} at the least; {}, or try a longer --time-limit",
            job.rules.objective,
            nearest.reduce(f64::min).unwrap_or(1.0),
            ways.join(", ")
        );
        Error::new(ErrorKind::NotFound, "", message)
    }
}

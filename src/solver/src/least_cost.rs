//! The driver for jobs with given numbers of copies: it finds the plates that cost least, and then
//! steps them across the wafer. `lib.rs` has the glossary.
//!
//! 1. Turn the dies into items, and refuse a job whose dies cannot fit.
//! 2. Run the solver that suits the job: `gridpack`, `plate` or `plates`.
//! 3. Finish the plates: turn the fewest dies, pad, add spares, and find the shots on the wafer.
//! 4. Finishing can fail on two rules that the solvers do not know: a plate may be unable to take
//!    its padding, or may lose a die over the wafer's rim. Then search again within tighter limits
//!    on the plate's size. The bounds still come from the search without those limits.

use crate::common::{
    Assignment, Budget, Criteria, Figures, Fixed, Item, Report, Rounding, Solution, UNREPORTED,
    bounds, fixed, turns,
};
use crate::infeasibility::{self, placeable_items};
use crate::tuning::work;
use crate::{gridpack, plate, plates, wafer};
use dicegrid_model::{
    ErrorKind, Goal, Job, Method, Monitor, Objective, Packing, Plate, Progress, Result, Size,
};
use rayon::prelude::*;

/// Packs a job at the least cost, by the steps above.
pub fn solve(
    job: &Job,
    objective: &dyn Objective,
    budget: &Budget,
    monitor: &dyn Monitor,
) -> Result<Packing> {
    let criteria = Criteria::of(job, objective);
    let run = Run {
        job,
        criteria,
        fixed: Fixed::all(job, criteria.widening)?,
        whole_budget: budget,
        monitor,
    };
    // Keep part of the budget for step 4, if there are tighter limits to try. They would void
    // GridPack's guarantee, so it gets none.
    let [for_padding, for_the_rim] = match job.rules.search.method {
        Method::Search => [
            criteria.limits_for_padding(),
            wafer::limits_that_suit(&job.rules, criteria.plate),
        ],
        Method::GridPack => Default::default(),
    };
    let share = match for_padding.is_empty() && for_the_rim.is_empty() {
        true => 1.0,
        false => work::SHARE_FOR_ANY_SHAPE,
    };
    let share = share * (1.0 - turns::share_of_the_time(job, &criteria));
    let best = run.search(&budget.share(share))?;
    let error = match run.finish(&best) {
        Err(error) if error.kind() == ErrorKind::NotFound => error,
        finished => return finished,
    };

    // The best plates break a rule that the search does not know, so it looks for smaller ones.
    let Ok(plates) = run.plates(&best.assignments) else {
        // A plate could not take its padding.
        let found = run.search_within(&[for_padding, for_the_rim].concat(), &best, budget)?;
        return found.map(|(packing, _)| packing).ok_or(error);
    };
    let found = run.search_within(&for_the_rim, &best, budget)?;
    let (packing, limit) = found.ok_or(error)?;
    monitor.warn(match &plates[..] {
        [only] => format!(
            "the best plate, of {}, loses dies over the wafer's rim, so the plate is kept within \
             {limit}",
            only.size
        ),
        _ => format!(
            "the best plates lose dies over the wafer's rim, so they are kept within {limit}"
        ),
    });
    Ok(packing)
}

/// Returns a lower bound, from area, on the cost of any packing that has at most so many plates.
pub fn bound_by_area(job: &Job, objective: &dyn Objective, plates: u64) -> Result<f64> {
    let criteria = Criteria::of(job, objective);
    let items = placeable_items(job, &criteria, Rounding::Loose)?;
    Ok(plates::bounds(&items, &criteria, 1, plates).1)
}

/// What all steps of one job share.
struct Run<'a> {
    job: &'a Job,
    criteria: Criteria<'a>,
    /// The fixed lines and dies of the first plates.
    fixed: Vec<Fixed>,
    /// The budget of the whole job. Finishing uses it after the search's share is spent.
    whole_budget: &'a Budget<'a>,
    monitor: &'a dyn Monitor,
}

impl Run<'_> {
    /// Searches within the job's own limits, and reports progress. If it finds no packing, it
    /// returns an error that says why.
    fn search(&self, budget: &Budget) -> Result<Solution> {
        let Self { job, criteria, .. } = self;
        let items = placeable_items(job, criteria, Rounding::Loose)?;
        let report = |figures: Figures| {
            if figures.cost.is_finite() {
                let goals = self.goals(figures, figures.cost);
                self.monitor.progress(Progress::Solving { goals });
            }
        };
        let mut solution = match self.stricter_items(&items) {
            None => self.pack(&items, criteria, budget, &report)?,
            Some(strict) => self.pack_strictly(&items, &strict, budget)?,
        };
        self.criteria.check_running(self.monitor)?;
        if !self.fixed.is_empty() {
            self.bound_as_if_free(&items, &mut solution);
        }
        if solution.assignments.is_empty() {
            return Err(infeasibility::explain(job, &items, &solution, criteria));
        }
        Ok(solution)
    }

    /// Runs the solver that suits the job's method, number of plates and fixed lines. The items
    /// must include the fixed dies.
    fn pack(
        &self,
        items: &[Item],
        criteria: &Criteria,
        budget: &Budget,
        report: Report,
    ) -> Result<Solution> {
        let rules = &self.job.rules;
        let most = rules.max_plates.number();
        let fixed = &self.fixed[..];
        let remaining = || fixed::remaining(items, fixed);
        Ok(match (rules.search.method, most, fixed) {
            (Method::GridPack, ..) => gridpack::solve(items, criteria, most, budget, self.monitor)?,
            (Method::Search, 1, []) => plate::solve(items, criteria, budget, report),
            (Method::Search, _, []) => plates::solve(items, criteria, most, budget, report),
            (Method::Search, 1, [first, ..]) => {
                let criteria = criteria.without_fixed_dies(fixed).with_fixed(Some(first));
                plate::solve(&remaining(), &criteria, budget, report)
            }
            (Method::Search, ..) => {
                plates::around_fixed::solve(&remaining(), fixed, criteria, most, budget)
            }
        })
    }

    /// Returns the strictly rounded items (`common/cells.rs`) if they differ from the loose ones,
    /// which is rare. The list is empty if too few of them can be placed.
    fn stricter_items(&self, loose: &[Item]) -> Option<Vec<Item>> {
        self.job.rules.street.if_uneven()?;
        let strict = placeable_items(self.job, &self.criteria, Rounding::Strict);
        Some(strict.unwrap_or_default()).filter(|strict| strict != loose)
    }

    /// Solves twice: the strict items give a valid packing, and the loose items give true bounds.
    fn pack_strictly(&self, loose: &[Item], strict: &[Item], budget: &Budget) -> Result<Solution> {
        let mut solution = Solution::none(f64::NEG_INFINITY);
        if !strict.is_empty() {
            let budget = budget.share(work::SHARE_FOR_STRICT_CELLS);
            solution = self.pack(strict, &self.criteria, &budget, UNREPORTED)?;
            solution.bound = f64::NEG_INFINITY;
            solution.fewest_plates = 1;
        }
        if self.job.rules.search.method == Method::Search {
            let relaxed = self.pack(loose, &self.criteria, budget, UNREPORTED)?;
            solution.fewest_plates = relaxed.fewest_plates;
            // A bound on the cost holds for no more plates than its own packing has.
            let plates = relaxed.assignments.len();
            if plates == 0 || plates >= solution.assignments.len() {
                solution.bound = relaxed.bound;
            }
        }
        self.bound_as_if_free(loose, &mut solution);
        Ok(solution)
    }

    /// Raises a solution's bounds to those from area. They ignore fixed lines, and hold wherever
    /// the dies lie.
    fn bound_as_if_free(&self, items: &[Item], solution: &mut Solution) {
        let most = self.job.rules.max_plates.number();
        if solution.is_proven() || solution.assignments.is_empty() {
            return;
        }
        if most == 1 {
            return solution.raise_bound(bounds::with_waste(items, &self.criteria));
        }
        let plates = match self.criteria.chooses_dies() {
            true => most.min(self.job.copies()),
            false => solution.assignments.len() as u64,
        };
        let (fewest, bound) = plates::bounds(items, &self.criteria, solution.fewest_plates, plates);
        solution.fewest_plates = fewest;
        solution.raise_bound(bound);
    }

    /// Tries each limit on the plate's size in turn, and returns the first packing that can be
    /// finished, with its limit. A better packing may lie beyond that limit, so the bounds are
    /// taken from `best`, the solution without it.
    fn search_within(
        &self,
        limits: &[Size],
        best: &Solution,
        budget: &Budget,
    ) -> Result<Option<(Packing, Size)>> {
        for &limit in limits {
            let criteria = self.criteria.with_plate(limit);
            let Ok(items) = placeable_items(self.job, &criteria, Rounding::Strict) else {
                continue;
            };
            let budget = budget.share(work::SHARE_FOR_A_LIMIT);
            let mut solution = Solution {
                bound: best.bound,
                fewest_plates: best.fewest_plates,
                ..self.pack(&items, &criteria, &budget, UNREPORTED)?
            };
            self.criteria.check_running(self.monitor)?;
            if solution.assignments.is_empty() {
                continue;
            }
            // A bound on the cost holds for no more plates than its own packing has.
            if solution.assignments.len() > best.assignments.len() && !criteria.chooses_dies() {
                let all = placeable_items(self.job, &self.criteria, Rounding::Loose)?;
                solution.bound = f64::NEG_INFINITY;
                self.bound_as_if_free(&all, &mut solution);
            }
            match self.finish(&solution) {
                Err(error) if error.kind() == ErrorKind::NotFound => continue,
                finished => return finished.map(|packing| Some((packing, limit))),
            }
        }
        Ok(None)
    }

    /// Builds the plates of these assignments, with the fewest turns if time allows. Returns an
    /// error if a plate cannot take its padding.
    fn plates(&self, assignments: &[Assignment]) -> Result<Vec<Plate>> {
        let plate = |(index, assignment): (usize, &Assignment)| {
            let criteria = self.criteria.with_fixed(self.fixed.get(index));
            let has_time = self.whole_budget.has_time_for(turns::work_on(assignment));
            let improved = has_time.then(|| turns::fewest_of_its_own(assignment, &criteria));
            let assignment = improved.as_ref().unwrap_or(assignment);
            let plate = assignment.to_plate(self.job, &criteria);
            infeasibility::expect_sound_padding(self.job, &plate, &criteria)?;
            Ok(plate)
        };
        let numbered = assignments.par_iter().enumerate();
        numbered.map(plate).collect()
    }

    /// Turns a solution into the packing that the user gets, with its spares and its shots. An
    /// error of the kind `NotFound` means that smaller plates might succeed.
    fn finish(&self, solution: &Solution) -> Result<Packing> {
        let job = self.job;
        let mut plates = self.plates(&solution.assignments)?;
        if let Some(assignments) = self.evened_out(solution, &plates) {
            plates = self.plates(&assignments)?;
        }
        let cost = |plate: &Plate| self.criteria.objective.cost(&plate.facts(job));
        let goals = self.goals(solution.figures(), plates.iter().map(cost).sum());
        if job.rules.fill {
            wafer::add_spares(job, &mut plates);
        }
        wafer::step_plates(job, &mut plates, self.monitor)?;
        Ok(Packing {
            guarantee: solution.guarantee.clone(),
            ..Packing::new(plates, goals)
        })
    }

    /// Moves dies onto the plates that have fewer than a shot needs, spares included. Returns
    /// `None` if there is no such plate, or if the others cannot give it enough.
    fn evened_out(&self, solution: &Solution, plates: &[Plate]) -> Option<Vec<Assignment>> {
        let least_dies = self.job.rules.min_dies_per_shot();
        if least_dies == 1 || plates.len() == 1 {
            return None;
        }
        let mut filled = plates.to_vec();
        if self.job.rules.fill {
            wafer::add_spares(self.job, &mut filled);
        }
        let is_short = |plate: &Plate| (plate.dies.len() as u64) < least_dies;
        if !filled.iter().any(is_short) {
            return None;
        }
        let assignments = solution.assignments.clone();
        let budget = self.whole_budget;
        plates::even_out(assignments, least_dies, &self.fixed, &self.criteria, budget)
    }

    /// Returns the goals to report, each with its bound: the number of plates where that is
    /// minimised, and the cost.
    ///
    /// `cost` is that of the finished plates. It may differ from the cost in `figures` by rounding,
    /// which must not undo a proof. If it is higher by more than that, the proof does not cover
    /// these plates, and only the bound is reported.
    fn goals(&self, figures: Figures, cost: f64) -> Vec<Goal> {
        const ROUNDING: f64 = 1e-12;
        let kind = self.criteria.objective.goal();
        let mut goals = Vec::new();
        if self.job.rules.max_plates.number() > 1 && !kind.chooses_dies {
            goals.push(Goal::of_plates(figures.plates, figures.fewest_plates));
        }
        let is_proven =
            figures.bound >= figures.cost && cost - figures.cost <= ROUNDING * cost.abs();
        let bound = if is_proven { cost } else { figures.bound };
        goals.push(Goal::of_cost(kind, cost, bound));
        goals
    }
}

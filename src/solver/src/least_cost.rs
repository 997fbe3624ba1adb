//! Jobs with given copies of each die: the plates that cost least, and then their wafers.

use crate::common::answer::{Answer, Standing, UNREPORTED};
use crate::common::budget::Budget;
use crate::common::terms::Terms;
use crate::tuning::work;
use crate::{gridpack, infeasibility, plate, plates, wafer};
use dicegrid_model::{
    ErrorKind, Goal, Job, Method, Monitor, Objective, Packing, Plate, Progress, Result, Size,
};

pub fn solve(job: &Job, objective: &dyn Objective, monitor: &dyn Monitor) -> Result<Packing> {
    let run = Run {
        job,
        terms: Terms::of(job, objective),
        monitor,
    };
    let budget = Budget::new(job.rules.search.time_limit, monitor);
    let limits = wafer::limits_that_suit(&job.rules);
    let share = match limits.is_empty() {
        true => 1.0,
        false => work::SHARE_FOR_ANY_SHAPE,
    };
    let best = run.search(&budget.share(share))?;
    match run.finish(&best) {
        Err(lost) if lost.kind() == ErrorKind::NotFound => {
            run.suit_the_wafer(&limits, &best, &budget)?.ok_or(lost)
        }
        finished => finished,
    }
}

struct Run<'a> {
    job: &'a Job,
    terms: Terms<'a>,
    monitor: &'a dyn Monitor,
}

impl Run<'_> {
    fn search(&self, budget: &Budget) -> Result<Answer> {
        let Self { job, terms, .. } = self;
        let items = infeasibility::placeable_items(job, terms)?;
        let report = |standing: Standing| {
            if standing.cost.is_finite() {
                let goals = self.goals(standing, standing.cost);
                self.monitor.progress(Progress::Solving { goals });
            }
        };
        let answer = match (job.rules.search.method, job.rules.max_plates.number()) {
            (Method::Search, 1) => plate::solve(&items, terms, budget, &report),
            (Method::Search, most) => plates::solve(&items, terms, most, budget, &report),
            (Method::GridPack, most) => gridpack::solve(&items, terms, most, budget, self.monitor)?,
        };
        self.terms.go_on(self.monitor)?;
        if answer.seatings.is_empty() {
            return Err(infeasibility::explain(job, &items, &answer, terms));
        }
        Ok(answer)
    }

    /// Tries each limit in turn, after the `best` plate has lost a die over the wafer's rim.
    fn suit_the_wafer(
        &self,
        limits: &[Size],
        best: &Answer,
        budget: &Budget,
    ) -> Result<Option<Packing>> {
        for &limit in limits {
            let terms = self.terms.with_plate(Some(limit));
            let Ok(items) = infeasibility::placeable_items(self.job, &terms) else {
                continue;
            };
            let budget = budget.share(work::SHARE_FOR_A_LIMIT);
            let answer = Answer {
                // A better plate may suit the wafer beyond this limit.
                bound: best.bound,
                ..plate::solve(&items, &terms, &budget, UNREPORTED)
            };
            self.terms.go_on(self.monitor)?;
            if answer.seatings.is_empty() {
                continue;
            }
            match self.finish(&answer) {
                Err(lost) if lost.kind() == ErrorKind::NotFound => continue,
                finished => {
                    let size = self.plates(best)[0].size();
                    self.monitor.warn(format!(
                        "the best plate, of {size}, loses dies over the wafer's rim, so the plate \
                         is kept within {limit}"
                    ));
                    return finished.map(Some);
                }
            }
        }
        Ok(None)
    }

    fn plates(&self, answer: &Answer) -> Vec<Plate> {
        let seatings = answer.seatings.iter();
        seatings
            .map(|seating| seating.to_plate(self.job, &self.terms))
            .collect()
    }

    fn finish(&self, answer: &Answer) -> Result<Packing> {
        let job = self.job;
        let mut plates = self.plates(answer);
        let cost = |plate: &Plate| self.terms.objective.cost(&plate.facts(job));
        let goals = self.goals(answer.standing(), plates.iter().map(cost).sum());
        if job.rules.fill {
            wafer::add_spares(job, &mut plates);
        }
        wafer::step_plates(job, &mut plates, self.monitor)?;
        Ok(Packing {
            plates,
            goals,
            guarantee: answer.guarantee.clone(),
        })
    }

    /// `cost` may differ from the standing's in how its sum was rounded, which must not undo a
    /// proof.
    fn goals(&self, standing: Standing, cost: f64) -> Vec<Goal> {
        let kind = self.terms.objective.goal();
        let mut goals = Vec::new();
        if self.job.rules.max_plates.number() > 1 && !kind.chooses_dies {
            goals.push(Goal::of_plates(standing.plates, standing.fewest_plates));
        }
        let is_proven = standing.bound >= standing.cost;
        let bound = if is_proven { cost } else { standing.bound };
        goals.push(Goal::of_cost(kind, cost, bound));
        goals
    }
}

//! Finds a first schedule by the sequential heuristic: it makes one plan for what is still lacking,
//! saws as many wafers by it as are fully used, and repeats.

use super::line_search::LineSearch;
use super::period::Period;
use super::plan::Plan;
use super::schedule::Schedule;
use crate::common::Budget;
use fastrand::Rng;
use std::sync::Arc;

/// Returns a schedule that fills the orders, or else a wanted die that no plan was found for.
pub fn schedule<'a>(
    period: &Arc<Period<'a>>,
    rng: &mut Rng,
    budget: &Budget,
) -> Result<Schedule<'a>, usize> {
    let mut plans = Vec::new();
    let mut lacking = period.problem.needed.clone();
    while let Some(die) = (0..lacking.len()).max_by_key(|&die| lacking[die]) {
        if lacking[die] <= 0 {
            break;
        }
        let mut plan = plan_for(period, &lacking, die, rng, budget).ok_or(die)?;
        let useful = lacking
            .iter()
            .zip(&plan.chips)
            .filter(|it| *it.0 > 0 && *it.1 > 0);
        let fully_used = useful.map(|(lacking, chips)| lacking / chips).min();
        plan.wafers = fully_used.unwrap_or(1).max(1);
        for (lacking, chips) in lacking.iter_mut().zip(&plan.chips) {
            *lacking -= plan.wafers * chips;
        }
        plans.push(plan);
    }
    let period = period.clone();
    let mut schedule = Schedule { period, plans };
    schedule.tidy();
    Ok(schedule)
}

/// Makes a plan around some copy of a die. It must win a chip that is lacking.
fn plan_for(
    period: &Period,
    lacking: &[i64],
    die: usize,
    rng: &mut Rng,
    budget: &Budget,
) -> Option<Plan> {
    let targets = &period.problem.targets;
    let mut copies = (0..targets.len()).filter(|&target| targets[target].die == die);
    copies.find_map(|target| {
        let mut search = LineSearch::new(period, lacking, rng.fork());
        let mut plan = Plan::empty(period, 1);
        search.build_around(&mut plan, target);
        budget.spend(search.work);
        let helps = |(&lacking, &chips): (&i64, &i64)| lacking > 0 && chips > 0;
        lacking.iter().zip(&plan.chips).any(helps).then_some(plan)
    })
}

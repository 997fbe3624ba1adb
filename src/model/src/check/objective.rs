//! Checks the figures that a packing has from its objective.

use crate::{Goal, GoalKind, Job, Objective, Packing, PackingGoal, Priority, Verdict};

/// Lists the faults in the packing cost, and in the cost of a plate that is no goal. A recut has neither,
/// since its wafers and cuts are not those that the objective was asked about.
pub fn faults(job: &Job, packing: &Packing, objective: &dyn Objective) -> Vec<String> {
    let mut faults = Vec::new();
    if let Some(stated) = &packing.plate_cost {
        let cost = objective.cost_of_plates(job, packing);
        faults.extend(cost_faults(stated, objective.goal(), cost));
    }
    let Some(goal) = objective.packing_goal().filter(|_| !job.rules.is_recut) else {
        return faults;
    };
    let stated = packing.goals.iter().find(|goal| goal.is_packing_cost);
    match (objective.packing_cost(job, packing), stated) {
        (Verdict::RuledOut { .. }, _) => faults.push("the objective rules the packing out".into()),
        (Verdict::Cost(cost), Some(stated)) => {
            faults.extend(cost_faults(stated, &goal.kind, cost));
            faults.extend(bound_fault(job, packing, objective, goal, stated));
        }
        (Verdict::Cost(_), None) if goal.priority == Priority::None => {}
        (Verdict::Cost(_), None) => {
            faults.push(format!("the goal `{}` is missing", goal.kind.name))
        }
    }
    faults
}

/// Checks that the bound on the packing cost is at most that on the cost of the plates, the only one that it can have.
fn bound_fault(
    job: &Job,
    packing: &Packing,
    objective: &dyn Objective,
    goal: &PackingGoal,
    stated: &Goal,
) -> Option<String> {
    let is_bounded = goal.is_bounded_by_plates && !job.rules.has_wafers_as_goal();
    let of_plates = packing.standard_goals().pop().filter(|_| is_bounded);
    let most = of_plates.map_or(Goal::NO_BOUND, |it| objective.goal().shown(it.bound));
    let is_too_high = goal.kind.shown(stated.bound) - most > 1e-9 * most.abs();
    is_too_high.then(|| {
        format!(
            "`{}` has a bound that does not follow from the plates",
            stated.name
        )
    })
}

/// Lists the ways in which a goal does not match its true cost.
pub fn cost_faults(goal: &Goal, kind: &GoalKind, cost: f64) -> Vec<String> {
    let mut faults = Vec::new();
    let (name, value) = (&goal.name, kind.shown(cost));
    if !cost.is_finite() || (value - goal.value).abs() > 1e-9 * cost.abs() {
        faults.push(format!(
            "`{name}` is given as {}, but is {value}",
            goal.value
        ));
    }
    if kind.shown(goal.bound) > kind.shown(goal.value) {
        faults.push(format!("`{name}` is better than its own bound"));
    }
    faults
}

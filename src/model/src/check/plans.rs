//! Checks a packing whose wafers are sawn by dicing plans. Each plan is sawn again, by other code than
//! `packing/sawing.rs`, and all plans together must fill the orders.

use super::count::UsableArea;
use super::orders::copy_faults;
use super::verdict::Verdict;
use crate::{Axis, DicingPlan, Job, Objective, Packing, Plate, Point, Rect, ShotMap, grouped};
use std::collections::BTreeMap;

/// Lists the faults in the copies, the orders and the goals. It trusts each plan's count of chips,
/// which [`verify`] checks.
pub fn faults(job: &Job, packing: &Packing, objective: Option<&dyn Objective>) -> Vec<String> {
    let mut faults = Vec::new();
    // The plates of a recut were made for a grid, which may have several and leave dies out.
    if !job.rules.is_recut {
        let [plate] = &packing.plates[..] else {
            return vec!["a job with dicing plans has one plate".into()];
        };
        faults = copy_faults(job, packing);
        if objective.is_some_and(|objective| !objective.cost(&plate.facts(job)).is_finite()) {
            faults.push("the objective rules the plate out".into());
        }
    }
    let wanted = job.chips_to_win(&packing.plates);
    for ((die, wanted), won) in job.dies.iter().zip(wanted).zip(packing.delivered(job)) {
        if won < wanted {
            let [won, wanted] = [won, wanted].map(grouped);
            faults.push(format!(
                "the plans win {won} chips of `{}`, but {wanted} are needed",
                die.name
            ));
        }
    }
    faults.extend(goal_fault(packing).map(String::from));
    faults
}

fn goal_fault(packing: &Packing) -> Option<&'static str> {
    let true_values = [
        ("wafers", packing.wafers_needed() as f64),
        ("plans", packing.plan_count() as f64),
    ];
    let goals = packing.standard_goals();
    let stated = goals.iter().map(|goal| (&*goal.name, goal.value));
    if !stated.eq(true_values) {
        return Some("the goals are not the numbers of `wafers` and of `plans`");
    }
    let keeps_bounds = goals.iter().all(|goal| goal.bound <= goal.value);
    (!keeps_bounds).then_some("a goal is better than its own bound")
}

/// Verifies that the saw can make a plan's cuts, and that they win the chips that the plan states.
pub fn verify(job: &Job, plate: &Plate, map: &ShotMap, plan: &DicingPlan) -> Verdict {
    if plan.wafers == 0 || plan.good.is_empty() {
        return Err("a dicing plan has no wafer, or wins no chip");
    }
    for axis in Axis::BOTH {
        verify_steps(job, plan, axis)?;
    }
    let usable = UsableArea::of(&map.wafer);
    let mut good = BTreeMap::new();
    let mut won = Vec::new();
    for corner in map.corners() {
        for index in usable.good_dies(plate, corner) {
            let placement = &plate.dies[index];
            let die = placement.outline.moved(corner);
            let Some(piece) = piece_with(plan, die.min) else {
                continue;
            };
            if suits(job, placement.die, die, piece) && is_alone(job, plate, map, die, piece) {
                *good.entry(placement.die).or_insert(0) += 1;
                won.push(die.min);
            }
        }
    }
    won.sort_unstable();
    match Vec::from_iter(good) == plan.good && plan.won.as_ref() == Some(&won) {
        true => Ok(()),
        false => Err("a dicing plan's cuts do not win the chips that it states"),
    }
}

/// Verifies the distances between the cuts on one axis, and the length of their index table.
fn verify_steps(job: &Job, plan: &DicingPlan, axis: Axis) -> Verdict {
    let saw = &job.rules.saw;
    let cuts = &plan.cuts[axis as usize];
    let resolution = job.rules.binding_resolution().unwrap_or(1);
    if !cuts.is_sorted_by(|a, b| a < b) {
        Err("the cuts are not in rising order")
    } else if cuts.windows(2).any(|it| it[1] - it[0] < saw.min_index) {
        Err("two cuts of a dicing plan are closer than `saw.min_index`")
    } else if cuts.iter().any(|cut| cut % resolution != 0) {
        Err("a cut of a dicing plan lies between the saw's steps")
    } else if saw.slots_are_given && plan.slots(axis) > saw.slots as usize {
        Err("a dicing plan needs more than `saw.slots`")
    } else {
        Ok(())
    }
}

/// Returns the piece that holds a point, if there are cuts on all four sides of it.
fn piece_with(plan: &DicingPlan, point: Point) -> Option<Rect> {
    let [across, up] = Axis::BOTH.map(|axis| {
        let cuts = &plan.cuts[axis as usize];
        let (before, after) = cuts.split_at(cuts.partition_point(|&cut| cut <= point.on(axis)));
        before.last().copied().zip(after.first().copied())
    });
    let ((left, right), (bottom, top)) = across.zip(up)?;
    Some(Rect::of_sides([left, bottom, right, top]))
}

/// Whether a piece leaves half a street around the die of this index, and is not too large for it.
fn suits(job: &Job, index: usize, die: Rect, piece: Rect) -> bool {
    let most = job.rules.oversize_of(&job.dies[index]).unwrap_or(0);
    Axis::BOTH.into_iter().all(|axis| {
        let street = job.rules.street.on(axis);
        let clearances = [die.min - piece.min, piece.max - die.max].map(|it| it.on(axis));
        let oversize = (piece.size() - die.size()).on(axis) - street;
        clearances.iter().all(|clearance| 2 * clearance >= street) && oversize <= most
    })
}

/// Whether a piece holds no part of any exposed die but `die`.
fn is_alone(job: &Job, plate: &Plate, map: &ShotMap, die: Rect, piece: Rect) -> bool {
    // The checks of the plate have found no other die within a street.
    let is_exact = |axis| (piece.size() - die.size()).on(axis) == job.rules.street.on(axis);
    if Axis::BOTH.into_iter().all(is_exact) {
        return true;
    }
    let is_near = |&corner: &Point| Rect::at(corner, plate.size).overlaps(piece);
    map.corners().filter(is_near).all(|corner| {
        let mut others = plate.dies.iter().map(|other| other.outline.moved(corner));
        others.all(|other| other == die || !other.overlaps(piece))
    })
}

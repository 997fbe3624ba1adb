//! Searches for a stepped plate that must keep some fixed lines and dies.
//!
//! The annealing reorders lines and moves dies, so it cannot be used here. The solver for one plate
//! can pack around fixed dies, and a step-halving search chooses the copies that it gets:
//!
//! 1. Pack the fewest copies, and step the plate across the wafer to find its load. The load is the
//!    largest order over its die's good chips on one wafer.
//! 2. Aim at a load that is lower by some part, the *stride*, and add the copies that this needs.
//! 3. If they can be packed, go on from the new plate. Otherwise halve the stride.
//! 4. Repeat from step 2 until the stride is tiny, or no die that needs more copies may have them.

use super::{finish, starts};
use crate::common::{Budget, Criteria, Fixed, Item, Surrogate, fixed};
use crate::orders::incumbent::Incumbent;
use crate::orders::problem::OrderProblem;
use crate::tuning::orders as tuning;
use crate::{infeasibility, wafer};
use dicegrid_model::{Monitor, Plate, Result};

/// Runs the search, and offers each plate to the incumbent. Fails if no plate is found even for the
/// fewest copies.
pub fn search(
    problem: &OrderProblem,
    fixed: &Fixed,
    budget: &Budget,
    incumbent: &mut Incumbent,
) -> Result<()> {
    let monitor = incumbent.monitor;
    let pack = |items: &[Item], share| pack(problem, fixed, items, &budget.share(share), monitor);
    let mut items = problem.items_for_a_shot();
    let Some(mut last) = pack(&items, tuning::SHARE_FOR_THE_FEWEST)? else {
        return Ok(());
    };
    incumbent.offer(Some(last.clone()));

    let mut stride = tuning::FIRST_STRIDE;
    while stride >= tuning::LEAST_STRIDE && !budget.is_over() && !incumbent.is_good_enough() {
        let Some(more) = more_copies(problem, &items, &last, stride) else {
            break;
        };
        if let Ok(Some(plate)) = pack(&more, tuning::SHARE_FOR_A_STRIDE) {
            (items, last) = (more, plate);
            incumbent.offer(Some(last.clone()));
        } else {
            stride /= 2.0;
        }
    }
    Ok(())
}

/// Packs these copies on the least plate, fills its empty cells with further ordered dies, and
/// steps it at its best offset. Fails if no plate is found, and returns `None` if a die is never
/// good on it.
fn pack(
    problem: &OrderProblem,
    fixed: &Fixed,
    items: &[Item],
    budget: &Budget,
    monitor: &dyn Monitor,
) -> Result<Option<Plate>> {
    let job = problem.job;
    let criteria = Criteria {
        objective: &Surrogate::least_area(Some(problem.criteria.objective)),
        epsilon: 0.0,
        ..problem.criteria_for_items().with_fixed(Some(fixed))
    };
    let remaining = fixed::remaining(items, std::slice::from_ref(fixed));
    let solution = starts::least_plate(job, &remaining, &criteria, budget);
    let explain = || infeasibility::explain(job, items, &solution, &problem.criteria);
    let assignment = solution.assignments.first().ok_or_else(explain)?;
    let mut plate = assignment.to_plate(job, &criteria);
    infeasibility::expect_sound_padding(job, &plate, &criteria)?;
    wafer::add_ordered_copies(job, &mut plate);
    Ok(finish::at_best_offset(problem, plate, monitor))
}

/// Returns the items with enough copies for a load that is lower than the last plate's by the part
/// `stride`, if each copy yields what it does on that plate. Returns `None` if that adds no copy.
fn more_copies(
    problem: &OrderProblem,
    items: &[Item],
    last: &Plate,
    stride: f64,
) -> Option<Vec<Item>> {
    let map = last.shot_map.as_ref()?;
    let load = map.load(problem.job) * (1.0 - stride);
    let copies = last.copies(problem.job);
    let mut more = items.to_vec();
    for kind in &problem.kinds {
        let die = kind.item.die;
        let chips_per_copy = map.good[die].1 as f64 / copies[die] as f64;
        let needed = kind.copies_for(load, chips_per_copy).min(kind.most);
        more[die].count = more[die].count.max(needed.into());
    }
    (more != items).then_some(more)
}

//! Moves dies onto the plates that hold too few for the rule `min_dies_per_shot`.
//!
//! The search for few plates fills some and leaves the last nearly empty. For each plate that has
//! too few dies, a greedy repair does this:
//!
//! 1. Take the smallest die from any plate that has more than enough, until no die is lacking.
//! 2. Pack the plate again, with its own dies and those taken.

use crate::common::{Assignment, Budget, Criteria, Fixed};
use crate::plate;
use crate::tuning::plates::WORK_FOR_EVENING_A_PLATE;

/// Returns the same dies on as many plates, each with at least `least_dies`, fixed dies included.
/// `fixed` has the fixed lines and dies of the first plates. Returns `None` if the other plates
/// cannot spare enough, or a plate cannot be packed with the dies that it takes.
pub fn even_out(
    mut assignments: Vec<Assignment>,
    least_dies: u64,
    fixed: &[Fixed],
    criteria: &Criteria,
    budget: &Budget,
) -> Option<Vec<Assignment>> {
    let criteria_of = |plate: usize| criteria.with_quota(None).with_fixed(fixed.get(plate));
    let dies_on = |plate: usize, assignment: &Assignment| {
        criteria_of(plate).fixed_amount().dies + assignment.occupants().len() as u64
    };
    for short in 0..assignments.len() {
        let lacking = least_dies.saturating_sub(dies_on(short, &assignments[short]));
        if lacking == 0 {
            continue;
        }
        let mut taken = Vec::new();
        for _ in 0..lacking {
            let plates = assignments.iter().enumerate();
            let givers = plates.filter(|&(plate, on_it)| dies_on(plate, on_it) > least_dies);
            let offers = givers.flat_map(|(plate, assignment)| {
                let occupants = assignment.occupants().iter().enumerate();
                occupants.map(move |(index, occupant)| (occupant.item.cell.area(), plate, index))
            });
            let (_, giver, index) = offers.min()?;
            let mut occupants = assignments[giver].occupants().to_vec();
            let moved = vec![occupants.remove(index)];
            taken.push(Assignment::around(moved, &criteria.with_fixed(None)));
            assignments[giver] = Assignment::around(occupants, &criteria_of(giver));
        }
        let items = Assignment::items_on(taken.iter().chain([&assignments[short]]));
        let task = budget.task(WORK_FOR_EVENING_A_PLATE);
        assignments[short] = plate::best(&items, &criteria_of(short), &task)?;
    }
    Some(assignments)
}

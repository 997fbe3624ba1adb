//! Moves dies onto the plates that hold too few for `min_dies_per_shot`.
//!
//! The search for few plates fills some and leaves the last nearly empty. Such a plate takes the
//! smallest dies that the others can spare, and is packed again.

use crate::common::{Assignment, Budget, Criteria, Fixed};
use crate::plate;
use crate::tuning::plates::WORK_FOR_EVENING_A_PLATE;

/// Gives the same dies on as many plates, each with at least `least_dies`, if it finds such.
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
            let givers = assignments.iter().enumerate();
            let givers =
                givers.filter(|&(plate, assignment)| dies_on(plate, assignment) > least_dies);
            let offers = givers.flat_map(|(plate, assignment)| {
                let occupants = assignment.occupants().iter().enumerate();
                occupants.map(move |(index, occupant)| (occupant.item.cell.area(), plate, index))
            });
            let (_, giver, index) = offers.min()?;
            let mut occupants = assignments[giver].occupants().to_vec();
            taken.push(Assignment::around(
                vec![occupants.remove(index)],
                &criteria.with_fixed(None),
            ));
            assignments[giver] = Assignment::around(occupants, &criteria_of(giver));
        }
        let items = Assignment::items_on(taken.iter().chain([&assignments[short]]));
        let task = budget.task(WORK_FOR_EVENING_A_PLATE);
        assignments[short] = plate::best(&items, &criteria_of(short), &task)?;
    }
    Some(assignments)
}

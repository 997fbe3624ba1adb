//! Moves dies onto the plates that hold too few for `min_dies_per_shot`.
//!
//! The search for few plates fills some and leaves the last nearly empty. Such a plate takes the
//! smallest dies that the others can spare, and is packed again.

use crate::common::{Budget, Fixed, Seating, Terms};
use crate::plate;
use crate::tuning::plates::WORK_FOR_EVENING_A_PLATE;

/// Gives the same dies on as many plates, each with at least `least_dies`, if it finds such.
pub fn even_out(
    mut seatings: Vec<Seating>,
    least_dies: u64,
    fixed: &[Fixed],
    terms: &Terms,
    budget: &Budget,
) -> Option<Vec<Seating>> {
    let terms_of = |plate: usize| terms.with_quota(None).with_fixed(fixed.get(plate));
    let dies_on = |plate: usize, seating: &Seating| {
        terms_of(plate).fixed_haul().dies + seating.seats().len() as u64
    };
    for short in 0..seatings.len() {
        let lacking = least_dies.saturating_sub(dies_on(short, &seatings[short]));
        if lacking == 0 {
            continue;
        }
        let mut taken = Vec::new();
        for _ in 0..lacking {
            let givers = seatings.iter().enumerate();
            let givers = givers.filter(|&(plate, seating)| dies_on(plate, seating) > least_dies);
            let offers = givers.flat_map(|(plate, seating)| {
                let seats = seating.seats().iter().enumerate();
                seats.map(move |(index, seat)| (seat.item.cell.area(), plate, index))
            });
            let (_, giver, index) = offers.min()?;
            let mut seats = seatings[giver].seats().to_vec();
            taken.push(Seating::around(
                vec![seats.remove(index)],
                &terms.with_fixed(None),
            ));
            seatings[giver] = Seating::around(seats, &terms_of(giver));
        }
        let items = Seating::items_on(taken.iter().chain([&seatings[short]]));
        let task = budget.task(WORK_FOR_EVENING_A_PLATE);
        seatings[short] = plate::best(&items, &terms_of(short), &task)?;
    }
    Some(seatings)
}

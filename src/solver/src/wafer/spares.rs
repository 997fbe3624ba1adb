//! Spare copies for the cells that would be empty.

use super::copies;
use dicegrid_model::{Axis, Job, Nm, Placement, Plate, Point, Rect, limits};
use std::collections::{BTreeSet, HashSet};

pub fn add_spares(job: &Job, plates: &mut [Plate]) {
    fill_cells(job, plates, true);
}

/// For the fewest wafers, where further copies of an ordered die are no spares.
pub fn add_ordered_copies(job: &Job, plate: &mut Plate) {
    fill_cells(job, std::slice::from_mut(plate), false);
}

/// Each empty cell, the smallest first, takes the scarcest of its plate's dies that it suits.
fn fill_cells(job: &Job, plates: &mut [Plate], as_spares: bool) {
    let mut copies = copies::on_all(job, plates);
    let mut allowed = limits::DIES.saturating_sub(copies.iter().sum()) as usize;
    // The bits of floats that are not negative sort as the floats do.
    let by_plenty = |die: usize, copies: &[u64]| {
        let plenty = copies[die] as f64 / job.dies[die].demand() as f64;
        (plenty.to_bits(), die)
    };
    for plate in plates {
        let dies = plate
            .dies
            .iter()
            .filter(|placed| as_spares || job.dies[placed.die].order.is_some());
        let mut queue: BTreeSet<_> = dies.map(|placed| by_plenty(placed.die, &copies)).collect();
        for cell in empty_cells(plate, allowed) {
            let has_room = |&die: &usize| job.dies[die].max_count != Some(copies[die]);
            let mut candidates = queue.iter().map(|&(_, die)| die).filter(has_room);
            let Some(copy) = candidates.find_map(|die| copy_in(cell, die, job)) else {
                continue;
            };
            queue.remove(&by_plenty(copy.die, &copies));
            copies[copy.die] += 1;
            queue.insert(by_plenty(copy.die, &copies));
            allowed -= 1;
            plate.dies.push(Placement {
                spare: as_spares,
                ..copy
            });
        }
    }
}

/// The die turns only if it must.
fn copy_in(cell: Rect, die: usize, job: &Job) -> Option<Placement> {
    let (rules, kind) = (&job.rules, &job.dies[die]);
    let suits = |&turned: &bool| {
        rules
            .cell_for(kind.size.turned(turned))
            .fits_in(cell.size())
            && cell.size().fits_in(rules.largest_cell_for(kind, turned))
    };
    let turned = [false, kind.may_turn].into_iter().find(suits)?;
    Some(job.place(die, turned, cell.min))
}

fn empty_cells(plate: &Plate, at_most: usize) -> Vec<Rect> {
    let Some(grid) = &plate.grid else {
        return Vec::new();
    };
    let taken: HashSet<Rect> = grid.cells_of(&plate.dies).into_iter().collect();
    let [xs, ys] = Axis::BOTH.map(|axis| grid.borders(axis));
    let cell = |x: &[Nm], y: &[Nm]| Rect {
        min: Point::new(x[0], y[0]),
        max: Point::new(x[1], y[1]),
    };
    let cells = xs
        .windows(2)
        .flat_map(|x| ys.windows(2).map(move |y| cell(x, y)));
    let mut empty: Vec<_> = cells
        .filter(|cell| !taken.contains(cell))
        .take(at_most)
        .collect();
    empty.sort_by_key(|cell| cell.size().area());
    empty
}

//! Spare copies for the cells that would be empty.

use super::copies;
use dicegrid_model::{Axis, Job, Nm, Placement, Plate, Point, Rect, limits};
use std::collections::{BTreeSet, HashSet};

/// Each empty cell, the smallest first, takes the scarcest of its plate's dies that fits.
pub fn add_spares(job: &Job, plates: &mut [Plate]) {
    let mut copies = copies::on_all(job, plates);
    let mut allowed = limits::DIES.saturating_sub(copies.iter().sum()) as usize;
    // The bits of floats that are not negative sort as the floats do.
    let by_plenty = |die: usize, copies: &[u64]| {
        let plenty = copies[die] as f64 / job.dies[die].demand() as f64;
        (plenty.to_bits(), die)
    };
    for plate in plates {
        let dies = plate.dies.iter();
        let mut queue: BTreeSet<_> = dies.map(|placed| by_plenty(placed.die, &copies)).collect();
        for cell in empty_cells(plate, allowed) {
            let has_room = |&die: &usize| job.dies[die].max_count != Some(copies[die]);
            let mut candidates = queue.iter().map(|&(_, die)| die).filter(has_room);
            let Some(spare) = candidates.find_map(|die| spare_in(cell, die, job)) else {
                continue;
            };
            queue.remove(&by_plenty(spare.die, &copies));
            copies[spare.die] += 1;
            queue.insert(by_plenty(spare.die, &copies));
            allowed -= 1;
            plate.dies.push(spare);
        }
    }
}

/// The die turns only if it must.
fn spare_in(cell: Rect, die: usize, job: &Job) -> Option<Placement> {
    let size = job.dies[die].size;
    let fits = |&turned: &bool| job.rules.cell_for(size.turned(turned)).fits_in(cell.size());
    let turned = [false, job.dies[die].may_turn].into_iter().find(fits)?;
    let margin = job.rules.margin();
    let outline = Rect::at(cell.min + Point::new(margin, margin), size.turned(turned));
    Some(Placement {
        die,
        outline,
        turned,
        spare: true,
    })
}

fn empty_cells(plate: &Plate, at_most: usize) -> Vec<Rect> {
    let taken: HashSet<Rect> = plate.cells().into_iter().collect();
    let [xs, ys] = Axis::BOTH.map(|axis| plate.borders(axis));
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

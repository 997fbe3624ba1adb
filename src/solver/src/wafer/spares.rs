//! Spare copies for the cells that would be empty.

use dicegrid_model::{Axis, Job, Placement, Plate, Point, Rect, limits};
use std::collections::{BTreeSet, HashSet};

/// Each empty cell, the smallest first, takes the scarcest of its plate's dies that fits.
pub fn add_spares(job: &Job, plates: &mut [Plate]) {
    let mut copies = super::copies_on(job, plates);
    let mut allowed = limits::DIES.saturating_sub(copies.iter().sum()) as usize;
    // The bits of floats that are not negative sort as the floats do.
    let plenty = |die: usize, copies: &[u64]| {
        (
            (copies[die] as f64 / job.dies[die].demand() as f64).to_bits(),
            die,
        )
    };
    let margin = Point::new(job.rules.margin(), job.rules.margin());
    for plate in plates {
        let mut queue: BTreeSet<_> = plate
            .dies
            .iter()
            .map(|placement| plenty(placement.die, &copies))
            .collect();
        for cell in empty_cells(plate, allowed) {
            let pose = |&(_, die): &(u64, usize)| {
                let fits = |&turned: &bool| {
                    job.rules
                        .cell_for(job.dies[die].size.turned(turned))
                        .fits_in(cell.size())
                };
                Some((die, [false, job.dies[die].may_turn].into_iter().find(fits)?))
            };
            let Some((die, turned)) = queue.iter().find_map(pose) else {
                continue;
            };
            queue.remove(&plenty(die, &copies));
            (copies[die], allowed) = (copies[die] + 1, allowed - 1);
            queue.insert(plenty(die, &copies));
            let outline = Rect::at(cell.min + margin, job.dies[die].size.turned(turned));
            plate.dies.push(Placement {
                die,
                outline,
                turned,
                spare: true,
            });
        }
    }
}

fn empty_cells(plate: &Plate, at_most: usize) -> Vec<Rect> {
    let taken: HashSet<Rect> = plate.cells().into_iter().collect();
    let [xs, ys] = Axis::BOTH.map(|axis| plate.borders(axis));
    let cell = |x: &[i64], y: &[i64]| Rect {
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

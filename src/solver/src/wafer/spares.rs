//! Fills the empty cells of finished plates with more copies of their dies. The plates do not grow.
//!
//! The method is greedy. Each empty cell, the smallest first, takes the scarcest of its plate's
//! dies that it suits. The scarcest die has the fewest copies relative to the chips wanted of it.
//! A die that must give one chip suits only the cells that give that chip.
//! Only as many cells are looked at as the limit on dies leaves room for.

use super::copies;
use super::empty_cells::EmptyCells;
use dicegrid_model::{ChipShape, Job, Placement, Plate, Rect, limits};
use std::collections::BTreeSet;

/// Fills the plates' empty cells with copies that are marked as spares.
pub fn add_spares(job: &Job, plates: &mut [Plate]) {
    fill_cells(job, plates, true);
}

/// Fills a plate's empty cells with regular copies of the dies that have an order. The search for
/// the fewest wafers uses it, since it chooses the numbers of copies itself.
pub fn add_ordered_copies(job: &Job, plate: &mut Plate) {
    fill_cells(job, std::slice::from_mut(plate), false);
}

/// Fills the empty cells, within each die's `max_count` and the limit on all dies of a job.
fn fill_cells(job: &Job, plates: &mut [Plate], as_spares: bool) {
    let mut copies = copies::on_all(job, plates);
    let mut allowed = limits::DIES.saturating_sub(copies.iter().sum()) as usize;
    // The key that sorts the scarcest die first. The bits of floats that are not negative sort as
    // the floats do.
    let key = |die: usize, copies: &[u64]| {
        let supply = copies[die] as f64 / job.demand(&job.dies[die]) as f64;
        (supply.to_bits(), die)
    };
    let shapes = ChipShape::by_die(&job.rules, plates, |die| {
        job.wants_same_chip(&job.dies[die])
    });
    let copy_of = |die: usize, cell: Rect| {
        if !job.wants_same_chip(&job.dies[die]) {
            return copy_in(cell, die, job);
        }
        let shape = shapes.get(&die)?.first()?;
        let mut turns = [false, job.dies[die].may_turn].into_iter();
        turns.find_map(|turned| {
            shape
                .place(job, die, turned, piece_in(cell, die, turned, job))
                .filter(|_| suits(cell, die, turned, job))
        })
    };
    for plate in plates {
        let may_add =
            |placed: &&Placement| as_spares || job.chooses_copies_of(&job.dies[placed.die]);
        let dies = plate.dies.iter().filter(may_add);
        let mut queue: BTreeSet<_> = dies.map(|placed| key(placed.die, &copies)).collect();
        let mut empty = EmptyCells::at_most(job, plate, allowed);
        while let Some(cell) = { empty.smallest_first().next().filter(|_| allowed > 0) } {
            let is_below_max_count = |&die: &usize| job.dies[die].max_count != Some(copies[die]);
            let mut candidates = queue.iter().map(|&(_, die)| die).filter(is_below_max_count);
            let Some(mut copy) = candidates.find_map(|die| copy_of(die, cell)) else {
                empty.drop_smallest();
                continue;
            };
            empty.take(Rect::at(cell.min, job.rules.cell_for(copy.outline.size())));
            queue.remove(&key(copy.die, &copies));
            copies[copy.die] += 1;
            queue.insert(key(copy.die, &copies));
            allowed -= 1;
            copy.spare = as_spares;
            plate.dies.push(copy);
        }
    }
}

/// Places a copy of a die in a cell, turned only if it must be. Returns `None` if the cell does not
/// suit the die.
pub fn copy_in(cell: Rect, die: usize, job: &Job) -> Option<Placement> {
    let mut turns = [false, job.dies[die].may_turn].into_iter();
    let turned = turns.find(|&turned| suits(cell, die, turned, job))?;
    Some(job.place(die, turned, cell.min))
}

/// Whether a cell is neither too small nor too large for a die in this orientation.
fn suits(cell: Rect, index: usize, turned: bool, job: &Job) -> bool {
    let (rules, die) = (&job.rules, &job.dies[index]);
    let least = rules.cell_for(die.size.turned(turned));
    let piece = piece_in(cell, index, turned, job).size();
    least.fits_in(cell.size()) && piece.fits_in(rules.largest_cell_for(die, turned))
}

/// Returns the piece that is cut around a die in a cell. That is the cell, unless lanes follow the die.
fn piece_in(cell: Rect, die: usize, turned: bool, job: &Job) -> Rect {
    match job.rules.has_lanes() {
        true => job
            .rules
            .least_piece_around(job.place(die, turned, cell.min).outline),
        false => cell,
    }
}

/// Lists the cells of a kept plate that are empty, or whose copies may give way to a late die.
pub fn cells_for_late_dies(job: &Job, plate: &Plate) -> Vec<Rect> {
    let mut cells = Vec::from_iter(EmptyCells::of(job, plate).smallest_first());
    let releasable = job.releasable_copies(plate);
    cells.extend(releasable.into_iter().map(|(_, cell)| cell));
    cells
}

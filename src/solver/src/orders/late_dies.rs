//! Lets late dies take the cells of kept copies that the wafers do not need.
//!
//! The solver fills a plate with as many copies as fit, so a kept plate seldom has an empty cell
//! for a die that joins later. But most dies then get more chips than they need. The steps are:
//!
//! 1. Step the kept plate across the wafer, and count the good chips of each copy.
//! 2. For a given number of wafers, give each late die cells until it has the chips that it needs:
//!    empty cells first, and then those of copies whose dies keep enough chips without them.
//! 3. Find the fewest wafers for which step 2 succeeds, by bisection.
//! 4. Solve the job with every copy kept. Only if that fails or needs more wafers, solve it again
//!    with the late dies fixed in those cells.

use crate::common::{Budget, least_passing};
use crate::tuning::orders as tuning;
use crate::wafer;
use dicegrid_model::{
    Error, ErrorKind, Job, KeptPlate, Monitor, Packing, Placement, Plate, Rect, Result, ShotMap,
    limits,
};
use std::cmp::Reverse;

/// Packs a job by the steps above. `solve` packs a job without moving any fixed die.
pub fn solve(
    job: &Job,
    budget: &Budget,
    monitor: &dyn Monitor,
    solve: impl Fn(&Job, &Budget) -> Result<Packing>,
) -> Result<Packing> {
    let Some((plate, wafers)) = with_cells_taken(job, monitor)? else {
        let is_false_proof =
            |error: &Error| error.kind() == ErrorKind::Impossible && could_take_a_cell(job);
        return solve(job, budget).map_err(|error| {
            if is_false_proof(&error) {
                not_proven(&error)
            } else {
                error
            }
        });
    };
    let keeping_all = match solve(job, &budget.share(tuning::SHARE_FOR_KEEPING_ALL)) {
        Ok(packing) if packing.wafers_needed() <= wafers => return Ok(packing),
        Err(error) if !error.kind().means_no_packing() => return Err(error),
        outcome => outcome.ok(),
    };
    let mut changed = job.clone();
    changed.rules.keep = vec![KeptPlate::of(job, &plate)];
    match (solve(&changed, budget), keeping_all) {
        (Err(error), _) if !error.kind().means_no_packing() => Err(error),
        (Ok(taking), Some(keeping)) if taking.wafers_needed() < keeping.wafers_needed() => {
            Ok(taking)
        }
        (_, Some(keeping)) => Ok(keeping),
        (Ok(taking), None) => Ok(taking),
        // Another choice of cells might have succeeded, so nothing is proven.
        (Err(error), None) => Err(not_proven(&error)),
    }
}

/// Whether the cell of any copy that may give way suits a late die. If so, a search that keeps all
/// copies proves nothing.
fn could_take_a_cell(job: &Job) -> bool {
    let plates = job.fixed_plates().unwrap_or_default();
    plates.iter().any(|plate| {
        let cells = job.releasable_copies(plate);
        let suits = |&die: &usize| {
            cells
                .iter()
                .any(|&(_, cell)| wafer::copy_in(cell, die, job).is_some())
        };
        late_dies(job, plate).iter().any(suits)
    })
}

/// Lists the dies that have no copy on the kept plate, the largest first.
fn late_dies(job: &Job, plate: &Plate) -> Vec<usize> {
    let copies = plate.copies(job);
    let mut late = Vec::from_iter((0..job.dies.len()).filter(|&die| copies[die] == 0));
    late.sort_by_key(|&die| Reverse(job.dies[die].size.area()));
    late
}

/// Returns the same error, but without the claim that no packing exists.
fn not_proven(error: &Error) -> Error {
    let message = error.to_string();
    let message = message.replace(
        "proven impossible",
        "none found, though a packing may exist",
    );
    Error::new(ErrorKind::NotFound, "", message)
}

/// Returns the kept plate with the late dies in the cells that they take, and the wafers that it is
/// expected to need. Returns `None` if no copy is to give way.
fn with_cells_taken(job: &Job, monitor: &dyn Monitor) -> Result<Option<(Plate, u64)>> {
    let Some(mut plate) = job.fixed_plates()?.pop() else {
        return Ok(None);
    };
    let mut late = late_dies(job, &plate);
    let releasable = job.releasable_copies(&plate);
    if late.is_empty() || releasable.is_empty() {
        return Ok(None);
    }
    let stepped = wafer::step_plates(job, std::slice::from_mut(&mut plate), monitor);
    monitor.check_running()?;
    let (Ok(()), Some(map)) = (stepped, &plate.shot_map) else {
        return Ok(None);
    };

    // List the cells, the empty ones first and otherwise the smallest first.
    let empty = wafer::EmptyCells::of(job, &plate).without_overlaps();
    let mut cells = Vec::from_iter(empty.into_iter().map(|cell| Cell {
        cell,
        held_by: None,
    }));
    let held = |(copy, cell): (Placement, Rect)| Cell {
        cell,
        held_by: Some((copy, map.chips_at(copy.outline))),
    };
    cells.extend(releasable.into_iter().map(held));
    cells.sort_by_key(|it| (it.held_by.is_some(), it.cell.size().area()));
    // A die that suits too few of these cells is left to the solver, which may add lines for it.
    let allocation = Allocation { job, map, cells };
    late.retain(|&die| allocation.for_wafers(&[die], limits::ORDER).is_some());

    let succeeds = |wafers: i64| allocation.for_wafers(&late, wafers as u64).is_some();
    let wafers = least_passing(plate.wafers_needed() as i64, limits::ORDER as i64, succeeds) as u64;
    let taken = allocation.for_wafers(&late, wafers).unwrap_or_default();
    let released = Vec::from_iter(taken.iter().filter_map(|(_, copy)| *copy));
    plate.dies.retain(|copy| !released.contains(copy));
    plate.dies.extend(taken.iter().map(|(copy, _)| copy));
    Ok((!released.is_empty()).then_some((plate, wafers)))
}

/// A cell that a late die might take.
struct Cell {
    cell: Rect,
    /// The copy that lies in it, with that copy's good chips on one wafer.
    held_by: Option<(Placement, u64)>,
}

/// The cells of a kept plate that can be given to late dies.
struct Allocation<'a> {
    job: &'a Job,
    map: &'a ShotMap,
    /// The cells, in the order in which they are given away.
    cells: Vec<Cell>,
}

impl Allocation<'_> {
    /// Gives cells to the late dies, so that this many wafers fill all orders. Returns each new copy
    /// with the one that it replaces, or `None` if a late die gets too few cells.
    fn for_wafers(
        &self,
        late: &[usize],
        wafers: u64,
    ) -> Option<Vec<(Placement, Option<Placement>)>> {
        let job = self.job;
        let per_wafer = |die: usize| job.needed(&job.dies[die]).unwrap_or(1).div_ceil(wafers);
        let mut chips = vec![0; job.dies.len()];
        for &(die, good) in &self.map.good {
            chips[die] = good;
        }
        let mut is_taken = vec![false; self.cells.len()];
        let mut taken = Vec::new();
        for &die in late {
            let mut copies = 0;
            let mut cells = self.cells.iter().enumerate();
            while copies < job.dies[die].count || chips[die] < per_wafer(die) {
                let (index, Cell { cell, held_by }) = cells.next()?;
                let is_needed = |(copy, its_chips): (Placement, u64)| {
                    chips[copy.die] - its_chips < per_wafer(copy.die)
                };
                if is_taken[index] || held_by.is_some_and(is_needed) {
                    continue;
                }
                let Some(new) = wafer::copy_in(*cell, die, job) else {
                    continue;
                };
                if let Some((copy, its_chips)) = held_by {
                    chips[copy.die] -= its_chips;
                }
                is_taken[index] = true;
                chips[die] += self.map.chips_at(new.outline);
                copies += 1;
                taken.push((new, held_by.map(|(copy, _)| copy)));
            }
            (copies <= job.most_copies(&job.dies[die])).then_some(())?;
        }
        Some(taken)
    }
}

//! The random changes to a packing. They need not keep the job's rules, since the checker sees every outcome.
//!
//! | Module | What it holds |
//! | --- | --- |
//! | `in_cells`, `table` | The changes to a plate that has a grid, and perhaps blocks |
//! | `without_grid` | The changes to a plate whose dies lie anywhere |

mod in_cells;
mod table;
mod without_grid;

use super::rating::Judge;
use crate::common::{cells, draw, log_uniform};
use crate::tuning::rearrange::{self as tuning, Move};
use dicegrid_model::{Axis, Job, Nm, Placement, Plate, Point, Size, ceil_to, limits};
use fastrand::Rng;

/// A plate that is being changed. A change that returns `None` was not possible. A copy is given by its index
/// on the plate, and a new copy lies in a cell at the origin.
trait Editor {
    fn reorder(&mut self, rng: &mut Rng) -> Option<()>;

    /// Changes the size of a line or a gap on an axis by this length.
    fn resize(&mut self, axis: Axis, change: Nm, rng: &mut Rng) -> Option<()>;

    fn tighten(&mut self, axis: Axis, rng: &mut Rng);

    fn replace(&mut self, copy: usize, new: Placement);

    fn remove(&mut self, copy: usize);

    /// Adds a copy at a random place.
    fn insert(&mut self, new: Placement, rng: &mut Rng) -> Option<()>;

    /// Returns the changed plate with its padding, and without shots.
    fn finish(self: Box<Self>, rng: &mut Rng) -> Option<Plate>;
}

/// The outcome of a move, before the plates that it has changed are exposed again.
pub struct Moved {
    pub plates: Vec<Plate>,
    /// The index of each changed plate, with the corner of one of its shots unless that is to be sought anew.
    pub to_expose: Vec<(usize, Option<Point>)>,
}

/// Makes a random move.
pub fn random_move(judge: &Judge, plates: &[Plate], rng: &mut Rng) -> Option<Moved> {
    let job = judge.job;
    let kind = draw(tuning::MOVES, rng);
    if let Move::ShiftShots = kind {
        return with_shots_shifted(job, plates, rng);
    }
    (!job.is_placed()).then_some(())?;
    let mut change = Change {
        judge,
        plates,
        editors: Vec::new(),
    };
    change.make(kind, rng)?;

    let mut changed = plates.to_vec();
    let mut indices = Vec::new();
    for (index, editor) in change.editors {
        changed[index] = editor.finish(rng)?;
        indices.push(index);
    }
    // Without a limit on the plate, a cost that comes first could make it grow for ever.
    let is_huge = |&index: &usize| {
        let largest = plates[index]
            .size
            .around(Size::new(limits::SIDE, limits::SIDE));
        !changed[index].size.fits_in(largest)
    };
    (!indices.iter().any(is_huge)).then_some(())?;
    // A spare may only take a place that would be empty.
    let has_grown = |&index: &usize| !changed[index].size.fits_in(plates[index].size);
    let spares = |plates: &[Plate]| {
        plates
            .iter()
            .flat_map(|it| &it.dies)
            .filter(|it| it.spare)
            .count()
    };
    if indices.iter().any(has_grown) && spares(&changed) > spares(plates) {
        return None;
    }
    let with_corner = |index: usize| {
        let keeps_shots = changed[index].size == plates[index].size || !job.rules.stepping;
        (index, corner_of(&plates[index]).filter(|_| keeps_shots))
    };
    Some(Moved {
        to_expose: indices.into_iter().map(with_corner).collect(),
        plates: changed,
    })
}

fn with_shots_shifted(job: &Job, plates: &[Plate], rng: &mut Rng) -> Option<Moved> {
    job.rules
        .wafer
        .as_ref()
        .filter(|wafer| wafer.offset.is_none())?;
    // The places of dies that are exposed once may count from the wafer's centre.
    (job.rules.stepping || !job.is_placed()).then_some(())?;
    let index = rng.usize(..plates.len());
    let [x, y] = Axis::BOTH.map(|axis| random_change(job, &plates[index], axis, rng));
    let corner = corner_of(&plates[index])? + Point::new(x, y);
    Some(Moved {
        plates: plates.to_vec(),
        to_expose: vec![(index, Some(corner))],
    })
}

/// Returns where the plate's origin lies in one of its shots, if it has any.
fn corner_of(plate: &Plate) -> Option<Point> {
    plate.shot_map.as_ref()?.corners().next()
}

/// Draws a length of either sign and of any scale, on the grid of the cuts.
fn random_change(job: &Job, plate: &Plate, axis: Axis, rng: &mut Rng) -> Nm {
    let (most, octaves) = tuning::CHANGE_OF_A_LENGTH;
    let length = log_uniform(most * plate.size.on(axis) as f64, octaves, rng);
    let length = ceil_to(length as Nm + 1, job.rules.cut_grid());
    draw(&[length, -length], rng)
}

/// One move, with an editor for each plate that it has touched.
struct Change<'a> {
    judge: &'a Judge<'a>,
    plates: &'a [Plate],
    editors: Vec<(usize, Box<dyn Editor + 'a>)>,
}

/// A copy that may move: the index of its plate, its index there, and the copy itself.
type Chosen = (usize, usize, Placement);

impl<'a> Change<'a> {
    fn make(&mut self, kind: Move, rng: &mut Rng) -> Option<()> {
        let job = self.judge.job;
        let any_plate = rng.usize(..self.plates.len());
        let axis = draw(&Axis::BOTH, rng);
        match kind {
            Move::Reorder => self.editor(any_plate).reorder(rng)?,
            Move::Resize => {
                let change = random_change(job, &self.plates[any_plate], axis, rng);
                self.editor(any_plate).resize(axis, change, rng)?;
            }
            Move::Tighten => self.editor(any_plate).tighten(axis, rng),
            Move::Exchange => {
                let [one, other] = [self.any_copy(rng)?, self.any_copy(rng)?];
                (one.2.die != other.2.die).then_some(())?;
                for ((plate, index, _), (.., copy)) in [(one, other), (other, one)] {
                    let new = self.new_copy(copy.die, copy.spare, rng.bool());
                    self.editor(plate).replace(index, new);
                }
            }
            Move::Relocate => {
                let (plate, index, copy) = self.any_copy(rng)?;
                let new = self.new_copy(copy.die, copy.spare, rng.bool());
                self.editor(plate).remove(index);
                self.editor(any_plate).insert(new, rng)?;
            }
            Move::Turn => {
                let (plate, index, copy) = self.any_copy(rng)?;
                cells::gains_by_turning(&job.dies[copy.die]).then_some(())?;
                let new = self.new_copy(copy.die, copy.spare, !copy.turned);
                self.editor(plate).replace(index, new);
            }
            Move::AddCopy => {
                let (die, is_spare) = self.die_to_add(any_plate, rng)?;
                let new = self.new_copy(die, is_spare, rng.bool());
                self.editor(any_plate).insert(new, rng)?;
            }
            Move::RemoveCopy => {
                let (plate, index, copy) = self.any_copy(rng)?;
                let is_extra = self.counted_copies(copy.die) > job.dies[copy.die].count;
                (copy.spare || is_extra || self.judge.criteria.quota.is_some()).then_some(())?;
                self.editor(plate).remove(index);
            }
            Move::ShiftShots => return None,
        }
        Some(())
    }

    fn editor(&mut self, plate: usize) -> &mut (dyn Editor + 'a) {
        let known = self.editors.iter().position(|&(index, _)| index == plate);
        let position = known.unwrap_or_else(|| {
            let (judge, original) = (self.judge, &self.plates[plate]);
            let editor: Box<dyn Editor> = match &original.grid {
                Some(grid) => Box::new(in_cells::InCells::new(judge, plate, original, grid)),
                None => Box::new(without_grid::WithoutGrid::new(judge, plate, original)),
            };
            self.editors.push((plate, editor));
            self.editors.len() - 1
        });
        &mut *self.editors[position].1
    }

    /// Draws a copy. Returns `None` if the job fixes it in its place.
    fn any_copy(&self, rng: &mut Rng) -> Option<Chosen> {
        let plate = rng.usize(..self.plates.len());
        let index = rng.usize(..self.plates[plate].dies.len());
        let copy = self.plates[plate].dies[index];
        (!self.judge.is_fixed(plate, &copy)).then_some((plate, index, copy))
    }

    /// Counts a die's copies on all plates, without spares.
    fn counted_copies(&self, die: usize) -> u64 {
        let copies = self.plates.iter().flat_map(|plate| &plate.dies);
        copies.filter(|copy| copy.die == die && !copy.spare).count() as u64
    }

    /// Draws a die that may get another copy on a plate, and says whether that copy is a spare.
    fn die_to_add(&self, plate: usize, rng: &mut Rng) -> Option<(usize, bool)> {
        let job = self.judge.job;
        let die = rng.usize(..job.dies.len());
        if self.counted_copies(die) < job.most_copies(&job.dies[die]) {
            return Some((die, false));
        }
        let is_on_plate = self.plates[plate].dies.iter().any(|copy| copy.die == die);
        (job.rules.fill && is_on_plate).then_some((die, true))
    }

    /// Makes a copy in a cell at the origin. It is turned if that is wished, and the die may turn and is no square.
    fn new_copy(&self, die: usize, spare: bool, wishes_turn: bool) -> Placement {
        let job = self.judge.job;
        let turned = wishes_turn && cells::gains_by_turning(&job.dies[die]);
        Placement {
            spare,
            ..job.place(die, turned, Point::default())
        }
    }
}

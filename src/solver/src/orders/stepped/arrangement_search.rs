//! Minimises the load of a stepped plate whose lines have their sizes already, by simulated
//! annealing.
//!
//! The state is an [`Arrangement`], and `orders/rating.rs` defines its energy. The moves are:
//!
//! 1. Change the dies of one or two cells. Only those cells are counted again, so this is cheap and
//!    frequent. It is made in place, and undone if it is rejected.
//! 2. Shift the offset of the shots, or swap two lines together with their dies. Every cell must be
//!    counted again, so this is costly and rare. It is made on a copy.

use super::arrangement::{Arrangement, Content};
use crate::orders::halving::Neighbourhood;
use crate::orders::lines;
use crate::orders::problem::OrderProblem;
use crate::orders::rating::Rated;
use crate::tuning::{orders as tuning, work};
use fastrand::Rng;

/// The annealing over the order of the lines, the offset, and the die in each cell.
pub struct ArrangementSearch<'a> {
    pub problem: &'a OrderProblem<'a>,
}

/// The memory that the moves of one run reuse.
#[derive(Default)]
pub struct Buffers<'a> {
    /// The arrangement that is being tried.
    trial: Arrangement<'a>,
    /// Each kind's load.
    loads: Vec<f64>,
}

/// The index of a cell, and what the cell is to hold.
type Change<'a> = (usize, Content<'a>);

impl<'a> ArrangementSearch<'a> {
    /// Draws new contents for one or two cells. Returns `None` if a die does not fit its new cell.
    fn draw_changes(
        &self,
        state: &Arrangement,
        rng: &mut Rng,
    ) -> Option<(Change<'a>, Option<Change<'a>>)> {
        let problem = self.problem;
        let [first, second] = [(); 2].map(|()| rng.usize(..state.occupants.len()));
        let kind_in = |cell: usize| state.occupants[cell].map(|it| it.kind);
        let any_kind = Some(rng.usize(..problem.kinds.len()));
        let choice = if first == second { 0 } else { rng.u8(..4) };
        // Puts a kind in a cell, trying its orientations in random order, or empties the cell.
        let mut put = |cell: usize, kind: Option<usize>| {
            let Some(kind) = kind else {
                return Some((cell, None));
            };
            let orientations = problem.orientations_of(kind).iter().cycle();
            let mut either = orientations.skip(rng.usize(..2)).take(2);
            Some((cell, Some(either.find(|it| it.fits(state.ranks(cell)))?)))
        };
        let for_first = match choice {
            // The first cell gets any die, and its old die leaves the plate.
            0 => return Some((put(first, any_kind)?, None)),
            // The first cell gets any die, and its old die replaces that of the second cell.
            1 => any_kind,
            // The two cells swap their dies.
            _ => kind_in(second),
        };
        Some((put(first, for_first)?, Some(put(second, kind_in(first))?)))
    }

    /// Changes the dies of one or two cells, and undoes that unless the energy is then at most
    /// `most_energy`.
    fn reassign(
        &self,
        current: &mut Rated<Arrangement<'a>>,
        most_energy: f64,
        rng: &mut Rng,
        loads: &mut Vec<f64>,
    ) {
        let (problem, state) = (self.problem, &mut current.state);
        let Some((first, second)) = self.draw_changes(state, rng) else {
            return;
        };
        let mut apply = |(cell, content)| (cell, state.assign(problem, cell, content));
        let undo_first = apply(first);
        let undo_second = second.map(apply);
        match state.rate(problem, loads) {
            Some(rating) if rating.energy <= most_energy => current.rating = rating,
            _ => {
                for (cell, (content, chips)) in undo_second.into_iter().chain([undo_first]) {
                    state.replace(cell, content, chips);
                }
            }
        }
    }

    /// Shifts the offset or swaps two lines, and counts all chips again. Returns the work, or
    /// `None` if the plate is ruled out.
    fn move_cells(&self, trial: &mut Arrangement<'a>, rng: &mut Rng) -> Option<u64> {
        let axis = rng.usize(..2);
        match rng.u8(..7) {
            0..3 => self.shift(trial, rng),
            _ => self.swap_lines(trial, axis, rng)?,
        }
        trial.recount(self.problem)
    }

    /// Moves the offset on both axes by a distance of a random scale, and wraps it into one period.
    fn shift(&self, trial: &mut Arrangement, rng: &mut Rng) {
        for axis in 0..2 {
            let period = self.problem.period(axis, &trial.lines[axis]);
            let reach = period >> rng.u8(1..tuning::SCALES_OF_AN_OFFSET);
            let moved = trial.offset[axis] + rng.i64(-reach..=reach);
            trial.offset[axis] = (moved + period / 2).rem_euclid(period) - period / 2;
        }
    }

    /// Swaps two random lines together with their dies. Returns `None` if they then need more slots
    /// than before, and more than the saw's index table has.
    fn swap_lines(&self, trial: &mut Arrangement, axis: usize, rng: &mut Rng) -> Option<()> {
        let [line, other] = [(); 2].map(|()| rng.usize(..trial.lines[axis].len()));
        let slots_before = lines::slots(&trial.lines[axis]);
        trial.lines[axis].swap(line, other);
        for (one, another) in trial.cells_of(axis, line).zip(trial.cells_of(axis, other)) {
            trial.occupants.swap(one, another);
        }
        // The wafer's table may start within a run of equal lines, which takes one slot more.
        let for_a_shot = self.problem.job.rules.saw.slots as usize - 1;
        (lines::slots(&trial.lines[axis]) <= slots_before.max(for_a_shot)).then_some(())
    }
}

impl<'a> Neighbourhood for ArrangementSearch<'a> {
    type State = Arrangement<'a>;
    type Buffers = Buffers<'a>;

    fn temperatures(&self, state: &Arrangement) -> [f64; 2] {
        tuning::temperatures_for_arrangements(state.occupants.len())
    }

    fn try_move(
        &self,
        current: &mut Rated<Arrangement<'a>>,
        most_energy: f64,
        rng: &mut Rng,
        Buffers { trial, loads }: &mut Buffers<'a>,
    ) -> u64 {
        let work_of_rating = work::rating(self.problem.kinds.len());
        if rng.f64() >= tuning::recount_probability(current.state.occupants.len()) {
            self.reassign(current, most_energy, rng, loads);
            return current.state.work_of_a_cell() + work_of_rating;
        }
        trial.lines.clone_from(&current.state.lines);
        trial.offset = current.state.offset;
        trial.occupants.clone_from(&current.state.occupants);
        let Some(work) = self.move_cells(trial, rng) else {
            return work::CHANGING_LINES;
        };
        let rating = trial.rate(self.problem, loads);
        if let Some(rating) = rating.and_then(|it| it.within(most_energy)) {
            current.accept(trial, rating);
        }
        work::CHANGING_LINES + work + work_of_rating
    }
}

//! The second stage: the order of the lines, the offset, and which die lies in which cell.

use super::arrangement::Arrangement;
use crate::orders::anneal::Landscape;
use crate::orders::lines;
use crate::orders::problem::{OrderProblem, Orientation};
use crate::orders::rating::Rated;
use crate::tuning::{orders as tuning, work};
use fastrand::Rng;

pub struct Arranging<'a> {
    pub problem: &'a OrderProblem<'a>,
}

#[derive(Default)]
pub struct Scratch<'a> {
    trial: Arrangement<'a>,
    loads: Vec<f64>,
}

/// A cell and what it is to hold.
type Change<'a> = (usize, Option<&'a Orientation>);

impl<'a> Arranging<'a> {
    /// A cell gets any die, whose own die leaves or moves on to a second cell. Or two cells swap.
    fn changes(
        &self,
        state: &Arrangement,
        rng: &mut Rng,
    ) -> Option<(Change<'a>, Option<Change<'a>>)> {
        let problem = self.problem;
        let [first, second] = [(); 2].map(|()| rng.usize(..state.occupants.len()));
        let kind_in = |cell: usize| state.occupants[cell].map(|orientation| orientation.kind);
        let any_kind = Some(rng.usize(..problem.kinds.len()));
        let choice = if first == second { 0 } else { rng.u8(..4) };
        let mut change = |cell: usize, kind: Option<usize>| {
            let Some(kind) = kind else {
                return Some((cell, None));
            };
            let orientations = problem.orientations_of(kind).iter().cycle();
            let mut either = orientations.skip(rng.usize(..2)).take(2);
            let orientation = either.find(|orientation| orientation.fits(state.ranks(cell)))?;
            Some((cell, Some(orientation)))
        };
        Some(match choice {
            0 => (change(first, any_kind)?, None),
            1 => (
                change(first, any_kind)?,
                Some(change(second, kind_in(first))?),
            ),
            _ => (
                change(first, kind_in(second))?,
                Some(change(second, kind_in(first))?),
            ),
        })
    }

    fn reassign(
        &self,
        current: &mut Rated<Arrangement<'a>>,
        most: f64,
        rng: &mut Rng,
        loads: &mut Vec<f64>,
    ) {
        let problem = self.problem;
        let state = &mut current.state;
        let Some(((cell, orientation), second)) = self.changes(state, rng) else {
            return;
        };
        let former = state.assign(problem, cell, orientation);
        let second =
            second.map(|(cell, orientation)| (cell, state.assign(problem, cell, orientation)));
        match state.rate(problem, loads) {
            Some(rating) if rating.energy <= most => current.rating = rating,
            _ => {
                for (cell, former) in second.into_iter().chain([(cell, former)]) {
                    state.replace(cell, former);
                }
            }
        }
    }

    /// Changes where the cells lie, and counts afresh. Gives the work, or nothing if the plate is
    /// ruled out.
    fn reshape(&self, trial: &mut Arrangement<'a>, rng: &mut Rng) -> Option<u64> {
        let axis = rng.usize(..2);
        match rng.u8(..7) {
            0..3 => self.shift(trial, rng),
            _ => self.swap_lines(trial, axis, rng)?,
        }
        trial.recount(self.problem)
    }

    fn shift(&self, trial: &mut Arrangement, rng: &mut Rng) {
        for axis in 0..2 {
            let length = self.problem.period(axis, &trial.lines[axis]);
            let reach = length >> rng.u8(1..tuning::SCALES_OF_AN_OFFSET);
            let moved = trial.offset[axis] + rng.i64(-reach..=reach);
            trial.offset[axis] = (moved + length / 2).rem_euclid(length) - length / 2;
        }
    }

    /// The lines take their dies along. Gives nothing if the saw would run out of slots.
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

impl<'a> Landscape for Arranging<'a> {
    type State = Arrangement<'a>;
    type Scratch = Scratch<'a>;

    fn temperatures(&self, state: &Arrangement) -> [f64; 2] {
        tuning::temperatures_of_arrangements(state.occupants.len())
    }

    fn step(
        &self,
        current: &mut Rated<Arrangement<'a>>,
        most: f64,
        rng: &mut Rng,
        Scratch { trial, loads }: &mut Scratch<'a>,
    ) -> u64 {
        let problem = self.problem;
        let of_rating = work::rating(problem.kinds.len());
        if rng.f64() >= tuning::odds_of_reshaping(current.state.occupants.len()) {
            self.reassign(current, most, rng, loads);
            return current.state.work_of_a_cell() + of_rating;
        }
        let state = &mut current.state;
        for axis in 0..2 {
            trial.lines[axis].clone_from(&state.lines[axis]);
        }
        trial.offset = state.offset;
        trial.occupants.clone_from(&state.occupants);
        let Some(work) = self.reshape(trial, rng) else {
            return work::CHANGING_LINES;
        };
        let rating = trial.rate(problem, loads);
        if let Some(rating) = rating.filter(|rating| rating.energy <= most) {
            current.rating = rating;
            std::mem::swap(state, trial);
        }
        work::CHANGING_LINES + work + of_rating
    }
}

//! Looks for the shortest index tables among the grids of at most some load.

use super::cells::Grid;
use super::walk::{Rated, Scratch, Walk};
use crate::orders::anneal::Landscape;
use crate::orders::lines;
use crate::orders::rating::Rating;
use crate::tuning::{orders as tuning, work};
use fastrand::Rng;

pub struct Tidying<'a> {
    pub walk: Walk<'a>,
    pub most_load: f64,
}

#[derive(Clone)]
pub struct Tidied {
    pub grid: Grid,
    slots: f64,
}

impl From<Rated> for Tidied {
    fn from(Rated { grid, .. }: Rated) -> Self {
        Self {
            slots: slots(&grid),
            grid,
        }
    }
}

fn slots(grid: &Grid) -> f64 {
    (lines::slots(&grid.lines[0]) + lines::slots(&grid.lines[1])) as f64
}

impl Landscape for Tidying<'_> {
    type State = Tidied;
    type Scratch = Scratch;

    /// Here the slots are what is to fall.
    fn rating(state: &Tidied) -> Rating {
        Rating {
            load: state.slots,
            energy: state.slots,
        }
    }

    fn temperatures(&self, _: &Tidied) -> [f64; 2] {
        tuning::TEMPERATURES_OF_TIDYING
    }

    fn step(&self, state: &mut Tidied, most: f64, rng: &mut Rng, scratch: &mut Scratch) -> u64 {
        let is_new = self.walk.propose(&state.grid, &mut scratch.trial, rng);
        if !is_new || slots(&scratch.trial) > most {
            return work::CHANGING_LINES;
        }
        if self.walk.reaches(scratch, self.most_load) {
            std::mem::swap(&mut state.grid, &mut scratch.trial);
            state.slots = slots(&state.grid);
        }
        work::CHANGING_LINES + scratch.work()
    }
}

//! Looks for the shortest index tables among the grids of at most some load.

use super::cells::PlacedGrid;
use super::walk::{Scratch, Walk};
use crate::orders::anneal::Landscape;
use crate::orders::lines;
use crate::orders::rating::{Rated, Rating};
use crate::tuning::{orders as tuning, work};
use fastrand::Rng;

pub struct Tidying<'a> {
    pub walk: Walk<'a>,
    pub most_load: f64,
}

/// Rates a grid by the saw's slots that it needs, which take the place of the load.
pub fn rate_slots(grid: &PlacedGrid) -> Rating {
    let slots = (lines::slots(&grid.lines[0]) + lines::slots(&grid.lines[1])) as f64;
    Rating {
        load: slots,
        energy: slots,
    }
}

impl Landscape for Tidying<'_> {
    type State = PlacedGrid;
    type Scratch = Scratch;

    fn temperatures(&self, _: &PlacedGrid) -> [f64; 2] {
        tuning::TEMPERATURES_OF_TIDYING
    }

    fn step(
        &self,
        current: &mut Rated<PlacedGrid>,
        most: f64,
        rng: &mut Rng,
        scratch: &mut Scratch,
    ) -> u64 {
        let is_new = self.walk.propose(&current.state, &mut scratch.trial, rng);
        let rating = rate_slots(&scratch.trial);
        if !is_new || rating.energy > most {
            return work::CHANGING_LINES;
        }
        if self.walk.reaches(scratch, self.most_load) {
            std::mem::swap(&mut current.state, &mut scratch.trial);
            current.rating = rating;
        }
        work::CHANGING_LINES + scratch.work()
    }
}

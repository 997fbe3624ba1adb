//! Minimises the saw's slots that a grid needs, without raising its load.
//!
//! A saw's index table takes one slot for each run of equal lines. This simulated annealing has the
//! same moves as the search for the least load, but its energy is the number of slots, and it
//! rejects every grid whose load is too high.

use super::cells::PlacedGrid;
use super::least_load::{Buffers, LoadSearch};
use crate::orders::halving::Neighbourhood;
use crate::orders::lines;
use crate::orders::rating::{Rated, Rating};
use crate::tuning::{orders as tuning, work};
use fastrand::Rng;

/// The annealing for the fewest slots.
pub struct SlotSearch<'a> {
    /// The search for the least load, which supplies the moves and the test of a load.
    pub search: LoadSearch<'a>,
    /// The load that no grid may exceed.
    pub most_load: f64,
}

/// Rates a grid by its slots on both axes, which take the place of both the load and the energy.
pub fn rate_slots(grid: &PlacedGrid) -> Rating {
    let energy = (lines::slots(&grid.lines[0]) + lines::slots(&grid.lines[1])) as f64;
    let load = energy;
    Rating { load, energy }
}

impl Neighbourhood for SlotSearch<'_> {
    type State = PlacedGrid;
    type Buffers = Buffers;

    fn temperatures(&self, _: &PlacedGrid) -> [f64; 2] {
        tuning::TEMPERATURES_FOR_SLOTS
    }

    fn try_move(
        &self,
        current: &mut Rated<PlacedGrid>,
        most_energy: f64,
        rng: &mut Rng,
        buffers: &mut Buffers,
    ) -> u64 {
        let moves = &self.search.moves;
        let is_valid = moves.propose(&current.state, &mut buffers.trial, rng);
        // Counting slots is cheap, so it comes before the test of the load.
        let rating = rate_slots(&buffers.trial);
        if !is_valid || rating.energy > most_energy {
            return work::CHANGING_LINES;
        }
        if self.search.reaches(buffers, self.most_load) {
            current.accept(&mut buffers.trial, rating);
        }
        work::CHANGING_LINES + buffers.allocator.flow.work
    }
}

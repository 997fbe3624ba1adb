//! Minimises the load of one grid across the wafer, by simulated annealing.
//!
//! This file has the first grids and the rating. One move is:
//!
//! 1. Change the lines or the grid's position at random (`moves.rs`).
//! 2. Find the cells in which each die is good (`cells.rs`).
//! 3. Allocate the cells to the dies (`orders/allocation.rs`), and keep the grid if its energy is
//!    low enough. `orders/rating.rs` defines load and energy.

use super::cells::{Cells, PlacedGrid};
use super::moves::GridMoves;
use super::usable_area::UsableArea;
use crate::orders::allocation::Allocator;
use crate::orders::halving::Neighbourhood;
use crate::orders::lines;
use crate::orders::problem::{Lines, OrderProblem, cell_count};
use crate::orders::rating::{Rated, Rating, sort_by_rating};
use crate::tuning::{orders as tuning, work};
use dicegrid_model::Nm;
use fastrand::Rng;
use rayon::prelude::*;

/// The memory that the moves of one run reuse.
#[derive(Default)]
pub struct Buffers {
    /// The grid that is being tried.
    pub trial: PlacedGrid,
    cells: Cells,
    /// The allocation of the trial grid's cells. Its flow counts the work of the trial.
    pub allocator: Allocator,
}

/// The annealing for the least load.
pub struct LoadSearch<'a> {
    problem: &'a OrderProblem<'a>,
    pub moves: GridMoves<'a>,
    area: UsableArea<'a>,
    /// Each kind's good chips per copy. They are all 1, since the grid is exposed only once.
    chips: Vec<f64>,
}

impl<'a> LoadSearch<'a> {
    /// Prepares a search among the grids that need at most `most_slots` of the saw on each axis.
    pub fn new(problem: &'a OrderProblem<'a>, most_slots: usize) -> Self {
        Self {
            problem,
            moves: GridMoves::new(problem, most_slots),
            area: UsableArea::new(problem),
            chips: vec![1.0; problem.kinds.len()],
        }
    }

    /// Returns a random grid with its lines at the quantiles of the dies' sides.
    pub fn random_grid(&self, rng: &mut Rng) -> Rated<PlacedGrid> {
        let (lengths, share) = self.likely_lengths_and_share();
        self.centre_and_rate(lines::at_random(self.problem, lengths, share, rng), rng)
    }

    /// Returns the best of a few grids that have few sizes of line. They are quick to rate, and one
    /// of them is sensible for any list of dies that `max_oversize` does not constrain.
    pub fn first_grid(&self) -> Rated<PlacedGrid> {
        let problem = self.problem;
        let (lengths, share) = self.likely_lengths_and_share();
        let all_upright = lines::likely_dies(problem, share, |_| true);
        let every_other_upright = lines::likely_dies(problem, share, |kind| kind % 2 == 0);
        let mut variants = Vec::new();
        for dies in [all_upright, every_other_upright] {
            variants.extend(tuning::POWERS_OF_A_FIRST_GRID.map(|power| (dies.clone(), power)));
        }
        let build = |(dies, power)| {
            let falling = lines::at_quantiles(problem, lengths, dies, power);
            self.centre_and_rate(falling, &mut Rng::with_seed(problem.criteria.seed))
        };
        let mut grids: Vec<_> = variants.into_par_iter().map(build).collect();
        sort_by_rating(&mut grids);
        grids.swap_remove(0)
    }

    /// Estimates what a good grid measures, and the part of all orders that one wafer yields.
    fn likely_lengths_and_share(&self) -> ([Nm; 2], f64) {
        let across = [0, 1].map(|axis| self.problem.usable_length(axis));
        let lengths = [0, 1].map(|axis| across[axis].min(self.problem.longest(axis)));
        let share =
            tuning::LIKELY_USE * across[0] as f64 * across[1] as f64 / self.problem.ordered_area();
        (lengths, share)
    }

    /// Lays lines that are sorted by falling size on the middle of the wafer, and rates the grid. A
    /// grid that breaks a limit gets the worst rating.
    fn centre_and_rate(&self, falling: Lines, rng: &mut Rng) -> Rated<PlacedGrid> {
        let mut buffers = Buffers::default();
        let state = self.moves.centred(falling, rng);
        buffers.trial.clone_from(&state);
        let is_valid = self.moves.is_valid(&state.lines);
        let rating = is_valid.then(|| self.rate(&mut buffers, f64::INFINITY));
        let rating = rating.flatten().unwrap_or(Rating::WORST);
        Rated { state, rating }
    }

    /// Rates the trial grid. Returns `None` if its energy is above `most_energy`.
    fn rate(&self, buffers: &mut Buffers, most_energy: f64) -> Option<Rating> {
        let allocator = self.lay_out(buffers);
        allocator.rate(&self.problem.kinds, &self.chips, most_energy)
    }

    /// Whether the trial grid has at most this load.
    pub fn reaches(&self, buffers: &mut Buffers, load: f64) -> bool {
        let allocator = self.lay_out(buffers);
        allocator.reaches(&self.problem.kinds, &self.chips, load)
    }

    /// Hands the trial grid's cells to the allocator, and returns it.
    fn lay_out<'b>(&self, buffers: &'b mut Buffers) -> &'b mut Allocator {
        let flow = &mut buffers.allocator.flow;
        buffers.cells.lay_out(&self.area, &buffers.trial, flow);
        &mut buffers.allocator
    }
}

impl Neighbourhood for LoadSearch<'_> {
    type State = PlacedGrid;
    type Buffers = Buffers;

    fn temperatures(&self, grid: &PlacedGrid) -> [f64; 2] {
        tuning::temperatures_for_one_grid(cell_count(&grid.lines))
    }

    fn try_move(
        &self,
        current: &mut Rated<PlacedGrid>,
        most_energy: f64,
        rng: &mut Rng,
        buffers: &mut Buffers,
    ) -> u64 {
        if !self.moves.propose(&current.state, &mut buffers.trial, rng) {
            return work::CHANGING_LINES;
        }
        if let Some(rating) = self.rate(buffers, most_energy) {
            current.accept(&mut buffers.trial, rating);
        }
        work::CHANGING_LINES + buffers.allocator.flow.work
    }
}

//! The moves of one grid across the wafer.

use super::cells::{Cells, PlacedGrid};
use super::face::Face;
use crate::common::Rank;
use crate::orders::anneal::Landscape;
use crate::orders::lines;
use crate::orders::problem::OrderProblem;
use crate::orders::rating::{Rated, Rating, sort_by_rating};
use crate::orders::sharing::Sharing;
use crate::tuning::{orders as tuning, work};
use dicegrid_model::{Axis, Nm, Weight, floor_to, limits};
use fastrand::Rng;
use rayon::prelude::*;
use std::collections::VecDeque;

#[derive(Default)]
pub struct Scratch {
    pub trial: PlacedGrid,
    cells: Cells,
    sharing: Sharing,
}

impl Scratch {
    /// Of the last trial.
    pub fn work(&self) -> u64 {
        self.sharing.pools.work
    }
}

/// Looks for the least load.
pub struct Walk<'a> {
    problem: &'a OrderProblem<'a>,
    /// No axis may need more of the saw's slots.
    most_slots: usize,
    face: Face<'a>,
    /// Each copy is one chip.
    chips: Vec<f64>,
    /// The greatest weight of a die.
    heaviest: Weight,
}

impl<'a> Walk<'a> {
    pub fn new(problem: &'a OrderProblem<'a>, most_slots: usize) -> Self {
        let weights = problem.kinds.iter().map(|kind| kind.item.weight);
        Self {
            problem,
            heaviest: weights.max().unwrap_or_default(),
            most_slots,
            face: Face::new(problem),
            chips: vec![1.0; problem.kinds.len()],
        }
    }

    /// A random grid at the quantiles of the dies' sides.
    pub fn start(&self, rng: &mut Rng) -> Rated<PlacedGrid> {
        let (lengths, share) = self.likely_lengths_and_share();
        let falling = lines::at_random(self.problem, lengths, share, rng);
        self.centred(falling, rng)
    }

    /// The best of a few grids that have few sizes of line. They are quick to rate, and one of them
    /// is sensible for any list that `max_oversize` does not bind.
    pub fn first_grid(&self) -> Rated<PlacedGrid> {
        let problem = self.problem;
        let (lengths, share) = self.likely_lengths_and_share();
        let all_upright = lines::likely_dies(problem, share, |_| true);
        let every_other_upright = lines::likely_dies(problem, share, |kind| kind % 2 == 0);
        let mut recipes = Vec::new();
        for dies in [all_upright, every_other_upright] {
            recipes.extend(tuning::POWERS_OF_A_FIRST_GRID.map(|power| (dies.clone(), power)));
        }
        let rated = |(dies, power)| {
            let falling = lines::at_quantiles(problem, lengths, dies, power);
            self.centred(falling, &mut Rng::with_seed(problem.criteria.seed))
        };
        let mut grids: Vec<Rated<PlacedGrid>> = recipes.into_par_iter().map(rated).collect();
        sort_by_rating(&mut grids);
        grids.swap_remove(0)
    }

    /// What a grid will measure, and the part of all orders that it will yield.
    fn likely_lengths_and_share(&self) -> ([Nm; 2], f64) {
        let problem = self.problem;
        let across = 2.0 * problem.radius();
        let lengths = [0, 1].map(|axis| (across as Nm).min(problem.longest(axis)));
        let share = tuning::LIKELY_USE * across * across / problem.ordered_area();
        (lengths, share)
    }

    /// Arranges lines that are sorted by size on the middle of the wafer, within the limits.
    fn centred(&self, falling: [Vec<Rank>; 2], rng: &mut Rng) -> Rated<PlacedGrid> {
        let problem = self.problem;
        let mut scratch = Scratch::default();
        let grid = &mut scratch.trial;
        grid.lines = falling;
        for axis in 0..2 {
            grid.lines[axis] = self.arranged(&grid.lines[axis], rng);
            let length = problem.length(axis, &grid.lines[axis]);
            grid.origin[axis] = floor_to(-length / 2, problem.criteria.snap);
        }
        if !self.is_allowed(&grid.lines) {
            self.trim_to_the_limits(grid);
        }
        let is_sound = self.is_allowed(&grid.lines) && self.suits_the_saw(&grid.lines);
        let rating = is_sound.then(|| self.rate(&mut scratch, f64::INFINITY));
        Rated {
            state: scratch.trial,
            rating: rating.flatten().unwrap_or_default(),
        }
    }

    /// Takes outer lines off both axes in turn until the grid is allowed, and then lets each axis
    /// grow again as far as it may.
    fn trim_to_the_limits(&self, grid: &mut PlacedGrid) {
        let [across, up] = [0, 1].map(|axis| self.problem.longest(axis));
        while !self.is_allowed(&grid.lines) {
            let [width, height] = self.problem.extent(&grid.lines).length;
            let axis = match (width > across, height > up) {
                (true, false) => 0,
                (false, true) => 1,
                _ => usize::from(grid.lines[1].len() > grid.lines[0].len()),
            };
            if !self.drop_outermost_line(grid, axis) {
                return;
            }
        }
        (0..2).for_each(|axis| self.cover_the_wafer(grid, axis));
    }

    /// Whether the plate's limit and the objective allow a grid of these lines, were it full.
    fn is_allowed(&self, lines: &[Vec<Rank>; 2]) -> bool {
        let problem = self.problem;
        let extent = problem.extent(lines);
        let cells = extent.lines[0] * extent.lines[1];
        let full = problem.least_amount.plus(cells, self.heaviest);
        problem.criteria.cost(extent, full).is_finite()
    }

    /// Whether the lines fit the saw's slots, and can take their padding.
    fn suits_the_saw(&self, lines: &[Vec<Rank>; 2]) -> bool {
        let problem = self.problem;
        let size = problem.criteria.size_of(problem.extent(lines));
        let padded = problem.criteria.padded(size);
        let fits = |(lines, axis): (&Vec<Rank>, Axis)| {
            let for_padding = usize::from(padded.on(axis) > size.on(axis));
            lines::slots(lines) + for_padding <= self.most_slots
        };
        lines.iter().zip(Axis::BOTH).all(fits) && problem.can_pad(lines, padded)
    }

    /// Puts falling lines in order within the slots. The largest lie in the middle, since large
    /// dies lose most at the rim.
    fn arranged(&self, falling: &[Rank], rng: &mut Rng) -> Vec<Rank> {
        let mut falling = falling.to_vec();
        if lines::slots(&falling) > self.most_slots {
            let per_slot = falling.len().div_ceil(self.most_slots);
            for group in falling.chunks_mut(per_slot) {
                group.fill(group[0]);
            }
        }
        let mut arranged = VecDeque::new();
        let mut right_is_next = rng.bool();
        let has_slots_to_spare = 2 * lines::slots(&falling) <= self.most_slots;
        for (index, &rank) in falling.iter().enumerate() {
            if has_slots_to_spare || falling[index.saturating_sub(1)] != rank {
                right_is_next = !right_is_next;
            }
            match right_is_next {
                true => arranged.push_back(rank),
                false => arranged.push_front(rank),
            }
        }
        arranged.into()
    }

    /// Makes the trial grid a random neighbour of `grid`. Tells whether that is another grid, and
    /// within the limits.
    pub fn propose(&self, grid: &PlacedGrid, trial: &mut PlacedGrid, rng: &mut Rng) -> bool {
        for axis in 0..2 {
            trial.lines[axis].clone_from(&grid.lines[axis]);
        }
        trial.origin = grid.origin;
        loop {
            let axis = rng.usize(..2);
            self.mutate(trial, axis, rng);
            self.cover_the_wafer(trial, axis);
            if rng.f64() >= tuning::ODDS_OF_A_FURTHER_CHANGE {
                break;
            }
        }
        let cells = trial.lines[0].len() * trial.lines[1].len();
        trial != grid
            && cells as u64 <= 2 * limits::CHIPS
            && self.suits_the_saw(&trial.lines)
            && self.is_allowed(&trial.lines)
    }

    fn mutate(&self, grid: &mut PlacedGrid, axis: usize, rng: &mut Rng) {
        let problem = self.problem;
        let lines = &mut grid.lines[axis];
        let before = problem.length(axis, lines);
        let index = rng.usize(..lines.len());
        let other = match rng.bool() {
            true => rng.usize(..lines.len()),
            false => (index + 1).min(lines.len() - 1),
        };
        let shift = match rng.u8(..10) {
            0 => {
                lines.swap(index, other);
                0
            }
            1 => {
                let line = lines.remove(index);
                lines.insert(other, line);
                0
            }
            2 => {
                let reach = (before / lines.len() as Nm) >> rng.u8(..tuning::SCALES_OF_A_SHIFT);
                rng.i64(-reach..=reach)
            }
            // One side of the wafer stays as it was, or both move alike.
            _ => {
                lines::resize(problem, axis, lines, rng);
                (before - problem.length(axis, lines)) * rng.i64(0..=2) / 2
            }
        };
        grid.origin[axis] += floor_to(shift, problem.criteria.snap);
    }

    /// Drops the lines that are too far out for any die or for the limits, and repeats the
    /// outermost lines where there is room for more.
    fn cover_the_wafer(&self, grid: &mut PlacedGrid, axis: usize) {
        let problem = self.problem;
        let size = |rank: Rank| problem.size(axis, rank);
        let last_border =
            problem.radius() as Nm + problem.job.rules.street.on(Axis::BOTH[axis]) - size(0);
        let end_of =
            |grid: &PlacedGrid| grid.origin[axis] + problem.length(axis, &grid.lines[axis]);
        while let [first, .., last] = grid.lines[axis][..] {
            if end_of(grid) - size(last) > last_border {
                grid.lines[axis].pop();
            } else if grid.origin[axis] + size(first) < -last_border {
                grid.origin[axis] += size(grid.lines[axis].remove(0));
            } else if !self.is_allowed(&grid.lines) {
                self.drop_outermost_line(grid, axis);
            } else {
                break;
            }
        }
        while -grid.origin[axis] <= last_border && self.repeat_line(grid, axis, 0) {
            grid.origin[axis] -= size(grid.lines[axis][0]);
        }
        while end_of(grid) <= last_border {
            let last = grid.lines[axis].len() - 1;
            if !self.repeat_line(grid, axis, last) {
                break;
            }
        }
    }

    /// Adds a copy of the line at this index if the limits allow it. Tells whether it did.
    fn repeat_line(&self, grid: &mut PlacedGrid, axis: usize, index: usize) -> bool {
        let rank = grid.lines[axis][index];
        grid.lines[axis].insert(index, rank);
        let is_allowed = self.is_allowed(&grid.lines);
        if !is_allowed {
            grid.lines[axis].remove(index);
        }
        is_allowed
    }

    /// Drops the line that reaches farthest from the wafer's centre, unless it is the only one.
    fn drop_outermost_line(&self, grid: &mut PlacedGrid, axis: usize) -> bool {
        let lines = &mut grid.lines[axis];
        let start = grid.origin[axis];
        if lines.len() == 1 {
            return false;
        } else if start + self.problem.length(axis, lines) > -start {
            lines.pop();
        } else {
            grid.origin[axis] += self.problem.size(axis, lines.remove(0));
        }
        true
    }

    fn rate(&self, scratch: &mut Scratch, most_energy: f64) -> Option<Rating> {
        self.lay_out(scratch)
            .rate(self.problem, &self.chips, most_energy)
    }

    /// Whether the trial grid has at most this load.
    pub fn reaches(&self, scratch: &mut Scratch, load: f64) -> bool {
        self.lay_out(scratch)
            .reaches(self.problem, &self.chips, load)
    }

    fn lay_out<'s>(&self, scratch: &'s mut Scratch) -> &'s mut Sharing {
        let pools = &mut scratch.sharing.pools;
        scratch.cells.lay_out(&self.face, &scratch.trial, pools);
        &mut scratch.sharing
    }
}

impl Landscape for Walk<'_> {
    type State = PlacedGrid;
    type Scratch = Scratch;

    fn temperatures(&self, grid: &PlacedGrid) -> [f64; 2] {
        tuning::temperatures_of_one_grid(grid.lines[0].len() * grid.lines[1].len())
    }

    fn step(
        &self,
        current: &mut Rated<PlacedGrid>,
        most: f64,
        rng: &mut Rng,
        scratch: &mut Scratch,
    ) -> u64 {
        if !self.propose(&current.state, &mut scratch.trial, rng) {
            return work::CHANGING_LINES;
        }
        if let Some(rating) = self.rate(scratch, most) {
            std::mem::swap(&mut current.state, &mut scratch.trial);
            current.rating = rating;
        }
        work::CHANGING_LINES + scratch.work()
    }
}

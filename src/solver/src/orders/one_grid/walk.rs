//! The moves of one grid across the wafer.

use super::cells::{Cells, Grid};
use super::face::Face;
use crate::common::problem::Rank;
use crate::orders::anneal::Landscape;
use crate::orders::catalogue::Catalogue;
use crate::orders::lines;
use crate::orders::rating::Rating;
use crate::orders::sharing::Sharing;
use crate::tuning::{orders as tuning, work};
use dicegrid_model::{Axis, Nm, floor_to, limits};
use fastrand::Rng;
use std::collections::VecDeque;

#[derive(Clone)]
pub struct Rated {
    pub grid: Grid,
    pub rating: Rating,
}

#[derive(Default)]
pub struct Scratch {
    pub trial: Grid,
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
    catalogue: &'a Catalogue<'a>,
    /// No axis may need more of the saw's slots.
    most_slots: usize,
    face: Face<'a>,
    /// Each copy is one chip.
    chips: Vec<f64>,
}

impl<'a> Walk<'a> {
    pub fn new(catalogue: &'a Catalogue<'a>, most_slots: usize) -> Self {
        Self {
            catalogue,
            most_slots,
            face: Face::new(catalogue),
            chips: vec![1.0; catalogue.kinds.len()],
        }
    }

    /// A grid at the quantiles of the dies' sides.
    pub fn start(&self, rng: &mut Rng) -> Rated {
        let catalogue = self.catalogue;
        let across = 2.0 * catalogue.radius();
        let lengths = [0, 1].map(|axis| (across as Nm).min(catalogue.longest(axis)));
        let share = tuning::LIKELY_USE * across * across / catalogue.ordered_area();
        let mut scratch = Scratch::default();
        let grid = &mut scratch.trial;
        grid.lines = lines::at_quantiles(catalogue, lengths, share, rng);
        for axis in 0..2 {
            grid.lines[axis] = self.arranged(&grid.lines[axis], rng);
            let length = catalogue.length(axis, &grid.lines[axis]);
            grid.origin[axis] = floor_to(-length / 2, catalogue.terms.snap);
        }
        let rating = self.rate(&mut scratch, f64::INFINITY);
        Rated {
            grid: scratch.trial,
            rating: rating.unwrap_or_default(),
        }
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
    pub fn propose(&self, grid: &Grid, trial: &mut Grid, rng: &mut Rng) -> bool {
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
        let fits_the_saw = |lines: &Vec<Rank>| lines::slots(lines) <= self.most_slots;
        trial != grid && trial.lines.iter().all(fits_the_saw) && cells as u64 <= 2 * limits::CHIPS
    }

    fn mutate(&self, grid: &mut Grid, axis: usize, rng: &mut Rng) {
        let catalogue = self.catalogue;
        let lines = &mut grid.lines[axis];
        let before = catalogue.length(axis, lines);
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
                lines::resize(catalogue, axis, lines, rng);
                (before - catalogue.length(axis, lines)) * rng.i64(0..=2) / 2
            }
        };
        grid.origin[axis] += floor_to(shift, catalogue.terms.snap);
    }

    /// Drops the lines that are too far out for any die, and repeats the outermost lines where
    /// there is room for more.
    fn cover_the_wafer(&self, grid: &mut Grid, axis: usize) {
        let catalogue = self.catalogue;
        let size = |rank: Rank| catalogue.size(axis, rank);
        let last_border =
            catalogue.radius() as Nm + catalogue.job.rules.street.on(Axis::BOTH[axis]) - size(0);
        let longest = catalogue.longest(axis);
        let lines = &mut grid.lines[axis];
        let start = &mut grid.origin[axis];
        let mut end = *start + catalogue.length(axis, lines);
        while let [first, .., last] = lines[..] {
            let is_too_long = end - *start > longest;
            if end - size(last) > last_border || (is_too_long && end > -*start) {
                end -= size(last);
                lines.pop();
            } else if *start + size(first) < -last_border || is_too_long {
                *start += size(lines.remove(0));
            } else {
                break;
            }
        }
        while -*start <= last_border && end - *start + size(lines[0]) <= longest {
            *start -= size(lines[0]);
            lines.insert(0, lines[0]);
        }
        let last = lines[lines.len() - 1];
        while end <= last_border && end - *start + size(last) <= longest {
            end += size(last);
            lines.push(last);
        }
    }

    fn rate(&self, scratch: &mut Scratch, most_energy: f64) -> Option<Rating> {
        self.lay_out(scratch)
            .rate(self.catalogue, &self.chips, most_energy)
    }

    /// Whether the trial grid has at most this load.
    pub fn reaches(&self, scratch: &mut Scratch, load: f64) -> bool {
        self.lay_out(scratch)
            .reaches(self.catalogue, &self.chips, load)
    }

    fn lay_out<'s>(&self, scratch: &'s mut Scratch) -> &'s mut Sharing {
        let pools = &mut scratch.sharing.pools;
        scratch.cells.lay_out(&self.face, &scratch.trial, pools);
        &mut scratch.sharing
    }
}

impl Landscape for Walk<'_> {
    type State = Rated;
    type Scratch = Scratch;

    fn rating(state: &Rated) -> Rating {
        state.rating
    }

    fn temperatures(&self, state: &Rated) -> [f64; 2] {
        tuning::temperatures_of_one_grid(state.grid.lines[0].len() * state.grid.lines[1].len())
    }

    fn step(&self, state: &mut Rated, most: f64, rng: &mut Rng, scratch: &mut Scratch) -> u64 {
        if !self.propose(&state.grid, &mut scratch.trial, rng) {
            return work::CHANGING_LINES;
        }
        if let Some(rating) = self.rate(scratch, most) {
            std::mem::swap(&mut state.grid, &mut scratch.trial);
            state.rating = rating;
        }
        work::CHANGING_LINES + scratch.work()
    }
}

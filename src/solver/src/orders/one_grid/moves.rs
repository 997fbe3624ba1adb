//! Places a grid on the wafer and changes it at random, within the job's limits.
//!
//! These are the moves of the annealing for one grid across the wafer. They look only at the lines
//! (the columns and rows, as ranks; see `orders/problem.rs`), never at the dies. A move is:
//!
//! 1. On a random axis, swap, move or resize lines, or shift the grid.
//! 2. Drop or add outer lines, so that the grid again just covers the wafer.
//! 3. With some probability, go back to step 1.
//! 4. Check the result against the plate's size, the objective and the saw's slots.
//!
//! A saw is programmed with an *index table* of the steps from cut to cut. Each run of equal
//! neighbouring lines takes one *slot* of that table.

use super::cells::PlacedGrid;
use crate::common::Rank;
use crate::orders::lines;
use crate::orders::problem::{Lines, OrderProblem, cell_count};
use crate::tuning::orders as tuning;
use dicegrid_model::{Axis, Nm, Piece, Weight, ceil_to, floor_to, limits};
use fastrand::Rng;
use std::collections::VecDeque;

/// The moves of a grid, with the limits that they keep to.
pub struct GridMoves<'a> {
    problem: &'a OrderProblem<'a>,
    /// The most slots of the saw's index table that one axis may need.
    most_slots: usize,
    /// The greatest weight of a die.
    heaviest: Weight,
}

impl<'a> GridMoves<'a> {
    /// Prepares the moves among the grids that need at most `most_slots` on each axis.
    pub fn new(problem: &'a OrderProblem<'a>, most_slots: usize) -> Self {
        let weights = problem.kinds.iter().map(|kind| kind.item.weight);
        Self {
            problem,
            most_slots,
            heaviest: weights.max().unwrap_or_default(),
        }
    }

    /// Whether the plate, the objective and the saw allow these lines, as far as that is known
    /// without the dies.
    pub fn is_valid(&self, lines: &Lines) -> bool {
        self.suits_the_saw(lines) && self.is_allowed(lines)
    }

    /// Whether the plate's limit and the objective allow a grid of these lines, with more dies and
    /// weight than it can hold. An objective never minds more, so no valid grid is refused here.
    /// The finished plate is judged with its true dies.
    fn is_allowed(&self, lines: &Lines) -> bool {
        let problem = self.problem;
        let cells = cell_count(lines) as u64;
        let full = problem.least_amount.plus(cells, self.heaviest);
        let cost = problem.criteria.cost(problem.extent(lines), full);
        cost.is_finite()
    }

    /// Whether the lines can be padded, and then fit the saw's slots. Padding may take one slot.
    fn suits_the_saw(&self, lines: &Lines) -> bool {
        let problem = self.problem;
        let size = problem.criteria.size_of(problem.extent(lines));
        let padded = problem.criteria.padded(size);
        let fits = |axis: Axis| {
            let for_padding = usize::from(padded.on(axis) > size.on(axis));
            lines::slots(&lines[axis as usize]) + for_padding <= self.most_slots
        };
        fits(Axis::X) && fits(Axis::Y) && problem.can_pad(lines, padded)
    }

    /// Lays lines that are sorted by falling size on the middle of the wafer, and trims the grid if
    /// it is too large. The result may still not be valid.
    pub fn centred(&self, falling: Lines, rng: &mut Rng) -> PlacedGrid {
        let problem = self.problem;
        let lines = falling.map(|lines| self.largest_in_the_middle(lines, rng));
        let lengths = problem.extent(&lines).length;
        let origin = [0, 1].map(|axis| self.first_origin(axis, lengths[axis]));
        let mut grid = PlacedGrid { lines, origin };
        if !self.is_allowed(&grid.lines) {
            self.trim_to_the_limits(&mut grid);
        }
        grid
    }

    /// Returns where a new grid of this length starts on an axis. It is centred on a round wafer.
    /// Against a straight edge no room is lost, so on a piece it starts there.
    fn first_origin(&self, axis: usize, length: Nm) -> Nm {
        let problem = self.problem;
        let snap = problem.criteria.snap;
        let [start, _] = problem.usable_span(axis);
        let half_street = problem.job.rules.street.half().on(Axis::BOTH[axis]);
        match (problem.wafer.piece, axis) {
            (None, _) | (Some(Piece::Half), 0) => floor_to(-length / 2, snap),
            _ => ceil_to(start - half_street, snap),
        }
    }

    /// Reorders falling lines so that the largest lie in the middle, since large dies lose most at
    /// the rim. The result needs no more slots than are allowed.
    fn largest_in_the_middle(&self, mut falling: Vec<Rank>, rng: &mut Rng) -> Vec<Rank> {
        // If there are too many sizes, widen groups of neighbours to their largest.
        if lines::slots(&falling) > self.most_slots {
            let per_slot = falling.len().div_ceil(self.most_slots);
            for group in falling.chunks_mut(per_slot) {
                group.fill(group[0]);
            }
        }
        // Add lines on alternate sides. Where slots are short, equal lines stay on one side.
        let mut ordered = VecDeque::new();
        let mut goes_right = rng.bool();
        let has_slots_to_spare = 2 * lines::slots(&falling) <= self.most_slots;
        for (index, &rank) in falling.iter().enumerate() {
            if has_slots_to_spare || falling[index.saturating_sub(1)] != rank {
                goes_right = !goes_right;
            }
            match goes_right {
                true => ordered.push_back(rank),
                false => ordered.push_front(rank),
            }
        }
        ordered.into()
    }

    /// Takes outer lines off the grid until it is allowed, and then lets each axis grow again as
    /// far as it may.
    fn trim_to_the_limits(&self, grid: &mut PlacedGrid) {
        while !self.is_allowed(&grid.lines) {
            // Trim the only axis that is too long, or else the one with more lines.
            let lengths = self.problem.extent(&grid.lines).length;
            let axis = match [0, 1].map(|axis| lengths[axis] > self.problem.longest(axis)) {
                [true, false] => 0,
                [false, true] => 1,
                _ => usize::from(grid.lines[1].len() > grid.lines[0].len()),
            };
            if grid.lines[axis].len() == 1 {
                return;
            }
            self.drop_outermost_line(grid, axis);
        }
        (0..2).for_each(|axis| self.cover_the_wafer(grid, axis));
    }

    /// Makes `trial` a random neighbour of `grid`. Returns whether it differs from `grid` and is
    /// valid.
    pub fn propose(&self, grid: &PlacedGrid, trial: &mut PlacedGrid, rng: &mut Rng) -> bool {
        trial.lines.clone_from(&grid.lines);
        trial.origin = grid.origin;
        loop {
            let axis = rng.usize(..2);
            self.change(trial, axis, rng);
            self.cover_the_wafer(trial, axis);
            if rng.f64() >= tuning::FURTHER_CHANGE_PROBABILITY {
                break;
            }
        }
        // A grid with more cells would give more chips than a job may have.
        let cells = cell_count(&trial.lines) as u64;
        trial != grid && cells <= 2 * limits::CHIPS && self.is_valid(&trial.lines)
    }

    /// Makes one random change on an axis: swaps two lines, moves one, shifts the grid, or resizes
    /// lines.
    fn change(&self, grid: &mut PlacedGrid, axis: usize, rng: &mut Rng) {
        let problem = self.problem;
        let lines = &mut grid.lines[axis];
        let old_length = problem.length(axis, lines);
        let index = rng.usize(..lines.len());
        let other = match rng.bool() {
            true => rng.usize(..lines.len()),
            false => (index + 1).min(lines.len() - 1),
        };
        let mut shift = 0;
        // A swap, a move and a shift each have one chance in ten. Sizes matter most, and get the rest.
        match rng.u8(..10) {
            0 => lines.swap(index, other),
            1 => {
                let line = lines.remove(index);
                lines.insert(other, line);
            }
            2 => {
                let reach = (old_length / lines.len() as Nm) >> rng.u8(..tuning::SCALES_OF_A_SHIFT);
                shift = rng.i64(-reach..=reach);
            }
            _ => {
                lines::resize(problem, axis, lines, rng);
                // The grid's start, its middle or its end stays where it was.
                shift = (old_length - problem.length(axis, lines)) * rng.i64(0..=2) / 2;
            }
        }
        grid.origin[axis] += floor_to(shift, problem.criteria.snap);
    }

    /// Drops the lines that are too far out for any die or for the limits, and repeats the
    /// outermost lines where there is room for more.
    fn cover_the_wafer(&self, grid: &mut PlacedGrid, axis: usize) {
        let problem = self.problem;
        let size = |rank: Rank| problem.size(axis, rank);
        // A line that ends before `first_border`, or starts after `last_border`, holds no good die.
        let street = problem.job.rules.street.on(Axis::BOTH[axis]);
        let smallest_line = size(0);
        let [start, end] = problem.usable_span(axis);
        let first_border = start - street + smallest_line;
        let last_border = end + street - smallest_line;
        while let [first, .., last] = grid.lines[axis][..] {
            if self.end_of(grid, axis) - size(last) > last_border {
                grid.lines[axis].pop();
            } else if grid.origin[axis] + size(first) < first_border {
                grid.origin[axis] += size(grid.lines[axis].remove(0));
            } else if !self.is_allowed(&grid.lines) {
                self.drop_outermost_line(grid, axis);
            } else {
                break;
            }
        }
        while grid.origin[axis] >= first_border && self.repeat_line(grid, axis, 0) {
            grid.origin[axis] -= size(grid.lines[axis][0]);
        }
        while self.end_of(grid, axis) <= last_border {
            if !self.repeat_line(grid, axis, grid.lines[axis].len() - 1) {
                break;
            }
        }
    }

    /// Adds a copy of the line at this index if the limits allow it. Returns whether it did.
    fn repeat_line(&self, grid: &mut PlacedGrid, axis: usize, index: usize) -> bool {
        let rank = grid.lines[axis][index];
        grid.lines[axis].insert(index, rank);
        let is_allowed = self.is_allowed(&grid.lines);
        if !is_allowed {
            grid.lines[axis].remove(index);
        }
        is_allowed
    }

    /// Drops the line that reaches farthest from the wafer's centre. It must not be the only line.
    fn drop_outermost_line(&self, grid: &mut PlacedGrid, axis: usize) {
        if self.end_of(grid, axis) > -grid.origin[axis] {
            grid.lines[axis].pop();
        } else {
            grid.origin[axis] += self.problem.size(axis, grid.lines[axis].remove(0));
        }
    }

    /// Returns where the last line of an axis ends, from the wafer's centre.
    fn end_of(&self, grid: &PlacedGrid, axis: usize) -> Nm {
        grid.origin[axis] + self.problem.length(axis, &grid.lines[axis])
    }
}

//! A grid that was found, and how it compares with others.

use crate::common::items::Haul;
use crate::common::problem::{Grid, Problem, Turning};
use crate::common::terms::{Footprint, Score};
use crate::tuning::search::{OVERFLOW_BY_AREA, OVERFLOW_BY_EXCESS};
use std::cmp::Ordering;

/// A grid that holds what it must, though it may be over the plate's limit.
#[derive(Clone, Debug)]
pub struct Candidate {
    pub grid: Grid,
    pub merit: Merit,
}

/// Less is better.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Merit {
    score: Score,
    /// This ranks the grids that are ruled out.
    overflow: f64,
}

impl Merit {
    pub fn of(problem: &Problem, score: Score, footprint: Footprint) -> Self {
        let is_allowed = score.cost.is_finite();
        let overflow = if is_allowed {
            0.0
        } else {
            overflow(problem, footprint)
        };
        Self { score, overflow }
    }
}

impl Candidate {
    pub fn new(problem: &Problem, grid: Grid, haul: Haul) -> Self {
        let footprint = problem.footprint(&grid);
        let merit = Merit::of(problem, problem.score(footprint, haul), footprint);
        Self { grid, merit }
    }

    pub fn score(&self) -> Score {
        self.merit.score
    }

    pub fn cost(&self) -> f64 {
        self.merit.score.cost
    }

    /// Puts the best first. Equals keep their order.
    pub fn rank(candidates: &mut [Self]) {
        candidates.sort_by(|a, b| a.merit.partial_cmp(&b.merit).unwrap_or(Ordering::Equal));
    }
}

/// An area that falls as a grid comes closer to fitting the plate.
pub fn overflow(problem: &Problem, footprint: Footprint) -> f64 {
    let around_both = |footprint: Footprint| {
        let size = problem.terms.outline(footprint.size());
        let plate = problem.terms.plate.unwrap_or(size);
        size.width.max(plate.width) as f64 * size.height.max(plate.height) as f64
    };
    let mut excess = around_both(footprint);
    if problem.turning == Turning::All {
        excess = excess.min(around_both(footprint.transposed()));
    }
    OVERFLOW_BY_EXCESS * excess + OVERFLOW_BY_AREA * footprint.area()
}

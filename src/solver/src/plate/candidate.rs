//! A grid that was found, and how it compares with others.

use crate::common::{Amount, Assignment, Extent, Fit, Problem, RankGrid, Score, turns};
use crate::tuning::search::{OVERFLOW_BY_AREA, OVERFLOW_BY_EXCESS};
use crate::tuning::turns::MOST_DIES_IN_TIES;
use dicegrid_model::{Nm, Size};
use std::cmp::Ordering;

/// A grid that holds what it must, though it may be over the plate's limit.
#[derive(Clone, Debug)]
pub struct Candidate {
    pub grid: RankGrid,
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
    pub fn of(problem: &Problem, score: Score, extent: Extent) -> Self {
        let is_allowed = score.cost.is_finite();
        let overflow = if is_allowed {
            0.0
        } else {
            overflow(problem, extent)
        };
        Self { score, overflow }
    }
}

impl Candidate {
    pub fn new(problem: &Problem, grid: RankGrid, amount: Amount) -> Self {
        let extent = problem.extent(&grid);
        let merit = Merit::of(problem, problem.score(extent, amount), extent);
        Self { grid, merit }
    }

    /// Seats the dies, and from then on counts in its score how many of them turn.
    ///
    /// Where the objective pads the plate, a great many grids tie with it, and none is looked at
    /// for its turns.
    pub fn assign(&mut self, problem: &Problem, fit: &mut Fit) -> Assignment {
        let criteria = &problem.criteria;
        let assignment = fit.assignment(&self.grid);
        if problem.total.dies > MOST_DIES_IN_TIES {
            return assignment;
        }
        let assignment = turns::fewest(assignment, &problem.items, criteria);
        let size = criteria.size_of(assignment.extent());
        let is_padded = criteria.padded(size) != size;
        let turned = if is_padded { 0 } else { assignment.turned() };
        self.merit.score = assignment.score(criteria).with_turned(turned);
        assignment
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
pub fn overflow(problem: &Problem, extent: Extent) -> f64 {
    let criteria = &problem.criteria;
    let around_both = |extent: Extent| {
        let size = criteria.padded(criteria.size_of(extent));
        let Size { width, height } = size.around(criteria.plate.unwrap_or(size));
        let outline = size + criteria.margins;
        let beyond_lens = |lens: Nm| {
            let squared = |length: Nm| (length as f64).powi(2);
            (squared(outline.width) + squared(outline.height) - squared(lens)).max(0.0)
        };
        width as f64 * height as f64 + criteria.lens.map_or(0.0, beyond_lens)
    };
    let mut excess = around_both(extent);
    if problem.mirrors() {
        excess = excess.min(around_both(extent.transposed()));
    }
    OVERFLOW_BY_EXCESS * excess + OVERFLOW_BY_AREA * extent.area()
}

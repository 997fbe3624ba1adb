//! A grid that was found, and how it compares with others.

use crate::common::{Fit, Footprint, Grid, Haul, Problem, Score, Seating, turns};
use crate::tuning::search::{OVERFLOW_BY_AREA, OVERFLOW_BY_EXCESS};
use crate::tuning::turns::MOST_DIES_IN_TIES;
use dicegrid_model::{Nm, Size};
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

    /// Seats the dies, and from then on counts in its score how many of them turn.
    ///
    /// Where the objective pads the plate, a great many grids tie with it, and none is looked at
    /// for its turns.
    pub fn seat(&mut self, problem: &Problem, fit: &mut Fit) -> Seating {
        let terms = &problem.terms;
        let seating = fit.seating(&self.grid);
        if problem.total.dies > MOST_DIES_IN_TIES {
            return seating;
        }
        let seating = turns::fewest(seating, &problem.items, terms);
        let size = terms.size_of(seating.footprint());
        let is_padded = terms.padded(size) != size;
        let turned = if is_padded { 0 } else { seating.turned() };
        self.merit.score = seating.score(terms).with_turned(turned);
        seating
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
    let terms = &problem.terms;
    let around_both = |footprint: Footprint| {
        let size = terms.padded(terms.size_of(footprint));
        let Size { width, height } = size.around(terms.plate.unwrap_or(size));
        let outline = size + terms.margins;
        let beyond_lens = |lens: Nm| {
            let squared = |length: Nm| (length as f64).powi(2);
            (squared(outline.width) + squared(outline.height) - squared(lens)).max(0.0)
        };
        width as f64 * height as f64 + terms.lens.map_or(0.0, beyond_lens)
    };
    let mut excess = around_both(footprint);
    if problem.mirrors() {
        excess = excess.min(around_both(footprint.transposed()));
    }
    OVERFLOW_BY_EXCESS * excess + OVERFLOW_BY_AREA * footprint.area()
}

//! A grid that the search or the proof has found, and the order in which such grids are preferred.
//!
//! Grids compare by their `Score`. A grid that is too large for the plate has no finite score, so
//! such grids compare by their [`violation`]. That lets a search start outside the plate's limit
//! and work its way in.

use crate::common::{Amount, Assignment, Extent, Fit, Problem, RankGrid, Score, turns};
use crate::tuning::search::{VIOLATION_BY_AREA, VIOLATION_BY_EXCESS};
use crate::tuning::turns::MOST_DIES_IN_TIES;
use dicegrid_model::{Nm, Size};
use std::cmp::Ordering;

/// A grid that holds the dies that are needed. It may still be too large for the plate.
#[derive(Clone, Debug)]
pub struct Candidate {
    pub grid: RankGrid,
    /// The grid's place in the order of preference.
    pub key: SortKey,
}

/// The key by which grids are compared: first the score, then the violation. Less is better.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct SortKey {
    score: Score,
    /// The grid's [`violation`] if its cost is infinite, and otherwise 0.
    violation: f64,
}

impl SortKey {
    /// Returns the key of a grid that has this score and this extent.
    pub fn of(problem: &Problem, score: Score, extent: Extent) -> Self {
        let violation = match score.cost.is_finite() {
            true => 0.0,
            false => violation(problem, extent),
        };
        Self { score, violation }
    }
}

impl Candidate {
    /// Scores a grid, which the caller knows to hold `amount`.
    pub fn new(problem: &Problem, grid: RankGrid, amount: Amount) -> Self {
        let extent = problem.extent(&grid);
        let key = SortKey::of(problem, problem.score(extent, amount), extent);
        Self { grid, key }
    }

    /// Assigns the dies to the grid's cells. On a short list it turns as few dies as it can, and
    /// adds their number to the candidate's score as the last tie-breaker.
    ///
    /// Where the objective pads the plate, a great many grids tie with this one. Comparing them all
    /// by their turned dies would take too long, so the number then counts as 0.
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
        self.key.score = assignment.score(criteria).with_turned(turned);
        assignment
    }

    /// Returns the grid's cost with its tie-breakers.
    pub fn score(&self) -> Score {
        self.key.score
    }

    /// Returns the grid's cost, which is infinite if the limits or the objective rule it out.
    pub fn cost(&self) -> f64 {
        self.key.score.cost
    }

    /// Sorts the candidates so that the best comes first. Equal ones keep their order.
    pub fn sort(candidates: &mut [Self]) {
        candidates.sort_by(|a, b| a.key.partial_cmp(&b.key).unwrap_or(Ordering::Equal));
    }
}

/// Measures how far a grid is from fitting the plate, as an area in nm² that falls as it gets
/// closer.
///
/// It is a weighted sum of two terms. The first is the area of the least rectangle that contains
/// both the grid and the plate, plus the amount by which the squared diagonal exceeds the lens's.
/// The second is the grid's own area.
pub fn violation(problem: &Problem, extent: Extent) -> f64 {
    let criteria = &problem.criteria;
    let enclosing_area = |extent: Extent| {
        let size = criteria.padded(criteria.size_of(extent));
        let Size { width, height } = size.around(criteria.plate.unwrap_or(size));
        let outline = size + criteria.margins;
        let beyond_lens = |lens: Nm| {
            let squared = |length: Nm| (length as f64).powi(2);
            (squared(outline.width) + squared(outline.height) - squared(lens)).max(0.0)
        };
        width as f64 * height as f64 + criteria.lens.map_or(0.0, beyond_lens)
    };
    let mut excess = enclosing_area(extent);
    if problem.mirrors() {
        excess = excess.min(enclosing_area(extent.transposed()));
    }
    VIOLATION_BY_EXCESS * excess + VIOLATION_BY_AREA * extent.area()
}

//! Applies GridPack (`scheme.rs`) to one plate, with a job's objective and limits (§5 of the
//! paper).
//!
//! 1. Estimate the *degree* k, the power of the sides that the cost grows with (`guarantee.rs`).
//! 2. Run GridPack on the dies' cells, with each side of the grid within (1 + ε)^(1/k) of the best.
//! 3. Shrink the grid to its dies, and word the guarantee.

use super::guarantee::{self, NoGuarantee, QUADRATIC};
use super::instance::{Axes, Cost, Instance, Piece, Placed, axes};
use super::scheme::{Outcome, grid_pack};
use crate::common::{Assignment, Budget, Criteria, Extent, Item, Occupant, Solution, bounds};
use dicegrid_model::{Guarantee, Nm};

/// Packs one plate, and returns the solution with its guarantee. A cost of unknown degree is
/// treated like an area.
pub fn solve(
    items: &[Item],
    criteria: &Criteria,
    budget: &Budget,
) -> (Solution, Result<Guarantee, NoGuarantee>) {
    let degree = guarantee::degree(items, criteria);
    let cost = |lengths: Axes<Nm>, lines: Axes<u64>, amount| {
        let length = [lengths[0], lengths[1]];
        let lines = [lines[0], lines[1]];
        criteria.cost(Extent { length, lines }, amount)
    };
    let (assignment, outcome) = pack(items, criteria, &cost, degree.unwrap_or(QUADRATIC), budget);
    let by_walk = outcome.bound.unwrap_or(f64::NEG_INFINITY);
    let bound = bounds::on_one_plate(items, criteria).max(by_walk);
    let solution = Solution::of_plate(assignment, criteria, bound);
    let guarantee = guarantee::of_plate(solution.cost, items, criteria, degree, &outcome);
    (solution, guarantee)
}

/// Runs GridPack for a cost of this degree. Returns the grid, shrunk to its dies, if one was found.
pub fn pack(
    items: &[Item],
    criteria: &Criteria,
    cost: Cost,
    degree: f64,
    budget: &Budget,
) -> (Option<Assignment>, Outcome) {
    let pieces: Vec<Piece> = items.iter().map(|item| piece(item, criteria)).collect();
    let instance = Instance {
        dimensions: 2,
        pieces: &pieces,
        quota: criteria.quota,
        is_weighted: criteria.weight_matters(items),
        cost,
    };
    let stretch = libm::pow(1.0 + criteria.epsilon, 1.0 / degree);
    let outcome = grid_pack(&instance, stretch, budget);
    let occupant = |placed: &Placed| Occupant {
        item: items[placed.piece].with_count(1),
        at: [placed.lines[0] as usize, placed.lines[1] as usize],
        turned: placed.sides[0] != items[placed.piece].cell.width,
    };
    let occupants: Vec<Occupant> = outcome.placed.iter().map(occupant).collect();
    let assignment = (!occupants.is_empty()).then(|| Assignment::around(occupants, criteria));
    (assignment, outcome)
}

/// Converts an item to a piece. A die that fits the plate only one way is fixed that way, so that
/// no line is larger than the plate.
fn piece(item: &Item, criteria: &Criteria) -> Piece {
    let fits_as_given = criteria.holds_cell(item.cell);
    let fits_turned = criteria.holds_cell(item.cell.turned(true));
    let cell = item.cell.turned(!fits_as_given);
    Piece {
        sides: axes(&[cell.width, cell.height]),
        may_turn: item.may_turn && fits_as_given && fits_turned,
        count: item.count,
        weight: item.weight,
    }
}

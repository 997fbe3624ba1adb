//! §5: GridPack for a job's objective and limits.

use super::guarantee::{self, Lack, QUADRATIC};
use super::instance::{Axes, Cost, Instance, Piece, Placed, axes};
use super::scheme::{Outcome, grid_pack};
use crate::common::{Answer, Budget, Footprint, Item, Seat, Seating, Terms, bounds};
use dicegrid_model::{Guarantee, Nm};

/// For one plate.
pub fn solve(items: &[Item], terms: &Terms, budget: &Budget) -> (Answer, Result<Guarantee, Lack>) {
    let degree = guarantee::degree(items, terms);
    let cost = |lengths: Axes<Nm>, lines: Axes<u64>, haul| {
        let length = [lengths[0], lengths[1]];
        let lines = [lines[0], lines[1]];
        terms.cost(Footprint { length, lines }, haul)
    };
    let (seating, outcome) = pack(items, terms, &cost, degree.unwrap_or(QUADRATIC), budget);
    let bound = bounds::on_one_plate(items, terms).max(outcome.floor.unwrap_or(f64::NEG_INFINITY));
    let answer = Answer::of_plate(seating, terms, bound);
    let guarantee = guarantee::of_plate(answer.cost, items, terms, degree, &outcome);
    (answer, guarantee)
}

/// For a cost that grows with this power of the sides. The grid is shrunk to its dies.
pub fn pack(
    items: &[Item],
    terms: &Terms,
    cost: Cost,
    degree: f64,
    budget: &Budget,
) -> (Option<Seating>, Outcome) {
    let pieces: Vec<Piece> = items.iter().map(|item| piece(item, terms)).collect();
    let instance = Instance {
        dimensions: 2,
        pieces: &pieces,
        quota: terms.quota,
        is_weighted: terms.weight_matters(items),
        cost,
    };
    let stretch = libm::pow(1.0 + terms.epsilon, 1.0 / degree);
    let outcome = grid_pack(&instance, stretch, budget);
    let seat = |placed: &Placed| Seat {
        item: items[placed.piece].with_count(1),
        at: [placed.lines[0] as usize, placed.lines[1] as usize],
        turned: placed.sides[0] != items[placed.piece].cell.width,
    };
    let seats: Vec<Seat> = outcome.placed.iter().map(seat).collect();
    let seating = (!seats.is_empty()).then(|| Seating::around(seats, terms));
    (seating, outcome)
}

/// A die that fits the plate one way only is laid that way, so that no line is larger than the
/// plate.
fn piece(item: &Item, terms: &Terms) -> Piece {
    let fits_as_given = terms.holds_cell(item.cell);
    let fits_turned = terms.holds_cell(item.cell.turned(true));
    let cell = item.cell.turned(!fits_as_given);
    Piece {
        sides: axes(&[cell.width, cell.height]),
        may_turn: item.may_turn && fits_as_given && fits_turned,
        count: item.count,
        weight: item.weight,
    }
}

//! Corollary 3, as corrected: one grid that is as little larger than the plate as can be, cut into
//! plates.

use super::guarantee::{LINEAR, Lack};
use super::instance::Axes;
use super::plane;
use crate::common::{Assignment, Budget, Criteria, Item, Occupant, Solution};
use crate::plates;
use crate::tuning::gridpack::TILE_STEPS;
use dicegrid_model::{Guarantee, Nm, Size};
use std::collections::BTreeMap;

const ROUNDING: f64 = 1e-12;

pub fn solve(
    items: &[Item],
    criteria: &Criteria,
    most_plates: u64,
    budget: &Budget,
) -> (Solution, Result<Guarantee, Lack>) {
    let plate = criteria.plate.unwrap_or_default();
    let stretch = |lengths: Axes<Nm>, _, _| {
        (lengths[0] as f64 / plate.width as f64).max(lengths[1] as f64 / plate.height as f64)
    };
    let (grid, outcome) = plane::pack(items, criteria, &stretch, LINEAR, budget);
    let assignments = grid
        .map(|grid| tiles(&grid, tile_size(plate, criteria), criteria))
        .unwrap_or_default();
    let count = assignments.len() as u64;

    // The grids of μ plates, corner to corner, make one grid that stretches the plate by at most μ.
    let by_stretch = match outcome.floor {
        Ok(floor) if floor.is_finite() => (floor * (1.0 - ROUNDING)).ceil() as u64,
        _ => 1,
    };
    let (fewest_plates, bound) = plates::bounds(items, criteria, by_stretch, count);
    let cost: f64 = assignments
        .iter()
        .map(|assignment| assignment.cost(criteria))
        .sum();
    let solution = if (1..=most_plates).contains(&count) && cost.is_finite() {
        Solution {
            assignments,
            cost,
            bound,
            fewest_plates,
            guarantee: None,
        }
    } else if fewest_plates > most_plates {
        Solution::impossible()
    } else {
        Solution::none(f64::NEG_INFINITY)
    };
    let guarantee = match outcome.floor {
        Ok(_) => guarantee(count, fewest_plates, criteria.epsilon),
        Err(unfinished) => Err(unfinished.into()),
    };
    (solution, guarantee)
}

/// It can fail only where the objective pads, so that the tiles are smaller than the plate.
fn guarantee(plates: u64, fewest_plates: u64, epsilon: f64) -> Result<Guarantee, Lack> {
    let factor = 1.0 + epsilon;
    let per_side = 2.0 * (factor * fewest_plates as f64).ceil() - 1.0;
    if plates as f64 > per_side.powi(2) {
        return Err(Lack::NotCovered);
    }
    Ok(Guarantee {
        source: "Corollary 3".into(),
        factor,
        statement: format!("where μ plates are the fewest, there are at most (2⌈{factor} μ⌉ − 1)²"),
    })
}

/// The plate, with its longer side cut until the objective's padding fits too, and it fits the
/// lens.
fn tile_size(plate: Size, criteria: &Criteria) -> Size {
    let longer_side = plate.width.max(plate.height);
    let cut = |steps: i64| {
        let longest = longer_side - longer_side * steps / TILE_STEPS;
        Size::new(plate.width.min(longest), plate.height.min(longest))
    };
    let fits = |&tile: &Size| criteria.fits_plate(criteria.padded(tile));
    (0..TILE_STEPS).map(cut).find(fits).unwrap_or(plate)
}

fn tiles(grid: &Assignment, tile: Size, criteria: &Criteria) -> Vec<Assignment> {
    let columns = deal_lines(grid.lines(0), criteria.widening.width, tile.width);
    let rows = deal_lines(grid.lines(1), criteria.widening.height, tile.height);
    let mut tiles: BTreeMap<_, Vec<Occupant>> = BTreeMap::new();
    for occupant in grid.occupants() {
        let (across, column) = columns[occupant.at[0]];
        let (up, row) = rows[occupant.at[1]];
        tiles.entry((across, up)).or_default().push(Occupant {
            at: [column, row],
            ..*occupant
        });
    }
    tiles
        .into_values()
        .map(|occupants| Assignment::around(occupants, criteria))
        .collect()
}

/// Gives each line's tile and its place in it.
///
/// Lines go into a tile until the next would not fit. Two tiles in a row overfill a plate, so s
/// plates' length of lines take at most 2⌈s⌉ − 1 tiles.
fn deal_lines(lines: &[Nm], widening: Nm, room: Nm) -> Vec<(usize, usize)> {
    let mut places = Vec::new();
    let mut tile = 0;
    let mut place = 0;
    let mut length = 0;
    for line in lines.iter().map(|line| line + widening) {
        if length + line > room {
            tile += 1;
            place = 0;
            length = 0;
        }
        places.push((tile, place));
        place += 1;
        length += line;
    }
    places
}

//! Packs several plates with GridPack, by cutting one large grid into *tiles* that each fit the
//! plate (Corollary 3 of the paper, as corrected in `docs/developers/gridpack.md`).
//!
//! 1. Pack all dies into one grid, of width w and height h, that minimises
//!    s = max(w / the plate's width, h / the plate's height) to within 1 + ε.
//! 2. Cut its columns into runs that fit the plate's width, and its rows likewise (next fit).
//! 3. Make a plate of each run of columns with each run of rows, unless it is empty.
//!
//! If μ plates suffice, their grids laid corner to corner form one grid with s ≤ μ. So step 1 finds
//! s ≤ (1 + ε)μ, and step 2 makes at most 2⌈s⌉ − 1 runs on each axis:
//!
//! ```text
//! plates  ≤  (2⌈(1 + ε)μ⌉ − 1)²
//! ```

use super::guarantee::{LINEAR, NoGuarantee};
use super::instance::Axes;
use super::plane;
use crate::common::{Assignment, Budget, Criteria, Item, Occupant, Solution};
use crate::plates;
use crate::tuning::gridpack::TILE_STEPS;
use dicegrid_model::{Guarantee, Nm, Size};
use std::collections::BTreeMap;

/// The relative margin that keeps an error of rounding from raising the bound by a whole plate.
const ROUNDING: f64 = 1e-12;

/// Packs all items on at most `most_plates` plates, and returns the solution with its guarantee.
pub fn solve(
    items: &[Item],
    criteria: &Criteria,
    most_plates: u64,
    budget: &Budget,
) -> (Solution, Result<Guarantee, NoGuarantee>) {
    let plate = criteria.plate.unwrap_or_default();
    let stretch = |lengths: Axes<Nm>, _, _| {
        (lengths[0] as f64 / plate.width as f64).max(lengths[1] as f64 / plate.height as f64)
    };
    let (grid, outcome) = plane::pack(items, criteria, &stretch, LINEAR, budget);
    let tiled = grid.map(|grid| tiles(&grid, tile_size(plate, criteria), criteria));
    let assignments = tiled.unwrap_or_default();
    let count = assignments.len() as u64;

    // Some grid has s ≤ μ, so a lower bound on s is one on the number of plates too.
    let by_stretch = match outcome.bound {
        Ok(bound) if bound.is_finite() => (bound * (1.0 - ROUNDING)).ceil() as u64,
        _ => 1,
    };
    let (fewest_plates, bound) = plates::bounds(items, criteria, by_stretch, count);
    let cost: f64 = assignments.iter().map(|tile| tile.cost(criteria)).sum();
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
    let guarantee = match outcome.bound {
        Ok(_) => guarantee(count, fewest_plates, criteria.epsilon),
        Err(unfinished) => Err(unfinished.into()),
    };
    (solution, guarantee)
}

/// Returns the guarantee, after checking it against `fewest_plates`, a lower bound on μ. The check
/// can fail only where the tiles are smaller than the plate.
fn guarantee(plates: u64, fewest_plates: u64, epsilon: f64) -> Result<Guarantee, NoGuarantee> {
    let factor = 1.0 + epsilon;
    let per_side = 2.0 * (factor * fewest_plates as f64).ceil() - 1.0;
    if plates as f64 > per_side.powi(2) {
        return Err(NoGuarantee::NotCovered);
    }
    Ok(Guarantee {
        source: "Corollary 3".into(),
        factor,
        statement: format!("where μ plates are the fewest, there are at most (2⌈{factor} μ⌉ − 1)²"),
    })
}

/// Returns the size of a tile: the plate, with its longer side shortened until the tile fits the
/// plate and the lens even after the objective has padded it.
fn tile_size(plate: Size, criteria: &Criteria) -> Size {
    let longer_side = plate.width.max(plate.height);
    let cut = |steps: i64| {
        let longest = longer_side - longer_side * steps / TILE_STEPS;
        Size::new(plate.width.min(longest), plate.height.min(longest))
    };
    let fits = |&tile: &Size| criteria.fits_plate(criteria.padded(tile));
    (0..TILE_STEPS).map(cut).find(fits).unwrap_or(plate)
}

/// Cuts a grid into tiles of at most this size, and returns those that hold a die.
fn tiles(grid: &Assignment, tile: Size, criteria: &Criteria) -> Vec<Assignment> {
    let columns = split_lines(grid.lines(0), criteria.widening.width, tile.width);
    let rows = split_lines(grid.lines(1), criteria.widening.height, tile.height);
    let mut tiles: BTreeMap<_, Vec<Occupant>> = BTreeMap::new();
    for occupant in grid.occupants() {
        let (across, column) = columns[occupant.at[0]];
        let (up, row) = rows[occupant.at[1]];
        let at = [column, row];
        let occupants = tiles.entry((across, up)).or_default();
        occupants.push(Occupant { at, ..*occupant });
    }
    let to_plate = |occupants| Assignment::around(occupants, criteria);
    tiles.into_values().map(to_plate).collect()
}

/// Cuts the lines of one axis into runs of at most the length `room`, by next fit. Returns each
/// line's run and its place in that run. Every line counts as `widening` larger than it is given.
///
/// Any two neighbouring runs are together longer than `room`. So lines of a total length of
/// s · `room` make at most 2⌈s⌉ − 1 runs.
fn split_lines(lines: &[Nm], widening: Nm, room: Nm) -> Vec<(usize, usize)> {
    let mut places = Vec::new();
    let (mut run, mut place, mut length) = (0, 0, 0);
    for line in lines.iter().map(|line| line + widening) {
        if length + line > room {
            (run, place, length) = (run + 1, 0, 0);
        }
        places.push((run, place));
        place += 1;
        length += line;
    }
    places
}

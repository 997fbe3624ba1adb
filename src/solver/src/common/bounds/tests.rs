//! Tests that the bounds on area in this folder never exceed a known grid or the
//! best grid of a few dies, and that they do exceed the dies' own area where waste is certain.

use super::{Waste, parts, shares};
use crate::common::budget::Budget;
use crate::common::items::{Item, own_area};
use dicegrid_model::{Nm, Size, Unwatched, Weight};
use fastrand::Rng;

/// Makes an item without a weight or a largest cell.
fn item(width: Nm, height: Nm, may_turn: bool, count: u64) -> Item {
    Item {
        die: 0,
        cell: Size::new(width, height),
        largest: Size::UNLIMITED,
        may_turn,
        count,
        weight: Weight::ZERO,
    }
}

/// Returns the bound from the waste within lines.
fn within_lines(items: &[Item]) -> i128 {
    Waste::of(items, own_area(items)).map_or(0, |waste| waste.least_area())
}

/// Returns the bound from the rows' shares after so much work.
fn by_shares(items: &[Item], work: u64) -> i128 {
    shares::least_area(items, 0, &Budget::new(None, &Unwatched).task(work))
}

/// Returns the bounds by parts and within lines, and by shares without and with work for branching.
fn all_bounds(items: &[Item]) -> [i128; 4] {
    let [at_once, later] = [0, 200_000].map(|work| by_shares(items, work));
    let by_parts = parts::least_area(items);
    [by_parts, within_lines(items), at_once, later]
}

/// Each column for flat bars crosses each row for upright ones in a cell of 9 × 9. Bars that turn
/// waste nothing.
#[test]
fn crossed_bars_waste_their_crossings() {
    let sizes = [(9_000, 1_000), (1_000, 9_000)];
    let bars = |may_turn| sizes.map(|(width, height)| item(width, height, may_turn, 50));
    // Their own area is 900, and two wide and 24 thin lines on each axis hold them in 1,764.
    assert!((1_590..=1_764).contains(&(by_shares(&bars(false), 10_000_000) / 1_000_000)));
    assert!((1_590..=1_764).contains(&(parts::least_area(&bars(false)) / 1_000_000)));
    assert!(parts::least_area(&bars(true)) <= own_area(&bars(true)));
    assert!(by_shares(&bars(true), 10_000_000) <= own_area(&bars(true)));
}

/// With 10 rows of 3 and 15 of 1, the bars take 40 columns of 9, and the squares 100 of 3.
#[test]
fn bars_beside_squares_waste_even_if_they_turn() {
    let bars = item(9_000, 1_000, true, 1_000);
    let items = [bars, item(3_000, 3_000, true, 1_000)];
    // Their own area is 18,000, and that grid has 29,700.

    assert!((29_000..=29_700).contains(&(by_shares(&items, 10_000_000) / 1_000_000)));
}

/// Dies of one height and evenly spread widths. A single row wastes nothing, so only a plate that
/// needs many rows shows the waste.
#[test]
fn a_plate_that_the_dies_own_area_fills_is_too_small() {
    let die = |index: Nm| item(1_000 + 40 * index, 1_000, false, 1);
    let items: Vec<_> = (0..100).map(die).collect();
    let plate = Size::new(29_800, 10_000);
    assert_eq!(plate.area(), own_area(&items));
    let waste = Waste::of(&items, plate.area()).unwrap();
    assert_eq!(waste.fewest_plates(plate, plate.area()), 2);
    assert!(waste.least_area() <= own_area(&items));
}

/// Draws a grid and a die that fits each of its cells, and returns the dies and the grid's size.
/// `turning` is 0 if all dies may turn, 1 if some may, and 2 if none may.
fn planted(rng: &mut Rng, turning: u8, most_lines: usize) -> (Vec<Item>, Size) {
    let slack = [0, 1, 40][rng.usize(..3)];
    let [columns, rows] = [(); 2].map(|()| {
        let lines = 0..rng.usize(1..=most_lines);
        Vec::from_iter(lines.map(|_| rng.i64(10..100).pow(3)))
    });
    let mut items = Vec::new();
    for &width in &columns {
        for &height in &rows {
            let [width, height] =
                [width, height].map(|side| side - rng.i64(0..=side * slack / 100));
            let may_turn = turning == 0 || (turning == 1 && rng.bool());
            let cell = Size::new(width, height).turned(may_turn && rng.bool());
            items.push(item(cell.width, cell.height, may_turn, 1));
        }
    }
    (items, Size::new(columns.iter().sum(), rows.iter().sum()))
}

/// The lists have few distinct sides, or more than the bound by shares has knots. Many bounds must
/// also come within 1% of the grid, so that a bound of zero would not pass.
#[test]
fn no_grid_is_smaller_than_a_bound_of_its_dies() {
    let mut tight = [0; 4];
    for seed in 0..150 {
        let mut rng = Rng::with_seed(seed);
        let (turning, most_lines) = (rng.u8(..3), [3, 8, 70][rng.usize(..3)]);
        let (items, grid) = planted(&mut rng, turning, most_lines);
        for (bound, tight) in all_bounds(&items).into_iter().zip(&mut tight) {
            assert!(bound <= grid.area(), "seed {seed}: {bound} is over {grid}");
            // Count the close bounds.
            *tight += usize::from(bound > grid.area() / 100 * 99);
        }
    }
    let are_close = tight.iter().all(|&tight| tight > 50);
    assert!(are_close, "only {tight:?} bounds were close");
}

/// If one grid holds the dies, then n such grids hold n copies of them.
#[test]
fn copies_of_a_grid_need_no_more_plates_than_they_are() {
    for seed in 0..100 {
        let mut rng = Rng::with_seed(seed);
        let (turning, copies) = (rng.u8(..3), rng.u64(1..1_000));
        let (items, grid) = planted(&mut rng, turning, 12);
        let items: Vec<_> = items.iter().map(|item| item.with_count(copies)).collect();
        let waste = Waste::of(&items, grid.area()).unwrap();
        let fewest = waste.fewest_plates(grid, grid.area());
        assert!(fewest <= copies, "seed {seed}");
    }
}

/// Returns the least area of a grid that also holds `dies`, or `best` if that is less. It puts each
/// die, in each orientation, into every free cell of an old or a new column and row.
fn least_by_brute_force(
    dies: &[Item],
    lines: [Vec<Nm>; 2],
    taken: &[[usize; 2]],
    best: i128,
) -> i128 {
    let area = Size::new(lines[0].iter().sum(), lines[1].iter().sum()).area();
    let Some((die, rest)) = dies.split_first().filter(|_| area < best) else {
        return area.min(best);
    };
    let mut best = best;
    for size in [die.cell, die.cell.turned(die.may_turn)] {
        for column in 0..=lines[0].len() {
            for row in (0..=lines[1].len()).filter(|&row| !taken.contains(&[column, row])) {
                let mut grown = lines.clone();
                let needs = [(column, size.width), (row, size.height)];
                for (lines, (line, side)) in grown.iter_mut().zip(needs) {
                    lines.resize(lines.len().max(line + 1), 0);
                    lines[line] = lines[line].max(side);
                }
                best = least_by_brute_force(rest, grown, &[taken, &[[column, row]]].concat(), best);
            }
        }
    }
    best
}

#[test]
fn no_bound_is_over_the_best_grid_of_a_few_dies() {
    let mut beyond_own_area = [0; 4];
    for seed in 0..200 {
        let mut rng = Rng::with_seed(seed);
        let (turning, longest) = (rng.u8(..3), [3, 12, 60][rng.usize(..3)]);
        let dies = 0..rng.usize(1..=6);
        let die = |_| {
            let may_turn = turning == 0 || (turning == 1 && rng.bool());
            let [width, height] = [(); 2].map(|()| 1_000 * rng.i64(1..=longest));
            item(width, height, may_turn, 1)
        };
        let items: Vec<_> = dies.map(die).collect();
        let best = least_by_brute_force(&items, Default::default(), &[], i128::MAX);
        for (bound, beyond) in all_bounds(&items).into_iter().zip(&mut beyond_own_area) {
            assert!(bound <= best, "seed {seed}: {bound} is over {best}");
            *beyond += usize::from(bound > own_area(&items));
        }
    }
    let [by_parts, within_lines, _, by_shares] = beyond_own_area;
    let fewest = by_parts.min(within_lines).min(by_shares);
    assert!(fewest > 10, "{beyond_own_area:?}");
}

//! Tests on jobs whose answers are known by construction.
//!
//! The numbered ones are the hard instances of Andersson, Gudmundsson and Levcopoulos, "Chips on
//! Wafers, or Packing Rectangles into Grids".

use crate::jobs::{UNIT, job_of, objective_of, solve, with_objective};
use dicegrid_model::{
    Axis, ErrorKind, Job, MaxPlates, Nm, Packing, Result, Rules, Size, Street, Unwatched,
};

/// Returns rules without streets for a plate of this size, in multiples of `UNIT`.
fn on_plate(width: Nm, height: Nm) -> Rules {
    Rules {
        street: Street::even(0),
        plate: Some(Size::new(width * UNIT, height * UNIT)),
        ..Rules::default()
    }
}

/// Solves a job under its own objective, with the full budget.
fn run(job: &Job) -> Result<Packing> {
    solve(job, &objective_of(job), &Unwatched)
}

/// A large square and twenty strips fit this plate only with the strips along two sides of the
/// square. That takes 121 cells for 21 dies.
#[test]
fn observation_7_needs_a_grid_of_mostly_empty_cells() {
    let strips = std::iter::repeat_n((100 * UNIT, UNIT, true), 20);
    let packing = run(&job_of(
        strips.chain([(100 * UNIT, 100 * UNIT, true)]),
        on_plate(110, 110),
    ))
    .unwrap();
    assert_eq!(
        (
            packing.plates[0].lines(Axis::X).len(),
            packing.plates[0].lines(Axis::Y).len()
        ),
        (11, 11)
    );
}

/// A plate that is one die wide is a bin of one-dimensional bin packing. The fewest bins must be
/// found and proven.
#[test]
fn theorem_4_bin_packing() {
    let bins = |sizes: &[Nm]| {
        let rules = Rules {
            max_plates: MaxPlates::Any,
            ..on_plate(1, 100)
        };
        let plates = run(&job_of(
            sizes.iter().map(|size| (UNIT, size * UNIT, false)),
            rules,
        ))
        .unwrap()
        .goals
        .remove(0);
        (plates.value, plates.bound)
    };
    // Five exact triples, which first-fit decreasing spreads over six bins.
    assert_eq!(
        bins(&[49, 26, 25, 44, 29, 27, 41, 31, 28, 38, 32, 30, 35, 33, 32]),
        (5.0, 5.0)
    );
    // Their area would fit into three.
    assert_eq!(bins(&[51, 52, 53, 54, 55]), (5.0, 5.0));
    // These are too many to solve exactly, so only a dual feasible function shows the bound.
    assert_eq!(bins(&Vec::from_iter(51..81)), (30.0, 30.0));
}

/// One square and a strip for each number all fit only if the numbers split into two equal sums,
/// one beside the square and one above it.
#[test]
fn theorem_5_partition() {
    let most = |numbers: &[Nm]| {
        let half = numbers.iter().sum::<Nm>() / 2;
        let dies = numbers
            .iter()
            .chain([&(2 * half)])
            .map(|number| (2 * half * UNIT, number * UNIT, true))
            .collect::<Vec<_>>();
        let packing = run(&job_of(
            dies,
            with_objective(on_plate(3 * half, 3 * half), "weighted", &[("by", "count")]),
        ))
        .unwrap();
        assert!(packing.is_optimal());
        packing.goals[0].value
    };
    assert_eq!(most(&[3, 5, 7, 11, 13, 17, 19, 23, 29, 31]), 11.0);
    // Even numbers cannot make the odd half, 75.
    assert_eq!(most(&[4, 6, 8, 10, 12, 14, 18, 22, 26, 30]), 10.0);
}

/// All full grids of equal dies have the same area, so the tie goes to the squarest.
#[test]
fn equal_dies_make_a_square_and_not_a_strip() {
    let plate = run(&job_of([(UNIT, UNIT, true); 36], Rules::default()))
        .unwrap()
        .plates
        .remove(0);
    assert_eq!(
        (plate.lines(Axis::X).len(), plate.lines(Axis::Y).len()),
        (6, 6)
    );
}

/// A column is as wide as the saw's least step, even if its dies are narrower.
#[test]
fn the_least_distance_between_cuts_binds() {
    let mut rules = Rules {
        street: Street::even(0),
        ..Rules::default()
    };
    rules.saw.min_index = 5 * UNIT;
    let plate = run(&job_of([(UNIT, 7 * UNIT, false); 2], rules))
        .unwrap()
        .plates
        .remove(0);
    assert_eq!(plate.size, Size::new(10 * UNIT, 7 * UNIT));
}

/// The error names a die that fits no plate, or says by how much the dies exceed the plate and
/// which options would help.
#[test]
fn an_impossible_job_says_why() {
    let refusal = |dies: &[(Nm, Nm, bool)]| {
        let error = run(&job_of(
            dies.iter()
                .map(|&(width, height, turns)| (width * UNIT, height * UNIT, turns)),
            on_plate(10, 20),
        ))
        .unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Impossible);
        error.to_string()
    };
    assert!(
        refusal(&[(1, 1, true), (15, 5, false)])
            .contains("`d1` needs 1,500 × 500 µm with its street and fits no plate")
    );
    let overbooked = refusal(&[(10, 10, true); 3]);
    assert!(
        overbooked.contains("by 50.0%")
            && overbooked.contains("--max-plates")
            && overbooked.contains("--at-least"),
        "{overbooked}"
    );
}

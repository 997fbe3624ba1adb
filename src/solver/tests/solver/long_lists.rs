//! Tests on lists that are too long to prove. Their packings must be valid, and come close to their
//! bounds or to a grid that is known to hold them.

use crate::jobs::{Impatient, job_of, objective_of, solve, with_objective};
use dicegrid_model::{Job, MILLIMETRE, MaxPlates, Rules, Size, Street, Unwatched, Weight};
use fastrand::Rng;

/// Builds a job of dies whose sides are uniformly random from 0.8 to 6 mm. `turning` tells by a
/// die's index whether it may turn.
fn uniform(dies: usize, turning: fn(usize) -> bool, rules: Rules) -> Job {
    let mut rng = Rng::with_seed(1);
    job_of(
        (0..dies).map(|index| {
            (
                rng.i64(800..=6_000) * 1_000,
                rng.i64(800..=6_000) * 1_000,
                turning(index),
            )
        }),
        rules,
    )
}

/// A run that is stopped early is within 15% of its bound, whether all, none or half of the dies
/// may turn.
#[test]
fn a_first_packing_is_close_however_dies_turn() {
    for turning in [|_| true, |_| false, |index: usize| index.is_multiple_of(2)] {
        let job = uniform(12_000, turning, Rules::default());
        let packing = solve(&job, &objective_of(&job), &Impatient::after(3_000)).unwrap();
        assert!(packing.goals[0].gap() < 0.15, "{:?}", packing.goals);
    }
}

/// Quotas, several plates and a choice of dies each give a usable packing when the run is stopped
/// almost at once.
#[test]
fn every_problem_has_an_answer_at_once() {
    let field = Rules {
        plate: Some(Size::new(26 * MILLIMETRE, 33 * MILLIMETRE)),
        ..Rules::default()
    };
    let problems = [
        Rules {
            at_least: Some(700),
            ..Rules::default()
        },
        Rules {
            max_plates: MaxPlates::Any,
            ..field.clone()
        },
        Rules {
            max_plates: MaxPlates::Any,
            at_least: Some(700),
            ..field.clone()
        },
        with_objective(field.clone(), "weighted", &[]),
        with_objective(
            Rules {
                max_plates: MaxPlates::AtMost(4),
                ..field
            },
            "weighted",
            &[("by", "count")],
        ),
    ];
    for (rules, dies) in problems
        .iter()
        .flat_map(|rules| [(rules, 1_000), (rules, 11_000)])
    {
        let job = uniform(dies, |index| index % 3 > 0, rules.clone());
        let packing = solve(&job, &objective_of(&job), &Impatient::after(300)).unwrap();
        assert!(
            packing.goals[0].gap() < 2.5,
            "{:?} for {rules:?}",
            packing.goals
        );
    }
}

/// Dies that are the cells of one grid are packed without waste, even with no time to search.
#[test]
fn the_pieces_of_a_grid_are_put_together_again() {
    let mut rng = Rng::with_seed(2);
    let [columns, rows] = [31, 22].map(|lines| {
        (0..lines)
            .map(|_| rng.i64(8..=60) * 100_000)
            .collect::<Vec<_>>()
    });
    let pieces = columns
        .iter()
        .flat_map(|&width| rows.iter().map(move |&height| (width, height)));
    let job = job_of(
        pieces.map(|(a, b)| (a.max(b), a.min(b), true)),
        Rules {
            street: Street::even(0),
            ..Rules::default()
        },
    );
    let packing = solve(&job, &objective_of(&job), &Impatient::after(0)).unwrap();
    assert_eq!(
        packing.plates[0].size.area(),
        Size::new(columns.iter().sum(), rows.iter().sum()).area()
    );
}

/// Builds a job of bars, squares and small strips that nearly fill a known grid, and returns it
/// with that grid's area in µm². Lines at the quantiles of the sides do far worse on it.
fn two_populations(scale: usize, turning: impl Fn(usize) -> bool) -> (Job, f64) {
    let mut rng = Rng::with_seed(3);
    let [wide, narrow] = [2 * scale, 10 * scale];
    let [tall, thin] = [3 * scale, 7 * scale];
    let populations = [
        (wide * thin, [12_000, 500]),
        (narrow * tall, [3_000, 3_000]),
        (narrow * thin, [3_000, 500]),
    ];
    let sizes = populations
        .into_iter()
        .flat_map(|(count, sides)| std::iter::repeat_n(sides, count));
    let sizes = sizes.map(|sides| sides.map(|side| (side - rng.i64(0..side / 50)) * 1_000));
    let dies = sizes
        .enumerate()
        .map(|(index, [width, height])| (width, height, turning(index)));
    let planted = (12_000 * wide + 3_000 * narrow) * (3_000 * tall + 500 * thin);
    (
        job_of(
            dies,
            Rules {
                street: Street::even(0),
                ..Rules::default()
            },
        ),
        planted as f64,
    )
}

/// The packing comes within 2% of the known grid, and its bound is true and within 10%.
#[test]
fn the_waste_of_a_long_list_is_kept_low_and_is_bounded() {
    let (job, planted) = two_populations(10, |_| false);
    let goal = &solve(&job, &objective_of(&job), &Unwatched).unwrap().goals[0];
    assert!(
        goal.bound <= planted && goal.value < 1.02 * planted && goal.gap() < 0.1,
        "{goal:?} for {planted}"
    );
}

/// The search comes within 2% of the known grid thanks to its start from the method for long lists.
/// Its own first grids would take all its time here.
#[test]
fn thousands_of_dies_of_which_some_turn_get_a_head_start() {
    let (job, planted) = two_populations(6, |index| index.is_multiple_of(2));
    let goal = &solve(&job, &objective_of(&job), &Unwatched).unwrap().goals[0];
    assert!(
        goal.bound <= planted && goal.value < 1.02 * planted,
        "{goal:?} for {planted}"
    );
}

/// Builds a job in which a third of the dies are bars, and the others are about square.
fn slender(dies: usize, rules: Rules) -> Job {
    let mut rng = Rng::with_seed(4);
    let die = |index: usize| match index % 3 {
        0 => (
            rng.i64(6_000..=16_000) * 1_000,
            rng.i64(300..=900) * 1_000,
            true,
        ),
        _ => (
            rng.i64(1_000..=4_000) * 1_000,
            rng.i64(1_000..=4_000) * 1_000,
            true,
        ),
    };
    job_of((0..dies).map(die), rules)
}

/// Solves a job with this ε, and returns the relative gap between its cost and its bound.
fn certified_gap(mut job: Job, epsilon: f64) -> f64 {
    job.rules.search.epsilon = Some(epsilon);
    solve(&job, &objective_of(&job), &Unwatched).unwrap().goals[0].gap()
}

/// The best choice of dies for a plate is certified within 4%. A bound from the dies' own area
/// would leave over 9%.
#[test]
fn the_choice_for_an_overbooked_field_is_certified() {
    let field = Rules {
        plate: Some(Size::new(20 * MILLIMETRE, 24 * MILLIMETRE)),
        ..Rules::default()
    };
    let mut job = uniform(80, |_| true, with_objective(field, "weighted", &[]));
    let mut rng = Rng::with_seed(5);
    for die in &mut job.dies {
        die.weight = Weight(die.size.area() as u128 / 1_000_000 * rng.u128(1..=4));
    }
    assert!(certified_gap(job, 0.04) <= 0.04);
}

/// A list of bars and squares is certified within 22%. Without the bound from the rows' shares,
/// over 25% would be left.
#[test]
fn a_slender_list_that_turns_is_certified() {
    assert!(certified_gap(slender(1_000, Rules::default()), 0.22) <= 0.22);
}

/// A plate is well filled even where waste is so high that it holds only about half as many dies
/// as its area would allow.
#[test]
fn a_plate_is_filled_from_a_long_slender_list() {
    let field = Rules {
        plate: Some(Size::new(300 * MILLIMETRE, 360 * MILLIMETRE)),
        ..Rules::default()
    };
    let job = slender(20_000, with_objective(field, "weighted", &[]));
    let packing = solve(&job, &objective_of(&job), &Impatient::after(0)).unwrap();
    assert!(packing.goals[0].value > 2_000.0, "{:?}", packing.goals);
}

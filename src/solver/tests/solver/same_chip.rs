//! Tests of `same_chip` on seeded jobs of every kind. Exact chips keep that rule too, so they give an
//! independent packing that neither the result nor its bound may be worse than.

use crate::jobs::{at_most, job_of, objective_of, random_job, solve, value_and_bound};
use crate::kept_rules::random_wafer_job;
use crate::reticle::kept;
use dicegrid_model::{Job, MILLIMETRE, Packing, Result, Rules, Street, Unwatched, Workpiece};
use rayon::prelude::*;
use std::collections::{BTreeMap, BTreeSet};

fn pack(job: &Job) -> Result<Packing> {
    solve(job, &objective_of(job), &Unwatched)
}

/// Measures the silicon on each side of every chip's die, and fails if two chips of a die differ.
fn assert_one_chip_each(job: &Job, packing: &Packing) {
    let mut rims: BTreeMap<usize, BTreeSet<_>> = BTreeMap::new();
    for chip in Workpiece::all(job, packing).flat_map(Workpiece::good_chips) {
        let (before, after) = (
            chip.outline.min - chip.piece.min,
            chip.piece.max - chip.outline.max,
        );
        let rim = match chip.placement.turned {
            true => [before.y, after.x, after.y, before.x],
            false => [before.x, before.y, after.x, after.y],
        };
        rims.entry(chip.placement.die).or_default().insert(rim);
    }
    assert!(
        rims.values().all(|rims| rims.len() == 1),
        "{rims:?}\n{job:?}"
    );
}

/// Packs a job with the rule, compares it with exact chips, and then packs it again with `keep`.
fn compare_with_exact_chips(mut job: Job, tolerance: f64) {
    let mut exact = job.clone();
    exact.rules.max_oversize = Some(0);
    job.rules.same_chip = true;
    let (packing, of_exact) = match (pack(&job), pack(&exact)) {
        (Ok(packing), of_exact) => (packing, of_exact),
        (Err(error), Ok(_)) => panic!("{error}\n{job:?}"),
        (Err(_), Err(_)) => return,
    };
    assert_one_chip_each(&job, &packing);
    if let Ok(of_exact) = of_exact {
        let objective = objective_of(&job);
        let [value, bound] = value_and_bound(&packing, &objective);
        let [exact_value, _] = value_and_bound(&of_exact, &objective);
        let allowed = exact_value.1 + tolerance * exact_value.1.abs();
        let is_no_worse =
            value.0 < exact_value.0 || (value.0 == exact_value.0 && at_most(value.1, allowed));
        assert!(is_no_worse, "{value:?} against {exact_value:?}\n{job:?}");
        let is_bound_true = bound.0 <= exact_value.0
            && (value.0 < exact_value.0 || at_most(bound.1, exact_value.1));
        assert!(is_bound_true, "{bound:?} against {exact_value:?}\n{job:?}");
    }
    if job.rules.stepping {
        job.rules.keep = kept(&job, &packing);
        assert_one_chip_each(&job, &pack(&job).unwrap());
    }
}

#[test]
fn small_plates_under_any_objective_are_no_worse_than_with_exact_chips() {
    (0..300)
        .into_par_iter()
        .for_each(|seed| compare_with_exact_chips(random_job(seed, 9), 0.0));
}

#[test]
fn wafers_of_every_kind_are_no_worse_than_with_exact_chips() {
    // Both are heuristic searches, so they may differ by a chip or two.
    (0..24)
        .into_par_iter()
        .for_each(|seed| compare_with_exact_chips(random_wafer_job(seed), 0.03));
}

#[test]
fn uneven_streets_and_sides_off_the_grid_still_give_one_chip() {
    for street in [Street::new(100_000, 60_000), Street::even(80_003)] {
        let sides = [
            (1_000_003, 2_000_001),
            (2_100_000, 900_002),
            (1_500_000, 1_500_000),
        ];
        let rules = Rules {
            street,
            same_chip: true,
            fill: true,
            ..Rules::default()
        };
        let mut job = job_of(sides.map(|(width, height)| (width, height, true)), rules);
        for (die, count) in job.dies.iter_mut().zip([5, 4, 1]) {
            die.count = count;
        }
        assert_one_chip_each(&job, &pack(&job).unwrap());
    }
}

#[test]
fn the_rule_binds_only_the_dies_that_ask_for_it() {
    // The least grid has two columns and two rows, and gives the small die cells of two sizes.
    let sides =
        [(3, 3), (1, 1)].map(|(width, height)| (width * MILLIMETRE, height * MILLIMETRE, false));
    let mut job = job_of(sides, Rules::default());
    job.rules.street = Street::even(0);
    job.dies[1].count = 3;
    let area_in_mm2 = |job: &Job| pack(job).unwrap().goals[0].value / 1e6;
    assert_eq!(area_in_mm2(&job), 16.0);
    job.dies[0].same_chip = Some(true);
    assert_eq!(area_in_mm2(&job), 16.0);
    // Three cells of 1 × 3 mm beside the large die are the best that is left.
    job.dies[1].same_chip = Some(true);
    assert_eq!(area_in_mm2(&job), 18.0);
}

//! Tests of blocks and of free placement: against brute force, against the simpler ways of dicing, and under
//! the other rules. The checker sees every packing.

pub mod brute_force;

use crate::brute_force::optimum;
use crate::jobs::{
    Impatient, UNIT, at_most, job_of, objective_of, random_job, solve, value_and_bound,
};
use crate::kept_rules::random_wafer_job;
use crate::optima::assert_bounded;
use crate::reticle::{kept, lens, margins, oversize, uneven_streets};
use dicegrid_model::{
    Dicing, Die, Error, Job, MICROMETRE, Packing, Result, Rules, Size, Street, Unwatched,
};
use fastrand::Rng;
use rayon::prelude::*;
use std::ops::Range;

const WAYS: [Dicing; 2] = [Dicing::Blocks, Dicing::Free];

fn pack(job: &Job) -> Result<Packing> {
    solve(job, &objective_of(job), &Unwatched)
}

fn diced(job: &Job, dicing: Dicing) -> Job {
    let mut job = job.clone();
    job.rules.dicing = dicing;
    job
}

/// Returns the seeds from `first` on. `DICEGRID_SEEDS` multiplies their number.
fn seeds(first: u64, count: u64) -> Range<u64> {
    let times = std::env::var("DICEGRID_SEEDS").map_or(1, |times| times.parse().unwrap());
    first..first + times * count
}

/// Builds a job of up to five dies, with a random mixture of rules.
fn tiny_job(seed: u64, dicing: Dicing) -> Job {
    let mut job = diced(&random_job(seed, 5), dicing);
    let mut rng = Rng::with_seed(!seed);
    for key in [margins, lens, uneven_streets, oversize] {
        if rng.u8(..3) == 0 {
            key(&mut job, &mut rng);
        }
    }
    if dicing == Dicing::Blocks {
        job.rules.max_blocks = (rng.u8(..3) == 0).then(|| rng.u64(..3));
        job.rules.saw.min_block = if rng.u8(..4) == 0 {
            UNIT * rng.i64(1..8)
        } else {
            0
        };
    }
    job
}

/// Solves tiny jobs, checks each bound, and returns the fraction of the possible ones that get their optimum.
fn optimal_among(seeds: Range<u64>, dicing: Dicing) -> f64 {
    let is_optimal = |seed| {
        let job = tiny_job(seed, dicing);
        let objective = objective_of(&job);
        let best = optimum(&job, &objective);
        assert_bounded(&job, best, &Impatient::after(3));
        assert_bounded(&job, best, &Unwatched);
        let best = best?;
        let found = pack(&job)
            .ok()
            .map(|packing| value_and_bound(&packing, &objective)[0]);
        Some(found.is_some_and(|found| found.0 == best.0 && at_most(found.1, best.1)))
    };
    fraction(seeds.into_par_iter().filter_map(is_optimal).collect())
}

/// Returns the fraction of the outcomes that are true.
fn fraction(outcomes: Vec<bool>) -> f64 {
    outcomes.iter().filter(|&&outcome| outcome).count() as f64 / outcomes.len() as f64
}

#[test]
fn blocks_are_found_as_brute_force_finds_them() {
    let optimal = optimal_among(seeds(20_000, 150), Dicing::Blocks);
    assert!(
        optimal >= 0.97,
        "only {optimal} of the packings are optimal"
    );
}

#[test]
fn free_plates_are_found_as_brute_force_finds_them() {
    let optimal = optimal_among(seeds(30_000, 150), Dicing::Free);
    assert!(
        optimal >= 0.97,
        "only {optimal} of the packings are optimal"
    );
}

/// Four bars round a square fill it, which no cut from edge to edge allows.
#[test]
fn a_pinwheel_needs_free_placement() {
    let dies = [(3, 2), (3, 2), (2, 3), (2, 3), (1, 1)]
        .map(|(width, height)| (width * UNIT, height * UNIT, false));
    let rules = Rules {
        street: Street::even(0),
        ..Rules::default()
    };
    let job = job_of(dies, rules);
    let free = pack(&diced(&job, Dicing::Free)).unwrap();
    assert_eq!(free.plates[0].size, Size::new(5 * UNIT, 5 * UNIT));
    assert!(free.is_optimal());
    assert!(!pack(&diced(&job, Dicing::Blocks)).unwrap().is_optimal());
}

/// The four small dies could be two blocks or four at the same area.
#[test]
fn ties_go_to_fewer_blocks() {
    let dies = [(4, 4), (4, 4), (4, 4), (2, 2), (2, 2), (2, 2), (2, 2)];
    let rules = Rules {
        dicing: Dicing::Blocks,
        street: Street::even(0),
        plate: Some(Size::new(8 * UNIT, 8 * UNIT)),
        ..Rules::default()
    };
    let job = job_of(
        dies.map(|(width, height)| (width * UNIT, height * UNIT, true)),
        rules,
    );
    assert_eq!(pack(&job).unwrap().plates[0].blocks.len(), 1);
}

/// Builds a job on a wafer, with some of the rules that the saw and the packager set.
fn wafer_job(seed: u64) -> Job {
    let mut job = random_wafer_job(seed);
    let mut rng = Rng::with_seed(!seed);
    job.rules.same_chip = rng.u8(..3) == 0;
    if rng.u8(..3) == 0 {
        job.rules.saw.min_index = 100 * MICROMETRE * rng.i64(1..20);
    }
    if rng.u8(..3) == 0 {
        job.rules.saw.resolution = Some(8 * MICROMETRE);
    }
    if rng.u8(..3) == 0 {
        job.rules.saw.min_block = 1_000 * MICROMETRE * rng.i64(1..6);
    }
    job
}

/// Returns the packing, or `None` if the solver finds none. Any other error fails the test.
fn pack_if_possible(job: &Job) -> Option<Packing> {
    let is_allowed = |error: &Error| assert!(error.kind().means_no_packing(), "{error}: {job:?}");
    pack(job).inspect_err(is_allowed).ok()
}

#[test]
fn each_way_is_no_worse_than_the_simpler_one() {
    // The fewest wafers take all the counted work, so only seed 2 asks for them.
    [0, 1, 2, 4, 5, 12, 13].into_par_iter().for_each(|seed| {
        let job = wafer_job(seed);
        let [grid, blocks, free] = [Dicing::Grid, Dicing::Blocks, Dicing::Free].map(|dicing| {
            let goals = pack_if_possible(&diced(&job, dicing)).map(|packing| packing.goals);
            goals.map_or(vec![f64::INFINITY], |goals| {
                goals.iter().map(|goal| goal.value).collect()
            })
        });
        assert!(
            free <= blocks && blocks <= grid,
            "seed {seed}: {grid:?}, {blocks:?}, {free:?}"
        );
    });
}

/// The checker sees to it that every rule holds, and that no copy moves which must stay. That does not depend
/// on how far the search gets, so a time limit keeps the test short.
#[test]
fn a_late_die_joins_kept_plates_under_any_rules() {
    let joins = |&(seed, dicing): &(u64, Dicing)| {
        let mut job = diced(&wafer_job(seed), dicing);
        job.rules.search.time_limit = Some(0.05);
        let announced = pack_if_possible(&job).filter(|_| job.rules.stepping)?;
        job.rules.keep = kept(&job, &announced);
        job.dies.push(Die {
            order: job.dies[0].order.map(|_| 20),
            ..Die::new("late", Size::new(1_200 * MICROMETRE, 900 * MICROMETRE))
        });
        Some(pack_if_possible(&job).is_some())
    };
    let cases = Vec::from_iter(seeds(100, 40).flat_map(|seed| WAYS.map(|dicing| (seed, dicing))));
    let joined = fraction(cases.par_iter().filter_map(joins).collect());
    assert!(joined >= 0.9, "only {joined} of the dies have joined");
}

/// Cuts twelve strips of one width into five dies each, so that blocks can hold them without any waste.
#[test]
fn strips_that_were_cut_up_are_nearly_found_again() {
    let mut rng = Rng::with_seed(1);
    let mut dies = Vec::new();
    for _ in 0..12 {
        let height = UNIT * rng.i64(10..60);
        let widths = [(); 4].map(|()| UNIT * rng.i64(10..30));
        let rest = 130 * UNIT - widths.iter().sum::<i64>();
        dies.extend(
            widths
                .into_iter()
                .chain([rest])
                .map(|width| (width, height, true)),
        );
    }
    let mut job = diced(&job_of(dies, Rules::default()), Dicing::Blocks);
    job.rules.street = Street::even(0);
    job.rules.search.epsilon = Some(0.03);
    assert!(pack(&job).unwrap().goals[0].gap() <= 0.03);
}

//! Tests of the rules that a foundry and a packager set for a plate, such as margins, a lens or
//! fixed dies. Each is tested alone and mixed with the others, under every objective and limit.

use crate::brute_force::{best_whole_plate, optimum};
use crate::jobs::{Impatient, UNIT, job_of, objective_of, random_job, solve};
use crate::optima::{Lopsided, assert_bounded, assert_bounded_by_its_proof, assert_optimal};
use dicegrid_model::{
    ErrorKind, GoalKind, Job, KeptDie, KeptPlate, Margins, MaxPlates, Method, Nm, Packing, Rules,
    Size, Street, Unwatched, Wafer,
};
use fastrand::Rng;
use rayon::prelude::*;

/// A function that sets one key of a job's rules to a random value.
type Key = fn(&mut Job, &mut Rng);

/// Returns the longest side of any die, which the random values are scaled by.
fn longest_side(job: &Job) -> Nm {
    let sides = job
        .dies
        .iter()
        .flat_map(|die| [die.size.width, die.size.height]);
    sides.max().unwrap()
}

/// Gives the frame four random margins.
pub fn margins(job: &mut Job, rng: &mut Rng) {
    let most = longest_side(job) / UNIT;
    job.rules.frame.margins = Margins([(); 4].map(|()| UNIT / 8 * rng.i64(0..=most)));
}

/// Limits the plate's diagonal.
pub fn lens(job: &mut Job, rng: &mut Rng) {
    job.rules.lens = Some(longest_side(job) * rng.i64(12..32) / 10);
}

/// Gives the columns and the rows streets of their own random widths.
pub fn uneven_streets(job: &mut Job, rng: &mut Rng) {
    job.rules.street = Street::new(20_000 * rng.i64(0..9), 20_000 * rng.i64(0..9));
}

/// Limits how much larger than its die a cell may be, for the job and for some single dies.
pub fn oversize(job: &mut Job, rng: &mut Rng) {
    let most = longest_side(job) / UNIT / 2;
    job.rules.max_oversize = (rng.u8(..4) > 0).then(|| UNIT * rng.i64(0..=most));
    for die in &mut job.dies {
        die.max_oversize = (rng.u8(..3) == 0).then(|| UNIT * rng.i64(0..=most));
    }
}

/// Fixes up to three dies in a map of 2 × 2 cells. The map may break the job's other rules.
fn map(job: &mut Job, rng: &mut Rng) {
    let mut names: Vec<String> = job.dies.iter().map(|die| die.name.clone()).collect();
    names.truncate(rng.usize(1..=3));
    names.resize(4, String::new());
    rng.shuffle(&mut names);
    job.rules.map = names.chunks(2).map(<[String]>::to_vec).collect();
}

/// Keeps the plates of an earlier job. That job had some of the dies, and perhaps one that has left
/// since.
fn keep(job: &mut Job, rng: &mut Rng) {
    let mut earlier = job.clone();
    earlier.dies.truncate(rng.usize(1..=3));
    if let Some(die) = earlier.dies.last_mut().filter(|_| rng.bool()) {
        die.name = "gone".into();
    }
    earlier.rules.at_least = None;
    earlier.rules.min_weight = None;
    if let Ok(packing) = solve(&earlier, &objective_of(&earlier), &Unwatched) {
        job.rules.keep = kept(&earlier, &packing);
    }
}

/// Converts a packing into the plates that a later job can keep.
pub fn kept(job: &Job, packing: &Packing) -> Vec<KeptPlate> {
    let plate = |plate| KeptPlate::of(job, plate);
    packing.plates.iter().map(plate).collect()
}

/// Sets each key with a probability of a half, but never both `map` and `keep`.
fn mixture(job: &mut Job, rng: &mut Rng) {
    let fixing = [map as Key, keep][rng.usize(..2)];
    for key in [margins, lens, uneven_streets, oversize, fixing] {
        if rng.bool() {
            key(job, rng);
        }
    }
}

/// Builds a random job for each seed, and sets a key in it. Jobs that validation would refuse are
/// left out, and over a third must remain.
fn jobs(seeds: std::ops::Range<u64>, copies: u64, key: Key) -> Vec<Job> {
    let job = |seed| {
        let mut job = random_job(seed, copies);
        key(&mut job, &mut Rng::with_seed(!seed));
        let is_valid = job.clone().map_sizes(Some).validate().is_ok();
        (is_valid && job.fixed_plates().is_ok()).then_some(job)
    };
    let jobs: Vec<Job> = seeds.clone().into_par_iter().filter_map(job).collect();
    assert!(3 * jobs.len() > seeds.count(), "only {} jobs", jobs.len());
    jobs
}

#[test]
fn each_key_is_solved_as_brute_force_solves_it() {
    for key in [margins, lens, uneven_streets, oversize, map, keep] {
        let jobs = jobs(10_000..10_400, 5, key);
        jobs.par_iter()
            .for_each(|job| assert_optimal(job, &objective_of(job)));
    }
}

/// Any mixture of the keys is solved as brute force solves it.
#[test]
fn so_is_any_mixture_of_them() {
    let jobs = jobs(11_000..12_500, 5, mixture);
    jobs.par_iter()
        .for_each(|job| assert_optimal(job, &objective_of(job)));
}

#[test]
fn any_monotone_objective_gets_its_optimum() {
    for (job, index) in jobs(13_000..13_400, 5, mixture).iter().zip(0..) {
        let goal = GoalKind {
            chooses_dies: index % 2 == 0,
            ..GoalKind::default()
        };
        assert_optimal(job, &Lopsided(goal));
    }
}

#[test]
fn bounds_hold_when_the_solver_is_stopped_early() {
    let unproven_runs = |job: &Job| {
        let best = optimum(job, &objective_of(job));
        let is_unproven =
            |&questions: &i64| assert_bounded(job, best, &Impatient::after(questions));
        [0, 3, 20, 100].into_iter().filter(is_unproven).count()
    };
    let unproven: usize = jobs(14_000..14_800, 5, mixture)
        .par_iter()
        .map(unproven_runs)
        .sum();
    assert!(unproven > 300, "only {unproven} runs were cut short");
}

#[test]
fn bounds_on_the_way_to_a_proof_stay_below_it() {
    for job in jobs(15_000..15_060, 14, mixture) {
        assert_bounded_by_its_proof(job);
    }
}

/// Bounds stay true where the solver must round cells. The manufacturing grid and the saw make a
/// turned die's cell differ by more than the streets do.
#[test]
fn bounds_hold_where_cells_are_rounded() {
    fn coarse(job: &mut Job, rng: &mut Rng) {
        job.rules.street = Street::new(rng.i64(0..UNIT), rng.i64(0..3 * UNIT));
        job.rules.snap = [5, 30_000][rng.usize(..2)];
        job.rules.saw.resolution = rng.bool().then_some(20_000);
        job.rules.saw.min_index = rng.i64(0..longest_side(job));
        job.rules.max_oversize = rng.bool().then(|| longest_side(job));
        job.rules.objective = "area".into();
        job.rules.params.clear();
    }
    let is_unproven =
        |job: &&Job| assert_bounded(job, optimum(job, &objective_of(job)), &Unwatched);
    assert!(
        jobs(16_000..16_400, 4, coarse)
            .par_iter()
            .filter(is_unproven)
            .count()
            > 10
    );
}

#[test]
fn among_equal_plates_the_fewest_dies_turn() {
    let mut with_turns = 0;
    for seed in 0..600 {
        let mut rng = Rng::with_seed(seed);
        let mut side = || UNIT * rng.i64(1..=5);
        let dies: Vec<_> = (0..5)
            .map(|index| (side(), side(), seed % 3 > 0 || index > 1))
            .collect();
        let rules = Rules {
            street: Street::even(0),
            max_oversize: (seed % 4 == 0).then_some(2 * UNIT),
            ..Rules::default()
        };
        let job = job_of(dies, rules);
        let objective = objective_of(&job);
        let (.., fewest) = best_whole_plate(&job, &objective);
        let packing = solve(&job, &objective, &Unwatched).unwrap();
        assert_eq!(
            packing.placements().filter(|die| die.turned).count(),
            fewest,
            "{job:?}"
        );
        with_turns += usize::from(fewest > 0);
    }
    assert!(with_turns > 200, "{with_turns}");
}

/// Kept lines and dies stay where they are over three runs, between which a die leaves and others
/// arrive.
#[test]
fn keep_never_moves_a_die() {
    let mut kept_dies = 0;
    for seed in 0..40 {
        let mut rng = Rng::with_seed(seed);
        let mut job = random_job(seed, 30);
        for key in [margins, uneven_streets, oversize] {
            key(&mut job, &mut rng);
        }
        job.rules.at_least = None;
        job.rules.min_weight = None;
        job.rules.plate = job.rules.plate.map(|plate| plate + plate);
        let mut late = job.dies.split_off(job.dies.len().div_ceil(2));
        let mut before: Vec<KeptPlate> = Vec::new();
        for _week in 0..3 {
            let Ok(packing) = solve(&job, &objective_of(&job), &Impatient::after(2_000)) else {
                break;
            };
            let after = kept(&job, &packing);
            let stays = |die: &&KeptDie| job.dies.iter().any(|other| other.name == die.name);
            before.retain(|plate| plate.dies.iter().any(|die| stays(&die)));
            for (earlier, now) in before.iter().zip(&after) {
                assert!(
                    now.columns.starts_with(&earlier.columns)
                        && now.rows.starts_with(&earlier.rows)
                );
                assert!(
                    earlier
                        .dies
                        .iter()
                        .filter(stays)
                        .all(|die| now.dies.contains(die)),
                    "{job:?}"
                );
                kept_dies += earlier.dies.len();
            }
            assert!(after.len() >= before.len());
            before.clone_from(&after);
            job.rules.keep = after;
            job.dies.extend(late.drain(..late.len().div_ceil(2)));
            if job.dies.len() > 1 {
                job.dies.remove(rng.usize(..job.dies.len()));
            }
        }
    }
    assert!(kept_dies > 300, "{kept_dies}");
}

#[test]
fn a_pitch_limits_the_plate() {
    let wafer = Wafer {
        pitch: Some(Size::new(10 * UNIT, 45 * UNIT)),
        ..Wafer::new(500 * UNIT)
    };
    let rules = Rules {
        wafer: Some(wafer),
        ..Rules::default()
    };
    let job = job_of([(9 * UNIT, 7 * UNIT, true); 4], rules);
    assert_optimal(&job, &objective_of(&job));
}

/// Long lists with a largest cell still get valid and reasonably full plates, on one plate and on
/// many.
#[test]
fn long_lists_keep_within_their_oversize() {
    let mut rng = Rng::with_seed(1);
    let mut side = || rng.i64(8 * UNIT..60 * UNIT);
    let dies: Vec<_> = (0..12_000).map(|_| (side(), side(), true)).collect();
    let rules = Rules {
        max_oversize: Some(5 * UNIT),
        ..Rules::default()
    };
    let mut job = job_of(dies, rules);
    let packing = solve(&job, &objective_of(&job), &Unwatched).unwrap();
    assert!(
        packing.plates[0].usage() > 0.4,
        "{}",
        packing.plates[0].usage()
    );

    job.dies.truncate(600);
    job.rules.plate = Some(Size::new(260 * UNIT, 330 * UNIT));
    job.rules.max_plates = MaxPlates::Any;
    let packing = solve(&job, &objective_of(&job), &Impatient::after(0)).unwrap();
    assert!(packing.plates.len() < 30, "{}", packing.plates.len());
}

/// GridPack obeys margins, a lens and uneven streets with true bounds, but claims no guarantee
/// under them.
#[test]
fn gridpack_packs_within_a_frame_but_promises_nothing() {
    fn framed(job: &mut Job, rng: &mut Rng) {
        job.rules.search.method = Method::GridPack;
        job.rules.search.epsilon = Some(0.5);
        for key in [margins, lens, uneven_streets] {
            key(job, rng);
        }
    }
    let mut packings = 0;
    for job in jobs(17_000..17_200, 4, framed) {
        match solve(&job, &objective_of(&job), &Unwatched) {
            Ok(packing) => assert_eq!(packing.guarantee, None),
            Err(error) if error.kind() == ErrorKind::Input => continue,
            Err(_) => {}
        }
        packings += 1;
        assert_bounded(&job, optimum(&job, &objective_of(&job)), &Unwatched);
    }
    assert!(packings > 100, "{packings}");
}

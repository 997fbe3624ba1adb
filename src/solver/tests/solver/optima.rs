//! Tests that the solver finds the optimum that brute force finds, and that its bounds never exceed
//! it, for every sort of job on plates.

use crate::brute_force::optimum;
use crate::jobs::{Impatient, at_most, objective_of, random_job, solve, value_and_bound};
use dicegrid_model::{ErrorKind, GoalKind, GridFacts, Job, Monitor, Objective, Unwatched};

/// Asserts that the solver finds and proves the optimum of brute force, or that both find the job
/// impossible.
pub fn assert_optimal(job: &Job, objective: &dyn Objective) {
    match (solve(job, objective, &Unwatched), optimum(job, objective)) {
        (Ok(packing), Some(best)) => {
            let [found, _] = value_and_bound(&packing, objective);
            assert!(
                found.0 == best.0 && at_most(found.1, best.1) && at_most(best.1, found.1),
                "{found:?} is not {best:?}: {job:?}"
            );
            assert!(packing.is_optimal(), "{:?}: {job:?}", packing.goals);
        }
        (Err(error), None) => assert_eq!(error.kind(), ErrorKind::Impossible, "{error}: {job:?}"),
        (found, best) => panic!("{found:?} is not {best:?}: {job:?}"),
    }
}

/// Asserts that a run's bound is no higher than the true optimum `best`, and that its packing is no
/// better. `best` has the plates and the cost, or is `None` for an impossible job. Returns whether
/// the run gave a packing that it did not prove optimal.
pub fn assert_bounded(job: &Job, best: Option<(usize, f64)>, monitor: &dyn Monitor) -> bool {
    let objective = objective_of(job);
    match (solve(job, &objective, monitor), best) {
        (Ok(packing), Some(best)) => {
            let [found, bound] = value_and_bound(&packing, &objective);
            assert!(
                bound.0 <= best.0 && at_most(bound.1, best.1),
                "the bound {bound:?} is above {best:?}: {job:?}"
            );
            assert!(
                found.0 > best.0 || at_most(best.1, found.1),
                "{found:?} beats {best:?}: {job:?}"
            );
            !packing.is_optimal()
        }
        (Err(error), best) => {
            assert!(
                error.kind() == ErrorKind::NotFound
                    || (error.kind() == ErrorKind::Impossible && best.is_none()),
                "{error}: {job:?}"
            );
            false
        }
        (Ok(_), None) => panic!("no packing exists: {job:?}"),
    }
}

#[test]
fn every_problem_is_solved_as_brute_force_solves_it() {
    for seed in 0..1_500 {
        let job = random_job(seed, if seed % 50 == 0 { 6 } else { 5 });
        assert_optimal(&job, &objective_of(&job));
    }
}

/// Bounds are true wherever a run is cut short. The count makes sure that enough runs really were.
#[test]
fn bounds_hold_when_the_solver_is_stopped_early() {
    let mut unproven = 0;
    for job in (2_000..2_500).map(|seed| random_job(seed, 5)) {
        let best = optimum(&job, &objective_of(&job));
        unproven += [0, 3, 20, 100]
            .into_iter()
            .filter(|&questions| assert_bounded(&job, best, &Impatient::after(questions)))
            .count();
    }
    assert!(unproven > 300, "only {unproven} runs were cut short");
}

/// With ε = 0.2 every bound is true, and no gap is above 25%.
#[test]
fn epsilon_certifies_what_it_says() {
    for mut job in (3_000..3_400).map(|seed| random_job(seed, 5)) {
        job.rules.search.epsilon = Some(0.2);
        assert_bounded(&job, optimum(&job, &objective_of(&job)), &Unwatched);
        let packing = solve(&job, &objective_of(&job), &Unwatched);
        assert!(
            packing
                .iter()
                .all(|packing| packing.goals[0].gap() <= 0.25 + 1e-9),
            "{packing:?}"
        );
    }
}

/// Checks the bounds on one plate for a job that is too long for brute force. A finished proof
/// gives the optimum, and runs with another seed and order of dies are held to it.
pub fn assert_bounded_by_its_proof(mut job: Job) {
    job.rules.max_plates = dicegrid_model::MaxPlates::AtMost(1);
    let objective = objective_of(&job);
    let Ok(proven) = solve(&job, &objective, &Unwatched) else {
        return;
    };
    assert!(proven.is_optimal(), "{job:?}");
    job.dies.reverse();
    job.rules.search.seed = 7;
    for questions in [10, 300, 3_000, i64::MAX] {
        assert_bounded(
            &job,
            Some(value_and_bound(&proven, &objective)[0]),
            &Impatient::after(questions),
        );
    }
}

#[test]
fn bounds_on_the_way_to_a_proof_stay_below_it() {
    for seed in 4_000..4_060 {
        assert_bounded_by_its_proof(random_job(seed, 16));
    }
}

/// An objective unlike the built-in ones. It depends on every fact that an objective may use, tells
/// width from height, and rules out grids of more than two rows.
pub struct Lopsided(pub GoalKind);

impl Objective for Lopsided {
    fn goal(&self) -> &GoalKind {
        &self.0
    }

    fn cost(&self, grid: &GridFacts) -> f64 {
        let lines = if grid.rows > 2 {
            f64::INFINITY
        } else {
            (3 * grid.columns + grid.rows) as f64
        };
        (grid.size.width + 3 * grid.size.height) as f64 / 2e5 + lines
            - 2.0 * grid.weight.to_f64()
            - grid.dies as f64
    }
}

/// The solver assumes nothing about an objective except that it is monotone.
#[test]
fn any_monotone_objective_gets_its_optimum() {
    for seed in 5_000..5_400 {
        assert_optimal(
            &random_job(seed, 5),
            &Lopsided(GoalKind {
                chooses_dies: seed % 2 == 0,
                ..GoalKind::default()
            }),
        );
    }
}

#[test]
fn threads_do_not_change_the_result() {
    for mut job in (6_000..6_012).map(|seed| random_job(seed, 26)) {
        job.rules.search.epsilon = Some(if job.rules.max_plates.number() > 1 {
            0.6
        } else {
            0.05
        });
        let on = |threads| {
            let pool = rayon::ThreadPoolBuilder::new()
                .num_threads(threads)
                .build()
                .unwrap();
            pool.install(|| solve(&job, &objective_of(&job), &Unwatched))
        };
        assert_eq!(on(1), on(5));
    }
}

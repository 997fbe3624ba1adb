//! Tests each guarantee of GridPack, the approximation scheme, against brute force.
//! `docs/developers/gridpack.md` states the guarantees, with their corrections to the paper.

use crate::brute_force::{Grid, Orientations, optimum};
use crate::jobs::{Impatient, at_most, objective_of, random_job, solve, value_and_bound};
use dicegrid_model::check::boxes::{BoxKind, verify};
use dicegrid_model::{
    ErrorKind, GoalKind, GridFacts, Job, Method, Monitor, Nm, Objective, Size, Unwatched, Weight,
};
use dicegrid_solver::gridpack::pack_boxes;
use fastrand::Rng;
use std::collections::BTreeSet;
use std::sync::Mutex;

/// The values of ε that the jobs use in turn, from a tight one to a very loose one.
const EPSILONS: [f64; 4] = [0.1, 0.5, 3.0, 60.0];

/// Builds a random job of up to five dies that asks for GridPack.
fn gridpack_job(seed: u64) -> Job {
    let mut job = random_job(seed, 5);
    job.rules.search.method = Method::GridPack;
    job.rules.search.epsilon = Some(EPSILONS[seed as usize % 4]);
    job
}

/// Returns the job whose optimum a guarantee compares with. It has a smaller plate, or asks for
/// more weight, where the guarantee's statement says so.
fn reference(job: &Job, statement: &str, factor: f64) -> Job {
    let mut reference = job.clone();
    if statement.contains("on a plate whose sides are shorter") {
        reference.rules.plate = job.rules.plate.map(|plate| {
            Size::new(
                (plate.width as f64 / factor) as Nm,
                (plate.height as f64 / factor) as Nm,
            )
        });
    }
    if let Some(tau) = number_after(statement, "least for ") {
        reference.rules.min_weight = job
            .rules
            .min_weight
            .map(|weight| Weight((weight.0 as f64 * tau).ceil() as u128));
    }
    reference
}

/// Reads the number that follows these words in a guarantee's statement.
fn number_after(statement: &str, words: &str) -> Option<f64> {
    statement
        .split_once(words)?
        .1
        .split(' ')
        .next()?
        .parse()
        .ok()
}

/// Every bound is true and every claimed guarantee holds. The jobs must between them claim each of
/// the guarantees.
#[test]
fn every_guarantee_holds() {
    let mut sources = BTreeSet::new();
    for job in (0..1_500).map(gridpack_job) {
        let objective = objective_of(&job);
        let is_free = job.rules.plate.is_none();
        let best = optimum(&job, &objective);
        let packing = match solve(&job, &objective, &Unwatched) {
            Ok(packing) => packing,
            Err(error) => {
                assert!(
                    best.is_none() || (error.kind() != ErrorKind::Impossible && !is_free),
                    "{error}: {job:?}"
                );
                continue;
            }
        };
        let [found, bound] = value_and_bound(&packing, &objective);
        let best = best.unwrap();
        assert!(
            bound.0 <= best.0 && (found.0 > best.0 || at_most(bound.1, best.1)),
            "the bound {bound:?} is above {best:?}: {job:?}"
        );
        assert!(packing.guarantee.is_some() || !is_free, "{job:?}");
        let Some(guarantee) = packing.guarantee else {
            continue;
        };
        let factor = guarantee.factor;
        let reference = optimum(
            &reference(&job, &guarantee.statement, guarantee.factor),
            &objective,
        );
        let holds = reference.is_none_or(|reference| match guarantee.source.as_str() {
            "Corollary 3" => {
                found.0 as f64 <= (2.0 * (factor * reference.0 as f64).ceil() - 1.0).powi(2)
            }
            "Corollary 7" => found.1 <= reference.1,
            "Theorem 3" => at_most(
                found.1 * number_after(&guarantee.statement, "1/").unwrap(),
                reference.1,
            ),
            _ => at_most(found.1, factor * reference.1),
        });
        assert!(
            holds,
            "{guarantee:?} fails for {found:?} against {reference:?}: {job:?}"
        );
        sources.insert(guarantee.source);
    }
    let all = [
        "Corollary 3",
        "Corollary 4",
        "Corollary 5",
        "Corollary 6",
        "Corollary 7",
        "Theorem 1",
        "Theorem 2",
        "Theorem 3",
    ];
    assert_eq!(Vec::from_iter(sources), all);
}

/// A monitor that ends a run early and keeps its warnings.
struct Listener(Impatient, Mutex<Vec<String>>);

impl Monitor for Listener {
    fn warn(&self, warning: String) {
        self.1.lock().unwrap().push(warning);
    }

    fn wants_result(&self) -> bool {
        self.0.wants_result()
    }
}

/// An objective that counts the lines. No guarantee covers it.
struct Cuts(GoalKind);

impl Objective for Cuts {
    fn goal(&self) -> &GoalKind {
        &self.0
    }

    fn cost(&self, grid: &GridFacts) -> f64 {
        (grid.columns + grid.rows) as f64
    }
}

/// A run has either a guarantee or a warning, which tells a lack of time from an objective that is
/// not covered.
#[test]
fn a_run_without_a_guarantee_says_why() {
    let dies = (1..=12).map(|index| (index * 100_000, (index * 7 % 12 + 1) * 100_000, true));
    let mut job = crate::jobs::job_of(dies, Default::default());
    job.rules.search.method = Method::GridPack;
    let area = objective_of(&job);
    let mut warnings = |epsilon: f64, objective: &dyn Objective, patience: i64| {
        job.rules.search.epsilon = Some(epsilon);
        let listener = Listener(Impatient::after(patience), Mutex::default());
        let packing = solve(&job, objective, &listener).unwrap();
        let warnings = listener.1.into_inner().unwrap().join("\n");
        assert_eq!(packing.guarantee.is_some(), warnings.is_empty());
        warnings
    };
    assert_eq!(warnings(50.0, &area, i64::MAX), "");
    let cut_short = warnings(0.1, &area, 40);
    assert!(cut_short.contains("did not finish in time") && !cut_short.contains("cover"));
    let not_covered = warnings(50.0, &Cuts(GoalKind::default()), i64::MAX);
    assert!(not_covered.contains("does not cover") && !not_covered.contains("finish"));
}

/// Lists all permutations of a box's sides.
fn permutations(sides: &[Nm]) -> Vec<Vec<Nm>> {
    let starting_with = |first: usize| {
        let rest = [&sides[..first], &sides[first + 1..]].concat();
        permutations(&rest)
            .into_iter()
            .map(move |order| [vec![sides[first]], order].concat())
    };
    if sides.is_empty() {
        vec![Vec::new()]
    } else {
        (0..sides.len()).flat_map(starting_with).collect()
    }
}

/// Boxes in one, three and four dimensions are packed within 1 + ε of the least volume, with a true
/// bound.
#[test]
fn the_guarantee_holds_in_other_dimensions() {
    for seed in 0..200 {
        let mut rng = Rng::with_seed(seed);
        let dimensions = [3, 3, 3, 1, 4][seed as usize % 5];
        // Now and then a side is so short that the scaling of §1.1 raises it.
        let kind = |index| {
            let sides = (0..dimensions)
                .map(|_| {
                    if rng.u8(..9) == 0 {
                        1
                    } else {
                        rng.i64(1..30) * 1_000
                    }
                })
                .collect();
            BoxKind {
                name: format!("b{index}"),
                sides,
                count: 1,
                may_turn: [true, false, rng.bool()][seed as usize % 3],
            }
        };
        let kinds: Vec<_> = (0..if dimensions == 4 { 3 } else { 4 }).map(kind).collect();
        let orientations = |kind: &BoxKind| {
            let all = match kind.may_turn {
                true => permutations(&kind.sides),
                false => vec![kind.sides.clone()],
            };
            let windows = |sides: Vec<Nm>| sides.into_iter().map(|side| (side, Nm::MAX)).collect();
            all.into_iter().map(windows).collect()
        };
        let boxes: Vec<Orientations> = kinds.iter().map(orientations).collect();
        let mut least = f64::INFINITY;
        Grid::empty(dimensions).for_each_with(&boxes, &mut |grid| {
            let lengths = (0..dimensions).map(|axis| grid.length(axis) as f64 / 1e3);
            least = least.min(lengths.product());
        });

        let epsilon = EPSILONS[seed as usize % 4];
        let packing = pack_boxes(&kinds, epsilon, None, &Unwatched).unwrap();
        verify(&kinds, &packing).unwrap();
        assert!(packing.guarantee.is_some(), "{kinds:?} at {epsilon}");
        assert!(
            at_most(packing.bound, least)
                && at_most(least, packing.volume)
                && at_most(packing.volume, (1.0 + epsilon) * least),
            "{packing:?} against {least}"
        );
    }
}

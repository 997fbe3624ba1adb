//! Tests of the search for the fewest wafers, both with a plate that is stepped over the wafer and
//! with one grid for the whole wafer.
//!
//! The *load* is the greatest ratio of a die's order to its good chips per wafer. A packing's first
//! goal is the number of wafers, and its second the load.

mod brute_force;

use crate::jobs::{Impatient, job_of, objective_of, solve, with_objective};
use crate::reticle::kept;
use dicegrid_model::{
    Axis, ErrorKind, Job, Layout, MICROMETRE, MILLIMETRE, Margins, Mark, Monitor, Nm, Offset,
    Packing, Piece, Point, Rect, Result, Rules, Size, Street, Unwatched, Wafer,
};
use fastrand::Rng;
use rayon::prelude::*;

/// The number of seeds that are compared with brute force.
const TINY_JOBS: u64 = 60;

/// Fills in a job's defaults, solves it, and checks the packing.
fn pack(job: &Job, monitor: &dyn Monitor) -> Result<Packing> {
    let mut job = job.clone();
    job.fill_in_defaults();
    solve(&job, &objective_of(&job), monitor)
}

/// Returns a square mark on the wafer, which no die may overlap.
fn mark(at: Point, side: Nm) -> Mark {
    let layout = Layout {
        frame: Rect::at(Point::default(), Size::new(side, side)),
        ..Layout::new("", None)
    };
    Mark { layout, at }
}

/// Builds a job that is small enough for brute force. It has up to three dies, and any mixture of
/// the rules that bear on the load.
fn tiny_job(seed: u64, stepping: bool) -> Job {
    let mut rng = Rng::with_seed(seed);
    let street = 2 * rng.i64(0..2);
    let edge = rng.i64(0..2);
    // No corner lies exactly on the rim of an odd diameter, where the search takes a die as lost.
    let usable = 1 + 2 * if stepping {
        rng.i64(7..13)
    } else {
        rng.i64(6..9)
    };
    let flat = 8 * rng.i64(0..2);
    let wafer = Wafer {
        diameter: usable + 2 * edge,
        edge,
        flat,
        notch: if flat == 0 { rng.i64(0..3) } else { 0 },
        ..Wafer::new(0)
    };
    let at = Point::new(rng.i64(-4..4), rng.i64(-4..4));
    let rules = Rules {
        street: Street::even(street),
        snap: 1,
        fewest_wafers: true,
        stepping,
        plate: stepping.then(|| Size::new(rng.i64(7..=11), rng.i64(7..=11))),
        wafer: Some(wafer),
        marks: Vec::from_iter((rng.u8(..4) == 0).then(|| mark(at, 1))),
        ..Rules::default()
    };
    let kinds = 1 + seed % 3;
    let mut side = || rng.i64(4..=7) - street;
    let sizes: Vec<_> = (0..kinds).map(|kind| (side(), side(), kind != 1)).collect();
    let mut job = job_of(sizes, rules);
    for (index, die) in job.dies.iter_mut().enumerate() {
        die.order = (index == 0 || rng.u8(..6) > 0).then(|| rng.u64(1..40));
        die.count = if rng.u8(..6) == 0 { 2 } else { 1 };
        die.max_count = (rng.u8(..6) == 0).then(|| die.count + rng.u64(..2));
    }
    job
}

/// Asserts that bounds and errors agree with the true `least` load, however early the search is
/// stopped. Returns the load of the last run that found a packing, or infinity.
fn bounded_load(job: &Job, least: f64, most_patience: i64) -> f64 {
    let mut last = f64::INFINITY;
    for patience in [0, 30, 3_000, most_patience] {
        match pack(job, &Impatient::after(patience)) {
            Ok(Packing { goals, .. }) => {
                assert!(goals[0].bound <= least.ceil(), "{goals:?} {least} {job:?}");
                assert!(goals[1].bound <= least, "{goals:?} {least} {job:?}");
                assert!(goals[1].value >= least, "{goals:?} {least} {job:?}");
                last = goals[1].value;
            }
            Err(error) if error.kind() == ErrorKind::Impossible => {
                assert_eq!(least, f64::INFINITY, "{error} {job:?}");
            }
            Err(error) => assert_eq!(error.kind(), ErrorKind::NotFound, "{job:?}"),
        }
    }
    last
}

#[test]
fn stepped_plates_agree_with_brute_force() {
    let has_packing = |&seed: &u64| {
        let mut job = tiny_job(seed, true);
        let least = brute_force::least_load(&job);
        let mut load = bounded_load(&job, least, i64::MAX);
        // The search for sizes does not know where a mark lies, so some seeds miss the best plate.
        while load > least && !job.rules.marks.is_empty() && job.rules.search.seed < 4 {
            job.rules.search.seed += 1;
            load = bounded_load(&job, least, i64::MAX);
        }
        assert_eq!(load, least, "{job:?}");
        least.is_finite()
    };
    assert!((0..TINY_JOBS).into_par_iter().filter(has_packing).count() > 20);
}

/// The bounds hold on every shape of piece, and the search finds the least load on nearly all.
#[test]
fn pieces_agree_with_brute_force() {
    let finds_the_least = |seed: u64| {
        let mut job = tiny_job(seed, seed.is_multiple_of(2));
        let mut rng = Rng::with_seed(seed);
        let wafer = job.rules.wafer.take().unwrap();
        let side = |rng: &mut Rng| rng.i64(9..15) + 2 * wafer.edge;
        let (piece, growth) = match seed / 6 % 3 {
            0 => (
                Piece::Rectangle(Size::new(side(&mut rng), side(&mut rng))),
                0,
            ),
            1 => (Piece::Half, 2 + 2 * wafer.edge),
            _ => (Piece::Quarter, 10 + 4 * wafer.edge),
        };
        let diameter = wafer.diameter + growth;
        job.rules.wafer = Some(Wafer { diameter, ..wafer }.with_piece(Some(piece)));
        job.rules.marks.clear();
        let least = brute_force::least_load(&job);
        let load = bounded_load(&job, least, i64::MAX);
        least.is_finite().then_some(load == least)
    };
    let outcomes: Vec<bool> = (0..TINY_JOBS)
        .into_par_iter()
        .filter_map(finds_the_least)
        .collect();
    let found = outcomes.iter().filter(|&&is_least| is_least).count();
    assert!(
        outcomes.len() > 30 && 10 * found >= 9 * outcomes.len(),
        "{outcomes:?}"
    );
}

#[test]
fn one_grid_agrees_with_brute_force() {
    let has_packing = |&seed: &u64| {
        let job = tiny_job(seed, false);
        let least = brute_force::least_load(&job);
        let load = bounded_load(&job, least, i64::MAX);
        // The search widens no line to get round a mark, and lets no die touch the flat's margin.
        if job.rules.marks.is_empty() && job.rules.wafer.as_ref().unwrap().flat == 0 {
            assert_eq!(load, least, "{job:?}");
        }
        least.is_finite()
    };
    assert!((0..TINY_JOBS).into_par_iter().filter(has_packing).count() > 20);
}

/// Under a foundry's rules the bounds are true in all jobs, and the load is the least in most. It
/// need not be in all, since the search tries only lines of the dies' own sizes, and these rules
/// can reward others.
#[test]
fn a_foundrys_rules_agree_with_brute_force() {
    fn wafer(job: &mut Job) -> &mut Wafer {
        job.rules.wafer.as_mut().unwrap()
    }
    let stepped: [fn(&mut Job); 8] = [
        |job| job.rules.frame.margins = Margins([1, 0, 0, 1]),
        |job| job.rules.lens = Some(13),
        |job| job.rules.street = Street::new(0, job.rules.street.between_rows),
        |job| job.rules.max_oversize = Some(1),
        |job| wafer(job).pitch = Some(Size::new(11, 10)),
        |job| wafer(job).offset = Some(Offset::At(Point::new(-3, 1))),
        |job| wafer(job).offset = Some(Offset::Centred),
        |job| wafer(job).keep_out = vec![Rect::of_sides([2, -20, 5, -1])],
    ];
    let for_one_grid = [stepped[2], stepped[7]];
    for (stepping, changes) in [(true, &stepped[..]), (false, &for_one_grid)] {
        for (index, change) in changes.iter().enumerate() {
            let outcome = |seed| {
                let mut job = tiny_job(seed, stepping);
                job.dies.truncate(2);
                change(&mut job);
                let least = brute_force::least_load(&job);
                (least, bounded_load(&job, least, 10_000))
            };
            let mut loads: Vec<(f64, f64)> = (0..12).into_par_iter().map(outcome).collect();
            loads.retain(|(least, _)| least.is_finite());
            let best = loads.iter().filter(|(least, load)| least == load).count();
            assert!(2 * best > loads.len(), "change {index}: {loads:?}");
        }
    }
}

/// A die that is added to a kept plate gets several copies, and the earlier dies stay where they
/// are.
#[test]
fn a_late_order_moves_no_die() {
    let mut job = small_job(3, true);
    let late = job.dies.pop().unwrap();
    job.rules.plate = Some(Size::new(22 * MILLIMETRE, 22 * MILLIMETRE));
    let earlier = pack(&job, &Impatient::after(20_000)).unwrap();
    job.rules.keep = kept(&job, &earlier);
    job.rules.plate = Some(Size::new(33 * MILLIMETRE, 33 * MILLIMETRE));
    job.dies.push(late);
    let packing = pack(&job, &Impatient::after(20_000)).unwrap();
    assert!(
        earlier
            .placements()
            .all(|die| packing.placements().any(|now| now == die))
    );
    assert!(packing.copies(&job)[2] > 1, "{packing:?}");
}

/// Builds a job of dies of a few millimetres, with random orders, on a 3 inch wafer.
fn small_job(kinds: u64, stepping: bool) -> Job {
    let mut rng = Rng::with_seed(kinds);
    let rules = Rules {
        fewest_wafers: true,
        stepping,
        wafer: Some(Wafer::new(76_200 * MICROMETRE)),
        ..Rules::default()
    };
    let mut side = || 500 * MICROMETRE * rng.i64(8..20);
    let sizes: Vec<_> = (0..kinds).map(|_| (side(), side(), true)).collect();
    let mut job = job_of(sizes, rules);
    for die in &mut job.dies {
        die.order = Some(rng.u64(5..100));
    }
    job
}

#[test]
fn threads_change_nothing() {
    for stepping in [true, false] {
        let job = small_job(2, stepping);
        let [one, three] = [1, 3].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads);
            pool.build()
                .unwrap()
                .install(|| pack(&job, &Unwatched).unwrap())
        });
        assert_eq!(one, three);
    }
}

/// A valid packing is found under each of these rules. The checker, which `pack` calls, verifies
/// that it obeys them.
#[test]
fn other_rules_hold_too() {
    let changes: [fn(&mut Job); 13] = [
        |job| job.rules.max_oversize = Some(MILLIMETRE),
        |job| job.rules.street = Street::new(63_001, 250_000),
        |job| {
            job.rules.wafer.as_mut().unwrap().keep_out =
                vec![Rect::of_sides([0, 0, 9 * MILLIMETRE, MILLIMETRE])]
        },
        |job| job.rules.fill = true,
        |job| job.rules.marks = vec![mark(Point::new(-9 * MILLIMETRE, 0), 2 * MILLIMETRE)],
        |job| job.rules = with_objective(job.rules.clone(), "aspect", &[("max_ratio", "1")]),
        |job| job.rules = with_objective(job.rules.clone(), "weighted", &[]),
        |job| job.rules.plate = Some(Size::new(40 * MILLIMETRE, 21 * MILLIMETRE)),
        |job| job.rules.saw.min_index = 7 * MILLIMETRE,
        |job| job.rules.snap = 70 * MICROMETRE,
        |job| job.rules.saw.resolution = Some(70 * MICROMETRE),
        |job| job.dies[0].max_count = Some(1),
        |job| job.dies[1].order = None,
    ];
    for stepping in [true, false] {
        for change in changes {
            let mut job = small_job(4, stepping);
            change(&mut job);
            // A busy machine may find nothing within the short time.
            let is_packed = [0.1, 5.0].into_iter().any(|seconds| {
                job.rules.search.time_limit = Some(seconds);
                pack(&job, &Unwatched).is_ok()
            });
            assert!(is_packed, "{job:?}");
        }
    }
}

#[test]
fn only_complete_shots_count_if_the_job_says_so() {
    let mut job = small_job(3, true);
    job.rules.wafer.as_mut().unwrap().complete_shots = true;
    let packing = pack(&job, &Impatient::after(20_000)).unwrap();
    let map = packing.plates[0].shot_map.as_ref().unwrap();
    assert!(map.shots.iter().all(|shot| shot.complete));
}

/// No shot is exposed that has fewer good dies than `min_dies_per_shot`.
#[test]
fn emptier_shots_are_not_exposed() {
    let mut job = small_job(3, true);
    job.rules.wafer.as_mut().unwrap().min_dies_per_shot = 5;
    let plate = pack(&job, &Impatient::after(20_000))
        .unwrap()
        .plates
        .remove(0);
    let map = plate.shot_map.as_ref().unwrap();
    let good_in = |shot| {
        plate
            .dies
            .iter()
            .filter(|die| map.is_good(shot, die))
            .count()
    };
    assert!(map.shots.iter().all(|shot| good_in(shot) >= 5));
}

#[test]
fn one_grid_keeps_within_the_slots_that_are_given() {
    let mut job = small_job(6, false);
    job.rules.saw.slots = 2;
    job.rules.saw.slots_are_given = true;
    let packing = pack(&job, &Impatient::after(20_000)).unwrap();
    for axis in Axis::BOTH {
        let mut lines = packing.plates[0].lines(axis).to_vec();
        lines.dedup();
        assert!(lines.len() <= 2, "{lines:?}");
    }
}

/// A single die is repeated to fill the field, and gives as many chips as it does when stepped
/// alone.
#[test]
fn one_die_fills_the_field_for_fewer_shots() {
    let rules = Rules {
        street: Street::even(200 * MICROMETRE),
        wafer: Some(Wafer::new(300 * MILLIMETRE)),
        ..Rules::default()
    };
    let mut job = job_of([(8 * MILLIMETRE, 10 * MILLIMETRE, false)], rules);
    let alone = pack(&job, &Unwatched).unwrap().plates.remove(0);
    job.rules.fewest_wafers = true;
    let repeated = pack(&job, &Unwatched).unwrap().plates.remove(0);
    assert_eq!(
        [repeated.lines(Axis::X).len(), repeated.lines(Axis::Y).len()],
        [3, 3]
    );
    assert_eq!(
        repeated.shot_map.unwrap().good,
        alone.shot_map.unwrap().good
    );
}

/// The very first grid is within twice the bound. Wide dies are also high here, so lines at the
/// unshifted quantiles have too few large cells.
#[test]
fn the_first_grid_for_many_kinds_is_a_sensible_one() {
    let mut rng = Rng::with_seed(3);
    let sides = (0..1_000).map(|_| rng.i64(300..1_500) * MICROMETRE);
    let rules = Rules {
        stepping: false,
        wafer: Some(Wafer::new(200 * MILLIMETRE)),
        ..Rules::default()
    };
    let mut job = job_of(sides.map(|side| (side, side, false)), rules);
    job.dies.iter_mut().for_each(|die| die.order = Some(1_000));
    let load = &pack(&job, &Impatient::after(0)).unwrap().goals[1];
    assert!(load.value < 2.0 * load.bound, "{load:?}");
}

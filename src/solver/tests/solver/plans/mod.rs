//! Tests of dicing plans: against every possible set of cuts, against one grid, and against their bounds.

mod brute_force;

use crate::jobs::{UNIT, job_of, objective_of, solve};
use dicegrid_model::{
    Axis, Dicing, Die, ErrorKind, Job, MILLIMETRE, Offset, Packing, Piece, Place, Point, Rect,
    Result, Rules, Size, Street, Unwatched, Wafer,
};
use fastrand::Rng;
use rayon::prelude::*;

const STREET: i64 = UNIT / 5;

fn pack(job: &Job) -> Result<Packing> {
    solve(job, &objective_of(job), &Unwatched)
}

/// Returns the wafers, their bound and the plans.
fn figures(packing: &Packing) -> [u64; 3] {
    let goals = &packing.goals;
    [goals[0].value, goals[0].bound, goals[1].value].map(|it| it as u64)
}

/// Builds a reticle of 5 × 5 units with up to five copies of three dies. It is exposed at most twice in
/// each direction, on a piece that cuts some shots short.
fn tiny_reticle(seed: u64) -> Job {
    let mut rng = Rng::with_seed(seed);
    let mut dies: Vec<Die> = Vec::new();
    let mut cells: Vec<Rect> = Vec::new();
    while cells.len() < 3 + seed as usize % 3 {
        let index = cells.len() % 3;
        let new = Size::new(
            rng.i64(1..=3) * UNIT - STREET,
            rng.i64(1..=3) * UNIT - STREET,
        );
        let size = dies.get(index).map_or(new, |die| die.size);
        let corner = Point::new(rng.i64(0..5) * UNIT, rng.i64(0..5) * UNIT);
        let cell = Rect::at(corner, size + Size::new(STREET, STREET));
        if cell.max.x.max(cell.max.y) > 5 * UNIT || cells.iter().any(|it| it.overlaps(cell)) {
            // Start again now and then, since the copies so far may leave no room.
            if rng.u8(..50) == 0 {
                (dies, cells) = Default::default();
            }
            continue;
        }
        if index == dies.len() {
            dies.push(Die::new(format!("d{index}"), size));
            dies[index].order = Some(rng.u64(1..=7));
        }
        dies[index].at.push(Place {
            point: corner + Point::new(STREET / 2, STREET / 2),
            ..Place::default()
        });
        cells.push(cell);
    }
    let piece = Size::new(2 * rng.i64(3..=5) * UNIT, 2 * rng.i64(3..=5) * UNIT);
    let wafer = Wafer {
        edge: 0,
        pitch: Some(Size::new(5 * UNIT, 5 * UNIT)),
        offset: Some(Offset::At(Point::new(-piece.width / 2, -piece.height / 2))),
        ..Wafer::new(0).with_piece(Some(Piece::Rectangle(piece)))
    };
    let rules = Rules {
        dicing: Dicing::Plans,
        street: Street::even(STREET),
        wafer: Some(wafer),
        ..Rules::default()
    };
    let mut job = Job { dies, rules };
    job.fill_in_defaults();
    job
}

/// Solves tiny reticles under a rule, checks each bound, and returns the fraction that is optimal.
fn optimal_among(seeds: std::ops::Range<u64>, rule: impl Fn(&mut Rules, u64) + Sync) -> f64 {
    let is_optimal = |seed| {
        let mut job = tiny_reticle(seed);
        let exposed = pack(&job).unwrap().plates.remove(0);
        rule(&mut job.rules, seed);
        match (pack(&job), brute_force::fewest(&job, &exposed)) {
            (Ok(packing), Some(best)) => {
                let [wafers, bound, plans] = figures(&packing);
                assert!(bound <= best.0, "{bound} against {best:?}\n{job:?}");
                (wafers, plans) <= best
            }
            (Err(error), Some(_)) => {
                assert_eq!(error.kind(), ErrorKind::NotFound, "{error}\n{job:?}");
                false
            }
            // A cut beyond the outermost dies may make a plan possible, and brute force has none.
            (Ok(_), None) | (Err(_), None) => true,
        }
    };
    let optimal = seeds
        .clone()
        .into_par_iter()
        .filter(|&seed| is_optimal(seed));
    optimal.count() as f64 / seeds.count() as f64
}

#[test]
fn exact_chips_take_the_fewest_wafers_and_plans() {
    assert_eq!(optimal_among(0..60, |_, _| {}), 1.0);
}

#[test]
fn the_limits_of_chip_and_saw_keep_the_bounds_true_and_cost_little() {
    let oversize =
        |rules: &mut Rules, seed: u64| rules.max_oversize = Some(UNIT * (1 + seed as i64 % 2));
    assert!(optimal_among(100..130, oversize) >= 0.9);
    let min_index = |rules: &mut Rules, seed| {
        oversize(rules, seed);
        rules.saw.min_index = 2 * UNIT;
    };
    // These dies are so small that their pieces would often have to reach into the next shot, which the
    // search does not try.
    assert!(optimal_among(200..230, min_index) >= 0.5);
    let slots = |rules: &mut Rules, seed: u64| {
        (rules.saw.slots, rules.saw.slots_are_given) = (2 + seed as u32 % 3, true);
    };
    assert!(optimal_among(300..330, slots) >= 0.7);
}

#[test]
fn the_bound_for_a_free_offset_holds_at_every_offset() {
    (0..8).into_par_iter().for_each(|seed| {
        let mut job = tiny_reticle(seed);
        job.dies
            .iter_mut()
            .for_each(|die| die.order = die.order.map(|it| 30 * it));
        let wafer = Wafer {
            edge: UNIT,
            ..Wafer::new(17 * UNIT)
        };
        job.rules.wafer = Some(wafer.clone());
        let [_, bound, _] = figures(&pack(&job).unwrap());
        assert!(bound > 2);
        for (x, y) in [(0, 0), (1, 2), (2, 4), (3, 1), (4, 3)] {
            let offset = Some(Offset::At(Point::new(x * UNIT, y * UNIT)));
            job.rules.wafer = Some(Wafer {
                offset,
                ..wafer.clone()
            });
            assert!(bound <= figures(&pack(&job).unwrap())[0], "{job:?}");
        }
    });
}

/// Builds a job of a few dies with orders and without places, for a small wafer.
fn few_dies(seed: u64) -> Job {
    let mut rng = Rng::with_seed(seed);
    let mut side = || rng.i64(2..=4) * MILLIMETRE;
    let dies = Vec::from_iter((0..2 + seed % 3).map(|_| (side(), side(), seed.is_multiple_of(2))));
    let rules = Rules {
        dicing: Dicing::Plans,
        wafer: Some(Wafer::new(30 * MILLIMETRE)),
        plate: Some(Size::new(12 * MILLIMETRE, 12 * MILLIMETRE)),
        max_oversize: Some(rng.i64(0..=2) * MILLIMETRE),
        fewest_wafers: seed % 4 == 1,
        ..Rules::default()
    };
    let mut job = job_of(dies, rules);
    job.dies
        .iter_mut()
        .for_each(|die| die.order = Some(rng.u64(5..60)));
    job.fill_in_defaults();
    job
}

#[test]
fn a_chosen_floorplan_is_never_worse_than_one_grid() {
    for seed in 0..6 {
        let mut job = few_dies(seed);
        let [wafers, bound, _] = figures(&pack(&job).unwrap());
        job.rules.dicing = Dicing::Grid;
        let of_grid = pack(&job).map_or(u64::MAX, |grid| grid.wafers_needed());
        assert!(
            bound <= wafers && wafers <= of_grid,
            "{wafers} against {of_grid}\n{job:?}"
        );
    }
}

#[test]
fn the_threads_do_not_change_the_plans() {
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads);
        pool.build()
            .unwrap()
            .install(|| pack(&few_dies(2)).unwrap())
    };
    assert_eq!(on(1), on(3));
}

#[test]
fn all_shots_are_cut_alike_where_that_costs_no_wafer() {
    // The two dies conflict in x, and each needs nearly a whole wafer.
    let mut job = job_of(
        [(3, 2, false), (2, 2, false)].map(|(w, h, t)| (w * MILLIMETRE, h * MILLIMETRE, t)),
        few_dies(0).rules,
    );
    for (die, y) in job.dies.iter_mut().zip([0, 2_080_000]) {
        die.at = vec![Place {
            point: Point::new(0, y),
            ..Place::default()
        }];
        die.order = Some(450);
    }
    job.rules.max_oversize = None;
    job.rules.wafer = Some(Wafer::new(100 * MILLIMETRE));
    let packing = pack(&job).unwrap();
    assert_eq!(figures(&packing)[..2], [2, 2]);
    for plan in &packing.plates[0].plans {
        assert!(
            Axis::BOTH.into_iter().all(|axis| plan.slots(axis) <= 4),
            "{plan:?}"
        );
    }
}

//! Tests of dies that join a kept plate, and of the room that is offered for them.

use crate::jobs::{objective_of, solve};
use crate::kept_rules::random_wafer_job;
use crate::reticle::kept;
use dicegrid_model::{Dicing, Die, Job, Packing, Size, Unwatched};
use rayon::prelude::*;

fn pack(job: &Job) -> dicegrid_model::Result<Packing> {
    solve(job, &objective_of(job), &Unwatched)
}

/// Each die that the result offers room for is really packed, on no more wafers and plates. The
/// checker sees to it that no copy moves which must stay.
#[test]
fn the_room_that_is_offered_can_be_sold() {
    let sold = |seed: u64| {
        let mut job = random_wafer_job(seed);
        job.rules.dicing = match seed % 5 {
            3 => Dicing::Blocks,
            4 => Dicing::Free,
            _ => Dicing::Grid,
        };
        // Those two would take all their counted work. What is offered must hold however far they get.
        job.rules.search.time_limit = (job.rules.dicing != Dicing::Grid).then_some(0.05);
        let announced = pack(&job)
            .ok()
            .filter(|_| job.rules.stepping && !job.rules.has_quota())?;
        job.rules.keep = kept(&job, &announced);
        for room in &announced.room {
            let mut job = job.clone();
            job.dies.push(Die {
                may_turn: false,
                ..Die::new("late", room.outline.size())
            });
            let packing =
                pack(&job).unwrap_or_else(|error| panic!("seed {seed}, {room:?}: {error}"));
            assert!(
                packing.wafers_needed() <= announced.wafers_needed(),
                "seed {seed}, {room:?}"
            );
        }
        Some(announced.room.len())
    };
    let seeds = std::env::var("DICEGRID_SEEDS").map_or(1, |times| times.parse().unwrap());
    let rooms: usize = (0..60 * seeds).into_par_iter().filter_map(sold).sum();
    assert!(rooms >= 20, "only {rooms} places were tried");
}

/// A late die with an order joins under `same_chip`, where it may take only cells of one size. The
/// run may find no room, but it must not fail otherwise, and the checker must accept what it gives.
#[test]
fn a_late_die_takes_cells_that_give_it_one_chip() {
    let joins = |seed: u64| {
        let mut job = random_wafer_job(4 * seed + 2);
        job.rules.same_chip = true;
        let announced = pack(&job).ok()?;
        job.rules.keep = kept(&job, &announced);
        job.dies.push(Die {
            order: Some(5 + 9 * seed),
            ..Die::new("late", Size::new(1_200_000, 900_000))
        });
        let outcome =
            pack(&job).inspect_err(|error| assert!(error.kind().means_no_packing(), "{error}"));
        outcome.ok()
    };
    assert!((0..12).into_par_iter().filter_map(joins).count() >= 6);
}

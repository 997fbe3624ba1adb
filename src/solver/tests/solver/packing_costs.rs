//! Objectives that see whole packings, under the other keys of a job and in every way of dicing.

use crate::jobs::{UNIT, at_most, job_of, objective_of, random_job, solve};
use dicegrid_host::Instance;
use dicegrid_model::{
    Dicing, Ending, ErrorKind, GoalKind, GridFacts, Job, KeptPlate, MILLIMETRE, Objective, Packing,
    PackingGoal, Priority, Rules, Size, Street, Unwatched, Verdict, Wafer,
};
use fastrand::Rng;

/// A standard objective with a packing cost added.
struct WithPackingCost {
    plates: Instance,
    goal: PackingGoal,
    verdict: fn(&Packing) -> Verdict,
}

impl WithPackingCost {
    fn new(job: &Job, priority: Priority, verdict: fn(&Packing) -> Verdict) -> Self {
        let goal = PackingGoal {
            priority,
            ignores_wafers: true,
            ..PackingGoal::default()
        };
        let plates = objective_of(job);
        Self {
            plates,
            goal,
            verdict,
        }
    }
}

impl Objective for WithPackingCost {
    fn goal(&self) -> &GoalKind {
        self.plates.goal()
    }

    fn cost(&self, grid: &GridFacts) -> f64 {
        self.plates.cost(grid)
    }

    fn pad(&self, size: Size) -> Size {
        self.plates.pad(size)
    }

    fn packing_goal(&self) -> Option<&PackingGoal> {
        Some(&self.goal)
    }

    fn packing_cost(&self, job: &Job, packing: &Packing) -> Verdict {
        let may_leave_out = job.rules.has_quota() || self.goal().chooses_dies;
        assert!(may_leave_out || packing.unplaced(job).is_empty());
        (self.verdict)(packing)
    }
}

/// Adds up how far the copies of the first die lie from their plates' centres, in nm along both axes.
fn off_centre(packing: &Packing) -> f64 {
    let mut sum = 0;
    for plate in &packing.plates {
        for copy in plate.dies.iter().filter(|copy| copy.die == 0) {
            let offset = copy.outline.centre() - plate.outline().centre();
            sum += offset.x.abs() + offset.y.abs();
        }
    }
    sum as f64
}

fn near_centre(packing: &Packing) -> Verdict {
    Verdict::Cost(off_centre(packing))
}

/// Allows a packing only if its first two dies lie at least 3 mm apart in x, and gives no hint how far off it is.
fn far_apart(packing: &Packing) -> Verdict {
    let x_of = |die| {
        packing
            .placements()
            .find(|copy| copy.die == die)
            .map_or(0, |it| it.outline.min.x)
    };
    match (x_of(0) - x_of(1)).abs() >= 3 * MILLIMETRE {
        true => Verdict::Cost(0.0),
        false => Verdict::RuledOut { violation: 1.0 },
    }
}

/// Builds a random job with a short time limit, and with any of the keys that bind a rearrangement.
fn job_with_many_keys(seed: u64) -> Job {
    let mut rng = Rng::with_seed(seed);
    let mut job = random_job(seed, 7);
    job.rules.dicing = Dicing::ALL[seed as usize % 4];
    job.rules.search.time_limit = Some(0.06);
    job.rules.fill = rng.u8(..4) == 0;
    job.rules.same_chip = rng.u8(..4) == 0;
    job.rules.max_oversize = (rng.u8(..4) == 0).then_some(5 * UNIT);
    job.rules.saw.min_index = [0, 0, 2 * UNIT][rng.usize(..3)];
    if rng.bool() || job.rules.has_plans() {
        job.rules.wafer = Some(Wafer::new(40 * MILLIMETRE));
        job.rules.fewest_wafers = rng.bool();
        job.rules.stepping = rng.u8(..5) > 0;
        job.dies[0].order = Some(rng.u64(1..3_000));
    }
    job
}

#[test]
fn any_job_gets_a_valid_packing_with_true_bounds() {
    let (mut solved, mut improved) = (0, 0);
    for seed in 0..120 {
        let mut job = job_with_many_keys(seed);
        if job.clone().map_sizes(Some).validate().is_err() {
            continue;
        }
        job.fill_in_defaults();
        let Ok(plain) = solve(&job, &objective_of(&job), &Unwatched) else {
            continue;
        };
        let priority = [Priority::AfterMainGoal, Priority::BeforeMainGoal][seed as usize / 4 % 2];
        let objective = WithPackingCost::new(&job, priority, near_centre);
        // A busy machine may find nothing in so short a time.
        let packing = solve(&job, &objective, &Unwatched).or_else(|_| {
            job.rules.search.time_limit = Some(5.0);
            solve(&job, &objective, &Unwatched)
        });
        let packing = packing.unwrap_or_else(|error| panic!("{seed}: {error}"));
        for (goal, of_plain) in packing.standard_goals().into_iter().zip(&plain.goals) {
            let has_more_plates = packing.plates.len() != plain.plates.len();
            let is_cost = !job.rules.has_wafers_as_goal() && goal.name != "plates";
            let shown = |value| {
                if is_cost {
                    objective.goal().shown(value)
                } else {
                    value
                }
            };
            assert!(
                has_more_plates || at_most(shown(of_plain.bound), shown(goal.value)),
                "{seed}"
            );
        }
        let of_packing = packing
            .goals
            .iter()
            .find(|goal| goal.is_packing_cost)
            .unwrap();
        assert!(!of_packing.has_bound() && !packing.is_optimal());
        solved += 1;
        improved += u32::from(of_packing.value < off_centre(&plain));
    }
    assert!(
        solved > 55 && improved > 15,
        "{solved} solved, {improved} improved"
    );
}

/// Nine equal dies without streets, in a field that holds three by three or a little more.
fn nine_squares(dicing: Dicing) -> Job {
    let rules = Rules {
        dicing,
        street: Street::even(0),
        plate: Some(Size::new(39 * UNIT, 39 * UNIT)),
        wafer: Some(Wafer::new(30 * MILLIMETRE)).filter(|_| dicing == Dicing::Plans),
        ..Rules::default()
    };
    let mut job = job_of([(10 * UNIT, 10 * UNIT, false); 9], rules);
    job.rules.search.time_limit = Some(0.5);
    job.fill_in_defaults();
    job
}

#[test]
fn a_die_goes_to_the_centre_at_no_cost_in_every_way_of_dicing() {
    for dicing in Dicing::ALL {
        let job = nine_squares(dicing);
        let objective = WithPackingCost::new(&job, Priority::AfterMainGoal, near_centre);
        let packing = solve(&job, &objective, &Unwatched).unwrap();
        assert!(
            packing.goals[0].is_proven() && packing.goals[1].is_packing_cost,
            "{dicing:?}"
        );
        assert_eq!(packing.goals[1].value, 0.0, "{dicing:?}");
    }
}

/// A large die and a small one in a row. The small one can lie in the centre only if the plate grows.
fn large_and_small(dicing: Dicing) -> Job {
    let rules = Rules {
        dicing,
        street: Street::even(0),
        ..Rules::default()
    };
    job_of(
        [(UNIT, 10 * UNIT, false), (10 * UNIT, 10 * UNIT, false)],
        rules,
    )
}

#[test]
fn area_is_given_up_only_for_a_cost_that_comes_first() {
    for dicing in [Dicing::Grid, Dicing::Blocks, Dicing::Free] {
        let job = large_and_small(dicing);
        let packed = |priority| {
            solve(
                &job,
                &WithPackingCost::new(&job, priority, near_centre),
                &Unwatched,
            )
            .unwrap()
        };
        let [after, before] = [Priority::AfterMainGoal, Priority::BeforeMainGoal].map(packed);
        assert_eq!(after.plates[0].size, Size::new(11 * UNIT, 10 * UNIT));
        assert_eq!(off_centre(&after), 5.0 * UNIT as f64);
        assert!(before.goals[0].is_packing_cost && !before.goals[1].is_proven());
        assert!(off_centre(&before) < 0.1 * UNIT as f64, "{dicing:?}");
        assert_eq!(before.ended_by, Some(Ending::Work));
    }
}

#[test]
fn a_rule_without_a_measure_is_kept_and_an_impossible_one_is_not_called_proven() {
    for dicing in [Dicing::Grid, Dicing::Blocks, Dicing::Free] {
        let mut job = large_and_small(dicing);
        let objective = WithPackingCost::new(&job, Priority::None, far_apart);
        let packing = solve(&job, &objective, &Unwatched).unwrap();
        let least_area = (31 * UNIT * 10 * UNIT) as f64;
        assert!(
            (1.0..1.01).contains(&(packing.plates[0].size.area() as f64 / least_area)),
            "{dicing:?}"
        );
        job.rules.plate = Some(Size::new(20 * UNIT, 20 * UNIT));
        assert_eq!(
            solve(&job, &objective, &Unwatched).unwrap_err().kind(),
            ErrorKind::NotFound
        );
    }
}

#[test]
fn a_plate_without_a_limit_does_not_grow_for_ever() {
    let job = large_and_small(Dicing::Free);
    let objective = WithPackingCost::new(&job, Priority::BeforeMainGoal, |it| {
        Verdict::Cost(-off_centre(it))
    });
    let size = solve(&job, &objective, &Unwatched).unwrap().plates[0].size;
    assert!(
        size.width > 500 * MILLIMETRE
            && size.fits_in(Size::new(1_000 * MILLIMETRE, 1_000 * MILLIMETRE))
    );
}

#[test]
fn a_rule_against_turned_dies_costs_no_more_than_forbidding_them() {
    let sizes =
        [(7, 3), (3, 7), (9, 2), (2, 6)].map(|(width, height)| (width * UNIT, height * UNIT, true));
    let mut job = job_of(sizes, Rules::default());
    job.rules.same_chip = true;
    job.dies.iter_mut().for_each(|die| die.count = 2);
    let unturned = |packing: &Packing| match packing.placements().filter(|copy| copy.turned).count()
    {
        0 => Verdict::Cost(0.0),
        turned => Verdict::RuledOut {
            violation: turned as f64,
        },
    };
    let ruled = solve(
        &job,
        &WithPackingCost::new(&job, Priority::None, unturned),
        &Unwatched,
    )
    .unwrap();
    job.dies.iter_mut().for_each(|die| die.may_turn = false);
    assert_eq!(
        ruled.goals[0].value,
        solve(&job, &objective_of(&job), &Unwatched).unwrap().goals[0].value
    );
}

#[test]
fn a_cost_is_proven_only_at_the_bound_that_it_promises() {
    let job = large_and_small(Dicing::Grid);
    let area = |packing: &Packing| Verdict::Cost(packing.plates[0].size.area() as f64 / 1e6);
    let mut objective = WithPackingCost::new(&job, Priority::BeforeMainGoal, area);
    assert!(!solve(&job, &objective, &Unwatched).unwrap().goals[0].is_proven());
    objective.goal.is_bounded_by_plates = true;
    assert_eq!(
        solve(&job, &objective, &Unwatched).unwrap().ended_by,
        Some(Ending::Proof)
    );
}

#[test]
fn kept_dies_stay_while_a_late_one_moves() {
    for dicing in [Dicing::Grid, Dicing::Blocks, Dicing::Free] {
        let mut job = large_and_small(dicing);
        let late = job.dies.remove(0);
        let earlier = solve(&job, &objective_of(&job), &Unwatched).unwrap();
        job.rules.keep = vec![KeptPlate::of(&job, &earlier.plates[0])];
        job.dies.insert(0, late);
        let packing = solve(
            &job,
            &WithPackingCost::new(&job, Priority::None, far_apart),
            &Unwatched,
        )
        .unwrap();
        let kept = packing.placements().find(|copy| copy.die == 1).unwrap();
        assert_eq!(kept.outline, earlier.plates[0].dies[0].outline);
    }
}

#[test]
fn the_result_does_not_depend_on_the_threads() {
    let sizes =
        [(7, 3), (4, 4), (9, 2), (3, 6)].map(|(width, height)| (width * UNIT, height * UNIT, true));
    let job = job_of(sizes, Rules::default());
    let objective = WithPackingCost::new(&job, Priority::BeforeMainGoal, near_centre);
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        pool.unwrap()
            .install(|| solve(&job, &objective, &Unwatched).unwrap())
    });
    assert_eq!(one, three);
}

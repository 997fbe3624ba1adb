//! The helpers that all tests share: building jobs from a seed, solving them, and reading the
//! results.

use dicegrid_host::{Instance, Registry};
use dicegrid_model::{
    Die, Job, MaxPlates, Monitor, Nm, Objective, Packing, Result, Rules, Size, Street, Weight,
    check,
};
use fastrand::Rng;
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};

/// The length that most test sizes are multiples of: 0.1 mm.
pub const UNIT: Nm = 100_000;

/// Builds a job with one copy of each die, named `d0`, `d1` and so on. A die is given as its width,
/// its height and whether it may turn.
pub fn job_of(dies: impl IntoIterator<Item = (Nm, Nm, bool)>, rules: Rules) -> Job {
    let die = |(index, (width, height, may_turn))| Die {
        may_turn,
        ..Die::new(format!("d{index}"), Size::new(width, height))
    };
    Job {
        dies: dies.into_iter().enumerate().map(die).collect(),
        rules,
    }
}

/// Returns the rules with another objective, given by its name and its parameters.
pub fn with_objective(rules: Rules, name: &str, params: &[(&str, &str)]) -> Rules {
    Rules {
        objective: name.into(),
        params: params
            .iter()
            .map(|&(key, value)| (key.into(), value.into()))
            .collect(),
        ..rules
    }
}

/// Builds a job of at most `most_copies` dies from a seed. It has any built-in objective under any
/// mixture of limits and quotas, and all, some or none of its dies may turn.
pub fn random_job(seed: u64, most_copies: u64) -> Job {
    let mut rng = Rng::with_seed(seed);
    let turning = rng.u8(..3);
    let longest = [4, 12, 40][rng.usize(..3)];
    let mut left = rng.u64(1..=most_copies).max(rng.u64(..=most_copies));
    let mut dies = Vec::new();
    while left > 0 {
        let size = Size::new(UNIT * rng.i64(1..=longest), UNIT * rng.i64(1..=longest));
        let count = if rng.u8(..4) == 0 {
            rng.u64(1..=left)
        } else {
            1
        };
        let weight = Weight(500_000 * rng.u128(..20));
        let may_turn = turning == 0 || (turning == 1 && rng.bool());
        dies.push(Die {
            count,
            weight,
            may_turn,
            ..Die::new(format!("d{left}"), size)
        });
        left -= count;
    }
    let rules = Rules {
        street: Street::even([0, 80_000][rng.usize(..2)]),
        ..Rules::default()
    };
    let mut job = Job { dies, rules };
    job.rules = match rng.u8(..6) {
        0 => with_objective(job.rules, "diameter", &[]),
        1 => with_objective(
            job.rules,
            "aspect",
            &[("max_ratio", ["1", "1.3", "2"][rng.usize(..3)])],
        ),
        2 => with_objective(job.rules, "weighted", &[]),
        3 => with_objective(job.rules, "weighted", &[("by", "count")]),
        _ => job.rules,
    };
    if rng.u8(..3) > 0 {
        let [width, height] = [(); 2].map(|()| UNIT * rng.i64(longest * 3 / 4..=longest * 2));
        job.rules.plate = Some(Size::new(width, height));
        job.rules.max_plates = [
            MaxPlates::AtMost(1),
            MaxPlates::AtMost(1),
            MaxPlates::AtMost(2),
            MaxPlates::Any,
        ][rng.usize(..4)];
    }
    job.rules.at_least = (rng.u8(..4) == 0).then(|| rng.u64(1..=job.copies()));
    job.rules.min_weight = (rng.u8(..4) == 0).then(|| Weight(rng.u128(1..=job.weight().0.max(1))));
    job
}

/// Returns the objective that the job names, configured with its parameters.
pub fn objective_of(job: &Job) -> Instance {
    Registry::linked().configure_and_check(job).unwrap()
}

/// Runs the solver, and panics if the packing that it returns fails the checker.
pub fn solve(job: &Job, objective: &dyn Objective, monitor: &dyn Monitor) -> Result<Packing> {
    dicegrid_solver::solve(job, objective, monitor).inspect(|packing| {
        check::packing(job, packing, Some(objective))
            .unwrap_or_else(|error| panic!("{error}\n{job:?}"))
    })
}

/// A monitor that stops a run early, without a clock. The solver keeps asking whether the result is
/// wanted now, and this counts the questions down to a yes.
pub struct Impatient(pub AtomicI64);

impl Impatient {
    /// Returns a monitor that says no to this many questions, and yes from then on.
    pub fn after(questions: i64) -> Self {
        Self(AtomicI64::new(questions))
    }
}

impl Monitor for Impatient {
    fn wants_result(&self) -> bool {
        self.0.fetch_sub(1, Relaxed) <= 0
    }
}

/// Returns what a packing has reached, and then its lower bound. Each is a number of plates and a
/// cost. The number is 0 where the fewest plates are not a goal.
pub fn value_and_bound(packing: &Packing, objective: &dyn Objective) -> [(usize, f64); 2] {
    let (goal, before) = packing.goals.split_last().unwrap();
    let plates = before
        .first()
        .map_or([0.0; 2], |plates| [plates.value, plates.bound]);
    [
        (plates[0] as usize, objective.goal().shown(goal.value)),
        (plates[1] as usize, objective.goal().shown(goal.bound)),
    ]
}

/// Returns whether `low` ≤ `high`, allowing for rounding errors.
pub fn at_most(low: f64, high: f64) -> bool {
    low <= high + 1e-12 * high.abs()
}

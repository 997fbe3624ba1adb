//! Tests of the Lagrangian bound, and of passes that lower their cutoff. In real runs both come
//! into play only on lists that are too long for brute force, so here they are forced on short
//! ones.

use super::cutoff::Cutoff;
use super::lagrangian::LagrangianBound;
use super::region::Region;
use super::{Proof, Worker};
use crate::common::{Budget, Criteria, Fit, Problem, Rank, RankGrid, Rounding, Score, cells};
use dicegrid_model::{
    Die, GoalKind, GridFacts, Job, Objective, Rules, Size, Street, Unwatched, Weight,
};
use fastrand::Rng;

/// The length in nm that all sides are multiples of.
const UNIT: i64 = 100_000;

/// An objective whose cost is a function of the width and the height in units, and of the grid.
struct Formula(GoalKind, fn(f64, f64, &GridFacts) -> f64);

impl Objective for Formula {
    fn goal(&self) -> &GoalKind {
        &self.0
    }

    fn cost(&self, grid: &GridFacts) -> f64 {
        let [width, height] = [grid.size.width, grid.size.height].map(|nm| nm as f64 / UNIT as f64);
        self.1(width, height, grid)
    }
}

/// Returns a random job that may leave dies out, with sides of up to `longest` units.
fn random_job(rng: &mut Rng, kinds: usize, longest: i64) -> (Job, Formula) {
    let turning = rng.u8(..3);
    let die = |index| {
        let size = Size::new(UNIT * rng.i64(1..=longest), UNIT * rng.i64(1..=longest));
        Die {
            count: rng.u64(1..=2),
            weight: Weight(1_000_000 * rng.u128(..20)),
            may_turn: turning == 0 || (turning == 1 && rng.bool()),
            ..Die::new(format!("d{index}"), size)
        }
    };
    let mut job = Job {
        dies: (0..kinds).map(die).collect(),
        rules: Rules {
            street: Street::even(0),
            ..Rules::default()
        },
    };
    let chooses = GoalKind {
        chooses_dies: true,
        ..GoalKind::default()
    };
    let objective = match rng.u8(..5) {
        0 => Formula(GoalKind::default(), |width, height, _| width * height),
        1 => Formula(GoalKind::default(), |width, height, grid| {
            width.hypot(height) + grid.columns as f64 / 4.0
        }),
        2 => Formula(chooses, |_, _, grid| -grid.weight.to_f64()),
        3 => Formula(chooses, |_, _, grid| -(grid.dies as f64)),
        _ => Formula(chooses, |width, height, grid| {
            width * height / 4.0 - grid.weight.to_f64()
        }),
    };
    let mut side = || UNIT * rng.i64(longest..=2 * longest);
    let plate = Size::new(side(), side());
    let lens = plate.width.max(plate.height) * 5 / 4;
    job.rules.plate = (objective.0.chooses_dies || rng.bool()).then_some(plate);
    job.rules.lens = (rng.u8(..4) == 0).then_some(lens);
    if !objective.0.chooses_dies || rng.u8(..4) == 0 {
        match rng.bool() {
            true => job.rules.at_least = Some(rng.u64(1..=job.copies() * 2 / 3)),
            false => job.rules.min_weight = Some(Weight(job.weight().0 / 2 + 1)),
        }
    }
    (job, objective)
}

/// Returns the problem of packing a job on one plate.
fn problem_of<'a>(job: &Job, objective: &'a Formula) -> Problem<'a> {
    let items = cells::items(job, Size::default(), Rounding::Loose);
    Problem::new(&items, Criteria::of(job, objective))
}

/// Lists all falling sequences of `lines` ranks up to `top`, whose first rank is not 0.
fn falling(lines: usize, top: Rank) -> Vec<Vec<Rank>> {
    let mut all: Vec<_> = (1..=top).map(|rank| vec![rank]).collect();
    for _ in 1..lines {
        let longer = |ranks: &Vec<Rank>| {
            let next = 0..=ranks[ranks.len() - 1];
            Vec::from_iter(next.map(|rank| [ranks, &[rank][..]].concat()))
        };
        all = all.iter().flat_map(longer).collect();
    }
    all
}

/// Returns whether a grid lies within a region's ranges, and within the box of its envelope.
fn contains(problem: &Problem, region: &Region, grid: &RankGrid) -> bool {
    let is_within = |axis: usize| {
        let ranges = region.low[axis].iter().zip(&region.high[axis]);
        let mut lines = ranges.zip(&grid[axis]);
        lines.all(|((low, high), rank)| low <= rank && rank <= high)
    };
    let [width, height] = problem.extent(grid).length;
    let is_in_envelope = region.envelope.is_none_or(|envelope| {
        let [widest, tallest] = envelope.max_size;
        (envelope.min_width..=widest).contains(&width) && height <= tallest
    });
    is_within(0) && is_within(1) && is_in_envelope
}

#[test]
fn the_lagrangian_bound_prunes_no_grid_below_the_cutoff() {
    const LINES: usize = 3;
    const STEPS: usize = 40;
    let [mut kept, mut pruned] = [0; 2];
    for seed in 0..200 {
        let mut rng = Rng::with_seed(seed);
        let (job, objective) = random_job(&mut rng, 6, 6);
        let problem = problem_of(&job, &objective);
        let tops = [0, 1].map(|axis| problem.top_rank(axis));
        // Find the cost of every grid by brute force.
        let mut fit = Fit::new(&problem);
        let mut costs = Vec::new();
        for columns in falling(LINES, tops[0]) {
            for rows in falling(LINES, tops[1]) {
                let grid = [columns.clone(), rows];
                let score = |amount| problem.score(problem.extent(&grid), amount);
                let score = fit.amount(&grid).map_or(Score::RULED_OUT, score);
                costs.push((score.cost, grid));
            }
        }
        costs.sort_by(|a, b| a.0.total_cmp(&b.0));
        // The cutoff is as close as can be above the best grid, or above one of the next best.
        let highest = costs[rng.usize(..2) * rng.usize(..20)].0;
        costs.retain(|&(cost, _)| cost <= highest && cost.is_finite());
        let mut cutoff = Cutoff::new(Score::below(highest.next_up()));

        // Branch and bound for some steps, with the Lagrangian bound alone.
        let whole = Budget::new(None, &Unwatched);
        let budget = whole.task(if rng.bool() { u64::MAX } else { 0 });
        let mut lagrangian = LagrangianBound::new(&problem);
        let mut open = vec![Region {
            low: [(); 2].map(|()| vec![1, 0, 0]),
            high: tops.map(|top| vec![top; LINES]),
            ..Region::default()
        }];
        let mut single_grids = Vec::new();
        // Any multipliers are a valid start, so each region starts from those of the last.
        let mut start = None;
        for _ in 0..STEPS {
            let Some(mut region) = open.pop() else {
                break;
            };
            let outcome = lagrangian.tighten(&mut region, &mut start, &mut cutoff, &budget);
            if outcome.is_none() {
                pruned += 1;
            } else if let Some(halves) = lagrangian.split_widths(&region, &mut cutoff) {
                open.extend(halves);
            } else if let Some(upper) = region.split(&problem, lagrangian.deviations()) {
                open.extend([upper, region]);
            } else {
                single_grids.push(region);
            }
            rng.shuffle(&mut open);
        }
        // Every grid below the cutoff must still be in some region.
        open.extend(single_grids);
        for (_, grid) in &costs {
            let is_left = open.iter().any(|region| contains(&problem, region, grid));
            assert!(is_left, "seed {seed} loses {grid:?}");
            kept += 1;
        }
    }
    assert!(kept > 1_000, "only {kept} grids were kept");
    assert!(pruned > 1_000, "only {pruned} regions were pruned");
}

/// Advances a proof until it or the budget ends. Returns the least cost, and every bound on the
/// way.
fn run(proof: &mut Proof, mut best: Score, budget: &Budget) -> (f64, Vec<f64>) {
    let mut bounds = Vec::new();
    while proof.bound < best.cost && !budget.is_over() {
        let found = proof.advance(Score::below(best.cost), false, 50_000, budget);
        best = found.map_or(best, |candidate| candidate.score());
        bounds.push(proof.bound);
    }
    (best.cost, bounds)
}

#[test]
fn a_proof_with_the_lagrangian_bound_agrees_with_one_without_wherever_it_stops() {
    let mut cut_short = 0;
    for seed in 0..40 {
        let mut rng = Rng::with_seed(seed);
        let (job, objective) = random_job(&mut rng, 10, 30);
        let problem = problem_of(&job, &objective);
        let whole = Budget::new(None, &Unwatched);
        let mut reference = Proof::new(&problem, f64::NEG_INFINITY);
        let (least, _) = run(&mut reference, Score::RULED_OUT, &whole);
        assert_eq!(reference.bound, least);

        let first_bound = least.min(1e4) - 1e3;
        for work in [u64::MAX, 1 << 19, 1 << 17] {
            let mut proof = Proof::new(&problem, first_bound);
            proof.workers.iter_mut().for_each(Worker::use_lagrangian);
            let (cost, bounds) = run(&mut proof, Score::below(least + 1.0), &whole.task(work));
            assert!(bounds.iter().all(|&bound| bound <= least), "seed {seed}");
            if work == u64::MAX {
                assert_eq!([cost, proof.bound], [least; 2], "seed {seed}");
            }
            cut_short += usize::from(first_bound < proof.bound && proof.bound < least);
        }
    }
    assert!(cut_short > 10, "only {cut_short} proofs were cut short");
}

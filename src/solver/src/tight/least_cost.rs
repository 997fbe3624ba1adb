//! Packs given numbers of copies at the least cost, on one plate or on several.
//!
//! Several plates are filled one after another, each with as much area as it holds. That is done a few times,
//! with ever more work, until the number of plates meets its bound. Each plate is then packed once more by
//! itself, at the least cost.

use super::one_plate;
use super::problem::Problem;
use super::task::{Found, Task, without};
use super::tiles::Tiles;
use crate::common::{Amount, Budget, Criteria, Surrogate, Violation, geometric};
use crate::tuning::{tight as tuning, work};
use crate::wafer;
use dicegrid_model::{ErrorKind, Plate, Result, Weight};
use fastrand::Rng;
use std::cmp::Reverse;

/// Returns the best plates that are found, with their spares and their shots. The `known` plates are those of
/// an earlier packing.
pub fn search(
    problem: &Problem,
    known: &[Plate],
    rng: &mut Rng,
    budget: &Budget,
) -> Result<Vec<Plate>> {
    let job = problem.job;
    let mut failure = None;
    // The best plate may lose a die over the wafer's rim, and then smaller ones are tried.
    let for_the_rim = wafer::limits_that_suit(&job.rules, problem.criteria.plate);
    let share = if for_the_rim.is_empty() {
        1.0
    } else {
        work::SHARE_FOR_A_LIMIT
    };
    let limited = for_the_rim
        .into_iter()
        .map(|limit| problem.criteria.with_plate(limit));
    for criteria in std::iter::once(problem.criteria).chain(limited) {
        let pack = |packer: Packer| packer.pack(known, rng, &budget.share(share));
        let Some(mut plates) = Packer::with(problem, criteria, None, pack) else {
            failure
                .as_ref()
                .ok_or_else(|| problem.bounds.none_found())?;
            continue;
        };
        if job.rules.fill {
            wafer::add_spares(job, &mut plates);
        }
        match wafer::step_plates(job, &mut plates, problem.monitor) {
            Err(error) if error.kind() == ErrorKind::NotFound => failure = failure.or(Some(error)),
            stepped => return stepped.map(|()| plates),
        }
    }
    Err(failure.unwrap_or_else(|| problem.bounds.none_found()))
}

/// Returns the best single plate that is found of those whose violation is 0. It has no spares and no shots.
pub fn allowed_plate(
    problem: &Problem,
    violation: Violation,
    known: &[Plate],
    rng: &mut Rng,
    budget: &Budget,
) -> Option<Plate> {
    Packer::with(problem, problem.criteria, Some(violation), |packer| {
        let copies = &packer.copies()?;
        let found = one_plate::search(
            Task {
                copies,
                ..packer.task
            },
            known,
            rng,
            budget,
            &|_| {},
        );
        found.map(|found| found.plate)
    })
}

struct Packer<'a> {
    problem: &'a Problem<'a>,
    /// The task for the first plate, but without its copies.
    task: Task<'a>,
}

impl Packer<'_> {
    /// Prepares a packer for plates that meet these criteria, and hands it to `work`.
    fn with<T>(
        problem: &Problem,
        criteria: Criteria,
        violation: Option<Violation>,
        work: impl FnOnce(Packer) -> T,
    ) -> T {
        let job = problem.job;
        let task = Task {
            tiles: &Tiles::both_ways(job, &criteria, &problem.kept),
            criteria,
            kept: problem.kept.first(),
            copies: &[],
            weights: &Vec::from_iter(job.dies.iter().map(|die| die.weight)),
            bound: problem.bounds.on_one_plate,
            violation,
        };
        work(Packer { problem, task })
    }

    fn pack(&self, known: &[Plate], rng: &mut Rng, budget: &Budget) -> Option<Vec<Plate>> {
        let problem = self.problem;
        let copies = self.copies()?;
        let on_one_plate = |budget: &Budget, rng: &mut Rng| {
            let task = Task {
                copies: &copies,
                ..self.task
            };
            let report = |found: &Found| {
                let goals = problem.bounds.goals_of_cost(1, found.merit.cost);
                problem.report(goals);
            };
            let known = if known.len() == 1 { known } else { &[] };
            one_plate::search(task, known, rng, budget, &report).map(|found| vec![found.plate])
        };
        if problem.job.rules.max_plates.number() == 1 {
            return on_one_plate(budget, rng);
        }
        let may_suffice = problem.bounds.fewest_plates == 1 && !self.task.criteria.chooses_dies();
        let one =
            may_suffice.then(|| on_one_plate(&budget.share(tuning::SHARE_FOR_A_LAST_PLATE), rng));
        one.flatten()
            .or_else(|| self.on_several_plates(copies, rng, budget))
    }

    /// Lists the die of each copy that is not kept. Under a quota they are sorted by falling value per area,
    /// and otherwise by falling area. Returns `None` if a die that must be placed has no tile.
    fn copies(&self) -> Option<Vec<usize>> {
        let Task {
            tiles: [tiles, _],
            criteria,
            ..
        } = self.task;
        let dies = self.problem.job.dies.iter().enumerate();
        let all = Vec::from_iter(dies.flat_map(|(index, die)| vec![index; die.count as usize]));
        let mut copies = without(&all, self.problem.kept.iter().flat_map(|plate| &plate.dies));
        copies.sort_by_key(|&die| Reverse(tiles.area_of(die)));
        if criteria.quota.is_none() {
            return copies
                .iter()
                .all(|&die| tiles.area_of(die) > 0)
                .then_some(copies);
        }
        copies.retain(|&die| tiles.area_of(die) > 0);
        let by_weight = criteria.weight_matters(&self.problem.bounds.items);
        let value = |die: usize| {
            if by_weight {
                self.task.weights[die].to_f64()
            } else {
                1.0
            }
        };
        let area_per_value = |&die: &usize| tiles.area_of(die) as f64 / value(die);
        copies.sort_by(|a, b| area_per_value(a).total_cmp(&area_per_value(b)));
        Some(copies)
    }

    /// Runs the steps at the top of this module.
    fn on_several_plates(
        &self,
        mut copies: Vec<usize>,
        rng: &mut Rng,
        budget: &Budget,
    ) -> Option<Vec<Plate>> {
        let (problem, criteria) = (self.problem, self.task.criteria);
        let amount_on = |plates: &[Plate]| {
            self.task
                .amount_of(plates.iter().flat_map(|it| &it.dies).map(|it| it.die))
        };
        let quota = criteria.quota.unwrap_or_default();
        if criteria.quota.is_some() && !criteria.chooses_dies() {
            copies.truncate(
                self.task
                    .copies_to_cover(&copies, quota.minus(amount_on(&problem.kept))),
            );
            copies.sort_by_key(|&die| Reverse(self.task.tiles[0].area_of(die)));
        }

        let rating = |plates: &[Plate]| {
            let cost: f64 = plates
                .iter()
                .map(|it| criteria.objective.cost(&it.facts(problem.job)))
                .sum();
            (
                if criteria.chooses_dies() {
                    0
                } else {
                    plates.len() as u64
                },
                cost,
            )
        };
        let mut best: Option<Vec<Plate>> = None;
        for share in tuning::SHARES_FOR_FILLING {
            let has_fewest = best
                .as_ref()
                .is_some_and(|best| rating(best).0 == problem.bounds.fewest_plates);
            if share > 0.0 && budget.is_over()
                || has_fewest && share > tuning::SHARES_FOR_FILLING[2]
            {
                break;
            }
            let filled = self.fill_plates(&copies, rng, &budget.share(share));
            let is_better = |plates: &Vec<Plate>| {
                best.as_ref()
                    .is_none_or(|best| rating(plates) < rating(best))
            };
            if let Some(plates) = filled.filter(|it| amount_on(it).covers(quota) && is_better(it)) {
                let goals = problem
                    .bounds
                    .goals_of_cost(plates.len() as u64, rating(&plates).1);
                problem.report(goals);
                best = Some(plates);
            }
        }

        let mut plates = best?;
        let count = plates.len();
        for (index, plate) in plates
            .iter_mut()
            .enumerate()
            .take_while(|_| !budget.is_over())
        {
            self.repack(
                plate,
                problem.kept.get(index),
                rng,
                &budget.share(1.0 / (count - index) as f64),
            );
        }
        Some(plates)
    }

    /// Fills one plate after another. Returns `None` if copies remain that must be placed.
    fn fill_plates(&self, copies: &[usize], rng: &mut Rng, budget: &Budget) -> Option<Vec<Plate>> {
        let (problem, criteria, tiles) = (self.problem, self.task.criteria, &self.task.tiles[0]);
        let (most_plates, field) = (problem.job.rules.max_plates.number(), criteria.most_area()?);
        let power = geometric(tuning::POWERS_OF_AREA, rng.f64());
        let by_area = |die| Weight(libm::pow(tiles.area_of(die) as f64, power) as u128);
        let areas = Vec::from_iter((0..problem.job.dies.len()).map(by_area));
        let most_area = Surrogate::most_weight(criteria.objective, problem.job.weight());

        let mut left = copies.to_vec();
        let mut plates = Vec::new();
        while plates.len() < problem.kept.len()
            || (!left.is_empty() && (plates.len() as u64) < most_plates)
        {
            problem.monitor.check_running().ok()?;
            let kept = problem.kept.get(plates.len());
            let area: i128 = left.iter().map(|&die| tiles.area_of(die)).sum();
            let plates_left =
                (area / field + 1).min(i128::from(most_plates) - plates.len() as i128);
            let budget = budget.share(1.0 / plates_left.max(1) as f64);
            let candidates = self.candidates(&left, field);
            let mut task = Task {
                criteria: criteria.with_quota(Some(Amount::of_dies(1))),
                kept,
                copies: &candidates,
                bound: f64::NEG_INFINITY,
                ..self.task
            };
            if !criteria.chooses_dies() {
                task.criteria.objective = &most_area;
                task.weights = &areas;
                task.bound = -task.amount_with(&candidates).weight.to_f64();
            }
            let plate = one_plate::search(task, &[], rng, &budget, &|_| {})?.plate;
            left = without(&left, &plate.dies[kept.map_or(0, |kept| kept.dies.len())..]);
            plates.push(plate);
        }
        (left.is_empty() || criteria.chooses_dies()).then_some(plates)
    }

    /// Returns the copies that one plate chooses among: the first ones, until they cover a field of this area
    /// twice, and an even sample of the others.
    fn candidates(&self, copies: &[usize], field: i128) -> Vec<usize> {
        let mut area = 0;
        let covers_less = |&&die: &&usize| {
            area += self.task.tiles[0].area_of(die);
            area <= 2 * field
        };
        let (first, others) = copies.split_at(copies.iter().take_while(covers_less).count());
        let sample = others
            .iter()
            .step_by(others.len() / tuning::FURTHER_CANDIDATES + 1);
        first.iter().chain(sample).copied().collect()
    }

    /// Packs the dies of a plate again, and keeps the outcome if it is better.
    fn repack(&self, plate: &mut Plate, kept: Option<&Plate>, rng: &mut Rng, budget: &Budget) {
        let added = &plate.dies[kept.map_or(0, |kept| kept.dies.len())..];
        let copies = Vec::from_iter(added.iter().map(|copy| copy.die));
        let task = Task {
            criteria: Criteria {
                quota: None,
                ..self.task.criteria
            },
            kept,
            copies: &copies,
            bound: f64::NEG_INFINITY,
            ..self.task
        };
        let before = task.rate(plate.clone());
        let found = one_plate::search(task, std::slice::from_ref(plate), rng, budget, &|_| {});
        if let Some(found) =
            found.filter(|found| before.is_none_or(|before| found.merit < before.merit))
        {
            *plate = found.plate;
        }
    }
}

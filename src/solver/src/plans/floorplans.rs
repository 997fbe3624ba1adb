//! Searches for the floorplan that needs the fewest wafers under dicing plans.
//!
//! 1. Arrange the dies in rows, which gives a first answer at once. Under `fewest_wafers` there are
//!    several such starts, with different numbers of copies.
//! 2. Anneal from those starts for few conflicts and many shots (`estimate.rs`).
//! 3. Anneal the best floorplan again and again at a low temperature.
//!
//! Each outcome is exposed on the wafer, and rated by its bound on the wafers. That *load* follows the
//! true wafers much more closely than the estimate does, but takes some milliseconds.

use super::errors;
use super::estimate::WaferEstimate;
use super::one_plate::{ExposedPlate, Report};
use crate::common::{Budget, Criteria, Item, Rounding, Violation, run_seeded};
use crate::floorplan::{Floorplanner, SequencePair};
use crate::tuning::plans::{self as tuning, Phase};
use crate::tuning::work;
use crate::{infeasibility, wafer};
use dicegrid_model::{
    Dicing, Error, ErrorKind, Job, Monitor, Objective, Plate, Result, Size, Wafer, limits,
};
use fastrand::Rng;

/// A floorplan on its wafer.
pub struct Candidate {
    pair: SequencePair,
    pub plate: Plate,
    /// The bound on the plate's wafers, before it is rounded up.
    pub load: f64,
}

/// What the steps for one job share.
#[derive(Clone, Copy)]
pub struct FloorplanSearch<'a> {
    pub job: &'a Job,
    pub wafer: &'a Wafer,
    pub criteria: Criteria<'a>,
    pub monitor: &'a dyn Monitor,
    /// The measure of a rule that the objective has for whole packings, if the plate is to keep one.
    pub violation: Option<Violation<'a>>,
}

/// The best plate so far, and the first reason why a plate was of no use.
#[derive(Default)]
struct Found {
    best: Option<Candidate>,
    failure: Option<Error>,
}

impl Found {
    fn add(&mut self, outcome: Result<Candidate>) {
        match outcome {
            Ok(new) if self.best.as_ref().is_some_and(|best| best.load <= new.load) => {}
            Ok(new) => self.best = Some(new),
            Err(error) => self.failure = self.failure.take().or(Some(error)),
        }
    }
}

impl<'a> FloorplanSearch<'a> {
    pub fn new(
        job: &'a Job,
        wafer: &'a Wafer,
        objective: &'a dyn Objective,
        monitor: &'a dyn Monitor,
    ) -> Self {
        // Each plan keeps its own cuts apart, so the plate need not suit the saw as a grid must.
        let criteria = Criteria {
            widening: Size::default(),
            pitch: None,
            ..Criteria::of(job, objective).with_quota(None)
        };
        Self {
            job,
            wafer,
            criteria,
            monitor,
            violation: None,
        }
    }

    /// Returns the floorplan with the least load that was found.
    pub fn run(self, rng: &mut Rng, budget: &Budget, report: Report) -> Result<Candidate> {
        errors::expect_few_copies(self.job.copies())?;
        let no_plate = errors::no_plate(self.job, &self.criteria, &self.items()?);
        if no_plate.kind() == ErrorKind::Impossible {
            return Err(no_plate);
        }
        let found = self.within_limit(rng, budget, report);
        let Some(failure) = found.failure.filter(|_| found.best.is_none()) else {
            return found.best.ok_or(no_plate);
        };

        // A plate that fills the field may lose a die over the rim of a small wafer, so try smaller ones.
        let limits = wafer::limits_that_suit(&self.job.rules, self.criteria.plate);
        let within = |limit| {
            let criteria = self.criteria.with_plate(limit);
            Self { criteria, ..self }
                .within_limit(rng, budget, report)
                .best
        };
        limits.into_iter().rev().find_map(within).ok_or(failure)
    }

    /// Returns the dies with their streets, or fails if one does not fit the plate.
    fn items(&self) -> Result<Vec<Item>> {
        // Whether a chip can have its size is found out later, with a message about dicing plans.
        let mut job = self.job.clone();
        job.rules.dicing = Dicing::Grid;
        job.rules.max_oversize = None;
        job.dies.iter_mut().for_each(|die| die.max_oversize = None);
        infeasibility::placeable_items(&job, &self.criteria, Rounding::Loose)
    }

    fn planner(&self) -> Floorplanner<'_> {
        Floorplanner {
            job: self.job,
            criteria: self.criteria,
            most_tiles: limits::COPIES_FOR_PLANS as usize,
            violation: self.violation,
        }
    }

    /// Runs the steps at the top of this module.
    fn within_limit(&self, rng: &mut Rng, budget: &Budget, report: Report) -> Found {
        let mut found = Found::default();
        let starts = self.starts();
        let in_rows = starts.iter().filter_map(|it| self.rate(it.clone(), budget));
        in_rows.for_each(|outcome| found.add(outcome));
        if found.best.is_none() {
            let first = |_: &Found| starts.first().cloned();
            self.anneal(&tuning::UNTIL_THE_DIES_FIT, first, rng, budget, &mut found);
        }
        if let Some(first) = &found.best {
            let answer = self.exposed(&first.plate, |it| it.first_answer(rng.fork(), budget));
            answer
                .into_iter()
                .for_each(|(wafers, plans)| report(wafers, plans));
        }

        let mut in_turn = starts.iter().cycle().cloned();
        self.anneal(
            &tuning::FROM_ROWS,
            |_| in_turn.next(),
            rng,
            budget,
            &mut found,
        );
        let best = |found: &Found| found.best.as_ref().map(|best| best.pair.clone());
        self.anneal(&tuning::FROM_THE_BEST, best, rng, budget, &mut found);
        found
    }

    /// Runs the rounds of a phase, and rates their outcomes. `start` gives each run its floorplan.
    fn anneal(
        &self,
        phase: &Phase,
        mut start: impl FnMut(&Found) -> Option<SequencePair>,
        rng: &mut Rng,
        budget: &Budget,
        found: &mut Found,
    ) {
        let budget = budget.share(phase.share);
        for rounds_left in (1..=phase.rounds).rev() {
            let starts = Vec::from_iter((0..tuning::TRIES_AT_ONCE).filter_map(|_| start(found)));
            let round = budget.share(1.0 / rounds_left as f64);
            let work = round.left_at_measured_speed() / tuning::TRIES_AT_ONCE as u64;
            let outcomes = run_seeded(starts, rng, |start, rng| {
                let tiles = start.tiles.len();
                let moves = phase.moves_per_pair * (tiles * tiles) as u64 / phase.rounds;
                let task =
                    round.task(work.min(moves.saturating_mul(work::estimating_wafers(tiles))));
                let estimate = WaferEstimate::new(self.job);
                let pair =
                    self.planner()
                        .anneal(&start, estimate, phase.temperatures, rng, &task)?;
                self.rate(pair, &budget)
            });
            outcomes.into_iter().flatten().for_each(|it| found.add(it));
        }
    }

    /// Arranges the fewest copies in rows. Where the copies are chosen, there are further starts that
    /// give the dies with large orders more copies, as far as those fit.
    fn starts(&self) -> Vec<SequencePair> {
        let (job, planner) = (self.job, self.planner());
        let largest_order = job.dies.iter().map(|die| job.demand(die)).max();
        let copies_for = |most: u64| {
            let of_die = |die| {
                let in_proportion = (job.demand(die) * most).div_ceil(largest_order.unwrap_or(1));
                in_proportion.clamp(die.count, job.most_copies(die))
            };
            Vec::from_iter(job.dies.iter().map(of_die))
        };
        let mut choices = Vec::from_iter(tuning::COPIES_OF_THE_LARGEST_ORDER.map(copies_for));
        choices.dedup();
        choices.retain(|copies| copies.iter().sum::<u64>() <= limits::COPIES_FOR_PLANS);
        let mut starts = choices.iter().map_while(|copies| planner.in_rows(copies));
        let fewest = starts.next();
        let more = starts.take_while(|start| planner.plate(start).is_some());
        fewest.into_iter().chain(more).collect()
    }

    /// Exposes a floorplan on the wafer, and finds its load. Returns `None` if it gives no plate.
    fn rate(&self, pair: SequencePair, budget: &Budget) -> Option<Result<Candidate>> {
        let mut plate = self.planner().plate(&pair)?;
        let load = self.load_of(&mut plate, budget);
        Some(load.map(|load| Candidate { pair, plate, load }))
    }

    fn load_of(&self, plate: &mut Plate, budget: &Budget) -> Result<f64> {
        let (copies, rows) = (plate.copies(self.job), tuning::ROWS_FOR_AN_OFFSET);
        wafer::step_plate(self.job, self.wafer, plate, &copies, rows, self.monitor)?;
        budget.spend(rows);
        wafer::centre_on_piece(self.job, plate);
        self.exposed(plate, |it| {
            Ok(it.load(&budget.task(tuning::WORK_FOR_A_LOAD)))
        })
    }

    fn exposed<T>(&self, plate: &Plate, work: impl FnOnce(ExposedPlate) -> Result<T>) -> Result<T> {
        let wanted = self.job.chips_to_win(std::slice::from_ref(plate));
        work(ExposedPlate::new(self.job, plate, &wanted)?)
    }
}

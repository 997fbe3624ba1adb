//! Keeps the best plate and the best lower bound so far, and reports both as progress.
//!
//! Plates are judged by their load: the largest order over its die's good chips on one wafer.

use super::problem::OrderProblem;
use dicegrid_model::{Axis, Goal, Monitor, Packing, Plate, Progress, Unwatched};

/// The best plate that has been offered, and the highest bound that has been proven.
pub struct Incumbent<'a> {
    problem: &'a OrderProblem<'a>,
    /// Receives the progress reports, and says when to stop.
    pub monitor: &'a dyn Monitor,
    best: Option<(Merit, Plate)>,
    /// A lower bound on the load of every packing.
    bound: f64,
}

/// The figures by which plates are compared, the most important first. Less is better.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct Merit {
    load: f64,
    /// The exposures on one wafer.
    shots: usize,
    /// The saw's slots on both axes for one grid across the wafer, and 0 for a stepped plate.
    slots: usize,
    /// The cost by the job's objective.
    cost: f64,
    /// The number of turned dies.
    turned: usize,
}

impl<'a> Incumbent<'a> {
    /// Starts with a lower bound and no plate.
    pub fn new(problem: &'a OrderProblem<'a>, monitor: &'a dyn Monitor, bound: f64) -> Self {
        Self {
            problem,
            monitor,
            best: None,
            bound,
        }
    }

    /// Returns an incumbent with the same bound that has no plate and reports nothing. It serves a
    /// side search whose result may be thrown away.
    pub fn silent_and_empty(&self) -> Self {
        Self::new(self.problem, &Unwatched, self.bound)
    }

    /// Returns the best plate, if there is one yet.
    pub fn best(&self) -> Option<&Plate> {
        self.best.as_ref().map(|(_, plate)| plate)
    }

    /// Returns the best plate's load, or infinity if there is no plate yet.
    pub fn load(&self) -> f64 {
        let best = self.best.as_ref();
        best.map_or(f64::INFINITY, |(merit, _)| merit.load)
    }

    /// Returns the lower bound on the load.
    pub fn bound(&self) -> f64 {
        self.bound
    }

    /// Returns the load at which the search can stop, since it is within `epsilon` of the bound.
    pub fn target_load(&self) -> f64 {
        self.bound * (1.0 + self.problem.criteria.epsilon)
    }

    /// Whether the best plate has reached the target load.
    pub fn is_good_enough(&self) -> bool {
        self.load() <= self.target_load()
    }

    /// Keeps the plate if it is better than the best so far.
    pub fn offer(&mut self, plate: Option<Plate>) {
        if let Some((merit, plate)) = self.with_merit(plate)
            && self.best.as_ref().is_none_or(|(best, _)| merit < *best)
        {
            self.best = Some((merit, plate));
            self.report();
        }
    }

    /// Takes the other incumbent's plate if it needs no more wafers, even at a higher load.
    pub fn prefer_at_no_more_wafers(&mut self, other: Self) {
        if other.load().ceil() <= self.load().ceil() {
            self.best = other.best;
            self.report();
        }
    }

    /// Takes the plate if its load is no higher, whatever its other figures are.
    pub fn replace_at_no_more_load(&mut self, plate: Option<Plate>) {
        let rated = self.with_merit(plate);
        if let Some(rated) = rated.filter(|(merit, _)| merit.load <= self.load()) {
            self.best = Some(rated);
        }
    }

    /// Reports the load of a search's state that is no plate yet, if it beats the best plate.
    pub fn report_unfinished(&self, load: f64) {
        if load < self.load() {
            let goals = Goal::of_load(load, self.bound);
            self.monitor.progress(Progress::Solving { goals });
        }
    }

    /// Keeps a proven lower bound if it is higher than the best so far.
    pub fn raise_bound(&mut self, bound: f64) {
        if bound > self.bound {
            self.bound = bound;
            self.report();
        }
    }

    /// Returns the best plate with its load and the bound, or `None` if there is no plate.
    pub fn into_packing(self) -> Option<Packing> {
        let (merit, plate) = self.best?;
        Some(Packing::new(
            vec![plate],
            Goal::of_load(merit.load, self.bound),
        ))
    }

    /// Pairs a plate with its merit. Returns `None` if there is no plate, or it has no shots.
    fn with_merit(&self, plate: Option<Plate>) -> Option<(Merit, Plate)> {
        let (job, plate) = (self.problem.job, plate?);
        let map = plate.shot_map.as_ref()?;
        let slots = plate.slots(Axis::X) + plate.slots(Axis::Y);
        let merit = Merit {
            load: map.load(job),
            shots: map.shots.len(),
            slots: if job.rules.stepping { 0 } else { slots },
            cost: self.problem.criteria.objective.cost(&plate.facts(job)),
            turned: plate.dies.iter().filter(|die| die.turned).count(),
        };
        Some((merit, plate))
    }

    /// Reports the load and the bound, once there is a plate.
    fn report(&self) {
        if self.best.is_some() {
            let goals = Goal::of_load(self.load(), self.bound);
            self.monitor.progress(Progress::Solving { goals });
        }
    }
}

//! The best plate and the best bound so far.

use super::problem::OrderProblem;
use dicegrid_model::{Axis, Goal, Monitor, Packing, Plate, Progress, Unwatched};

pub struct Incumbent<'a> {
    problem: &'a OrderProblem<'a>,
    monitor: &'a dyn Monitor,
    best: Option<(Merit, Plate)>,
    /// No packing has a lower load.
    bound: f64,
}

/// Less is better.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct Merit {
    load: f64,
    shots: usize,
    /// Only one grid across the wafer counts its slots.
    slots: usize,
    cost: f64,
    turned: usize,
}

impl<'a> Incumbent<'a> {
    pub fn new(problem: &'a OrderProblem<'a>, monitor: &'a dyn Monitor, bound: f64) -> Self {
        Self {
            problem,
            monitor,
            best: None,
            bound,
        }
    }

    /// An empty one, for a search whose finds may not be taken.
    pub fn rival(&self) -> Self {
        Self::new(self.problem, &Unwatched, self.bound)
    }

    pub fn best(&self) -> Option<&Plate> {
        self.best.as_ref().map(|(_, plate)| plate)
    }

    pub fn load(&self) -> f64 {
        let best = self.best.as_ref();
        best.map_or(f64::INFINITY, |(merit, _)| merit.load)
    }

    pub fn bound(&self) -> f64 {
        self.bound
    }

    /// A load this low is proven, or certified as the job asks.
    pub fn low_enough(&self) -> f64 {
        self.bound * (1.0 + self.problem.criteria.epsilon)
    }

    pub fn is_good_enough(&self) -> bool {
        self.load() <= self.low_enough()
    }

    /// Keeps the plate if it is better.
    pub fn offer(&mut self, plate: Option<Plate>) {
        let Some((merit, plate)) = plate.and_then(|plate| Some((self.merit(&plate)?, plate)))
        else {
            return;
        };
        if self.best.as_ref().is_none_or(|(best, _)| merit < *best) {
            self.best = Some((merit, plate));
            self.report();
        }
    }

    pub fn prefer_at_no_more_wafers(&mut self, other: Self) {
        if other.load().ceil() <= self.load().ceil() {
            self.best = other.best;
            self.report();
        }
    }

    pub fn replace_at_no_more_load(&mut self, plate: Option<Plate>) {
        let rated = plate.and_then(|plate| Some((self.merit(&plate)?, plate)));
        if let Some(rated) = rated.filter(|(merit, _)| merit.load <= self.load()) {
            self.best = Some(rated);
        }
    }

    /// Reports a load that a plate will have once it is finished.
    pub fn foresee(&self, load: f64) {
        if load < self.load() {
            let goals = Goal::of_load(load, self.bound);
            self.monitor.progress(Progress::Solving { goals });
        }
    }

    pub fn raise_bound(&mut self, bound: f64) {
        if bound > self.bound {
            self.bound = bound;
            self.report();
        }
    }

    pub fn into_packing(self) -> Option<Packing> {
        let (merit, plate) = self.best?;
        Some(Packing {
            plates: vec![plate],
            goals: Goal::of_load(merit.load, self.bound),
            guarantee: None,
        })
    }

    fn merit(&self, plate: &Plate) -> Option<Merit> {
        let job = self.problem.job;
        let map = plate.shot_map.as_ref()?;
        let slots = Axis::BOTH.map(|axis| plate.slots(axis));
        Some(Merit {
            load: map.load(job),
            shots: map.shots.len(),
            slots: if job.rules.stepping {
                0
            } else {
                slots[0] + slots[1]
            },
            cost: self.problem.criteria.objective.cost(&plate.facts(job)),
            turned: plate.dies.iter().filter(|die| die.turned).count(),
        })
    }

    fn report(&self) {
        if self.best.is_some() {
            let goals = Goal::of_load(self.load(), self.bound);
            self.monitor.progress(Progress::Solving { goals });
        }
    }
}

//! Anneals a whole packing.
//!
//! Ratings are compared figure by figure, and the objective's figures may have any scale. So the rise of a move
//! is that of the first figure in which it differs, divided by the mean rise of that figure so far.

use super::exposure;
use super::moves::{self, Moved};
use super::rating::{Judge, Rated, Rating};
use crate::common::{Annealer, Budget, anneal};
use crate::tuning::{rearrange as tuning, work};
use dicegrid_model::Plate;
use fastrand::Rng;

/// Returns the best packing that is met from a start on. Its main goal may not rise above `cap`.
pub fn improved(judge: &Judge, start: &Rated, cap: f64, mut rng: Rng, budget: &Budget) -> Rated {
    let mut annealing = Annealing {
        judge,
        cap,
        current: start.clone(),
        best: start.clone(),
        mean_rises: [None; _],
        rng: rng.fork(),
    };
    let most_work = tuning::most_work(start.packing.placements().count());
    let work = budget.left().min(most_work);
    anneal(&mut annealing, tuning::TEMPERATURES, work, rng, budget);
    annealing.best
}

struct Annealing<'a> {
    judge: &'a Judge<'a>,
    cap: f64,
    current: Rated,
    best: Rated,
    /// For each figure of a rating, the moving average of its rises.
    mean_rises: [Option<f64>; Rating::FIGURES],
    rng: Rng,
}

impl Annealing<'_> {
    /// Returns by how much a rating is worse than the current one, in units of the mean rise.
    fn rise_to(&mut self, rating: &Rating) -> f64 {
        let [old, new] = [&self.current.rating, rating].map(Rating::figures);
        // Between packings that are ruled out only the violation counts, or the slack would never be used.
        let figures = if rating.is_allowed() {
            Rating::FIGURES
        } else {
            1
        };
        let first_change = (0..figures).find(|&figure| new[figure] != old[figure]);
        let Some(figure) = first_change.filter(|&figure| new[figure] > old[figure]) else {
            return 0.0;
        };
        let rise = new[figure] - old[figure];
        let mean = self.mean_rises[figure].get_or_insert(rise);
        *mean += tuning::WEIGHT_OF_A_RISE * (rise - *mean);
        rise / *mean
    }

    /// Gives the changed plates their shots and plans, and adds that to the work. Returns `None` if that fails, or
    /// is not worth the work.
    fn exposed(&mut self, mut moved: Moved, work: &mut u64) -> Option<Vec<Plate>> {
        let job = self.judge.job;
        // Exposing a wafer takes far longer than rating a plate. So most moves end here if the objective rules
        // them out and they do not lower the violation.
        if job.rules.wafer.is_some() && self.judge.goal.ignores_wafers {
            let violation = self.judge.violation_of(moved.plates.clone())?;
            let is_nearer = violation == 0.0 || violation < self.current.rating.violation;
            (is_nearer || self.rng.f32() < tuning::SHARE_OF_MOVES_WITHOUT_PROGRESS).then_some(())?;
        }
        for (index, corner) in moved.to_expose {
            *work += exposure::expose(job, &mut moved.plates, index, corner, &mut self.rng)?;
        }
        Some(moved.plates)
    }

    /// Makes a packing the current one, unless it is beyond the cap or its rise is too great.
    fn consider(&mut self, trial: Rated, allowed_rise: f64) {
        if trial.main_goal > self.cap || self.rise_to(&trial.rating) > allowed_rise {
            return;
        }
        if trial.rating < self.best.rating {
            self.best = trial.clone();
        }
        self.current = trial;
    }
}

impl Annealer for Annealing<'_> {
    fn try_move(&mut self, allowed_rise: f64) -> u64 {
        let packing = &self.current.packing;
        let mut work = work::judging_plates(packing.placements().count());
        let Some(moved) = moves::random_move(self.judge, &packing.plates, &mut self.rng) else {
            return work / 8;
        };
        let trial = self
            .exposed(moved, &mut work)
            .and_then(|plates| self.judge.rate(plates));
        if let Some(trial) = trial {
            self.consider(trial, allowed_rise);
        }
        work
    }

    fn is_done(&self) -> bool {
        self.judge.objective.failure().is_some()
    }
}

//! Anneals one arrangement, for any objective.
//!
//! The objective is a black box, so the energy is not its cost. Instead, bisection finds the *ceiling* for
//! the arrangement's width and dies: the greatest height at which the plate would be better than the best so
//! far. The energy is the area by which the arrangement exceeds that ceiling. Once it fits under it, there is
//! a new best plate, and the ceiling drops.
//!
//! Where dies may be left out, further moves add one, take one out, or do both. Where the objective rules
//! whole packings out, a penalty for the violation is added to the energy.

use super::arrangement::{Arrangement, Limits};
use super::task::{Found, Task};
use super::tiles::Tiles;
use crate::common::{Amount, Annealer, Budget, anneal, certifying_bound, draw};
use crate::tuning::tight::{self as tuning, ChoiceMove};
use crate::tuning::work;
use dicegrid_model::{Nm, Size, limits};
use fastrand::Rng;

/// In which way a plate must be better than the best so far.
#[derive(Clone, Copy, PartialEq)]
pub enum Improvement {
    LowerCost,
    /// It costs no more, and has fewer blocks. If the best plate has none, it has less area.
    BetterTie,
}

/// An annealing of any kind of arrangement, which can be continued.
pub trait Run: Send {
    /// Anneals for the whole budget, from the best state so far. `heat` scales the first temperature.
    fn anneal(&mut self, improvement: Improvement, heat: f64, rng: Rng, budget: &Budget);

    fn best(&self) -> Option<&Found>;

    /// The energy of the present state, by which runs that have no plate yet are compared.
    fn energy(&self) -> f64;
}

/// An arrangement with the choice of dies in it.
#[derive(Clone)]
struct State<A> {
    arrangement: A,
    /// The die of each copy that is left out.
    left_out: Vec<usize>,
    /// The amount on the plate, with the kept dies.
    amount: Amount,
    /// The part of the energy that is due to the task's violation.
    penalty: f64,
}

pub struct Annealing<'a, A> {
    task: Task<'a>,
    tiles: &'a Tiles<'a>,
    improvement: Improvement,
    current: State<A>,
    /// The arrangement that a move changes. Between moves it equals the current one.
    trial: A,
    /// The limits of the current state, and its energy under them.
    limits: Limits,
    energy: f64,
    best: Option<(Found, State<A>)>,
    /// The mean area of a tile, which is the unit of energy.
    unit: f64,
    /// The work since it was last charged.
    work: u64,
    rng: Rng,
}

impl<'a, A: Arrangement> Annealing<'a, A> {
    /// Starts from an arrangement of the task's copies but for those that are `left_out`.
    pub fn new(task: Task<'a>, tiles: &'a Tiles<'a>, arrangement: A, left_out: Vec<usize>) -> Self {
        let area: i128 = task.copies.iter().map(|&die| tiles.area_of(die)).sum();
        let amount = task
            .amount_with(task.copies)
            .minus(task.amount_of(left_out.iter().copied()));
        let mut annealing = Self {
            task,
            tiles,
            improvement: Improvement::LowerCost,
            trial: arrangement.clone(),
            current: State {
                arrangement,
                left_out,
                amount,
                penalty: 0.0,
            },
            limits: Limits {
                ceiling: 0,
                most_blocks: 0,
                progress: 0.0,
            },
            energy: f64::INFINITY,
            best: None,
            unit: area.max(1) as f64 / task.copies.len().max(1) as f64,
            work: 0,
            rng: Rng::with_seed(0),
        };
        annealing.current.penalty = annealing.penalty_of_trial();
        annealing.rate_current();
        annealing.offer_current();
        annealing
    }

    /// Whether a plate of this size in the search, with this amount, would be the improvement that is sought.
    /// The objective is told the best plate's numbers of lines, since the true ones take long to count.
    fn would_improve(&self, size: Size, amount: Amount) -> bool {
        let size = self.tiles.mirrored(size);
        let Some((best, _)) = &self.best else {
            return self.task.cost(size, [1, 1], amount).is_finite();
        };
        let cost = self.task.cost(size, best.lines, amount);
        match self.improvement {
            Improvement::LowerCost => cost < best.merit.cost,
            Improvement::BetterTie if best.merit.blocks > 0 => cost <= best.merit.cost,
            Improvement::BetterTie => cost <= best.merit.cost && size.area() < best.merit.area,
        }
    }

    /// Returns about the greatest height that would improve on the best plate, rounded up, or `None` if no
    /// height would. It is an exponential search that starts from a guess.
    fn ceiling(&mut self, width: Nm, amount: Amount, guess: Nm) -> Option<Nm> {
        let mut calls = 0;
        let mut passes = |height: Nm| {
            calls += 1;
            height <= limits::PLATE_SIDE && self.would_improve(Size::new(width, height), amount)
        };
        let precision = (guess >> tuning::BITS_OF_A_CEILING).max(1);
        let [mut low, mut high] = [(guess - precision).max(1), guess + precision];
        let mut step = precision;
        while passes(high) {
            step *= 8;
            [low, high] = [high, high + step];
        }
        let mut is_possible = step > precision || passes(low);
        if !is_possible && passes(1) {
            while !is_possible {
                step *= 8;
                [low, high] = [(low - step).max(1), low];
                is_possible = passes(low);
            }
        }
        while is_possible && high - low > 2 * precision {
            let middle = low.midpoint(high);
            *(if passes(middle) { &mut low } else { &mut high }) = middle;
        }
        self.work += calls * work::ASKING_FOR_A_GROWTH;
        is_possible.then_some(high)
    }

    /// Returns the limits and the energy of the trial arrangement with this amount. The ceiling is sought
    /// again if `is_new`, or if the width or the amount is not the current one.
    fn rate_trial(&mut self, amount: Amount, is_new: bool) -> Option<(Limits, f64)> {
        let mut limits = self.limits;
        let (width, width_before) = (self.trial.width(), self.current.arrangement.width());
        if is_new || width != width_before || amount != self.current.amount || limits.ceiling == 0 {
            let of_equal_area = limits.ceiling as f64 * width_before as f64 / width.max(1) as f64;
            let guess = if limits.ceiling > 0 {
                of_equal_area as Nm
            } else {
                width
            };
            limits.ceiling = self.ceiling(width, amount, guess.clamp(1, limits::PLATE_SIDE))?;
        }
        let (excess, work) = self.trial.excess(limits);
        self.work += work;
        Some((limits, excess / self.unit))
    }

    /// Returns the penalty for the violation of the trial arrangement. That takes building its plate.
    fn penalty_of_trial(&mut self) -> f64 {
        let Some(violation) = self.task.violation else {
            return 0.0;
        };
        self.work += work::judging_plates(self.current.amount.dies as usize);
        let violation = self.trial.plate(&self.task.criteria).map_or(1.0, violation);
        let [for_any, for_each_unit] = tuning::PRICES_OF_A_VIOLATION;
        if violation > 0.0 {
            for_any + for_each_unit * violation
        } else {
            0.0
        }
    }

    /// Works out the current state's limits and energy anew, as it must be once the aim has changed.
    fn rate_current(&mut self) {
        let allowed = self.tiles.job.rules.max_blocks.unwrap_or(u64::MAX);
        self.limits.most_blocks = match (self.improvement, &self.best) {
            (Improvement::BetterTie, Some((best, _))) => best.merit.blocks.saturating_sub(1),
            _ => allowed,
        };
        let without_ceiling = Limits {
            ceiling: 0,
            ..self.limits
        };
        let rated = self.rate_trial(self.current.amount, true);
        (self.limits, self.energy) = rated.unwrap_or((without_ceiling, f64::INFINITY));
        self.energy += self.current.penalty;
        self.current.arrangement.copy_from(&mut self.trial);
    }

    /// Makes the current state the best one if it gives a better plate.
    fn offer_current(&mut self) {
        let size = self
            .trial
            .size_within(self.limits)
            .filter(|_| self.energy < f64::INFINITY && self.current.penalty == 0.0);
        if !size.is_some_and(|size| self.would_improve(size, self.current.amount)) {
            return;
        }
        self.work += work::building_a_plate(self.current.amount.dies as usize);
        let plate = self.trial.plate(&self.task.criteria);
        let found = plate.and_then(|plate| self.task.rate(plate));
        if let Some(found) = found.filter(|it| self.best().is_none_or(|best| it.merit < best.merit))
        {
            self.best = Some((found, self.current.clone()));
            self.rate_current();
        }
    }

    /// Changes which dies the trial holds. Returns the position among the dies that are left out of the one
    /// that has come, and the die that has gone.
    fn change_choice(&mut self) -> Option<[Option<usize>; 2]> {
        let (left_out, rng) = (&self.current.left_out, &mut self.rng);
        let kind = draw(tuning::CHOICE_MOVES, rng);
        if kind == ChoiceMove::TakeOut {
            return Some([None, Some(self.trial.take(None, rng)?.die)]);
        }
        let position = rng.choice(0..left_out.len())?;
        let tile = self.tiles.draw(left_out[position], rng)?;
        if kind == ChoiceMove::Add {
            self.trial.insert(tile, rng)?;
            return Some([Some(position), None]);
        }
        Some([Some(position), Some(self.trial.take(Some(tile), rng)?.die)])
    }

    /// Makes a move, and keeps it if the energy rises by at most `allowed_rise`. Returns `None` if it is not
    /// kept.
    fn make_move(&mut self, allowed_rise: f64) -> Option<()> {
        let may_choose =
            self.task.criteria.quota.is_some() && self.improvement == Improvement::LowerCost;
        let is_stuck = self.energy == f64::INFINITY;
        let changes_choice = may_choose
            && self.rng.f32()
                < if is_stuck {
                    0.5
                } else {
                    tuning::SHARE_OF_CHOICE_MOVES
                };
        let [came, gone] = match changes_choice {
            true => self.change_choice()?,
            false => self.trial.change(&mut self.rng).map(|()| [None, None])?,
        };
        let added = self
            .task
            .amount_of(came.map(|position| self.current.left_out[position]));
        let amount = (self.current.amount + added).minus(self.task.amount_of(gone));
        let (limits, energy) = self.rate_trial(amount, false)?;
        let allowed = self.energy + allowed_rise;
        (energy < f64::INFINITY && energy <= allowed).then_some(())?;
        let penalty = self.penalty_of_trial();
        (energy + penalty <= allowed).then_some(())?;

        (self.limits, self.energy) = (limits, energy + penalty);
        self.current.penalty = penalty;
        self.current.arrangement.copy_from(&mut self.trial);
        self.current.amount = amount;
        if let Some(position) = came {
            self.current.left_out.swap_remove(position);
        }
        self.current.left_out.extend(gone);
        self.offer_current();
        Some(())
    }
}

impl<A: Arrangement> Annealer for Annealing<'_, A> {
    fn begin_stage(&mut self, progress: f64) {
        self.limits.progress = progress;
        self.rate_current();
    }

    fn try_move(&mut self, allowed_rise: f64) -> u64 {
        if self.make_move(allowed_rise).is_none() {
            self.trial.copy_from(&mut self.current.arrangement);
        }
        work::A_TIGHT_MOVE + std::mem::take(&mut self.work)
    }

    fn is_done(&self) -> bool {
        let is_close = |best: &Found| {
            self.task.bound >= certifying_bound(best.merit.cost, self.task.criteria.epsilon)
        };
        self.improvement == Improvement::LowerCost && self.best().is_some_and(is_close)
    }
}

impl<A: Arrangement> Run for Annealing<'_, A> {
    fn anneal(&mut self, improvement: Improvement, heat: f64, mut rng: Rng, budget: &Budget) {
        if let Some((_, best)) = &self.best {
            self.current = best.clone();
            self.trial = best.arrangement.clone();
        }
        self.improvement = improvement;
        self.rng = rng.fork();
        let [first, last] = A::TEMPERATURES;
        anneal(
            self,
            [(first * heat).max(last), last],
            budget.left(),
            rng,
            budget,
        );
    }

    fn best(&self) -> Option<&Found> {
        self.best.as_ref().map(|(found, _)| found)
    }

    fn energy(&self) -> f64 {
        self.energy
    }
}

//! Decides when a search stops: after an amount of work, at a deadline, or when the user asks.
//!
//! Without a time limit, only counted work ends a run, so that it repeats on any machine.
//! `tuning/work.rs` defines the unit. Budgets form a tree: a step gets a child of its caller's
//! budget, and what the child spends is charged to all its ancestors too.

use crate::tuning::work::{
    DEFAULT_SECONDS, GRACE, NEGLIGIBLE, PER_SECOND, SECONDS_TO_MEASURE_THE_SPEED,
};
use dicegrid_model::{Ending, Monitor, Packing};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// What a solver spends its budget on.
#[derive(Clone, Copy, PartialEq)]
pub enum Aim {
    PackingAndBound,
    /// The caller has no use for a bound, so no work goes into raising it.
    PackingOnly,
}

/// The work and the time that a step may use. Threads can share it.
pub struct Budget<'a> {
    /// The most work that may be spent.
    work: u64,
    spent: AtomicU64,
    deadline: Option<Instant>,
    /// When the root budget was made.
    started: Instant,
    monitor: &'a dyn Monitor,
    parent: Option<&'a Budget<'a>>,
}

impl<'a> Budget<'a> {
    /// Makes the root budget of a run. With a time limit, in seconds, the work is unlimited.
    pub fn new(time_limit: Option<f64>, monitor: &'a dyn Monitor) -> Self {
        let work = match time_limit {
            Some(_) => u64::MAX,
            None => (DEFAULT_SECONDS * PER_SECOND) as u64,
        };
        let deadline = time_limit.map(|seconds| Instant::now() + Duration::from_secs_f64(seconds));
        Self {
            work,
            spent: AtomicU64::new(0),
            deadline,
            started: Instant::now(),
            monitor,
            parent: None,
        }
    }

    /// Makes a child budget with so much work and the same deadline. It never looks at what its
    /// siblings spend, so the order in which threads run cannot affect it.
    pub fn task(&'a self, work: u64) -> Self {
        Self {
            work,
            spent: AtomicU64::new(0),
            parent: Some(self),
            ..*self
        }
    }

    /// Makes a child budget with a fraction of the remaining work and of the remaining time.
    pub fn share(&'a self, share: f64) -> Self {
        let now = Instant::now();
        let shortened = |end: Instant| now + end.saturating_duration_since(now).mul_f64(share);
        let mut child = self.task((self.unspent() as f64 * share) as u64);
        child.deadline = self.deadline.map(shortened);
        child
    }

    /// Makes a child budget with all that is left, except `work` units for a later step.
    pub fn reserving(&'a self, work: u64) -> Self {
        self.share(1.0 - (work as f64 / self.left().max(1) as f64).min(1.0))
    }

    /// Charges work to this budget and all its ancestors.
    pub fn spend(&self, work: u64) {
        self.spent.fetch_add(work, Relaxed);
        if let Some(parent) = self.parent {
            parent.spend(work);
        }
    }

    /// Returns the work that this budget and its descendants have spent.
    pub fn spent(&self) -> u64 {
        self.spent.load(Relaxed)
    }

    /// Returns the work that remains. Under a time limit it is estimated from a nominal speed.
    pub fn left(&self) -> u64 {
        self.left_at(PER_SECOND)
    }

    /// Returns the work that remains. Under a time limit it is estimated from this run's speed so
    /// far.
    pub fn left_at_measured_speed(&self) -> u64 {
        let whole = std::iter::successors(Some(self), |budget| budget.parent).last();
        let seconds = self.started.elapsed().as_secs_f64();
        let per_second = match whole {
            Some(whole) if seconds > SECONDS_TO_MEASURE_THE_SPEED => whole.spent() as f64 / seconds,
            _ => PER_SECOND,
        };
        self.left_at(per_second)
    }

    /// Returns the work that remains on a machine that does so many units in a second.
    pub fn left_at(&self, per_second: f64) -> u64 {
        let Some(end) = self.deadline else {
            return self.unspent();
        };
        let seconds = end.saturating_duration_since(Instant::now()).as_secs_f64();
        self.unspent().min((seconds * per_second) as u64)
    }

    /// Returns the counted work that remains, whatever the clock says.
    fn unspent(&self) -> u64 {
        self.work.saturating_sub(self.spent())
    }

    /// Whether a step of so much work would end before the deadline, or only just after it. Steps
    /// that cannot be interrupted ask this before they start.
    pub fn has_time_for(&self, work: u64) -> bool {
        let ends_at = Instant::now() + Duration::from_secs_f64(work as f64 / PER_SECOND);
        work <= NEGLIGIBLE || self.deadline.is_none_or(|limit| ends_at <= limit + GRACE)
    }

    /// Whether the time limit has passed, however much of the counted work is left.
    pub fn is_late(&self) -> bool {
        self.deadline.is_some_and(|end| Instant::now() >= end)
    }

    /// Whether the step must stop: the work or the time is used up, or the user has interrupted.
    pub fn is_over(&self) -> bool {
        let is_interrupted = || self.monitor.wants_result() || self.monitor.is_cancelled();
        self.spent() >= self.work || self.is_late() || is_interrupted()
    }

    /// Says why the search that had this root budget has ended with this packing.
    ///
    /// Under a time limit the steps plan their work by the clock, and may end somewhat early. So a run counts
    /// as ended by its limit once it has used half the time.
    pub fn ending(&self, packing: &Packing, epsilon: Option<f64>) -> Ending {
        let mut gaps = packing.goals.iter().map(|goal| goal.gap());
        let halfway = |deadline: Instant| self.started + (deadline - self.started) / 2;
        if gaps.all(|gap| gap <= epsilon.unwrap_or(0.0)) {
            Ending::Proof
        } else if self.monitor.wants_result() {
            Ending::Stop
        } else if self
            .deadline
            .is_some_and(|end| Instant::now() >= halfway(end))
        {
            Ending::TimeLimit
        } else {
            Ending::Work
        }
    }
}

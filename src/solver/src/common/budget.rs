//! When to stop. Work is counted, not timed, so that a run repeats on any machine.

use crate::tuning::work::{
    DEFAULT_SECONDS, GRACE, NEGLIGIBLE, PER_SECOND, SECONDS_TO_MEASURE_THE_SPEED,
};
use dicegrid_model::Monitor;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

pub struct Budget<'a> {
    work: u64,
    spent: AtomicU64,
    deadline: Option<Instant>,
    started: Instant,
    monitor: &'a dyn Monitor,
    parent: Option<&'a Budget<'a>>,
}

impl<'a> Budget<'a> {
    pub fn new(time_limit: Option<f64>, monitor: &'a dyn Monitor) -> Self {
        let work = if time_limit.is_some() {
            u64::MAX
        } else {
            (DEFAULT_SECONDS * PER_SECOND) as u64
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

    /// A budget of its own for one task. It never looks at what its siblings spend, so threads
    /// cannot affect it.
    pub fn task(&'a self, work: u64) -> Self {
        Self {
            work,
            spent: AtomicU64::new(0),
            deadline: self.deadline,
            started: self.started,
            monitor: self.monitor,
            parent: Some(self),
        }
    }

    /// A share of what is left.
    pub fn share(&'a self, share: f64) -> Self {
        let now = Instant::now();
        let deadline = self
            .deadline
            .map(|end| now + end.saturating_duration_since(now).mul_f64(share));
        Self {
            deadline,
            ..self.task((self.work.saturating_sub(self.spent()) as f64 * share) as u64)
        }
    }

    /// What is left, less some work that is still to come afterwards.
    pub fn reserving(&'a self, work: u64) -> Self {
        self.share(1.0 - (work as f64 / self.left().max(1) as f64).min(1.0))
    }

    pub fn spend(&self, work: u64) {
        self.spent.fetch_add(work, Relaxed);
        if let Some(parent) = self.parent {
            parent.spend(work);
        }
    }

    pub fn spent(&self) -> u64 {
        self.spent.load(Relaxed)
    }

    /// The work that remains. Under a time limit it is an estimate.
    pub fn left(&self) -> u64 {
        self.left_at(PER_SECOND)
    }

    /// The same, but the estimate is from the work that this machine has done so far.
    pub fn left_at_measured_speed(&self) -> u64 {
        let whole = std::iter::successors(Some(self), |budget| budget.parent).last();
        let seconds = self.started.elapsed().as_secs_f64();
        let per_second = match whole {
            Some(whole) if seconds > SECONDS_TO_MEASURE_THE_SPEED => whole.spent() as f64 / seconds,
            _ => PER_SECOND,
        };
        self.left_at(per_second)
    }

    fn left_at(&self, per_second: f64) -> u64 {
        let by_clock = |end: Instant| {
            (end.saturating_duration_since(Instant::now()).as_secs_f64() * per_second) as u64
        };
        self.work
            .saturating_sub(self.spent())
            .min(self.deadline.map_or(u64::MAX, by_clock))
    }

    /// Whether a step that nothing interrupts would end soon enough after a time limit.
    pub fn has_time_for(&self, work: u64) -> bool {
        let ends_at = Instant::now() + Duration::from_secs_f64(work as f64 / PER_SECOND);
        work <= NEGLIGIBLE || self.deadline.is_none_or(|limit| ends_at <= limit + GRACE)
    }

    /// Whether the time limit has passed, however much of the counted work is left.
    pub fn is_late(&self) -> bool {
        self.deadline.is_some_and(|end| Instant::now() >= end)
    }

    pub fn is_over(&self) -> bool {
        self.spent() >= self.work
            || self.is_late()
            || self.monitor.wants_result()
            || self.monitor.is_cancelled()
    }
}

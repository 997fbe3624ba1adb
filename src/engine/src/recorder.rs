//! A monitor that passes each warning on once, and keeps it for the report.

use dicegrid_model::{Monitor, Progress, counted};
use std::collections::HashSet;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// The most warnings that a recorder returns. Further ones are only counted.
const MOST_WARNINGS: usize = 200;

/// A monitor that stands before another one, and records the warnings.
pub struct Recorder<'a> {
    monitor: &'a dyn Monitor,
    record: Mutex<Record>,
}

#[derive(Default)]
struct Record {
    in_order: Vec<String>,
    known: HashSet<String>,
}

impl Record {
    /// Adds a warning, and returns whether it is new.
    fn add(&mut self, warning: &str) -> bool {
        let is_new = self.known.insert(warning.into());
        if is_new {
            self.in_order.push(warning.into());
        }
        is_new
    }
}

impl<'a> Recorder<'a> {
    pub fn new(monitor: &'a dyn Monitor) -> Self {
        Self {
            monitor,
            record: Mutex::default(),
        }
    }

    /// Records warnings that the user has had already, so that they are not passed on.
    pub fn knowing(self, warnings: &[String]) -> Self {
        for warning in warnings {
            self.record().add(warning);
        }
        self
    }

    /// Returns the monitor behind this one, for warnings that must not be recorded.
    pub fn unrecorded(&self) -> &'a dyn Monitor {
        self.monitor
    }

    /// Returns the warnings so far, in their order.
    pub fn warnings(&self) -> Vec<String> {
        let all = &self.record().in_order;
        if all.len() <= MOST_WARNINGS {
            return all.clone();
        }
        let (first, rest) = all.split_at(MOST_WARNINGS - 1);
        let more = format!(
            "the run has printed {}",
            counted(rest.len(), "more warning")
        );
        first.iter().cloned().chain([more]).collect()
    }

    fn record(&self) -> MutexGuard<'_, Record> {
        self.record.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Monitor for Recorder<'_> {
    fn progress(&self, progress: Progress) {
        self.monitor.progress(progress);
    }

    fn warn(&self, warning: String) {
        let is_new = self.record().add(&warning);
        if is_new {
            self.monitor.warn(warning);
        }
    }

    fn wants_result(&self) -> bool {
        self.monitor.wants_result()
    }

    fn is_cancelled(&self) -> bool {
        self.monitor.is_cancelled()
    }
}

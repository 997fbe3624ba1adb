//! A monitor that passes each warning on once, and keeps it for the report.

use dicegrid_model::{Monitor, Progress, counted};
use std::collections::HashSet;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// The most warnings of its own that a recorder returns. Further ones are only counted.
const MOST_WARNINGS: usize = 200;

/// A monitor that stands before another one, and records the warnings.
pub struct Recorder<'a> {
    monitor: &'a dyn Monitor,
    earlier: &'a [String],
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
            earlier: &[],
            record: Mutex::default(),
        }
    }

    /// Starts with warnings that the user gets from elsewhere, and that are therefore not passed on.
    pub fn with_earlier(self, earlier: &'a [String]) -> Self {
        self.record().known.extend(earlier.iter().cloned());
        Self { earlier, ..self }
    }

    /// Returns the monitor behind this one, for warnings that must not be recorded.
    pub fn unrecorded(&self) -> &'a dyn Monitor {
        self.monitor
    }

    /// Returns the warnings so far, in their order.
    pub fn warnings(&self) -> Vec<String> {
        let own = &self.record().in_order;
        let (shown, rest) = own.split_at(own.len().min(MOST_WARNINGS));
        let mut warnings = [self.earlier, shown].concat();
        if !rest.is_empty() {
            let more = counted(rest.len(), "more warning");
            warnings.push(format!("the run has printed {more}"));
        }
        warnings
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

//! The monitor for a solver that runs on behalf of another.

use dicegrid_model::Monitor;
use std::sync::Mutex;

/// A monitor for a run whose figures do not hold for the user's job. It reports no progress, and
/// holds back the warnings until it is known whether the run's packing is used.
pub struct Quiet<'a> {
    monitor: &'a dyn Monitor,
    warnings: Mutex<Vec<String>>,
}

impl<'a> Quiet<'a> {
    pub fn new(monitor: &'a dyn Monitor) -> Self {
        let warnings = Mutex::default();
        Self { monitor, warnings }
    }

    pub fn into_warnings(self) -> Vec<String> {
        self.warnings.into_inner().unwrap_or_default()
    }
}

impl Monitor for Quiet<'_> {
    fn warn(&self, warning: String) {
        if let Ok(mut warnings) = self.warnings.lock() {
            warnings.push(warning);
        }
    }

    fn wants_result(&self) -> bool {
        self.monitor.wants_result()
    }

    fn is_cancelled(&self) -> bool {
        self.monitor.is_cancelled()
    }
}

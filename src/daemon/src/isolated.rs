//! An engine that runs in one local worker process. The command line thus outlives a plugin's
//! crash, can name the plugin and can clean up.

use crate::wire::{self, objective::Objective};
use crate::worker::{Launcher, StopLevel, Supervisor, Work, Worker};
use dicegrid_engine::{
    self as engine, Engine, Inspection, InspectionRequest, Local, Outcome, RESULT,
};
use dicegrid_host::{Libraries, Registry};
use dicegrid_model::{Monitor, Result};
use dicegrid_proto::v1::event::Kind;
use std::cell::RefCell;

/// Returns an engine on this machine: this process itself if there are no plugin libraries, and
/// otherwise a worker. A library's code runs only in a worker, so that this process can report its
/// crash.
pub fn local_engine(libraries: Libraries) -> Result<Box<dyn Engine>> {
    if libraries.is_empty() {
        let registry = Registry::linked();
        return Ok(Box::new(Local { registry }));
    }
    Ok(Box::new(Isolated::start(libraries)?))
}

/// An engine that hands each run to its own worker process, which has no limits.
pub struct Isolated(RefCell<Worker>);

impl Isolated {
    /// Starts the worker, and waits until it has loaded the libraries. The running program must
    /// answer to the argument `worker` by calling [`crate::work`].
    pub fn start(libraries: Libraries) -> Result<Self> {
        Ok(Self(Launcher::without_limits(libraries).launch()?.into()))
    }

    /// Returns the objectives that the worker has, both linked and loaded.
    pub fn objectives(&self) -> Vec<Objective> {
        let objectives = self.0.borrow().objectives.clone().into_iter();
        objectives.map(wire::objective::from_wire).collect()
    }
}

impl Engine for Isolated {
    fn run(&self, request: engine::Request, monitor: &dyn Monitor) -> Result<Outcome> {
        let result = request.folder.join(RESULT);
        let done = self.0.borrow_mut().work(Work::Run(request), &monitor);
        done.map_err(|loss| loss.to_error())??;
        engine::load(&result, RESULT)
    }

    /// Inspects in this process, since an inspection uses no objective.
    fn inspect(&self, request: InspectionRequest, monitor: &dyn Monitor) -> Result<Inspection> {
        let registry = Registry::linked();
        Local { registry }.inspect(request, monitor)
    }
}

impl Supervisor for &dyn Monitor {
    fn stop_level(&self) -> StopLevel {
        if self.is_cancelled() {
            StopLevel::Cancel
        } else if self.wants_result() {
            StopLevel::Stop
        } else {
            StopLevel::Continue
        }
    }

    fn progress(&self, event: Kind) {
        if let Some(progress) = wire::result::progress_from_wire(event) {
            Monitor::progress(*self, progress);
        }
    }

    fn warn(&self, warning: String) {
        Monitor::warn(*self, warning);
    }
}

//! Runs work on a thread of its own, and relays its progress and warnings to Python on the caller's
//! thread.
//!
//! Python handles signals only on its main thread, and a GUI's callbacks belong there too. So the
//! work puts its events into an inbox. The caller waits without the GIL, and wakes at every tick to
//! check for Ctrl-C and to deliver the events.

use dicegrid_input::vocabulary::with_arguments;
use dicegrid_model::{Goal, Monitor, Progress, escaped};
use pyo3::prelude::*;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::{mem, panic, thread, time::Duration};

/// The time between deliveries, which is also how long Ctrl-C may go unnoticed.
const TICK: Duration = Duration::from_millis(50);

/// The Python callbacks of one call.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Listeners {
    /// The callback for progress. It takes the stage, the bytes done and in all, and the goals, and
    /// returns whether to end the search.
    progress: Py<PyAny>,
    /// The callback for a warning, which takes its text.
    warn: Py<PyAny>,
}

/// Runs `work` on a new thread, calls the listeners meanwhile, and returns its result.
///
/// An exception from a listener or a signal cancels the work, and is raised once that has cleaned
/// up. A second exception is raised at once, and leaves the work to clean up by itself.
pub fn run<T: Send + 'static>(
    py: Python,
    listeners: &Listeners,
    work: impl FnOnce(&dyn Monitor) -> T + Send + 'static,
) -> PyResult<T> {
    let relay = Arc::new(Relay::default());
    let guard = EndGuard(Arc::clone(&relay));
    let thread = thread::Builder::new().spawn(move || guard.run(work))?;
    let deliver = |event| listeners.deliver(py, event, &relay);
    if let Err(exception) = relay.forward_events(py, deliver) {
        relay.is_cancelled.store(true, Relaxed);
        relay.forward_events(py, |_| Ok(()))?;
        return Err(exception);
    }
    let done = py.detach(|| thread.join());
    Ok(done.unwrap_or_else(|payload| panic::resume_unwind(payload)))
}

/// The state that both threads share. It is the work's monitor.
#[derive(Default)]
struct Relay {
    inbox: Mutex<Inbox>,
    has_ended: Condvar,
    wants_result: AtomicBool,
    is_cancelled: AtomicBool,
}

/// The events that wait for delivery, and whether the work has ended.
#[derive(Default)]
struct Inbox {
    events: Vec<Event>,
    has_ended: bool,
}

enum Event {
    Progress(Progress),
    Warning(String),
}

impl Relay {
    fn inbox(&self) -> MutexGuard<'_, Inbox> {
        self.inbox.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Delivers the events at every tick, until the work has ended. Fails at the first exception
    /// from `deliver` or from a signal's handler.
    fn forward_events(&self, py: Python, deliver: impl Fn(Event) -> PyResult<()>) -> PyResult<()> {
        loop {
            let (events, has_ended) = py.detach(|| {
                let goes_on = |inbox: &mut Inbox| !inbox.has_ended;
                let waited = (self.has_ended).wait_timeout_while(self.inbox(), TICK, goes_on);
                let (mut inbox, _) = waited.unwrap_or_else(PoisonError::into_inner);
                (mem::take(&mut inbox.events), inbox.has_ended)
            });
            py.check_signals()?;
            events.into_iter().try_for_each(&deliver)?;
            if has_ended {
                return Ok(());
            }
        }
    }
}

impl Monitor for Relay {
    /// Queues the progress. It replaces the last event if that is progress of the same stage.
    fn progress(&self, progress: Progress) {
        let stage = mem::discriminant(&progress);
        let is_stale =
            |it: &mut Event| matches!(it, Event::Progress(old) if mem::discriminant(old) == stage);
        let mut inbox = self.inbox();
        inbox.events.pop_if(is_stale);
        inbox.events.push(Event::Progress(progress));
    }

    fn warn(&self, warning: String) {
        let warning = escaped(&with_arguments(&warning));
        self.inbox().events.push(Event::Warning(warning));
    }

    fn wants_result(&self) -> bool {
        self.wants_result.load(Relaxed)
    }

    fn is_cancelled(&self) -> bool {
        self.is_cancelled.load(Relaxed)
    }
}

/// A guard that marks the work as ended when it is dropped, and so even if the work panics.
struct EndGuard(Arc<Relay>);

impl EndGuard {
    fn run<T>(self, work: impl FnOnce(&dyn Monitor) -> T) -> T {
        work(&*self.0)
    }
}

impl Drop for EndGuard {
    fn drop(&mut self) {
        self.0.inbox().has_ended = true;
        self.0.has_ended.notify_one();
    }
}

impl Listeners {
    /// Calls the listener for one event, and notes if it asks to end the search.
    fn deliver(&self, py: Python, event: Event, relay: &Relay) -> PyResult<()> {
        let goal = |it: Goal| {
            let is_proven = it.is_proven();
            (
                it.name,
                it.unit,
                it.value,
                it.bound,
                is_proven,
                it.is_packing_cost,
            )
        };
        let progress = match event {
            Event::Warning(warning) => return self.warn.call1(py, (warning,)).map(drop),
            Event::Progress(Progress::Queued { place }) => ("queued", 0, place, vec![]),
            Event::Progress(Progress::Measuring { done, total }) => {
                ("measuring", done, total, vec![])
            }
            Event::Progress(Progress::Merging { done, total }) => ("merging", done, total, vec![]),
            Event::Progress(Progress::Solving { goals }) => {
                ("solving", 0, 0, goals.into_iter().map(goal).collect())
            }
        };
        let wants_result = self.progress.call1(py, progress)?.is_truthy(py)?;
        relay.wants_result.fetch_or(wants_result, Relaxed);
        Ok(())
    }
}

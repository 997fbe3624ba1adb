//! The watchdog: a thread that ends the worker when its job hangs, and otherwise sends the
//! heartbeat.
//!
//! A job hangs in any of these cases:
//!
//! - One call into a plugin takes the hang time, or a share of it once the search is cut short.
//! - The job shows no activity while it spends the solve time plus the hang time in plugins.
//! - The job shows no activity for the solve time plus [`FACTOR_FOR_SILENT_WORK`] hang times.
//!
//! The watchdog counts its own ticks and ignores the clock, since the whole process may have been
//! paused.

use super::link::PARENT;
use crate::os;
use crate::worker::protocol::{Report, StopLevel, WorkerLimits};
use dicegrid_host::{OpenCall, open_calls};
use std::collections::HashMap;
use std::{sync::mpsc, thread, time::Duration};

/// How often the watchdog checks the job and sends a heartbeat.
const TICK: Duration = Duration::from_millis(100);
/// The number that divides the hang time once the search's time is up, so that the caller hears of
/// a hang before its deadline.
const DIVISOR_WHEN_CUT_SHORT: u32 = 5;
/// The number of hang times that work without activity may take beyond the solve time. Loading a
/// plugin, and verifying and writing a huge packing, show none.
const FACTOR_FOR_SILENT_WORK: u32 = 30;

/// Starts the watchdog. Waits until its thread runs, since no thread can start while a library is
/// being loaded.
pub fn start(limits: WorkerLimits) {
    let (running, is_running) = mpsc::channel();
    thread::spawn(move || {
        let _ = running.send(());
        watch(limits);
    });
    let _ = is_running.recv();
}

fn watch(limits: WorkerLimits) {
    let mut timers = Timers::default();
    loop {
        thread::sleep(TICK);
        if !PARENT.is_busy() {
            continue;
        }
        timers.tick();
        match timers.symptom(limits) {
            None => PARENT.send(Report::Heartbeat),
            Some(symptom) => {
                PARENT.send(Report::Hung(symptom));
                os::kill_self();
            }
        }
    }
}

/// The times by which a hang is recognised.
#[derive(Default)]
struct Timers {
    /// How long each open call into a plugin has lasted.
    call_ages: HashMap<OpenCall, Duration>,
    /// The time since the job last showed activity.
    stalled: Duration,
    /// The part of `stalled` that was spent in a plugin.
    stalled_in_plugin: Duration,
}

impl Timers {
    /// Advances the timers by one tick, and resets the last two if the job has shown activity.
    fn tick(&mut self) {
        let age = |call| (self.call_ages.get(&call)).map_or(Duration::ZERO, |&age| age + TICK);
        let aged = open_calls().into_iter().map(|call| (call, age(call)));
        self.call_ages = aged.collect();
        self.stalled += TICK;
        if !self.call_ages.is_empty() {
            self.stalled_in_plugin += TICK;
        }
        if PARENT.take_activity() {
            self.stalled = Duration::ZERO;
            self.stalled_in_plugin = Duration::ZERO;
        }
    }

    /// Returns a description of the hang, or `None` if the job does not hang.
    fn symptom(&self, limits: WorkerLimits) -> Option<String> {
        let (timeout, when) = match PARENT.has_reached(StopLevel::CutShort) {
            true => (
                limits.hang_time / DIVISOR_WHEN_CUT_SHORT,
                ", and the search's time is up",
            ),
            false => (limits.hang_time, ""),
        };
        if let Some(age) = self.call_ages.values().find(|&&age| age >= timeout) {
            let seconds = age.as_secs_f64();
            return Some(format!(
                "a call into it did not return for {seconds:.1} s{when}"
            ));
        }
        let is_stuck = self.stalled_in_plugin >= limits.solve_time + limits.hang_time
            || self.stalled >= limits.solve_time + limits.hang_time * FACTOR_FOR_SILENT_WORK;
        let seconds = self.stalled.as_secs();
        is_stuck.then(|| format!("it made no progress for {seconds} s"))
    }
}

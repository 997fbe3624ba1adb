//! Ends the worker when its work hangs.
//!
//! It counts its own ticks and not the clock, since the whole process may have been paused.

use super::link::PARENT;
use crate::os;
use crate::worker::protocol::{Report, StopLevel, WorkerLimits};
use dicegrid_host::{OpenCall, open_calls};
use std::collections::HashMap;
use std::{sync::mpsc, thread, time::Duration};

const TICK: Duration = Duration::from_millis(100);
/// Once the time for a search is up, a plugin has this share of the usual time, so that the caller
/// hears of the hang before a deadline.
const DIVISOR_WHEN_CUT_SHORT: u32 = 5;
/// Loading a plugin, and verifying and writing a huge packing, show no progress. They have this
/// many times the time of a call.
const FACTOR_FOR_SILENT_WORK: u32 = 30;

/// Waits until its thread runs, since none can start while a library is being loaded.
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

#[derive(Default)]
struct Timers {
    call_ages: HashMap<OpenCall, Duration>,
    /// Since the work last showed progress.
    stalled: Duration,
    /// The part of that which was spent in a plugin.
    stalled_in_plugin: Duration,
}

impl Timers {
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

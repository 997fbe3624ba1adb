//! Ends the worker when its work hangs.
//!
//! It counts its own ticks and not the clock, since the whole process may have been paused.

use super::link::PARENT;
use crate::os;
use crate::worker::protocol::{Bounds, Report, Wish};
use dicegrid_host::{OpenCall, open_calls};
use std::collections::HashMap;
use std::{sync::mpsc, thread, time::Duration};

const TICK: Duration = Duration::from_millis(100);
/// Once the time for a search is up, a plugin has this share of the usual time, so that the caller
/// hears of the hang before a deadline.
const SHARE_WHEN_DUE: u32 = 5;
/// Loading a plugin, and verifying and writing a huge packing, show no progress. They have this
/// many times the time of a call.
const FACTOR_FOR_SILENT_WORK: u32 = 30;

/// Waits until its thread runs, since none can start while a library is being loaded.
pub fn start(bounds: Bounds) {
    let (running, is_running) = mpsc::channel();
    thread::spawn(move || {
        let _ = running.send(());
        watch(bounds);
    });
    let _ = is_running.recv();
}

fn watch(bounds: Bounds) {
    let mut signs = Signs::default();
    loop {
        thread::sleep(TICK);
        if !PARENT.is_busy() {
            continue;
        }
        signs.tick();
        match signs.symptom(bounds) {
            None => PARENT.tell(Report::Pulse),
            Some(symptom) => {
                PARENT.tell(Report::Hangs(symptom));
                os::end_at_once();
            }
        }
    }
}

#[derive(Default)]
struct Signs {
    ages: HashMap<OpenCall, Duration>,
    /// Since the work last showed progress.
    stillness: Duration,
    /// The part of that which was spent in a plugin.
    crawl: Duration,
}

impl Signs {
    fn tick(&mut self) {
        let age = |call| (self.ages.get(&call)).map_or(Duration::ZERO, |&age| age + TICK);
        let aged = open_calls().into_iter().map(|call| (call, age(call)));
        self.ages = aged.collect();
        self.stillness += TICK;
        if !self.ages.is_empty() {
            self.crawl += TICK;
        }
        if PARENT.has_stirred() {
            self.stillness = Duration::ZERO;
            self.crawl = Duration::ZERO;
        }
    }

    fn symptom(&self, bounds: Bounds) -> Option<String> {
        let (patience, when) = match PARENT.wishes_at_least(Wish::CutShort) {
            true => (
                bounds.hang_time / SHARE_WHEN_DUE,
                ", and the search's time is up",
            ),
            false => (bounds.hang_time, ""),
        };
        if let Some(age) = self.ages.values().find(|&&age| age >= patience) {
            let seconds = age.as_secs_f64();
            return Some(format!(
                "a call into it did not return for {seconds:.1} s{when}"
            ));
        }
        let is_stuck = self.crawl >= bounds.solve_time + bounds.hang_time
            || self.stillness >= bounds.solve_time + bounds.hang_time * FACTOR_FOR_SILENT_WORK;
        let seconds = self.stillness.as_secs();
        is_stuck.then(|| format!("it made no progress for {seconds} s"))
    }
}

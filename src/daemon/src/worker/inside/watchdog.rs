//! Ends the worker when its work hangs.
//!
//! It counts its own ticks and not the clock, since the whole process may have been paused.

use super::link::PARENT;
use crate::os;
use crate::worker::protocol::{Bounds, Report, Wish};
use dicegrid_host::{OpenCall, open_calls};
use std::collections::HashMap;
use std::{thread, time::Duration};

const TICK: Duration = Duration::from_millis(100);
/// Once a result is due, a plugin has this share of the usual time, so that the caller hears of the
/// hang before a deadline.
const SHARE_WHEN_DUE: u32 = 5;

pub fn watch(bounds: Bounds) {
    let mut ages: HashMap<OpenCall, Duration> = HashMap::new();
    let mut stillness = Duration::ZERO;
    loop {
        thread::sleep(TICK);
        if !PARENT.is_busy() {
            continue;
        }
        let aged = |call| {
            (
                call,
                ages.get(&call).map_or(Duration::ZERO, |&age| age + TICK),
            )
        };
        ages = open_calls().into_iter().map(aged).collect();
        stillness = match PARENT.has_stirred() {
            true => Duration::ZERO,
            false => stillness + TICK,
        };
        let oldest_call = ages.values().copied().max().unwrap_or_default();
        match symptom(oldest_call, stillness, bounds) {
            None => PARENT.tell(Report::Pulse),
            Some(symptom) => {
                PARENT.tell(Report::Hangs(symptom));
                os::end_at_once();
            }
        }
    }
}

fn symptom(oldest_call: Duration, stillness: Duration, bounds: Bounds) -> Option<String> {
    let patience = match PARENT.wishes_at_least(Wish::Stop) {
        true => bounds.hang_time / SHARE_WHEN_DUE,
        false => bounds.hang_time,
    };
    if oldest_call >= patience {
        let seconds = oldest_call.as_secs_f64();
        return Some(format!("a call into it did not return for {seconds:.1} s"));
    }
    // Verifying and writing a huge packing take a while, and show no progress.
    let seconds = stillness.as_secs_f64();
    (stillness >= bounds.solve_time + bounds.hang_time)
        .then(|| format!("it made no progress for {seconds:.0} s"))
}

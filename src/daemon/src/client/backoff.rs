//! Decides whether and when a failed call is sent again, by exponential back-off with jitter.

use super::refusal::TransientCause;
use std::hash::{BuildHasher, RandomState};
use std::time::Duration;

const FIRST_WAIT: Duration = Duration::from_millis(100);
const LONGEST_WAIT: Duration = Duration::from_secs(5);
/// How often a call that was broken off is sent again. A proxy's limit looks the same as a dead replica, but
/// would break every attempt, and each may take as long as the job.
const MOST_BREAKS: u32 = 4;

pub struct Backoff {
    /// What is left of the time that may be spent on waiting.
    patience: Duration,
    wait: Duration,
    breaks: u32,
}

impl Backoff {
    pub fn new(patience: Duration) -> Self {
        Self {
            patience,
            wait: FIRST_WAIT,
            breaks: 0,
        }
    }

    /// Returns how long to wait after a failure, or `None` if it is time to give up.
    pub fn after(&mut self, cause: TransientCause) -> Option<Duration> {
        self.breaks += u32::from(cause == TransientCause::BrokenOff);
        if self.patience.is_zero() || self.breaks > MOST_BREAKS {
            return None;
        }
        // Up to half is added at random, so that the clients of a dead replica do not all come back at once.
        let random = RandomState::new().hash_one(()) as f64 / u64::MAX as f64;
        let wait = self.wait.mul_f64(1.0 + random / 2.0).min(self.patience);
        self.patience -= wait;
        self.wait = LONGEST_WAIT.min(2 * self.wait);
        Some(wait)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn waits(seconds: u64, cause: TransientCause) -> Vec<Duration> {
        let mut backoff = Backoff::new(Duration::from_secs(seconds));
        std::iter::from_fn(|| backoff.after(cause)).collect()
    }

    #[test]
    fn the_waits_grow_and_add_up_to_the_patience() {
        let waits = waits(30, TransientCause::QueueFull);
        assert!(waits[..6].is_sorted() && waits[0] >= FIRST_WAIT);
        assert!(waits.iter().all(|&wait| wait <= 3 * LONGEST_WAIT / 2));
        assert_eq!(waits.iter().sum::<Duration>(), Duration::from_secs(30));
    }

    #[test]
    fn a_broken_call_is_sent_only_a_few_times_and_none_without_patience() {
        assert_eq!(waits(30, TransientCause::BrokenOff).len(), 4);
        assert_eq!(waits(0, TransientCause::Unavailable), []);
    }
}

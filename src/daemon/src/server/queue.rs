//! The queue of the jobs that wait for a worker, which can tell each job its place.

use std::collections::BTreeSet;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// How often a waiting job looks at its place. A shorter wait, such as for the check of an idle worker, is not
/// worth an event.
const INTERVAL: Duration = Duration::from_millis(100);

/// The numbers of the waiting jobs, which rise in the order of their arrival.
#[derive(Default)]
pub struct Queue(Mutex<BTreeSet<u64>>);

impl Queue {
    /// Stands in the queue until `turn` is done, and returns its output. `tell_place` hears of each new place.
    pub async fn wait_for<T>(&self, turn: impl Future<Output = T>, tell_place: impl Fn(u64)) -> T {
        let entry = self.enter();
        let mut told = None;
        let mut turn = std::pin::pin!(turn);
        loop {
            if let Ok(output) = tokio::time::timeout(INTERVAL, &mut turn).await {
                return output;
            }
            let place = self.numbers().range(..=entry.number).count() as u64;
            if told.replace(place) != Some(place) {
                tell_place(place);
            }
        }
    }

    fn enter(&self) -> Entry<'_> {
        let mut numbers = self.numbers();
        let number = numbers.last().map_or(0, |last| last + 1);
        numbers.insert(number);
        Entry {
            queue: self,
            number,
        }
    }

    fn numbers(&self) -> MutexGuard<'_, BTreeSet<u64>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A job in the queue. It leaves when this is dropped, and so also when its call is cancelled.
struct Entry<'a> {
    queue: &'a Queue,
    number: u64,
}

impl Drop for Entry<'_> {
    fn drop(&mut self) {
        self.queue.numbers().remove(&self.number);
    }
}

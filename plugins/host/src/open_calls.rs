//! Records which threads are inside a call into a loaded plugin, so that a watchdog can detect a
//! call that hangs.
//!
//! Each thread has a counter that it increments when it enters a plugin and again when it returns.
//! An odd count therefore means that a call is open, and the same odd count at two times means that
//! it is still the same call. This is cheap enough for a function that is called millions of times.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::thread::{self, ThreadId};

/// One thread's count of entries into plugins and returns from them. It is aligned to a cache line
/// of its own, so that threads do not slow each other by false sharing.
#[repr(align(128))]
struct CallCounter {
    thread: ThreadId,
    count: AtomicU64,
}

/// The counters of the threads that have called a plugin. A counter is freed when its thread ends.
static THREADS: Mutex<Vec<Weak<CallCounter>>> = Mutex::new(Vec::new());

thread_local! {
    static THIS_THREAD: Arc<CallCounter> = register_thread();
}

/// A call into a plugin that has not returned yet. Two values are equal only for the same call.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct OpenCall(ThreadId, u64);

/// Returns the calls into loaded plugins that are running now, on any thread.
pub fn open_calls() -> Vec<OpenCall> {
    let threads = THREADS.lock().unwrap_or_else(PoisonError::into_inner);
    let living = threads.iter().filter_map(Weak::upgrade);
    let calls = living.map(|each| OpenCall(each.thread, each.count.load(Relaxed)));
    calls.filter(|call| call.1 % 2 == 1).collect()
}

/// Runs `call`, and lists it among the open calls until it returns.
#[inline]
pub fn track<T>(call: impl FnOnce() -> T) -> T {
    THIS_THREAD.with(|counter| {
        // No other thread writes the count, so it needs no costly atomic addition.
        let before = counter.count.load(Relaxed);
        counter.count.store(before + 1, Relaxed);
        let returned = call();
        counter.count.store(before + 2, Relaxed);
        returned
    })
}

/// Creates the current thread's counter and adds it to `THREADS`, from which it also removes the
/// threads that have ended.
fn register_thread() -> Arc<CallCounter> {
    let counter = Arc::new(CallCounter {
        thread: thread::current().id(),
        count: AtomicU64::new(0),
    });
    let mut threads = THREADS.lock().unwrap_or_else(PoisonError::into_inner);
    threads.retain(|thread| thread.strong_count() > 0);
    threads.push(Arc::downgrade(&counter));
    counter
}

//! Tells a watchdog which threads are in a library's code.
//!
//! Each thread counts its crossings into that code and back, so its count is odd while it is
//! inside. That is cheap enough for a function that is called millions of times.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::thread::{self, ThreadId};

/// It has a cache line to itself, so that threads do not slow each other.
#[repr(align(128))]
struct Crossings {
    thread: ThreadId,
    count: AtomicU64,
}

static THREADS: Mutex<Vec<Weak<Crossings>>> = Mutex::new(Vec::new());

thread_local! {
    static OWN: Arc<Crossings> = enlist();
}

/// A call into a library that has not returned yet. No two calls are equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct OpenCall(ThreadId, u64);

pub fn open_calls() -> Vec<OpenCall> {
    let threads = THREADS.lock().unwrap_or_else(PoisonError::into_inner);
    let living = threads.iter().filter_map(Weak::upgrade);
    let calls = living.map(|each| OpenCall(each.thread, each.count.load(Relaxed)));
    calls.filter(|call| call.1 % 2 == 1).collect()
}

#[inline]
pub fn counted<T>(call: impl FnOnce() -> T) -> T {
    OWN.with(|own| {
        // No other thread writes the count, so it needs no costly atomic addition.
        let before = own.count.load(Relaxed);
        own.count.store(before + 1, Relaxed);
        let returned = call();
        own.count.store(before + 2, Relaxed);
        returned
    })
}

fn enlist() -> Arc<Crossings> {
    let own = Arc::new(Crossings {
        thread: thread::current().id(),
        count: AtomicU64::new(0),
    });
    let mut threads = THREADS.lock().unwrap_or_else(PoisonError::into_inner);
    threads.retain(|thread| thread.strong_count() > 0);
    threads.push(Arc::downgrade(&own));
    own
}

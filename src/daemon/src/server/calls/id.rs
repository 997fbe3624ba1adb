//! The ID by which a client finds its call in the server's log.

use crate::wire::status::CALL_ID;
use http::{HeaderMap, HeaderValue};
use std::fmt;
use std::hash::{BuildHasher, RandomState};

/// A random number, so that the IDs of all replicas differ.
#[derive(Clone, Copy)]
pub struct CallId(u64);

impl CallId {
    pub fn new() -> Self {
        // The standard library seeds its hashers at random, and gives each another key.
        Self(RandomState::new().hash_one(()))
    }

    /// Adds the ID to the headers or the trailers of an answer.
    pub fn add_to(self, headers: &mut HeaderMap) {
        if let Ok(value) = HeaderValue::from_str(&self.to_string()) {
            headers.insert(CALL_ID, value);
        }
    }

    /// Returns the span within which each line of the log has the ID, at any level.
    pub fn span(self) -> tracing::Span {
        tracing::error_span!("call", id = %self)
    }
}

impl fmt::Display for CallId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:016x}", self.0)
    }
}

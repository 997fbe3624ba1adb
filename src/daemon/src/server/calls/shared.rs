//! The state that all calls share.

use crate::server::{drain::Drain, limits::Limits, metrics::Metrics, pool::Pool};
use std::sync::Arc;

/// The parts of the server that every call uses.
pub struct Shared {
    pub pool: Arc<Pool>,
    pub limits: Limits,
    pub metrics: Arc<Metrics>,
    pub drain: Drain,
}

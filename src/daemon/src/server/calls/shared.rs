//! What all calls use.

use crate::server::{drain::Drain, limits::Limits, metrics::Metrics, pool::Pool};
use std::sync::Arc;

pub struct Shared {
    pub pool: Arc<Pool>,
    pub limits: Limits,
    pub metrics: Arc<Metrics>,
    pub drain: Drain,
}

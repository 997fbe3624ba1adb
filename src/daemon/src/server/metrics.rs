//! The daemon's Prometheus metrics. The daemon fixes every label's values, so none can hold a
//! client's text.

use prometheus::core::Collector;
use prometheus::{Histogram, HistogramOpts, HistogramVec, IntCounterVec, IntGauge, Opts, Registry};
use std::time::Duration;
use tonic::Code;

/// The histograms' buckets, in seconds: from a small job to a long search with a large mask.
const BUCKETS: [f64; 12] = [
    0.005, 0.01, 0.03, 0.1, 0.3, 1.0, 3.0, 10.0, 30.0, 100.0, 300.0, 1000.0,
];
/// The values of the label `cause`.
const CAUSES_OF_RESTARTS: [&str; 6] = ["crash", "hang", "memory", "cancelled", "died", "retired"];

/// All metrics of one daemon. [`Metrics::new`] has the name and meaning of each.
pub struct Metrics {
    registry: Registry,
    calls: IntCounterVec,
    call_seconds: HistogramVec,
    restarts: IntCounterVec,
    pub open_calls: IntGauge,
    pub queue_length: IntGauge,
    pub queue_seconds: Histogram,
    pub workers: IntGauge,
    pub busy_workers: IntGauge,
}

impl Metrics {
    pub fn new() -> prometheus::Result<Self> {
        let registry = Registry::new_custom(Some("dicegrid".into()), None)?;
        let gauge = |name, help| registered(&registry, IntGauge::new(name, help)?);
        let counters = |name, help, labels| {
            registered(
                &registry,
                IntCounterVec::new(Opts::new(name, help), labels)?,
            )
        };
        let timing = |name, help| HistogramOpts::new(name, help).buckets(BUCKETS.into());
        let call_seconds = timing("call_duration_seconds", "From a call's start to its end");
        let queue_seconds = timing("queue_wait_seconds", "How long jobs waited for a worker");
        let restarts = counters("worker_restarts_total", "Workers replaced", &["cause"])?;
        // A rate needs the zero before the first event.
        for cause in CAUSES_OF_RESTARTS {
            restarts.with_label_values(&[cause]);
        }
        Ok(Self {
            calls: counters("calls_total", "Calls that have ended", &["method", "code"])?,
            call_seconds: registered(&registry, HistogramVec::new(call_seconds, &["method"])?)?,
            restarts,
            open_calls: gauge("open_calls", "Calls that upload, wait, run or download")?,
            queue_length: gauge("queue_length", "Jobs that wait for a worker")?,
            queue_seconds: registered(&registry, Histogram::with_opts(queue_seconds)?)?,
            workers: gauge("workers", "Worker processes")?,
            busy_workers: gauge("busy_workers", "Workers that run a job")?,
            registry,
        })
    }

    /// Records a call that has ended.
    pub fn count_call(&self, method: &'static str, code: Code, time: Duration) {
        let labels = [method, &name_of(code)];
        self.calls.with_label_values(&labels).inc();
        let seconds = self.call_seconds.with_label_values(&[method]);
        seconds.observe(time.as_secs_f64());
    }

    /// Records that a worker is replaced. `cause` is one of [`CAUSES_OF_RESTARTS`].
    pub fn count_restart(&self, cause: &'static str) {
        debug_assert!(CAUSES_OF_RESTARTS.contains(&cause));
        self.restarts.with_label_values(&[cause]).inc();
    }

    /// Renders the metrics in Prometheus's text format.
    pub fn to_text(&self) -> prometheus::Result<String> {
        prometheus::TextEncoder::new().encode_to_string(&self.registry.gather())
    }
}

/// A guard that adds one to a gauge for as long as it lives.
pub struct GaugeGuard(IntGauge);

impl GaugeGuard {
    pub fn increment(gauge: &IntGauge) -> Self {
        gauge.inc();
        Self(gauge.clone())
    }
}

impl Drop for GaugeGuard {
    fn drop(&mut self) {
        self.0.dec();
    }
}

/// Adds the metric to the registry, and returns it.
fn registered<T: Collector + Clone + 'static>(
    registry: &Registry,
    metric: T,
) -> prometheus::Result<T> {
    registry.register(Box::new(metric.clone())).map(|()| metric)
}

/// Returns the code's name as gRPC spells it, such as `INVALID_ARGUMENT`.
fn name_of(code: Code) -> String {
    let mut name = String::new();
    for letter in format!("{code:?}").chars() {
        if letter.is_uppercase() && !name.is_empty() {
            name.push('_');
        }
        name.push(letter.to_ascii_uppercase());
    }
    name
}

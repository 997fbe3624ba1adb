//! A call's gRPC deadline: the time that the client allows it.

use http::HeaderMap;
use std::time::{Duration, Instant};
use tonic::{Code, Status};

/// The least time that the search leaves for the answer. It leaves a fifth of the allowed time if
/// that is more.
const MIN_RESERVE: Duration = Duration::from_millis(100);
/// How much earlier than the server a client may see its deadline pass. It rounds the time up when
/// it sends it, and starts its own clock earlier.
const SKEW: Duration = Duration::from_millis(50);

/// The deadline of one call, which may have none.
#[derive(Clone, Copy)]
pub struct Deadline {
    start: Instant,
    /// The time allowed from `start`. `None` means no limit.
    allowed: Option<Duration>,
}

impl Deadline {
    /// Reads the deadline from the headers of a request that has arrived at `start`.
    pub fn of(headers: &HeaderMap, start: Instant) -> Self {
        let allowed = time_allowed(headers);
        Self { start, allowed }
    }

    /// Returns when the search must end so that the answer is in time, or `None` without a
    /// deadline.
    pub fn end_of_search(self) -> Option<Instant> {
        let allowed = self.allowed?;
        let reserve = (allowed / 5).max(MIN_RESERVE);
        self.start.checked_add(allowed.saturating_sub(reserve))
    }

    /// Waits until the deadline passes, and returns the status for that. Without a deadline it
    /// waits for ever.
    pub async fn passed(self) -> Status {
        match self.allowed.and_then(|time| self.start.checked_add(time)) {
            Some(end) => tokio::time::sleep_until(end.into()).await,
            None => std::future::pending().await,
        }
        Status::deadline_exceeded("the call's deadline has passed")
    }

    /// Turns CANCELLED into DEADLINE_EXCEEDED if the time was all but used up. A client whose
    /// deadline passes cancels the call, often just before the server sees it pass.
    pub fn correct_code(self, code: Code) -> Code {
        let is_used_up = |allowed: Duration| self.start.elapsed() + SKEW + allowed / 100 >= allowed;
        match code {
            Code::Cancelled if self.allowed.is_some_and(is_used_up) => Code::DeadlineExceeded,
            _ => code,
        }
    }
}

/// Parses the header `grpc-timeout`, such as `500m`. Returns `None` if it is missing or malformed.
fn time_allowed(headers: &HeaderMap) -> Option<Duration> {
    let header = headers.get("grpc-timeout")?.to_str().ok()?;
    let (number, unit) = header.split_at_checked(header.len().checked_sub(1)?)?;
    let number = u64::from(number.parse::<u32>().ok()?);
    match unit {
        "H" => Some(Duration::from_secs(number * 3_600)),
        "M" => Some(Duration::from_secs(number * 60)),
        "S" => Some(Duration::from_secs(number)),
        "m" => Some(Duration::from_millis(number)),
        "u" => Some(Duration::from_micros(number)),
        "n" => Some(Duration::from_nanos(number)),
        _ => None,
    }
}

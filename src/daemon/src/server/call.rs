//! One call's share of the server: its place in the queue, its folder, and its turn on the cores.

use super::limits::Limits;
use super::uploads::Uploads;
use super::watcher::Watcher;
use crate::wire::status;
use dicegrid_engine::{Engine, Formats, Local, Outcome, Request, Task};
use dicegrid_host::Registry;
use dicegrid_model::Error;
use dicegrid_proto::v1::event::Kind;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};
use tempfile::TempDir;
use tokio::sync::{OwnedSemaphorePermit, Semaphore, mpsc};
use tokio::time::timeout;
use tonic::{Status, Streaming, metadata::MetadataMap};

pub struct Shared {
    pub engine: Local,
    pub limits: Limits,
    places: Arc<Semaphore>,
    turns: Arc<Semaphore>,
    /// Set when the server wants all searches to end.
    is_closing: Arc<AtomicBool>,
}

impl Shared {
    pub fn new(registry: Registry, limits: Limits) -> Self {
        let [places, turns] = [limits.jobs + limits.queue, limits.jobs]
            .map(|permits| Arc::new(Semaphore::new(permits as usize)));
        Self {
            engine: Local { registry },
            limits,
            places,
            turns,
            is_closing: Arc::default(),
        }
    }

    /// Waits for the calls under way. After the drain time, their searches end with what they have.
    pub async fn drain(&self) {
        let all_places = || {
            self.places
                .acquire_many(self.limits.jobs + self.limits.queue)
        };
        if timeout(self.limits.drain_time, all_places()).await.is_err() {
            self.is_closing.store(true, Relaxed);
            let _ = timeout(self.limits.idle_time, all_places()).await;
        }
    }
}

/// What the work holds on to, even when the call has gone. The folder goes first, then the place.
struct Lease {
    folder: TempDir,
    _place: OwnedSemaphorePermit,
}

/// Dropping it cancels its work.
pub struct Call {
    pub shared: Arc<Shared>,
    pub uploads: Uploads,
    pub watcher: Arc<Watcher>,
    lease: Arc<Lease>,
    method: &'static str,
    started: Instant,
    code: tonic::Code,
}

/// What the work of a call can use.
pub struct Workplace<'a> {
    pub shared: &'a Shared,
    pub uploads: &'a Uploads,
    pub watcher: &'a Watcher,
    /// For the files that it writes.
    pub folder: &'a Path,
}

impl Workplace<'_> {
    pub fn run(&self, task: Task, formats: Formats, date: i64) -> Result<Outcome, Error> {
        let request = Request {
            task,
            folder: self.folder.into(),
            sources: self.uploads.sources.clone(),
            formats,
            date,
            threads: self.shared.limits.threads,
        };
        self.shared.engine.run(request, self.watcher)
    }
}

impl Call {
    /// Progress goes to `events`, if there is someone to take it.
    pub fn admit(
        shared: &Arc<Shared>,
        method: &'static str,
        metadata: &MetadataMap,
        events: Option<mpsc::Sender<Result<Kind, Status>>>,
    ) -> Result<Self, Status> {
        let Ok(place) = shared.places.clone().try_acquire_owned() else {
            tracing::warn!(method, "refused: the queue is full");
            return Err(Status::resource_exhausted(format!(
                "all {} jobs run and {} more wait; try again later",
                shared.limits.jobs, shared.limits.queue
            )));
        };
        let mut folder = tempfile::Builder::new();
        #[cfg(unix)]
        folder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
        let folder = folder.prefix("dicegrid-").tempdir().map_err(|error| {
            Status::internal(format!("cannot make a temporary folder: {}", error.kind()))
        })?;
        let started = Instant::now();
        let uploads = Uploads::new(folder.path(), shared.limits.upload_bytes);
        let search_time = time_allowed(metadata)
            .map(|time| time.saturating_sub((time / 5).max(Duration::from_millis(100))));
        let watcher = Arc::new(Watcher::new(
            search_time.and_then(|time| started.checked_add(time)),
            shared.is_closing.clone(),
            events,
        ));
        let lease = Arc::new(Lease {
            folder,
            _place: place,
        });
        Ok(Self {
            shared: shared.clone(),
            uploads,
            watcher,
            lease,
            method,
            started,
            code: tonic::Code::Cancelled,
        })
    }

    pub fn folder(&self) -> &Path {
        self.lease.folder.path()
    }

    /// The client's next message, unless it has closed its side.
    pub async fn receive<T>(&self, stream: &mut Streaming<T>) -> Result<Option<T>, Status> {
        timeout(self.shared.limits.idle_time, stream.message())
            .await
            .map_err(|_| idled())?
    }

    /// Waits for a turn, then works on a thread of its own.
    pub async fn work<T: Send + 'static>(
        &self,
        work: impl FnOnce(Workplace) -> Result<T, Error> + Send + 'static,
    ) -> Result<T, Status> {
        let turn = self
            .shared
            .turns
            .clone()
            .acquire_owned()
            .await
            .map_err(|_| Status::unavailable("the server is stopping"))?;
        let shared = self.shared.clone();
        let uploads = self.uploads.clone();
        let watcher = self.watcher.clone();
        let lease = self.lease.clone();
        let done = tokio::task::spawn_blocking(move || {
            let _turn = turn;
            watcher.start_clock(shared.limits.solve_time);
            work(Workplace {
                shared: &shared,
                uploads: &uploads,
                watcher: &watcher,
                folder: lease.folder.path(),
            })
        });
        done.await
            .map_err(|_| Status::internal("the job crashed"))?
            .map_err(|error| self.status(&error))
    }

    pub fn status(&self, error: &Error) -> Status {
        status::to_wire(error, |place| {
            self.uploads.has(place.split(": ").next().unwrap_or(place)) || self.uploads.has(place)
        })
    }

    /// Notes how the call ended.
    pub fn end<T>(mut self, outcome: Result<T, Status>) -> Result<T, Status> {
        self.code = outcome
            .as_ref()
            .map_or_else(Status::code, |_| tonic::Code::Ok);
        outcome
    }
}

impl Drop for Call {
    /// The log holds no names and no messages, since those come from customers' layouts.
    fn drop(&mut self) {
        self.watcher.cancel();
        let code = format!("{:?}", self.code);
        let milliseconds = self.started.elapsed().as_millis();
        tracing::info!(
            method = self.method,
            code,
            milliseconds,
            uploaded_bytes = self.uploads.bytes(),
            "call ended"
        );
    }
}

pub fn idled() -> Status {
    Status::deadline_exceeded("the stream idled for too long")
}

/// From gRPC's own header, such as `500m`.
fn time_allowed(metadata: &MetadataMap) -> Option<Duration> {
    let header = metadata.get("grpc-timeout")?.to_str().ok()?;
    let (number, unit) = header.split_at_checked(header.len().checked_sub(1)?)?;
    let units = [
        ("H", 3_600e9),
        ("M", 60e9),
        ("S", 1e9),
        ("m", 1e6),
        ("u", 1e3),
        ("n", 1.0),
    ];
    let nanoseconds =
        f64::from(number.parse::<u32>().ok()?) * units.iter().find(|known| known.0 == unit)?.1;
    Some(Duration::from_nanos(nanoseconds as u64))
}

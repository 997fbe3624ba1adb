//! The pool of worker processes, and the queue of jobs that wait for one.
//!
//! Workers are started in advance and reused. A fair semaphore with one permit for each worker is
//! the queue. A job acquires a permit, takes an idle worker and runs. Then the worker is checked,
//! replaced if need be, and put back, and only then is the permit released.

use super::limits::Limits;
use super::metrics::{GaugeGuard, Metrics};
use super::queue::Queue;
use crate::worker::{Answer, Call, Launcher, Supervisor, Work, Worker};
use dicegrid_model::Result;
use dicegrid_proto::v1;
use std::collections::VecDeque;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;
use tokio::sync::{OwnedSemaphorePermit, Semaphore, oneshot};
use tokio::task::spawn_blocking;
use tonic::Status;

/// The most by which a worker's memory may have grown after a job. A worker that has grown by more,
/// or by more than a quarter of its limit, is replaced. One job's leaks must not count against the
/// next.
const MOST_KEPT_BYTES: u64 = 128 << 20;

/// A fixed number of workers, which all calls share.
pub struct Pool {
    launcher: Launcher,
    limits: Limits,
    metrics: Arc<Metrics>,
    /// The semaphore, with one permit for each worker. Permits are given out first come, first
    /// served.
    permits: Arc<Semaphore>,
    queue: Queue,
    /// The idle workers, with one entry for each free permit. An entry is `None` where no worker
    /// could be started.
    idle: Mutex<VecDeque<Option<PooledWorker>>>,
    /// Whether the latest attempt to start a worker has failed.
    is_start_failing: AtomicBool,
    /// The objectives as clients see them, with only the file name of each library.
    pub objectives: Vec<v1::Objective>,
}

/// A worker that the gauge `workers` counts for as long as it lives.
struct PooledWorker {
    worker: Worker,
    _gauge_guard: GaugeGuard,
}

impl Pool {
    /// Starts all workers. Fails if any cannot be started.
    pub fn start(launcher: Launcher, limits: Limits, metrics: Arc<Metrics>) -> Result<Self> {
        let workers = (0..limits.jobs).map(|_| start_worker(&launcher, &metrics));
        let workers: Vec<PooledWorker> = workers.collect::<Result<_>>()?;
        let mut objectives = workers[0].worker.objectives.clone();
        // Clients must not learn the server's paths.
        for v1::Objective { library, .. } in &mut objectives {
            let name = Path::new(library).file_name().unwrap_or_default();
            *library = name.to_string_lossy().into_owned();
        }
        Ok(Self {
            launcher,
            limits,
            metrics,
            permits: Arc::new(Semaphore::new(workers.len())),
            queue: Queue::default(),
            idle: Mutex::new(workers.into_iter().map(Some).collect()),
            is_start_failing: AtomicBool::new(false),
            objectives,
        })
    }

    /// Returns whether jobs can run: there is a worker, or starting one has not failed.
    pub fn can_work(&self) -> bool {
        self.metrics.workers.get() > 0 || !self.is_start_failing.load(Relaxed)
    }

    /// Waits for a permit, then has a worker answer the call. `tell_place` hears of the call's place in
    /// the queue meanwhile. The supervisor is made when the work starts, and is dropped once the worker has
    /// let go of the call's files.
    pub async fn work<O: Supervisor + Send + 'static>(
        self: &Arc<Self>,
        call: Call,
        tell_place: impl Fn(u64),
        supervisor: impl FnOnce() -> O,
    ) -> std::result::Result<Answer, Status> {
        let permit = self
            .queue
            .wait_for(self.acquire_permit(), tell_place)
            .await?;
        let supervisor = supervisor();
        let pool = self.clone();
        let (sender, answer) = oneshot::channel();
        let span = tracing::Span::current();
        spawn_blocking(move || {
            let (answer, pooled) = span.in_scope(|| pool.run(call, supervisor));
            // The client need not wait for a replacement.
            let _ = sender.send(answer);
            pool.release(pooled, permit);
        });
        let lost = |_| Status::internal("the job's thread has failed");
        answer.await.map_err(lost)?
    }

    /// Checks each idle worker and replaces it if need be. Also tries again to start those that
    /// could not be started.
    pub async fn replace_unhealthy_workers(self: &Arc<Self>) {
        for _ in 0..self.permits.available_permits() {
            let Ok(permit) = self.permits.clone().try_acquire_owned() else {
                return;
            };
            let pool = self.clone();
            let checked = spawn_blocking(move || {
                let pooled = pool.idle().pop_front().flatten();
                pool.release(pooled, permit);
            });
            let _ = checked.await;
        }
    }

    /// Waits in the queue, and records the wait in the metrics.
    async fn acquire_permit(&self) -> std::result::Result<OwnedSemaphorePermit, Status> {
        let _waiting = GaugeGuard::increment(&self.metrics.queue_length);
        let start = Instant::now();
        let permit = self.permits.clone().acquire_owned().await;
        (self.metrics.queue_seconds).observe(start.elapsed().as_secs_f64());
        permit.map_err(|_| Status::unavailable("the server is stopping"))
    }

    /// Runs the call on an idle worker, blocking this thread. Returns the answer, and the worker if
    /// it has survived.
    fn run(
        &self,
        call: Call,
        supervisor: impl Supervisor,
    ) -> (std::result::Result<Answer, Status>, Option<PooledWorker>) {
        let mut pooled = self.take_idle();
        // A worker can die between its check and the command. A new one then gets the work.
        let mut may_retry = true;
        loop {
            let Some(mut healthy) = self.healthy_or_new(pooled.take()) else {
                let cause = "the server cannot start a worker; its log says why";
                return (Err(Status::unavailable(cause)), None);
            };
            let _busy = GaugeGuard::increment(&self.metrics.busy_workers);
            match healthy.worker.work(Work::Call(call.clone()), &supervisor) {
                Ok(answer) => {
                    let answer = answer.map_err(|error| Status::internal(error.to_string()));
                    return (answer, Some(healthy));
                }
                Err(loss) if !loss.has_started && may_retry => self.note_loss("died", None),
                Err(loss) => {
                    self.note_loss(loss.cause.name(), loss.objective());
                    return (Err(loss.to_status(call.vocabulary)), None);
                }
            }
            may_retry = false;
        }
    }

    /// Takes the idle worker that was put back last, since its caches are warmest.
    fn take_idle(&self) -> Option<PooledWorker> {
        let mut idle = self.idle();
        let index = idle.iter().rposition(Option::is_some).unwrap_or(0);
        idle.remove(index).flatten()
    }

    /// Puts a healthy worker back for the next job, and then releases the permit.
    fn release(&self, pooled: Option<PooledWorker>, _permit: OwnedSemaphorePermit) {
        let pooled = self.healthy_or_new(pooled);
        self.idle().push_back(pooled);
    }

    /// Returns the worker if it is alive, has not leaked memory and has current plugins, and
    /// otherwise a new one. Returns `None` if none can be started.
    fn healthy_or_new(&self, mut pooled: Option<PooledWorker>) -> Option<PooledWorker> {
        if let Some(PooledWorker { worker, .. }) = &mut pooled {
            let most = MOST_KEPT_BYTES.min(self.limits.memory_bytes / 4);
            if !worker.is_alive() {
                self.note_loss("died", None);
            } else if worker.grown_bytes() > most {
                self.metrics.count_restart("retired");
            } else if !self.launcher.is_current(worker) {
                tracing::warn!("a plugin's file has changed; only a restart takes that up");
                self.metrics.count_restart("retired");
            } else {
                return pooled;
            }
        }
        drop(pooled);
        let started = start_worker(&self.launcher, &self.metrics);
        let was_failing = self.is_start_failing.swap(started.is_err(), Relaxed);
        if let Some(error) = started.as_ref().err().filter(|_| !was_failing) {
            tracing::error!(%error, "no worker can be started");
        }
        started.ok()
    }

    /// Logs and counts the loss of a worker.
    fn note_loss(&self, cause: &'static str, plugin: Option<&str>) {
        tracing::warn!(cause, plugin, "a worker is replaced");
        self.metrics.count_restart(cause);
    }

    fn idle(&self) -> MutexGuard<'_, VecDeque<Option<PooledWorker>>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn start_worker(launcher: &Launcher, metrics: &Metrics) -> Result<PooledWorker> {
    Ok(PooledWorker {
        worker: launcher.launch()?,
        _gauge_guard: GaugeGuard::increment(&metrics.workers),
    })
}

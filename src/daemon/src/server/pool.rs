//! The workers, kept warm, and the queue for them.

use super::limits::Limits;
use super::metrics::{Counted, Metrics};
use crate::worker::{Answer, Call, Launcher, Overseer, Work, Worker};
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

/// A worker that has grown by more than this after a job, or by a quarter of its limit, is
/// replaced. One job's leaks must not count against the next.
const MOST_KEPT_BYTES: u64 = 128 << 20;

pub struct Pool {
    launcher: Launcher,
    limits: Limits,
    metrics: Arc<Metrics>,
    /// One for each worker. They are given out in the order of asking.
    turns: Arc<Semaphore>,
    /// One for each turn that is free. It is empty where no worker could be started.
    idle: Mutex<VecDeque<Option<Hand>>>,
    is_hiring_failing: AtomicBool,
    pub objectives: Vec<v1::Objective>,
}

/// A worker, for as long as the metrics count it.
struct Hand {
    worker: Worker,
    _counted: Counted,
}

impl Pool {
    pub fn start(launcher: Launcher, limits: Limits, metrics: Arc<Metrics>) -> Result<Self> {
        let hands = (0..limits.jobs).map(|_| hire(&launcher, &metrics));
        let hands: Vec<Hand> = hands.collect::<Result<_>>()?;
        let mut objectives = hands[0].worker.objectives.clone();
        // The server's paths are no client's business.
        for v1::Objective { library, .. } in &mut objectives {
            let name = Path::new(library).file_name().unwrap_or_default();
            *library = name.to_string_lossy().into_owned();
        }
        Ok(Self {
            launcher,
            limits,
            metrics,
            turns: Arc::new(Semaphore::new(hands.len())),
            idle: Mutex::new(hands.into_iter().map(Some).collect()),
            is_hiring_failing: AtomicBool::new(false),
            objectives,
        })
    }

    pub fn can_work(&self) -> bool {
        self.metrics.workers.get() > 0 || !self.is_hiring_failing.load(Relaxed)
    }

    /// Waits for a turn, then has a worker answer the call. The overseer is made when the work
    /// starts, and is dropped once the worker has let go of the call's files.
    pub async fn work<O: Overseer + Send + 'static>(
        self: &Arc<Self>,
        call: Call,
        overseer: impl FnOnce() -> O,
    ) -> std::result::Result<Answer, Status> {
        let turn = self.turn().await?;
        let overseer = overseer();
        let pool = self.clone();
        let (sender, answer) = oneshot::channel();
        spawn_blocking(move || {
            let (answer, hand) = pool.run(call, overseer);
            // The client need not wait for a replacement.
            let _ = sender.send(answer);
            pool.refill(hand, turn);
        });
        let lost = |_| Status::internal("the job's thread has failed");
        answer.await.map_err(lost)?
    }

    /// Looks at each idle worker, and makes up for those that could not be started.
    pub async fn mend(self: &Arc<Self>) {
        for _ in 0..self.turns.available_permits() {
            let Ok(turn) = self.turns.clone().try_acquire_owned() else {
                return;
            };
            let pool = self.clone();
            let mended = spawn_blocking(move || {
                let hand = pool.idle().pop_front().flatten();
                pool.refill(hand, turn);
            });
            let _ = mended.await;
        }
    }

    async fn turn(&self) -> std::result::Result<OwnedSemaphorePermit, Status> {
        let _waiting = Counted::within(&self.metrics.queue_length);
        let start = Instant::now();
        let turn = self.turns.clone().acquire_owned().await;
        (self.metrics.queue_seconds).observe(start.elapsed().as_secs_f64());
        turn.map_err(|_| Status::unavailable("the server is stopping"))
    }

    /// Also gives the worker back, if it has survived.
    fn run(
        &self,
        call: Call,
        overseer: impl Overseer,
    ) -> (std::result::Result<Answer, Status>, Option<Hand>) {
        let mut hand = self.take_idle();
        // A worker can die between the look at it and the order. A new one then gets the work.
        let mut may_retry = true;
        loop {
            let Some(mut fit) = self.fit_or_new(hand.take()) else {
                let cause = "the server cannot start a worker; its log says why";
                return (Err(Status::unavailable(cause)), None);
            };
            let _busy = Counted::within(&self.metrics.busy_workers);
            match fit.worker.work(Work::Call(call.clone()), &overseer) {
                Ok(answer) => {
                    let answer = answer.map_err(|error| Status::internal(error.to_string()));
                    return (answer, Some(fit));
                }
                Err(mishap) if !mishap.has_begun && may_retry => self.note_loss("died", None),
                Err(mishap) => {
                    self.note_loss(mishap.cause.name(), mishap.objective());
                    return (Err(mishap.to_status()), None);
                }
            }
            may_retry = false;
        }
    }

    /// The one that has worked last, since its caches are warmest.
    fn take_idle(&self) -> Option<Hand> {
        let mut idle = self.idle();
        let index = idle.iter().rposition(Option::is_some).unwrap_or(0);
        idle.remove(index).flatten()
    }

    /// Ends a turn, and leaves a sound worker for the next one.
    fn refill(&self, hand: Option<Hand>, _turn: OwnedSemaphorePermit) {
        let hand = self.fit_or_new(hand);
        self.idle().push_back(hand);
    }

    fn fit_or_new(&self, mut hand: Option<Hand>) -> Option<Hand> {
        if let Some(Hand { worker, .. }) = &mut hand {
            let most = MOST_KEPT_BYTES.min(self.limits.memory_bytes / 4);
            if !worker.is_alive() {
                self.note_loss("died", None);
            } else if worker.grown_bytes() > most {
                self.metrics.count_restart("retired");
            } else if !self.launcher.is_current(worker) {
                tracing::warn!("a plugin's file has changed; only a restart takes that up");
                self.metrics.count_restart("retired");
            } else {
                return hand;
            }
        }
        drop(hand);
        let hired = hire(&self.launcher, &self.metrics);
        let was_failing = self.is_hiring_failing.swap(hired.is_err(), Relaxed);
        if let Some(error) = hired.as_ref().err().filter(|_| !was_failing) {
            tracing::error!(%error, "no worker can be started");
        }
        hired.ok()
    }

    fn note_loss(&self, cause: &'static str, plugin: Option<&str>) {
        tracing::warn!(cause, plugin, "a worker is replaced");
        self.metrics.count_restart(cause);
    }

    fn idle(&self) -> MutexGuard<'_, VecDeque<Option<Hand>>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn hire(launcher: &Launcher, metrics: &Metrics) -> Result<Hand> {
    Ok(Hand {
        worker: launcher.launch()?,
        _counted: Counted::within(&metrics.workers),
    })
}

//! The calls of `DicegridService`, from their admission to their line in the log.
//!
//! 1. A call with a job takes a slot in the queue, or is refused if there is none.
//! 2. On a thread of its own, it goes through its `steps`: upload, work and download. Its deadline,
//!    the end of the shutdown or the client's leaving can interrupt any of them.
//! 3. Its status is sent, and the call is logged and counted.
//!
//! Messages are passed on as bytes. tonic's generated service would decode each on the threads that
//! answer everyone, and before the call has a slot.

mod answers;
mod call;
mod deadline;
mod id;
mod info;
mod method;
mod peer;
mod receive_timeout;
mod requests;
mod reset;
mod send_timeout;
mod shared;
mod steps;
mod supervisor;
mod uploads;

pub use id::CallId;
pub use method::Method;
pub use peer::Peer;
pub use receive_timeout::TimeoutBody;
pub use reset::ResettableExecutor;
pub use shared::Shared;

use super::limits::SMALL_MESSAGE_BYTES;
use super::metrics::GaugeGuard;
use crate::wire::{framing::framed, status::queue_full, vocabulary::Vocabulary};
use crate::worker::CallKind;
use answers::Answers;
use call::Call;
use deadline::Deadline;
use dicegrid_proto::v1;
use http::{Request, Response};
use requests::Requests;
use std::sync::Arc;
use std::time::{Duration, Instant};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::{runtime::Handle, task::spawn_blocking};
use tonic::{Code, Status, body::Body};
use tracing::{Instrument, Span};

/// The service that handles all calls of `DicegridService`.
pub struct Calls {
    shared: Shared,
    /// A semaphore that limits the calls with a job. Each permit is one slot.
    slots: Arc<Semaphore>,
}

/// Both directions of one call, and what its headers ask for.
struct Exchange {
    requests: Requests,
    answers: Answers,
    deadline: Deadline,
    vocabulary: Vocabulary,
}

impl Calls {
    pub fn new(shared: Shared) -> Self {
        let slots = Arc::new(Semaphore::new(shared.limits.slots() as usize));
        Self { shared, slots }
    }

    /// Admits a call, and spawns the task that runs it. Returns the response as soon as its headers
    /// are due; the task goes on to fill its body.
    pub async fn handle(
        self: &Arc<Self>,
        method: Method,
        request: Request<TimeoutBody>,
        peer: Peer,
    ) -> Response<Body> {
        let (id, started) = (CallId::new(), Instant::now());
        let vocabulary = Vocabulary::of(request.headers(), method.job == Some(CallKind::Recut));
        let deadline = Deadline::of(request.headers(), started);
        let (requests, job) = match self.admit(method, request) {
            Ok(admitted) => admitted,
            Err(status) => return self.refuse(id, Some(method), &peer, status),
        };
        let (answers, closer, response) = answers::open(id, self.shared.limits.idle_time, peer);
        let uploaded = requests.byte_counter();
        let exchange = Exchange {
            requests,
            answers,
            deadline,
            vocabulary,
        };
        let calls = self.clone();
        let run = async move {
            let _open = GaugeGuard::increment(&calls.shared.metrics.open_calls);
            let outcome = match job {
                Some((kind, slot)) => calls.clone().work(kind, slot, exchange).await,
                None => calls.describe(method, exchange).await,
            };
            let outcome = closer.close(outcome, calls.interruption(deadline)).await;
            let code =
                deadline.correct_code(outcome.err().map_or(Code::Ok, |status| status.code()));
            calls.record(method, code, started.elapsed(), uploaded.bytes());
        };
        self.shared.drain.in_flight.spawn(run.instrument(id.span()));
        response.start(method.streams_answers()).await
    }

    /// Logs and counts a call that is refused at once, and returns its response. The status's
    /// message goes into the log, so it must hold no text from the client.
    pub fn refuse(
        &self,
        id: CallId,
        method: Option<Method>,
        peer: &Peer,
        status: Status,
    ) -> Response<Body> {
        let method = method.map_or("other", |method| method.name);
        let code = status.code();
        let peer = peer.address;
        let _in_span = id.span().entered();
        tracing::warn!(method, ?code, %peer, "refused: {}", status.message());
        self.shared.metrics.count_call(method, code, Duration::ZERO);
        answers::bare_status(id, status)
    }

    /// Decides whether a call may start, and returns its messages with its kind and slot. A call
    /// with a job gets its slot before its first byte is read.
    ///
    /// Fails if the shutdown is in its last stage, the queue is full or the compression is unknown.
    fn admit(
        &self,
        method: Method,
        request: Request<TimeoutBody>,
    ) -> Result<(Requests, Option<(CallKind, OwnedSemaphorePermit)>), Status> {
        if self.shared.drain.is_over.is_cancelled() {
            return Err(stopping());
        }
        let Some(kind) = method.job else {
            return Ok((Requests::new(request, SMALL_MESSAGE_BYTES)?, None));
        };
        let slot = self.slots.clone().try_acquire_owned();
        let slot = slot.map_err(|_| queue_full(self.shared.limits.slots()))?;
        let requests = Requests::new(request, self.shared.limits.message_bytes)?;
        Ok((requests, Some((kind, slot))))
    }

    /// Runs a call with a job on a thread of its own, where it may decompress messages and wait for
    /// the disk.
    async fn work(
        self: Arc<Self>,
        kind: CallKind,
        slot: OwnedSemaphorePermit,
        exchange: Exchange,
    ) -> Result<(), Status> {
        let Exchange {
            requests,
            answers,
            deadline,
            vocabulary,
        } = exchange;
        let work = async move {
            let mut call = Call::new(&self.shared, kind, slot, deadline, vocabulary, &answers)?;
            let steps = steps::run(&mut call, requests, &answers);
            self.unless_interrupted(steps, &answers, deadline).await
        };
        let work = work.instrument(Span::current());
        let done = spawn_blocking(|| Handle::current().block_on(work)).await;
        done.map_err(|_| Status::internal("the call's thread has failed"))?
    }

    /// Answers `ListObjectives` or `GetServerInfo`, which need no worker.
    async fn describe(&self, method: Method, mut exchange: Exchange) -> Result<(), Status> {
        let describe = async {
            exchange.requests.only().await?;
            let answer = match method.name {
                Method::SERVER_INFO => framed(&info::of_server(self.shared.limits)),
                _ => framed(&v1::ListObjectivesResponse {
                    objectives: self.shared.pool.objectives.clone(),
                }),
            };
            exchange.answers.send(answer?).await
        };
        (self.unless_interrupted(describe, &exchange.answers, exchange.deadline)).await
    }

    /// Runs `work`, but drops it and fails if the call is interrupted or the client goes away.
    async fn unless_interrupted(
        &self,
        work: impl Future<Output = Result<(), Status>>,
        answers: &Answers,
        deadline: Deadline,
    ) -> Result<(), Status> {
        tokio::select! {
            biased;
            status = self.interruption(deadline) => Err(status),
            status = answers.abandoned() => Err(status),
            outcome = work => outcome,
        }
    }

    /// Waits until the deadline passes or the shutdown reaches its last stage. Returns the status
    /// that the call then ends with.
    async fn interruption(&self, deadline: Deadline) -> Status {
        tokio::select! {
            status = deadline.passed() => status,
            () = self.shared.drain.is_over.cancelled() => stopping(),
        }
    }

    /// Logs and counts a call that has ended. The log holds no names and no messages, since those
    /// come from customers' layouts.
    fn record(&self, method: Method, code: Code, time: Duration, uploaded_bytes: u64) {
        self.shared.metrics.count_call(method.name, code, time);
        tracing::info!(
            method = method.name,
            code = format!("{code:?}"),
            milliseconds = time.as_millis(),
            uploaded_bytes,
            "call ended"
        );
    }
}

fn stopping() -> Status {
    Status::unavailable("the server has stopped before the call was done; try again")
}

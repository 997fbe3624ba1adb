//! The state of one call with a job: its slot in the queue, its folder, and its use of a worker.

use super::supervisor::{CallSupervisor, Resources, StopRequest, send_event};
use super::uploads::Uploads;
use super::{answers::Answers, deadline::Deadline, shared::Shared};
use crate::server::{limits::SMALL_MESSAGE_BYTES, scratch::Scratch};
use crate::wire::vocabulary::Vocabulary;
use crate::worker::{self, Answer, CallKind, REQUEST, StopLevel};
use bytes::Bytes;
use dicegrid_proto::v1::{self, event::Kind};
use std::{path::Path, sync::Arc, time::Instant};
use tokio::sync::{OwnedSemaphorePermit, mpsc};
use tonic::Status;

/// A call with a job that has been admitted. Dropping it cancels its work.
pub struct Call<'a> {
    pub kind: CallKind,
    pub uploads: Uploads,
    pub stop_request: Arc<StopRequest>,
    shared: &'a Shared,
    deadline: Deadline,
    vocabulary: Vocabulary,
    /// The sender for progress events, if the call streams its answers.
    progress: Option<mpsc::WeakSender<Bytes>>,
    resources: Arc<Resources>,
}

impl<'a> Call<'a> {
    /// Creates the call's temporary folder, and takes over its slot.
    pub fn new(
        shared: &'a Shared,
        kind: CallKind,
        slot: OwnedSemaphorePermit,
        deadline: Deadline,
        vocabulary: Vocabulary,
        answers: &Answers,
    ) -> Result<Self, Status> {
        let folder = Scratch::create().map_err(|error| {
            tracing::error!(%error, "cannot make a folder under TMPDIR");
            Status::internal(format!("cannot make a temporary folder: {}", error.kind()))
        })?;
        Ok(Self {
            kind,
            uploads: Uploads::new(folder.path(), shared.limits.upload_bytes),
            stop_request: Arc::default(),
            shared,
            deadline,
            vocabulary,
            progress: kind.streams_answers().then(|| answers.progress_sender()),
            resources: Arc::new(Resources {
                folder,
                _slot: slot,
            }),
        })
    }

    pub fn folder(&self) -> &Path {
        self.resources.folder.path()
    }

    /// Stores the encoded task for the worker. A small one is checked here first, so that a mistake
    /// is reported without a wait in the queue.
    pub fn store_task(&self, message: &[u8]) -> Result<(), Status> {
        if message.len() <= SMALL_MESSAGE_BYTES {
            worker::precheck(&self.for_worker(), message)?;
        }
        std::fs::write(self.folder().join(REQUEST), message).map_err(super::uploads::unstorable)
    }

    /// Waits for a worker, and has it run the job. The limit on the search's time starts when the
    /// wait is over.
    pub async fn work(&self) -> Result<Answer, Status> {
        let supervisor = || {
            let limit = Instant::now() + self.shared.limits.solve_time;
            CallSupervisor {
                stop_request: self.stop_request.clone(),
                end_of_search: (self.deadline.end_of_search()).map_or(limit, |end| end.min(limit)),
                is_overdue: self.shared.drain.is_overdue.clone(),
                progress: self.progress.clone(),
                _resources: self.resources.clone(),
            }
        };
        let tell_place = |place| send_event(&self.progress, Kind::Queued(v1::Queued { place }));
        self.shared
            .pool
            .work(self.for_worker(), tell_place, supervisor)
            .await
    }

    /// Returns the description of this call that a worker gets.
    fn for_worker(&self) -> worker::Call {
        let limits = self.shared.limits;
        worker::Call {
            kind: self.kind,
            folder: self.folder().into(),
            uploads: self.uploads.sources.clone(),
            solve_time: limits.solve_time,
            message_bytes: limits.message_bytes,
            vocabulary: self.vocabulary,
        }
    }
}

impl Drop for Call<'_> {
    fn drop(&mut self) {
        self.stop_request.raise(StopLevel::Cancel);
    }
}

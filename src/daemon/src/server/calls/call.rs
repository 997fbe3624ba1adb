//! One job's share of the server: its place in the queue, its folder, and its turn with a worker.

use super::uploads::Uploads;
use super::watcher::{Lease, Watcher, Wishes};
use super::{answers::Answers, deadline::Deadline, shared::Shared};
use crate::server::{limits::SMALL_MESSAGE_BYTES, scratch::Scratch};
use crate::worker::{self, Answer, CallKind, REQUEST, Wish};
use bytes::Bytes;
use std::{path::Path, sync::Arc, time::Instant};
use tokio::sync::{OwnedSemaphorePermit, mpsc};
use tonic::Status;

/// Dropping it cancels its work.
pub struct Call<'a> {
    pub kind: CallKind,
    pub uploads: Uploads,
    pub wishes: Arc<Wishes>,
    shared: &'a Shared,
    deadline: Deadline,
    progress: Option<mpsc::WeakSender<Bytes>>,
    lease: Arc<Lease>,
}

impl<'a> Call<'a> {
    pub fn new(
        shared: &'a Shared,
        kind: CallKind,
        place: OwnedSemaphorePermit,
        deadline: Deadline,
        answers: &Answers,
    ) -> Result<Self, Status> {
        let folder = Scratch::create().map_err(|error| {
            tracing::error!(%error, "cannot make a folder under TMPDIR");
            Status::internal(format!("cannot make a temporary folder: {}", error.kind()))
        })?;
        Ok(Self {
            kind,
            uploads: Uploads::new(folder.path(), shared.limits.upload_bytes),
            wishes: Arc::default(),
            shared,
            deadline,
            progress: kind.streams_answers().then(|| answers.without_waiting()),
            lease: Arc::new(Lease {
                folder,
                _place: place,
            }),
        })
    }

    pub fn folder(&self) -> &Path {
        self.lease.folder.path()
    }

    /// Stores the task for the worker. A small one is checked here first, so that a mistake need
    /// not wait in the queue to be told.
    pub fn file_task(&self, message: &[u8]) -> Result<(), Status> {
        if message.len() <= SMALL_MESSAGE_BYTES {
            worker::precheck(&self.for_worker(), message)?;
        }
        std::fs::write(self.folder().join(REQUEST), message).map_err(super::uploads::unstorable)
    }

    pub async fn work(&self) -> Result<Answer, Status> {
        let watcher = || {
            let limit = Instant::now() + self.shared.limits.solve_time;
            Watcher {
                wishes: self.wishes.clone(),
                end_of_search: (self.deadline.end_of_search()).map_or(limit, |end| end.min(limit)),
                is_overdue: self.shared.drain.is_overdue.clone(),
                progress: self.progress.clone(),
                _lease: self.lease.clone(),
            }
        };
        self.shared.pool.work(self.for_worker(), watcher).await
    }

    fn for_worker(&self) -> worker::Call {
        let limits = self.shared.limits;
        worker::Call {
            kind: self.kind,
            folder: self.folder().into(),
            uploads: self.uploads.sources.clone(),
            solve_time: limits.solve_time,
            message_bytes: limits.message_bytes,
        }
    }
}

impl Drop for Call<'_> {
    fn drop(&mut self) {
        self.wishes.raise(Wish::Cancel);
    }
}

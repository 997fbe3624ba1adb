//! The gRPC client: an engine that runs on another machine, with that machine's objectives and
//! threads.
//!
//! Each call has two halves, which run at the same time. One uploads the files in chunks and then
//! sends the task. The other takes the answers: progress, warnings and the output files. A call that fails for a
//! transient cause, such as a dead or a full replica, is sent again.

mod backoff;
mod connection;
mod download;
mod refusal;
mod upload;

use crate::Credentials;
use crate::wire::vocabulary::WANTS_FLAGS;
use crate::wire::{self, objective::Objective, server_info::ServerInfo};
use backoff::Backoff;
use dicegrid_engine::{
    self as engine, Engine, Formats, Inspection, InspectionRequest, Outcome, RESULT, Sources, Task,
};
use dicegrid_model::{Draft, Error, ErrorKind, Monitor, Result, Unwatched};
use dicegrid_proto::v1::dicegrid_service_client::DicegridServiceClient;
use dicegrid_proto::v1::{self, export_request, inspect_request, pack_stream_request};
use download::Download;
use refusal::{Failure, GrpcOnly};
use std::collections::BTreeSet;
use std::{path::Path, time::Duration};
use tokio::{runtime::Runtime, sync::mpsc};
use tokio_stream::{StreamExt, wrappers::ReceiverStream};
use tonic::{Code, Request, Status, metadata::MetadataValue};
use upload::{add_result, output_files, upload, upload_and_start};

/// The outcome of one attempt at a call.
type Attempt<T> = std::result::Result<T, Failure>;

/// How often the monitor is asked whether to stop.
const POLL_INTERVAL: Duration = Duration::from_millis(25);

/// The address of a server, and the credentials to reach it with.
#[derive(Clone, Debug)]
pub struct Remote {
    /// The server's URL, such as `https://host:50051`. Without a scheme, it means plain HTTP/2.
    pub url: String,
    pub credentials: Credentials,
    /// The longest time, over all attempts, to wait for a server that is full or has died.
    pub retry_time: Duration,
}

/// A connection to a server. Its methods block until the call is over.
pub struct Client {
    runtime: Runtime,
    stub: DicegridServiceClient<GrpcOnly>,
    url: String,
    /// The value of the header `authorization`, if there is a token.
    authorization: Option<String>,
    retry_time: Duration,
}

impl Engine for Client {
    /// Runs the request on the server.
    ///
    /// If the server does not know one of the default formats, this warns and tries again without
    /// it. A format that has become a default since the server was built must not fail a run.
    fn run(&self, mut request: engine::Request, monitor: &dyn Monitor) -> Result<Outcome> {
        loop {
            let error = match self.run_once(request.clone(), monitor) {
                Err(error) => error.reworded(|message| request.sources.as_typed(message)),
                outcome => return outcome,
            };
            let name = wire::output::refused(&request.formats, &error).ok_or(error)?;
            let cause = format!("the server does not know the format `{name}`");
            let remedy = "upgrade it, or do without --server";
            if !Formats::usual().names().contains(name) {
                return Err(Error::input(&self.url, format!("{cause}; {remedy}")));
            }
            monitor.warn(format!("{cause}, so that is not written; {remedy}"));
            request.formats = request.formats.without(name);
        }
    }

    fn inspect(&self, request: InspectionRequest, monitor: &dyn Monitor) -> Result<Inspection> {
        use inspect_request::Step;
        let mut files = request.sources;
        // A file that cannot be sent belongs in the report like any other.
        let unsent = files.take_unreadable();
        let task = v1::Task {
            job: Some(wire::job::to_wire(request.draft)),
            output: Some(wire::output::to_wire(&request.formats.only_masks(), 0)),
        };
        let attempt = async || {
            let (steps, requests) = mpsc::channel(2);
            let send = upload_and_start(&files, &steps, Step::Chunk, Step::Task(task.clone()));
            let requests =
                ReceiverStream::new(requests).map(|step| v1::InspectRequest { step: Some(step) });
            both_halves(send, async {
                Ok(self.stub.clone().inspect(self.request(requests)).await?)
            })
            .await
        };
        let mut answer = self.call(attempt, monitor)?.into_inner();
        (answer.warnings.drain(..)).for_each(|warning| monitor.warn(warning));
        let mut inspection = wire::inspection::from_wire(answer);
        for layout in &mut inspection.layouts {
            if let Some(error) = unsent.get(&layout.file) {
                layout.errors = error.faults().iter().map(|it| it.message.clone()).collect();
            }
        }
        Ok(inspection)
    }
}

impl Client {
    /// Connects to the server. Fails if it cannot be reached, or the credentials cannot be used.
    pub fn connect(remote: &Remote) -> Result<Self> {
        let Remote {
            url, credentials, ..
        } = remote;
        let endpoint = connection::endpoint(url, credentials)?;
        let authorization = credentials.authorization()?;
        let runtime = Runtime::new().map_err(|error| Error::io(url, error))?;
        let channel = runtime.block_on(endpoint.connect());
        let channel = channel.map_err(|error| connection::unreachable(url, &error))?;
        let stub = DicegridServiceClient::new(GrpcOnly(channel));
        Ok(Self {
            runtime,
            stub: stub.max_decoding_message_size(usize::MAX),
            url: url.clone(),
            authorization,
            retry_time: remote.retry_time,
        })
    }

    /// Asks the server for its objectives.
    pub fn objectives(&self) -> Result<Vec<Objective>> {
        let attempt = async || {
            let request = self.request(v1::ListObjectivesRequest {});
            Ok(self.stub.clone().list_objectives(request).await?)
        };
        let list = self.call(attempt, &Unwatched)?.into_inner();
        let objectives = list.objectives.into_iter();
        Ok(objectives.map(wire::objective::from_wire).collect())
    }

    /// Asks the server for its version, what it supports, and its limits.
    pub fn info(&self) -> Result<ServerInfo> {
        let attempt = async || {
            let request = self.request(v1::GetServerInfoRequest {});
            let answer = self.stub.clone().get_server_info(request).await;
            self.expect_known_call(
                &answer,
                "the server is too old to tell its version; upgrade it",
            )?;
            Ok(answer?.into_inner())
        };
        self.call(attempt, &Unwatched)
            .map(wire::server_info::from_wire)
    }

    /// Makes the one call that the request's task needs, with the formats as they are.
    fn run_once(&self, request: engine::Request, monitor: &dyn Monitor) -> Result<Outcome> {
        let output = v1::Output {
            warnings: request.warnings,
            ..wire::output::to_wire(&request.formats, request.date)
        };
        let folder = &request.folder;
        match request.task {
            Task::Pack(draft) => self.pack(draft, &request.sources, output, folder, monitor),
            Task::Export(saved) => {
                let mut files = request.sources;
                if !request.formats.need_layouts() {
                    files.0.clear();
                }
                let _temporary = add_result(&mut files, &saved, folder)?;
                let outcome = self.export(&files, output, folder, monitor)?;
                self.expect_honoured(&wire::job::newer_keys(&saved.job), outcome)
            }
            Task::Recut(saved, wanted) => {
                let mut files = Sources::default();
                let _temporary = add_result(&mut files, &saved, folder)?;
                let asked = wire::job::keys_of_recut(&wanted.rules);
                let task = wire::recut::to_wire(wanted, output);
                let outcome = self.recut(&files, task, folder, monitor)?;
                self.expect_honoured(&asked, outcome)
            }
            Task::Check => self.check(folder, monitor),
        }
    }

    /// Calls `PackStream`, and writes the output files into `folder`.
    fn pack(
        &self,
        draft: Draft,
        layouts: &Sources,
        output: v1::Output,
        folder: &Path,
        monitor: &dyn Monitor,
    ) -> Result<Outcome> {
        use pack_stream_request::Step;
        let asked = wire::job::newer_keys(&draft);
        let has_earlier = draft.rules.earlier.is_some();
        let task = v1::Task {
            job: Some(wire::job::to_wire(draft)),
            output: Some(output),
        };
        let download = self.download(layouts, folder, monitor);
        let attempt = async || {
            let (steps, requests) = mpsc::channel(2);
            let send = async {
                upload_and_start(layouts, &steps, Step::Chunk, Step::Task(task.clone())).await?;
                until(|| monitor.wants_result()).await;
                let _ = steps.send(Step::Stop(v1::Stop {})).await;
                Ok(())
            };
            let requests = ReceiverStream::new(requests)
                .map(|step| v1::PackStreamRequest { step: Some(step) });
            let receive = async {
                let answers = self.stub.clone().pack_stream(self.request(requests)).await;
                download.read(answers, |answer| answer.event).await
            };
            both_halves(send, receive).await
        };
        let outcome = self.call(attempt, monitor)?;
        if has_earlier && outcome.job.rules.earlier.is_none() {
            let warning = "the server keeps the dies' places, but not their numbers, and cannot say \
                           what has changed; upgrade it, or pack without --server";
            monitor.warn(warning.into());
        }
        self.expect_honoured(&asked, outcome)
    }

    /// Fails if the server has ignored one of the keys that were `asked`, because it is too old to
    /// know it.
    fn expect_honoured(&self, asked: &BTreeSet<&str>, outcome: Outcome) -> Result<Outcome> {
        let honoured = wire::job::newer_keys(&outcome.job);
        match asked.difference(&honoured).next() {
            None => Ok(outcome),
            Some(key) => Err(Error::input(
                &self.url,
                format!("the server does not know `{key}`; upgrade it, or do without --server"),
            )),
        }
    }

    /// Calls `Export`, and writes the output files into `folder`. `files` includes `result.json`.
    fn export(
        &self,
        files: &Sources,
        output: v1::Output,
        folder: &Path,
        monitor: &dyn Monitor,
    ) -> Result<Outcome> {
        use export_request::Step;
        let download = self.download(files, folder, monitor);
        let attempt = async || {
            let (steps, requests) = mpsc::channel(2);
            let send = upload_and_start(files, &steps, Step::Chunk, Step::Output(output.clone()));
            let requests =
                ReceiverStream::new(requests).map(|step| v1::ExportRequest { step: Some(step) });
            let receive = async {
                let answers = self.stub.clone().export(self.request(requests)).await;
                download.read(answers, |answer| answer.event).await
            };
            both_halves(send, receive).await
        };
        self.call(attempt, monitor)
    }

    /// Calls `Recut`, and writes the output files into `folder`. `files` has `result.json`.
    fn recut(
        &self,
        files: &Sources,
        task: v1::RecutTask,
        folder: &Path,
        monitor: &dyn Monitor,
    ) -> Result<Outcome> {
        use v1::recut_request::Step;
        let download = self.download(files, folder, monitor);
        let attempt = async || {
            let (steps, requests) = mpsc::channel(2);
            let send = upload_and_start(files, &steps, Step::Chunk, Step::Task(task.clone()));
            let requests =
                ReceiverStream::new(requests).map(|step| v1::RecutRequest { step: Some(step) });
            let receive = async {
                let answers = self.stub.clone().recut(self.request(requests)).await;
                let cause = "the server does not know `recut`; upgrade it, or do without --server";
                self.expect_known_call(&answers, cause)?;
                download.read(answers, |answer| answer.event).await
            };
            both_halves(send, receive).await
        };
        self.call(attempt, monitor)
    }

    /// Calls `Check` on the output files in `folder`, and returns their result if all is well.
    fn check(&self, folder: &Path, monitor: &dyn Monitor) -> Result<Outcome> {
        let files = &output_files(folder)?;
        let attempt = async || {
            let (steps, requests) = mpsc::channel(2);
            let wrap = |chunk| v1::CheckRequest { chunk: Some(chunk) };
            let send = async move { upload(files, &steps, wrap).await };
            let request = self.request(ReceiverStream::new(requests));
            both_halves(send, async { Ok(self.stub.clone().check(request).await?) }).await
        };
        let verdict = self.call(attempt, monitor)?.into_inner();
        for warning in verdict.warnings {
            monitor.warn(warning);
        }
        let faults = verdict.faults.into_iter();
        let faults = faults.map(wire::inspection::fault_from_wire).collect();
        Error::if_any(ErrorKind::Check, faults)?;
        engine::load(&folder.join(RESULT), RESULT)
    }

    /// Makes attempts at a call until one succeeds, fails for good, or the run is cancelled. The user is warned
    /// once that the call is sent again.
    fn call<T>(&self, attempt: impl AsyncFn() -> Attempt<T>, monitor: &dyn Monitor) -> Result<T> {
        let attempts = async {
            let mut backoff = Backoff::new(self.retry_time);
            let mut has_warned = false;
            loop {
                let failure = match attempt().await {
                    Ok(answer) => return Ok(answer),
                    Err(failure) => failure,
                };
                let cause = failure.transient_cause();
                let Some((cause, wait)) = cause.and_then(|it| Some((it, backoff.after(it)?)))
                else {
                    return Err(failure.into_error(&self.url));
                };
                if !std::mem::replace(&mut has_warned, true) {
                    monitor.warn(format!(
                        "{}: {}, so the call is sent again",
                        self.url,
                        cause.in_words()
                    ));
                }
                tokio::time::sleep(wait).await;
            }
        };
        self.runtime.block_on(async {
            tokio::select! {
                biased;
                () = until(|| monitor.is_cancelled()) => Err(Error::cancelled()),
                answer = attempts => answer,
            }
        })
    }

    fn download<'a>(
        &'a self,
        sent: &'a Sources,
        folder: &'a Path,
        monitor: &'a dyn Monitor,
    ) -> Download<'a> {
        Download {
            sent,
            folder,
            monitor,
            url: &self.url,
        }
    }

    /// Fails with this message if the server is too old to know the call.
    fn expect_known_call<T>(
        &self,
        answer: &std::result::Result<T, Status>,
        message: &str,
    ) -> Result<()> {
        match answer {
            Err(status) if status.code() == Code::Unimplemented => {
                Err(Error::input(&self.url, message))
            }
            _ => Ok(()),
        }
    }

    /// Wraps a message in a request that carries the bearer token, if there is one.
    fn request<T>(&self, message: T) -> Request<T> {
        let mut request = Request::new(message);
        let metadata = request.metadata_mut();
        metadata.insert(WANTS_FLAGS, MetadataValue::from_static("yes"));
        if let Some(Ok(token)) = self.authorization.as_ref().map(|token| token.parse()) {
            metadata.insert("authorization", token);
        }
        request
    }
}

/// Runs both halves of a call. Returns when the answer is complete, or when sending fails.
async fn both_halves<T>(
    send: impl Future<Output = Result<()>>,
    receive: impl Future<Output = Attempt<T>>,
) -> Attempt<T> {
    tokio::select! {
        biased;
        Err(error) = send => Err(error.into()),
        answer = receive => answer,
    }
}

/// Polls the condition until it holds.
async fn until(holds: impl Fn() -> bool) {
    while !holds() {
        tokio::time::sleep(POLL_INTERVAL).await;
    }
}

//! The gRPC client: an engine that runs on another machine, with that machine's objectives and
//! threads.
//!
//! Each call has two halves, which run at the same time. One uploads the files in chunks and then
//! sends the task. The other takes the answers: progress, warnings and the output files.

mod connection;
mod refusal;

use crate::wire::{self, objective::Objective};
use crate::{CHUNK, Credentials};
use dicegrid_engine::{
    self as engine, Engine, Formats, Inspection, InspectionRequest, Outcome, RESULT, SourceFile,
    Sources, Task,
};
use dicegrid_model::{Draft, Error, ErrorKind, Monitor, Result};
use dicegrid_proto::v1::dicegrid_service_client::DicegridServiceClient;
use dicegrid_proto::v1::{self, event::Kind, export_request, inspect_request, pack_stream_request};
use refusal::GrpcOnly;
use std::collections::BTreeSet;
use std::io::Write;
use std::{fs::File, path::Path, time::Duration};
use tokio::{io::AsyncReadExt, runtime::Runtime, sync::mpsc};
use tokio_stream::{StreamExt, wrappers::ReceiverStream};
use tonic::{Request, Response, Status, Streaming};

/// How often the monitor is asked whether to stop.
const POLL_INTERVAL: Duration = Duration::from_millis(25);

/// The address of a server, and the credentials to reach it with.
#[derive(Clone, Debug)]
pub struct Remote {
    /// The server's URL, such as `https://host:50051`. Without a scheme, it means plain HTTP/2.
    pub url: String,
    pub credentials: Credentials,
}

/// A connection to a server. Its methods block until the call is over.
pub struct Client {
    runtime: Runtime,
    stub: DicegridServiceClient<GrpcOnly>,
    url: String,
    /// The value of the header `authorization`, if there is a token.
    authorization: Option<String>,
}

impl Engine for Client {
    /// Runs the request on the server.
    ///
    /// If the server does not know one of the default formats, this warns and tries again without
    /// it. A format that has become a default since the server was built must not fail a run.
    fn run(&self, mut request: engine::Request, monitor: &dyn Monitor) -> Result<Outcome> {
        loop {
            let error = match self.run_once(request.clone(), monitor) {
                Err(error) => error,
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
        let (steps, requests) = mpsc::channel(2);
        let send = upload_and_start(&files, &steps, Step::Chunk, Step::Task(task));
        let receive = async {
            let requests =
                ReceiverStream::new(requests).map(|step| v1::InspectRequest { step: Some(step) });
            let answer = self.stub.clone().inspect(self.request(requests)).await;
            answer.map_err(|status| self.error(&status))
        };
        let mut answer = self.drive_call(send, receive, monitor)?.into_inner();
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

/// Adds a result to the files to upload, with its layouts under the labels that they have now. It
/// lies in the returned folder, within `folder`, until that is dropped.
fn add_result(files: &mut Sources, saved: &Outcome, folder: &Path) -> Result<tempfile::TempDir> {
    let temporary = tempfile::tempdir_in(folder).map_err(|error| Error::io(RESULT, error))?;
    engine::save(saved, temporary.path())?;
    files
        .0
        .insert(RESULT.into(), file_in(temporary.path(), RESULT));
    Ok(temporary)
}

impl Client {
    /// Connects to the server. Fails if it cannot be reached, or the credentials cannot be used.
    pub fn connect(Remote { url, credentials }: &Remote) -> Result<Self> {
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
        })
    }

    /// Asks the server for its objectives.
    pub fn objectives(&self) -> Result<Vec<Objective>> {
        let request = self.request(v1::ListObjectivesRequest {});
        let answer = (self.runtime).block_on(self.stub.clone().list_objectives(request));
        let list = answer.map_err(|status| self.error(&status))?.into_inner();
        let objectives = list.objectives.into_iter();
        Ok(objectives.map(wire::objective::from_wire).collect())
    }

    /// Makes the one call that the request's task needs, with the formats as they are.
    fn run_once(&self, request: engine::Request, monitor: &dyn Monitor) -> Result<Outcome> {
        let output = wire::output::to_wire(&request.formats, request.date);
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
        let (steps, requests) = mpsc::channel(2);
        let send = async {
            upload_and_start(layouts, &steps, Step::Chunk, Step::Task(task)).await?;
            until(|| monitor.wants_result()).await;
            let _ = steps.send(Step::Stop(v1::Stop {})).await;
            Ok(())
        };
        let receive = async {
            let requests = ReceiverStream::new(requests)
                .map(|step| v1::PackStreamRequest { step: Some(step) });
            let answers = self.stub.clone().pack_stream(self.request(requests)).await;
            self.download(answers, |answer| answer.event, layouts, monitor, folder)
                .await
        };
        let outcome = self.drive_call(send, receive, monitor)?;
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
        let (steps, requests) = mpsc::channel(2);
        let send = upload_and_start(files, &steps, Step::Chunk, Step::Output(output));
        let receive = async {
            let requests =
                ReceiverStream::new(requests).map(|step| v1::ExportRequest { step: Some(step) });
            let answers = self.stub.clone().export(self.request(requests)).await;
            self.download(answers, |answer| answer.event, files, monitor, folder)
                .await
        };
        self.drive_call(send, receive, monitor)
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
        let (steps, requests) = mpsc::channel(2);
        let send = upload_and_start(files, &steps, Step::Chunk, Step::Task(task));
        let receive = async {
            let requests =
                ReceiverStream::new(requests).map(|step| v1::RecutRequest { step: Some(step) });
            let answers = self.stub.clone().recut(self.request(requests)).await;
            if answers
                .as_ref()
                .is_err_and(|status| status.code() == tonic::Code::Unimplemented)
            {
                let cause = "the server does not know `recut`; upgrade it, or do without --server";
                return Err(Error::input(&self.url, cause));
            }
            self.download(answers, |answer| answer.event, files, monitor, folder)
                .await
        };
        self.drive_call(send, receive, monitor)
    }

    /// Calls `Check` on the output files in `folder`, and returns their result if all is well.
    fn check(&self, folder: &Path, monitor: &dyn Monitor) -> Result<Outcome> {
        let files = &output_files(folder)?;
        let (steps, requests) = mpsc::channel(2);
        let send = async move {
            upload(files, &steps, |chunk| v1::CheckRequest {
                chunk: Some(chunk),
            })
            .await
        };
        let receive = async {
            self.stub
                .clone()
                .check(self.request(ReceiverStream::new(requests)))
                .await
                .map_err(|status| self.error(&status))
        };
        let verdict = self.drive_call(send, receive, monitor)?.into_inner();
        for warning in verdict.warnings {
            monitor.warn(warning);
        }
        let faults = verdict.faults.into_iter();
        let faults = faults.map(wire::inspection::fault_from_wire).collect();
        Error::if_any(ErrorKind::Check, faults)?;
        engine::load(&folder.join(RESULT), RESULT)
    }

    /// Runs both halves of a call. Returns when the answer is complete, when sending fails, or when
    /// the run is cancelled.
    fn drive_call<T>(
        &self,
        send: impl Future<Output = Result<()>>,
        receive: impl Future<Output = Result<T>>,
        monitor: &dyn Monitor,
    ) -> Result<T> {
        self.runtime.block_on(async {
            tokio::select! {
                biased;
                Err(error) = send => Err(error),
                () = until(|| monitor.is_cancelled()) => Err(Error::cancelled()),
                answer = receive => answer,
            }
        })
    }

    /// Reads a stream of answers: appends chunks to their files in `folder`, and passes warnings
    /// and progress to the monitor. Then loads the result and verifies its packing.
    ///
    /// `event_in` takes the event out of an answer. `sent` has the uploaded files, so that a
    /// warning can call them as the user does.
    async fn download<T>(
        &self,
        answers: std::result::Result<Response<Streaming<T>>, Status>,
        event_in: fn(T) -> Option<v1::Event>,
        sent: &Sources,
        monitor: &dyn Monitor,
        folder: &Path,
    ) -> Result<Outcome> {
        let failure = |status| self.error(&status);
        let mut answers = answers.map_err(failure)?.into_inner();
        while let Some(answer) = answers.message().await.map_err(failure)? {
            match event_in(answer).and_then(|event| event.kind) {
                Some(Kind::Chunk(v1::Chunk { name, data })) if engine::is_output_name(&name) => {
                    let written = engine::path_for_writing(folder, &name)
                        .and_then(|path| File::options().create(true).append(true).open(path))
                        .and_then(|mut file| file.write_all(&data));
                    written.map_err(|error| {
                        Error::io(name, format_args!("cannot write the file: {error}"))
                    })?;
                }
                Some(Kind::Chunk(chunk)) => {
                    return Err(Error::io(
                        &self.url,
                        format_args!(
                            "the server sent a file `{}`, which no run writes",
                            chunk.name
                        ),
                    ));
                }
                Some(Kind::Warning(warning)) => monitor.warn(sent.as_typed(&warning)),
                other => other
                    .and_then(wire::result::progress_from_wire)
                    .into_iter()
                    .for_each(|progress| monitor.progress(progress)),
            }
        }
        let outcome = engine::load(&folder.join(RESULT), RESULT)?;
        dicegrid_model::check::packing(&outcome.job, &outcome.packing, None).map(|()| outcome)
    }

    /// Wraps a message in a request that carries the bearer token, if there is one.
    fn request<T>(&self, message: T) -> Request<T> {
        let mut request = Request::new(message);
        if let Some(Ok(token)) = self.authorization.as_ref().map(|token| token.parse()) {
            request.metadata_mut().insert("authorization", token);
        }
        request
    }

    fn error(&self, status: &Status) -> Error {
        refusal::to_error(status, &self.url)
    }
}

fn file_in(folder: &Path, name: &str) -> SourceFile {
    SourceFile {
        name: name.into(),
        path: folder.join(name),
    }
}

/// Lists the files in `folder` that a run may have written. Only these are sent to be checked.
fn output_files(folder: &Path) -> Result<Sources> {
    let unreadable =
        |error| Error::input(folder.display(), format!("cannot read the folder: {error}"));
    let mut files = Sources::default();
    for name in engine::output_names_in(folder).map_err(unreadable)? {
        files.0.insert(name.clone(), file_in(folder, &name));
    }
    Ok(files)
}

/// Polls the condition until it holds.
async fn until(holds: impl Fn() -> bool) {
    while !holds() {
        tokio::time::sleep(POLL_INTERVAL).await;
    }
}

/// Sends the files as [`upload`] does, and then the message that starts the work.
async fn upload_and_start<T>(
    files: &Sources,
    steps: &mpsc::Sender<T>,
    wrap: impl Fn(v1::Chunk) -> T,
    start: T,
) -> Result<()> {
    upload(files, steps, wrap).await?;
    let _ = steps.send(start).await;
    Ok(())
}

/// Sends the files in chunks, each of which `wrap` turns into a message. Stops without an error if
/// the server has hung up, since its answer tells why.
async fn upload<T>(
    files: &Sources,
    steps: &mpsc::Sender<T>,
    wrap: impl Fn(v1::Chunk) -> T,
) -> Result<()> {
    for (name, source) in &files.0 {
        let unreadable =
            |error| Error::input(&source.name, format!("cannot read the file: {error}"));
        let mut file = tokio::fs::File::open(&source.path)
            .await
            .map_err(unreadable)?;
        let mut is_over = false;
        // The last chunk is empty, so that an empty file is sent too.
        while !is_over {
            let mut data = Vec::with_capacity(CHUNK);
            is_over = file.read_buf(&mut data).await.map_err(unreadable)? == 0;
            if steps
                .send(wrap(v1::Chunk {
                    name: name.clone(),
                    data,
                }))
                .await
                .is_err()
            {
                return Ok(());
            }
        }
    }
    Ok(())
}

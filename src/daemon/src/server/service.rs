//! The calls of `DicegridService`.

use super::call::{Call, Shared, idled};
use crate::{CHUNK, wire};
use dicegrid_engine::{self as engine, Engine, Formats, Inquiry, Outcome, RESULT, Task};
use dicegrid_model::{Error, ErrorKind};
use dicegrid_proto::v1::dicegrid_service_server::DicegridService;
use dicegrid_proto::v1::{self, event::Kind, export_request, inspect_request, pack_stream_request};
use std::{pin::Pin, sync::Arc};
use tokio::{io::AsyncReadExt, sync::mpsc, time::timeout};
use tokio_stream::{Stream, StreamExt, wrappers::ReceiverStream};
use tonic::{Request, Response, Status, Streaming};

type Answers<T> = Pin<Box<dyn Stream<Item = Result<T, Status>> + Send>>;
type Events = mpsc::Sender<Result<Kind, Status>>;

/// Progress may take all of these places, but file chunks, which are large, only a few.
const EVENTS_BUFFERED: usize = 256;
const CHUNKS_BUFFERED: usize = 4;

pub struct Service(pub Arc<Shared>);

#[tonic::async_trait]
impl DicegridService for Service {
    type PackStreamStream = Answers<v1::PackStreamResponse>;
    type ExportStream = Answers<v1::ExportResponse>;

    async fn pack(
        &self,
        request: Request<v1::PackRequest>,
    ) -> Result<Response<v1::PackResponse>, Status> {
        let mut call = Call::admit(&self.0, "Pack", request.metadata(), None)?;
        let answer = pack_at_once(&mut call, request.into_inner()).await;
        call.end(answer.map(Response::new))
    }

    async fn pack_stream(
        &self,
        request: Request<Streaming<v1::PackStreamRequest>>,
    ) -> Result<Response<Self::PackStreamStream>, Status> {
        let (events, answers) = mpsc::channel(EVENTS_BUFFERED);
        let mut call = Call::admit(
            &self.0,
            "PackStream",
            request.metadata(),
            Some(events.clone()),
        )?;
        tokio::spawn(async move {
            let outcome = while_heard(
                &events,
                pack_streamed(&mut call, request.into_inner(), &events),
            )
            .await;
            hang_up(call, outcome, events).await;
        });
        Ok(answer_with(answers, |event| v1::PackStreamResponse {
            event,
        }))
    }

    async fn export(
        &self,
        request: Request<Streaming<v1::ExportRequest>>,
    ) -> Result<Response<Self::ExportStream>, Status> {
        let (events, answers) = mpsc::channel(EVENTS_BUFFERED);
        let mut call = Call::admit(&self.0, "Export", request.metadata(), Some(events.clone()))?;
        tokio::spawn(async move {
            let outcome =
                while_heard(&events, export(&mut call, request.into_inner(), &events)).await;
            hang_up(call, outcome, events).await;
        });
        Ok(answer_with(answers, |event| v1::ExportResponse { event }))
    }

    async fn check(
        &self,
        request: Request<Streaming<v1::CheckRequest>>,
    ) -> Result<Response<v1::CheckResponse>, Status> {
        let mut call = Call::admit(&self.0, "Check", request.metadata(), None)?;
        let answer = check(&mut call, request.into_inner()).await;
        call.end(answer.map(Response::new))
    }

    async fn inspect(
        &self,
        request: Request<Streaming<v1::InspectRequest>>,
    ) -> Result<Response<v1::InspectResponse>, Status> {
        let mut call = Call::admit(&self.0, "Inspect", request.metadata(), None)?;
        let answer = inspect(&mut call, request.into_inner()).await;
        call.end(answer.map(Response::new))
    }

    async fn list_objectives(
        &self,
        _: Request<v1::ListObjectivesRequest>,
    ) -> Result<Response<v1::ListObjectivesResponse>, Status> {
        Ok(Response::new(v1::ListObjectivesResponse {
            objectives: self
                .0
                .engine
                .registry
                .plugins()
                .map(wire::result::objective_to_wire)
                .collect(),
        }))
    }
}

fn answer_with<T: 'static>(
    answers: mpsc::Receiver<Result<Kind, Status>>,
    wrap: fn(Option<v1::Event>) -> T,
) -> Response<Answers<T>> {
    Response::new(Box::pin(
        ReceiverStream::new(answers)
            .map(move |kind| Ok(wrap(Some(v1::Event { kind: Some(kind?) })))),
    ))
}

async fn while_heard(
    events: &Events,
    work: impl Future<Output = Result<(), Status>>,
) -> Result<(), Status> {
    tokio::select! {
        outcome = work => outcome,
        () = events.closed() => Err(Status::cancelled("the client has gone")),
    }
}

/// The call's files are gone before its stream ends.
async fn hang_up(call: Call, outcome: Result<(), Status>, events: Events) {
    if let Err(status) = call.end(outcome) {
        let _ = events.send(Err(status)).await;
    }
}

async fn solve(
    call: &Call,
    job: Option<v1::Job>,
    output: Option<v1::Output>,
) -> Result<Outcome, Status> {
    let draft = wire::job::from_wire(job).map_err(|error| call.status(&error))?;
    let output = output.unwrap_or_default();
    let formats = wire::output::formats_from_wire(&output).map_err(|error| call.status(&error))?;
    let most = call.shared.limits.solve_time.as_secs_f64();
    if draft
        .rules
        .search
        .time_limit
        .is_some_and(|seconds| seconds > most)
    {
        return Err(Status::resource_exhausted(format!(
            "job.search.time_limit_s: this server searches for at most {most} s"
        )));
    }
    if let Some((file, _)) = draft.files().find(|(file, _)| !call.uploads.has(file)) {
        let cause = format!("the job names the layout `{file}`, but no chunk has that name");
        return Err(call.status(&Error::input("files", cause)));
    }
    call.work(move |place| place.run(Task::Pack(draft), formats, output.source_date_epoch))
        .await
}

/// `result.json` goes last, so that whoever has it has all.
fn names(outcome: &Outcome) -> impl Iterator<Item = &str> {
    outcome
        .files
        .iter()
        .map(|file| file.name.as_str())
        .chain([RESULT])
}

fn unreadable(error: std::io::Error) -> Status {
    Status::internal(format!("cannot read a file back: {}", error.kind()))
}

async fn pack_at_once(
    call: &mut Call,
    v1::PackRequest { job, output, files }: v1::PackRequest,
) -> Result<v1::PackResponse, Status> {
    for chunk in files {
        call.uploads.append(chunk).await?;
    }
    let wants_files = output.is_some();
    let mut room = call.shared.limits.message_bytes as u64;
    let mut files = Vec::new();
    let outcome = solve(call, job, output).await?;
    for name in names(&outcome).filter(|_| wants_files) {
        let path = call.folder().join(name);
        let too_large =
            || Status::resource_exhausted("the files do not fit one message; use PackStream");
        room = room
            .checked_sub(path.metadata().map_err(unreadable)?.len())
            .ok_or_else(too_large)?;
        files.push(v1::Chunk {
            name: name.into(),
            data: tokio::fs::read(path).await.map_err(unreadable)?,
        });
    }
    Ok(v1::PackResponse {
        result: Some(wire::result::to_wire(&outcome)),
        files,
        warnings: call.watcher.take_warnings(),
    })
}

async fn pack_streamed(
    call: &mut Call,
    mut requests: Streaming<v1::PackStreamRequest>,
    events: &Events,
) -> Result<(), Status> {
    use pack_stream_request::Step;
    let task = loop {
        match call
            .receive(&mut requests)
            .await?
            .and_then(|request| request.step)
        {
            Some(Step::Chunk(chunk)) => call.uploads.append(chunk).await?,
            Some(Step::Task(task)) => break task,
            _ => return Err(call.status(&Error::input("step", "send the chunks, then the task"))),
        }
    };
    let listen = async {
        while let Some(request) = requests.message().await? {
            let Some(Step::Stop(_)) = request.step else {
                return Err(call.status(&Error::input("step", "only `stop` may follow the task")));
            };
            call.watcher.stop();
        }
        std::future::pending().await
    };
    let outcome = tokio::select! {
        outcome = solve(call, task.job, task.output) => outcome,
        failure = listen => failure,
    };
    deliver(call, outcome, events).await
}

async fn export(
    call: &mut Call,
    mut requests: Streaming<v1::ExportRequest>,
    events: &Events,
) -> Result<(), Status> {
    let output = loop {
        match call
            .receive(&mut requests)
            .await?
            .and_then(|request| request.step)
        {
            Some(export_request::Step::Chunk(chunk)) => call.uploads.append(chunk).await?,
            Some(export_request::Step::Output(output)) => break output,
            None => {
                return Err(call.status(&Error::input("step", "send the chunks, then the output")));
            }
        }
    };
    let outcome = call.work(move |place| {
        let saved = place
            .uploads
            .path(RESULT)
            .ok_or_else(|| Error::input("files", "no chunk has the name result.json"))?;
        let task = Task::Export(engine::load(saved, RESULT)?);
        let formats = wire::output::formats_from_wire(&output)?;
        place.run(task, formats, output.source_date_epoch)
    });
    deliver(call, outcome.await, events).await
}

/// Sends the warnings, the result and the files.
async fn deliver(
    call: &Call,
    outcome: Result<Outcome, Status>,
    events: &Events,
) -> Result<(), Status> {
    let send = async |kind: Kind| {
        let places = timeout(
            call.shared.limits.idle_time,
            events.reserve_many(EVENTS_BUFFERED - CHUNKS_BUFFERED),
        )
        .await
        .map_err(|_| idled())?;
        places
            .into_iter()
            .flatten()
            .take(1)
            .zip([kind])
            .for_each(|(place, kind)| place.send(Ok(kind)));
        Ok::<_, Status>(())
    };
    for warning in call.watcher.take_warnings() {
        send(Kind::Warning(warning)).await?;
    }
    let outcome = outcome?;
    send(Kind::Result(wire::result::to_wire(&outcome))).await?;
    for name in names(&outcome).map(String::from).collect::<Vec<_>>() {
        let mut file = tokio::fs::File::open(call.folder().join(&name))
            .await
            .map_err(unreadable)?;
        loop {
            let mut data = Vec::with_capacity(CHUNK);
            if file.read_buf(&mut data).await.map_err(unreadable)? == 0 {
                break;
            }
            send(Kind::Chunk(v1::Chunk {
                name: name.clone(),
                data,
            }))
            .await?;
        }
    }
    Ok(())
}

async fn inspect(
    call: &mut Call,
    mut requests: Streaming<v1::InspectRequest>,
) -> Result<v1::InspectResponse, Status> {
    let task = loop {
        match (call.receive(&mut requests).await?).and_then(|request| request.step) {
            Some(inspect_request::Step::Chunk(chunk)) => call.uploads.append(chunk).await?,
            Some(inspect_request::Step::Task(task)) => break task,
            None => {
                return Err(call.status(&Error::input("step", "send the chunks, then the task")));
            }
        }
    };
    let inspection = call.work(move |place| {
        let inquiry = Inquiry {
            draft: wire::job::from_wire(task.job)?,
            sources: place.uploads.sources.clone(),
            formats: wire::output::formats_from_wire(&task.output.unwrap_or_default())?,
            threads: place.shared.limits.threads,
        };
        place.shared.engine.inspect(inquiry, place.watcher)
    });
    let inspection = inspection.await?;
    Ok(wire::inspection::to_wire(
        inspection,
        call.watcher.take_warnings(),
    ))
}

async fn check(
    call: &mut Call,
    mut requests: Streaming<v1::CheckRequest>,
) -> Result<v1::CheckResponse, Status> {
    while let Some(request) = call.receive(&mut requests).await? {
        call.uploads
            .append(request.chunk.unwrap_or_default())
            .await?;
    }
    let verdict = call.work(|place| {
        for (name, file) in &place.uploads.sources.0 {
            // Only the few names that dicegrid itself gives ever become paths.
            if !engine::is_output_name(name) {
                return Err(Error::input(name, "dicegrid writes no file of this name"));
            }
            std::fs::rename(&file.path, place.folder.join(name))
                .map_err(|error| Error::io(name, error.kind()))?;
        }
        match place.run(Task::Check, Formats::default(), 0) {
            Ok(outcome) => Ok(v1::CheckResponse {
                dies: outcome.packing.placements().count() as u64,
                files: outcome.file_names().count() as u64,
                ..Default::default()
            }),
            Err(error) if error.kind() == ErrorKind::Check => {
                let faults = error.faults().iter().take(1_000).cloned();
                let faults = faults.map(wire::inspection::fault_to_wire);
                Ok(v1::CheckResponse {
                    faults: faults.collect(),
                    ..Default::default()
                })
            }
            Err(error) => Err(error),
        }
    });
    let verdict = verdict.await?;
    Ok(v1::CheckResponse {
        warnings: call.watcher.take_warnings(),
        ..verdict
    })
}

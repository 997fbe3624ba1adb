//! A job's way through the daemon: its files come in, a worker runs it, and the answer goes out.

use super::{answers::Answers, call::Call, requests::Requests};
use crate::CHUNK;
use crate::wire::{fields::fields, framing::framed_event, list_limits, status::refusal};
use crate::worker::{ANSWER, Answer, CallKind, StopLevel};
use dicegrid_model::Error;
use dicegrid_proto::v1::{self, event::Kind};
use std::fs::File;
use std::io::{self, Read};
use tonic::Status;

const FILES_OF_PACK_REQUEST: u32 = 3;

/// A message of a stream. All streams number their steps alike.
enum Step<'a> {
    Chunk(&'a [u8]),
    /// The task, or for an export, the output.
    Start(&'a [u8]),
    Stop,
}

pub async fn run(
    call: &mut Call<'_>,
    mut requests: Requests,
    answers: &Answers,
) -> Result<(), Status> {
    match call.kind {
        CallKind::Pack => receive_pack_request(call, &requests.only().await?)?,
        CallKind::Check => receive_files(call, &mut requests).await?,
        CallKind::PackStream | CallKind::Inspect => {
            receive_steps(call, &mut requests, "task").await?
        }
        CallKind::Export => receive_steps(call, &mut requests, "output").await?,
    }
    requests.timeout_switch.turn_off();
    // Only `stop` is still of interest, and the stream holds room for its largest message.
    let requests = (call.kind == CallKind::PackStream).then_some(requests);
    let answer = tokio::select! {
        answer = call.work() => answer?,
        Err(status) = await_stop(call, requests) => return Err(status),
    };
    deliver(call, answer, answers).await
}

fn receive_pack_request(call: &mut Call, message: &[u8]) -> Result<(), Status> {
    list_limits::expect_within_limits(message, "PackRequest").map_err(refusal)?;
    let mut task = Vec::new();
    for field in fields(message) {
        let field = field.map_err(refusal)?;
        match (field.number, field.content) {
            (FILES_OF_PACK_REQUEST, Some(chunk)) => call.uploads.append(chunk)?,
            _ => task.extend_from_slice(field.whole),
        }
    }
    call.store_task(&task)
}

async fn receive_files(call: &mut Call<'_>, requests: &mut Requests) -> Result<(), Status> {
    while let Some(message) = requests.next().await? {
        match step_of(&message)? {
            Some(Step::Chunk(chunk)) => call.uploads.append(chunk)?,
            _ => call.uploads.append(&[])?,
        }
    }
    Ok(())
}

async fn receive_steps(
    call: &mut Call<'_>,
    requests: &mut Requests,
    last: &str,
) -> Result<(), Status> {
    loop {
        let message = requests.next().await?.unwrap_or_default();
        match step_of(&message)? {
            Some(Step::Chunk(chunk)) => call.uploads.append(chunk)?,
            Some(Step::Start(task)) => return call.store_task(task),
            _ => return Err(wrong_step(format!("send the chunks, then the {last}"))),
        }
    }
}

async fn await_stop(call: &Call<'_>, requests: Option<Requests>) -> Result<(), Status> {
    let Some(mut requests) = requests else {
        return Ok(());
    };
    while let Some(message) = requests.next().await? {
        let Some(Step::Stop) = step_of(&message)? else {
            return Err(wrong_step("only `stop` may follow the task".into()));
        };
        call.stop_request.raise(StopLevel::Stop);
    }
    Ok(())
}

/// Of several, the last one counts, as in any `oneof`.
fn step_of(message: &[u8]) -> Result<Option<Step<'_>>, Status> {
    let mut step = None;
    for field in fields(message) {
        let field = field.map_err(refusal)?;
        match (field.number, field.content) {
            (1, Some(chunk)) => step = Some(Step::Chunk(chunk)),
            (2, Some(task)) => step = Some(Step::Start(task)),
            (3, Some(_)) => step = Some(Step::Stop),
            _ => {}
        }
    }
    Ok(step)
}

fn wrong_step(cause: String) -> Status {
    refusal(Error::input("step", cause))
}

async fn deliver(call: &Call<'_>, answer: Answer, answers: &Answers) -> Result<(), Status> {
    let open = |name: &str| File::open(call.folder().join(name));
    match open(ANSWER) {
        // A refusal may come without a message.
        Err(_) if answer.refusal.is_some() => {}
        messages => {
            for piece in pieces(messages.map_err(unreadable)?)? {
                answers.send(piece?).await?;
            }
        }
    }
    if let Some(refusal) = answer.refusal {
        return Err(refusal.into());
    }
    for name in answer.files {
        for piece in pieces(open(&name).map_err(unreadable)?)? {
            let chunk = v1::Chunk {
                name: name.clone(),
                data: piece?,
            };
            answers.send(framed_event(Kind::Chunk(chunk))?).await?;
        }
    }
    Ok(())
}

/// The file's bytes, a chunk at a time.
fn pieces(mut file: File) -> Result<impl Iterator<Item = Result<Vec<u8>, Status>>, Status> {
    let length = file.metadata().map_err(unreadable)?.len();
    Ok((0..length).step_by(CHUNK).map(move |start| {
        let mut piece = vec![0; (length - start).min(CHUNK as u64) as usize];
        file.read_exact(&mut piece).map_err(unreadable)?;
        Ok(piece)
    }))
}

fn unreadable(error: io::Error) -> Status {
    Status::internal(format!("cannot read a file back: {}", error.kind()))
}

//! The steps of a call with a job: its files are uploaded, a worker runs it, and the answer is
//! sent.

use super::{answers::Answers, call::Call, requests::Requests};
use crate::CHUNK;
use crate::wire::{fields::fields, framing::framed_event, list_limits, status::refusal};
use crate::worker::{ANSWER, Answer, CallKind, StopLevel};
use dicegrid_model::Error;
use dicegrid_proto::v1::{self, event::Kind};
use std::fs::File;
use std::io::{self, Read};
use tonic::Status;

/// The number of the field `PackRequest.files`.
const FILES_OF_PACK_REQUEST: u32 = 3;

/// One message of a request stream, with its content still encoded. The .proto file numbers the
/// `oneof step` alike in all streams.
enum Step<'a> {
    /// A part of a file.
    Chunk(&'a [u8]),
    /// The message that starts the job: the task, or for an export, the output.
    Start(&'a [u8]),
    /// The request to end the search with the best packing so far.
    Stop,
}

/// Takes a call through all its steps, up to but without its status.
pub async fn run(
    call: &mut Call<'_>,
    mut requests: Requests,
    answers: &Answers,
) -> Result<(), Status> {
    // Receive the files and the task. After that, the client may be silent.
    match call.kind {
        CallKind::Pack => receive_pack_request(call, &requests.only().await?)?,
        CallKind::Check => receive_files(call, &mut requests).await?,
        CallKind::PackStream | CallKind::Recut | CallKind::Inspect => {
            receive_steps(call, &mut requests, "task").await?
        }
        CallKind::Export => receive_steps(call, &mut requests, "output").await?,
    }
    requests.timeout_switch.turn_off();
    // Run the job. Only a `PackStream` is read further, for its `stop`. Any other stream is
    // dropped, since it keeps a buffer as large as its largest message.
    let requests = (call.kind == CallKind::PackStream).then_some(requests);
    let answer = tokio::select! {
        answer = call.work() => answer?,
        Err(status) = await_stop(call, requests) => return Err(status),
    };
    deliver(call, answer, answers).await
}

/// Stores the files of a `PackRequest` as uploads, and its other fields as the task.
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

/// Stores the chunks of a `Check` call until the client closes its side.
async fn receive_files(call: &mut Call<'_>, requests: &mut Requests) -> Result<(), Status> {
    while let Some(message) = requests.next().await? {
        match step_of(&message)? {
            Some(Step::Chunk(chunk)) => call.uploads.append(chunk)?,
            // A message without a chunk counts as an empty chunk, which is refused for its name.
            _ => call.uploads.append(&[])?,
        }
    }
    Ok(())
}

/// Stores chunks until the message that starts the job, and then stores that. `last` is what an
/// error calls that message.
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

/// Passes each `stop` on to the job, until the client closes its side. Fails at any other message.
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

/// Finds the step in a message, or `None` if it has none. Of several, the last one counts, as in
/// any `oneof`.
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

/// Returns the status for a message that is out of sequence.
fn wrong_step(cause: String) -> Status {
    refusal(Error::input("step", cause))
}

/// Sends what the worker has left in the call's folder: the encoded messages, and then the output
/// files in chunks. If the job has failed, returns its status after the messages.
async fn deliver(call: &Call<'_>, answer: Answer, answers: &Answers) -> Result<(), Status> {
    let open = |name: &str| File::open(call.folder().join(name));
    match open(ANSWER) {
        // A failed job may have left no messages.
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

/// Reads the file in pieces of at most [`CHUNK`] bytes.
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

//! Answers a call to the daemon: decodes its task, runs the engine, and encodes the answer.

use super::link::PARENT;
use crate::wire::framing::{framed, framed_event};
use crate::wire::{self, task::Output, task::Task};
use crate::worker::protocol::{ANSWER, Answer, Call, CallKind, REQUEST, StopLevel};
use dicegrid_engine::{self as engine, Engine, InspectionRequest, Local, Outcome, RESULT, Request};
use dicegrid_model::{Error, ErrorKind, Monitor, Progress};
use dicegrid_proto::v1::{self, event::Kind};
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};
use tonic::Status;

/// The most faults that the answer of `Check` lists.
const MOST_FAULTS: usize = 1_000;

/// Runs a call's job, and writes the messages that answer it to the [`ANSWER`] file. Returns the
/// rest of the answer: the files to stream, or the status of a failure.
pub fn answer(engine: &Local, threads: usize, call: &Call) -> Answer {
    let handler = Handler {
        engine,
        threads,
        call,
        monitor: Collector {
            reports_progress: call.kind.streams_answers(),
            ..Collector::default()
        },
    };
    let files = match call.kind {
        CallKind::Pack => handler.pack_unary(),
        CallKind::PackStream => handler.stream(handler.pack().map(|(outcome, _)| outcome)),
        CallKind::Export => handler.stream(handler.export()),
        CallKind::Recut => handler.stream(handler.recut()),
        CallKind::Check => handler.check(),
        CallKind::Inspect => handler.inspect(),
    };
    match files {
        Ok(files) => Answer {
            files,
            refusal: None,
        },
        Err(status) => Answer {
            files: Vec::new(),
            refusal: Some(status.into()),
        },
    }
}

/// Validates the encoded task of a call that packs, and accepts any other call. It runs no plugin,
/// so the daemon's own process can do it too.
pub fn precheck(call: &Call, message: &[u8]) -> Result<(), Status> {
    match call.kind {
        CallKind::Pack | CallKind::PackStream => task_to_pack(call, message).map(drop),
        CallKind::Export | CallKind::Recut | CallKind::Check | CallKind::Inspect => Ok(()),
    }
}

/// Decodes and validates a task. Also fails if its time limit is over the server's, or it names a
/// layout that was not uploaded.
fn task_to_pack(call: &Call, message: &[u8]) -> Result<Task, Status> {
    let task = wire::task::from_bytes(message).map_err(|error| status(call, &error))?;
    let most = call.solve_time.as_secs_f64();
    let time_limit = task.draft.rules.search.time_limit;
    if time_limit.is_some_and(|seconds| seconds > most) {
        let message =
            format!("this server searches for at most {most} s; give a shorter --time-limit");
        return Err(Status::resource_exhausted(call.vocabulary.reword(&message)));
    }
    let is_missing = |file: &String| !call.uploads.0.contains_key(file);
    if let Some((file, _)) = task.draft.files().find(|(file, _)| is_missing(file)) {
        let cause = format!("the job names the layout `{file}`, but no chunk has that name");
        return Err(status(call, &Error::input("files", cause)));
    }
    Ok(task)
}

/// Converts an error to a status, in which a fault in an uploaded file is marked as such.
fn status(call: &Call, error: &Error) -> Status {
    let is_sent = |name: &str| call.uploads.0.contains_key(name);
    let is_file = |place: &str| is_sent(place) || place.split(": ").next().is_some_and(is_sent);
    wire::status::to_wire(error, call.vocabulary, is_file)
}

fn disk_failure(error: io::Error) -> Status {
    let cause = format_args!("cannot use the call's folder: {}", error.kind());
    wire::status::refusal(Error::io("", cause))
}

/// Lists the outcome's files. `result.json` goes last, so that a client that has it has all.
fn file_names(outcome: &Outcome) -> Vec<String> {
    let names = outcome.files.iter().map(|file| file.name.clone());
    names.chain([RESULT.into()]).collect()
}

/// The result of a method's handler: the names of the files that the daemon is to stream after the
/// messages.
type FilesToStream = Result<Vec<String>, Status>;

/// The handler of one call, with a function for each gRPC method.
struct Handler<'a> {
    engine: &'a Local,
    threads: usize,
    call: &'a Call,
    monitor: Collector,
}

impl Handler<'_> {
    /// Answers `Pack`, with the result and all files in one message. Fails if the files do not fit.
    fn pack_unary(&self) -> FilesToStream {
        let (outcome, wants_files) = self.pack()?;
        let mut room = self.call.message_bytes as u64;
        let mut files = Vec::new();
        for name in file_names(&outcome).into_iter().filter(|_| wants_files) {
            let path = self.path(&name);
            let too_large =
                || Status::resource_exhausted("the files do not fit one message; use PackStream");
            let bytes = path.metadata().map_err(disk_failure)?.len();
            room = room.checked_sub(bytes).ok_or_else(too_large)?;
            let data = fs::read(path).map_err(disk_failure)?;
            files.push(v1::Chunk { name, data });
        }
        self.reply(&v1::PackResponse {
            result: Some(wire::result::to_wire(&outcome, self.call.vocabulary)),
            files,
            warnings: self.take_warnings(),
        })
    }

    /// Answers `PackStream`, `Export` or `Recut` with the warnings and the result. The warnings
    /// go out even if the run has failed.
    fn stream(&self, outcome: Result<Outcome, Status>) -> FilesToStream {
        let warnings = self.take_warnings().into_iter().map(Kind::Warning);
        let result = |outcome| Kind::Result(wire::result::to_wire(outcome, self.call.vocabulary));
        let result = outcome.iter().map(result);
        self.write(warnings.chain(result).map(framed_event))?;
        Ok(file_names(&outcome?))
    }

    /// Packs the call's job. Also returns whether the task asks for files.
    fn pack(&self) -> Result<(Outcome, bool), Status> {
        let Task { draft, output } = task_to_pack(self.call, &self.request()?)?;
        let wants_files = output.is_some();
        let outcome = self.run(engine::Task::Pack(draft), output.unwrap_or_default());
        Ok((outcome.map_err(|error| self.status(&error))?, wants_files))
    }

    /// Writes the files of the uploaded `result.json` again.
    fn export(&self) -> Result<Outcome, Status> {
        let message = self.request()?;
        let export = || {
            let task = engine::Task::Export(Box::new(self.uploaded_result()?));
            self.run(task, wire::task::output_from_bytes(&message)?)
        };
        export().map_err(|error| self.status(&error))
    }

    /// Writes the files of the uploaded `result.json` for other orders or another saw.
    fn recut(&self) -> Result<Outcome, Status> {
        let message = self.request()?;
        let recut = || {
            let saved = self.uploaded_result()?;
            let (wanted, output) = wire::recut::from_bytes(&message, &saved.job)?;
            self.run(engine::Task::Recut(Box::new(saved), wanted), output)
        };
        recut().map_err(|error| self.status(&error))
    }

    fn uploaded_result(&self) -> Result<Outcome, Error> {
        let missing = || Error::input("files", "no chunk has the name result.json");
        let saved = self.call.uploads.0.get(RESULT).ok_or_else(missing)?;
        engine::load(&saved.path, RESULT)
    }

    /// Answers `Inspect`.
    fn inspect(&self) -> FilesToStream {
        let message = self.request()?;
        let inspect = || {
            let Task { draft, output } = wire::task::from_bytes(&message)?;
            let request = InspectionRequest {
                draft,
                sources: self.call.uploads.clone(),
                formats: output.unwrap_or_default().formats,
                threads: Some(self.threads),
            };
            self.engine.inspect(request, &self.monitor)
        };
        let inspection = inspect().map_err(|error| self.status(&error))?;
        let inspection = inspection.reworded(|message| self.call.vocabulary.reword(message));
        self.reply(&wire::inspection::to_wire(inspection, self.take_warnings()))
    }

    /// Answers `Check`. A failed verification is part of the answer, and no failure of the call.
    fn check(&self) -> FilesToStream {
        let named = self.rename_uploads();
        let checked = named.and_then(|()| self.run(engine::Task::Check, Output::default()));
        let mut verdict = v1::CheckResponse::default();
        match checked {
            Ok(outcome) => {
                verdict.dies = outcome.packing.placements().count() as u64;
                verdict.files = outcome.file_names().count() as u64;
            }
            Err(error) if error.kind() == ErrorKind::Check => {
                let error = error.reworded(|message| self.call.vocabulary.reword(message));
                let faults = error.faults().iter().take(MOST_FAULTS).cloned();
                verdict.faults = faults.map(wire::inspection::fault_to_wire).collect();
            }
            Err(error) => return Err(self.status(&error)),
        }
        verdict.warnings = self.take_warnings();
        self.reply(&verdict)
    }

    /// Gives the uploads their own names in the call's folder, where the check looks for them.
    /// Fails at any but the few names that dicegrid itself gives, so only those ever become paths.
    fn rename_uploads(&self) -> Result<(), Error> {
        for (name, file) in &self.call.uploads.0 {
            if !engine::is_output_name(name) {
                return Err(Error::input(name, "dicegrid writes no file of this name"));
            }
            let place = engine::path_for_writing(&self.path(""), name);
            let moved = place.and_then(|place| engine::rename(&file.path, &place));
            moved.map_err(|error| Error::io(name, error.kind()))?;
        }
        Ok(())
    }

    /// Runs the engine in the call's folder.
    fn run(&self, mut task: engine::Task, output: Output) -> Result<Outcome, Error> {
        if let Some(rules) = task.rules_mut() {
            let in_output = |place: &str| format!("output.{}", place.trim_start_matches("mask."));
            output
                .change(rules)
                .map_err(|error| error.relocated(in_output))?;
        }
        let request = Request {
            task,
            folder: self.call.folder.clone().into(),
            sources: self.call.uploads.clone(),
            formats: output.formats,
            date: output.date,
            warnings: output.warnings,
            threads: Some(self.threads),
        };
        self.engine.run(request, &self.monitor)
    }

    /// Takes the warnings so far, in the caller's words.
    fn take_warnings(&self) -> Vec<String> {
        let warnings = self.monitor.take_warnings().into_iter();
        warnings
            .map(|it| self.call.vocabulary.reword(&it))
            .collect()
    }

    /// Reads the call's encoded task.
    fn request(&self) -> Result<Vec<u8>, Status> {
        fs::read(self.path(REQUEST)).map_err(disk_failure)
    }

    /// Answers with one message, and no files to stream.
    fn reply(&self, message: &impl prost::Message) -> FilesToStream {
        self.write([framed(message)]).map(|()| Vec::new())
    }

    /// Writes framed messages to the [`ANSWER`] file. After a failure the file is removed, since
    /// the daemon sends it as it is.
    fn write(
        &self,
        frames: impl IntoIterator<Item = Result<Vec<u8>, Status>>,
    ) -> Result<(), Status> {
        let path = self.path(ANSWER);
        let write = || {
            let mut file = BufWriter::new(File::create(&path).map_err(disk_failure)?);
            for frame in frames {
                file.write_all(&frame?).map_err(disk_failure)?;
            }
            file.flush().map_err(disk_failure)
        };
        write().inspect_err(|_| drop(fs::remove_file(&path)))
    }

    fn path(&self, name: &str) -> PathBuf {
        PathBuf::from(&self.call.folder).join(name)
    }

    fn status(&self, error: &Error) -> Status {
        status(self.call, error)
    }
}

/// The monitor of a call's job. It collects the warnings, which are part of the answer, and passes
/// everything else on to the parent.
#[derive(Default)]
struct Collector {
    reports_progress: bool,
    warnings: Mutex<Vec<String>>,
    /// Whether a deadline or the server has ended the search.
    was_cut_short: AtomicBool,
}

impl Collector {
    /// Takes the warnings so far, with one more if the search was cut short.
    fn take_warnings(&self) -> Vec<String> {
        if self.was_cut_short.swap(false, Relaxed) {
            let warning = "a deadline or the server ended the search early, so another run may \
                           give another result";
            self.warn(warning.into());
        }
        std::mem::take(&mut self.warnings.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

impl Monitor for Collector {
    fn progress(&self, progress: Progress) {
        match self.reports_progress {
            true => PARENT.progress(progress),
            false => PARENT.note_activity(),
        }
    }

    fn warn(&self, warning: String) {
        let mut warnings = self.warnings.lock().unwrap_or_else(PoisonError::into_inner);
        warnings.push(warning);
    }

    fn wants_result(&self) -> bool {
        let wants_result = PARENT.wants_result();
        if wants_result && PARENT.has_reached(StopLevel::CutShort) {
            self.was_cut_short.store(true, Relaxed);
        }
        wants_result
    }

    fn is_cancelled(&self) -> bool {
        PARENT.is_cancelled()
    }
}
